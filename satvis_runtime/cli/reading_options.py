"""The options that say which satellites to read, shared by the commands that take any."""

import argparse

from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.limits import check_count
from satvis_runtime.inputs.catalogue import merge
from satvis_runtime.inputs.load import load
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.walker import walker


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="TLE, OMM, OEM, or a table of elements or states; may be gzipped; - is standard input",
    )
    group.add_argument(
        "--walker",
        dest="patterns",
        action="append",
        type=lambda pattern: (pattern, False),
        metavar="I:T/P/F@KM",
        help="add a Walker delta constellation, as inclination:total/planes/phasing@altitude, "
        "like 53:1584/72/39@550; repeatable; satellites are named like W1-P01-S01",
    )
    group.add_argument(
        "--walker-star",
        dest="patterns",
        action="append",
        type=lambda pattern: (pattern, True),
        metavar="I:T/P/F@KM",
        help="the same with the planes spread over 180 degrees, like 86.4:66/6/2@780",
    )
    group.add_argument(
        "--skip-invalid", action="store_true", help="go on past broken records, and list them"
    )
    group.add_argument(
        "--ignore-checksums", action="store_true", help="accept TLE lines with a wrong checksum"
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page of files that are not Unicode, like cp1251",
    )


def read_satellites(options: argparse.Namespace) -> list[Satellite]:
    patterns = options.patterns or []
    if not options.files and not patterns:
        raise SatvisError(
            "no satellites given. Name an orbit file (- for standard input), "
            "or add a constellation, like --walker 53:1584/72/39@550."
        )
    satellites = load(
        options.files,
        skip_invalid=options.skip_invalid,
        ignore_checksums=options.ignore_checksums,
        encoding=options.encoding,
    )
    for number, (pattern, star) in enumerate(patterns, 1):
        satellites += walker(pattern, star=star, prefix=f"W{number}")
        check_count(len(satellites))
    if len(set(patterns)) < len(patterns):
        notify("a Walker pattern is given twice, so two satellites share each of its slots.")
    return merge(satellites)
