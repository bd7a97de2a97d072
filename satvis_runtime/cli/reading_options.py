"""The options that say which satellites to read, shared by the commands that take any."""

import argparse

from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.inputs.load import load
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.sites import site_of_option
from satvis_runtime.inputs.walker import walker


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="TLE, OMM, OEM, SP3, an STK or Starlink ephemeris, or a table (CSV, .xlsx) of "
        "elements, states or sites; may be gzipped or in a zip; - is standard input",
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
        "--site",
        dest="sites",
        action="append",
        default=[],
        metavar="NAME=LAT,LON[,M]",
        help="add a ground site: geodetic latitude, longitude and height in m, "
        "like 'Svalbard=78.23,15.39,450'; repeatable",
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
    if not options.files and not patterns and not options.sites:
        raise SatvisError(
            "no satellites given. Name an orbit file (- for standard input), "
            "or add a constellation, like --walker 53:1584/72/39@550."
        )
    if len(set(patterns)) < len(patterns):
        notify("a Walker pattern is given twice, so two satellites share each of its slots.")
    return load(
        options.files,
        (walker(text, star=star, prefix=f"W{n}") for n, (text, star) in enumerate(patterns, 1)),
        [site_of_option(text) for text in options.sites],
        skip_invalid=options.skip_invalid,
        ignore_checksums=options.ignore_checksums,
        encoding=options.encoding,
        eop=getattr(options, "eop", None),
    )
