"""`satvis windows`"""

import argparse
import json
import sys
from contextlib import ExitStack

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.jobs.exports import check_export_options
from satvis_runtime.jobs.options import BACKENDS, WindowOptions
from satvis_runtime.jobs.statistics import PairStatistics
from satvis_runtime.jobs.windows import WINDOW_FORMATS, ExportOptions, WindowStream, stream_windows
from satvis_runtime.output import formats
from satvis_runtime.output.destination import open_output, protect_inputs


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    format = _format(options)
    protect_inputs(options.files, options.output, options.plot)
    options.ion_nodes = options.ion_node and _nodes(options.ion_node)
    check_export_options(shared.picked(options, ExportOptions), format)
    if options.details and format in ("ion", "czml"):
        raise SatvisError(f"{format} has no place for --details. Leave that out, or write CSV.")
    options.progress = sys.stderr.isatty()

    with ExitStack() as stack:
        satellites = read_satellites(options)
        if options.scheduler is not None:
            from satvis_runtime.jobs.cluster import connect

            options.client = stack.enter_context(connect(options.scheduler))
        stream = stream_windows(satellites, **shared.picked(options, WindowOptions))
        if options.plot is not None:
            from satvis_runtime.output.pictures.figures import picture_of

            stack.enter_context(picture_of(stream, options.plot, options.plot_kind))
        _write(stream, options, format)
    return 0


def _write(stream: WindowStream, options: argparse.Namespace, format: str) -> None:
    if options.summary:
        with open_output(options.output) as file:
            file.write(json.dumps(stream.summary()).encode() + b"\n")
    elif options.pair_statistics:
        formats.write(
            lambda encode: map(encode, stream._statistics()),
            options.output,
            format,
            PairStatistics._kind,
            stream._job.settings,
        )
    else:
        stream.write(options.output, format, **shared.picked(options, ExportOptions))


def _format(options: argparse.Namespace) -> str:
    if options.plot_kind and options.plot is None:
        raise SatvisError("--plot-kind needs a file to draw in. Add --plot FILE.png.")
    if options.summary + options.pair_statistics + options.details > 1:
        raise SatvisError(
            "--summary, --pair-statistics and --details exclude each other. Keep one."
        )
    if options.summary:
        if formats.choose(options.output, options.format, ("json", *WINDOW_FORMATS)) not in (
            "json",
            "table",
        ):
            raise SatvisError("--summary keeps no rows, and is JSON. Drop it, or write FILE.json.")
        return "json"
    choices = formats.TABLE_FORMATS if options.pair_statistics else WINDOW_FORMATS
    return formats.choose(options.output, options.format, choices)


def _nodes(texts: list[str]) -> dict[str, int]:
    nodes = {}
    for text in texts:
        satellite, _, number = text.rpartition("=")
        if not satellite or not number.strip().isdecimal() or len(number) > 30:
            raise SatvisError(
                f"--ion-node is {text!r}. Give an id or a name and a number: 25544=7."
            )
        if satellite in nodes:
            raise SatvisError(f"--ion-node names {satellite!r} twice. Keep one.")
        nodes[satellite] = int(number)
    return nodes


def _parser() -> Parser:
    parser = Parser(
        "windows",
        "Find every window in which two satellites can see each other.",
        [
            "satvis windows oneweb.tle --start 2026-07-24 -o windows.csv",
            "satvis windows iss.tle geo.tle --between 'ISS*' 'TDRS*' --plot timeline.png",
            "satvis windows --walker 53:1584/72/39@550 --max-range-km 2000 --summary",
        ],
    )
    add_reading_options(parser)
    shared.add_span_options(parser)
    shared.add_link_options(parser).add_argument(
        "--min-duration", metavar="D", help="drop shorter windows"
    )

    group = shared.add_output_options(parser, WINDOW_FORMATS)
    for flag, purpose in {
        "--details": "add each window's extremes of range, range rate and ray height",
        "--pair-statistics": "a row for each pair: windows, time in view, longest gap",
        "--summary": "do the whole search, keep no rows, and print the totals as JSON",
    }.items():
        group.add_argument(flag, action="store_true", help=purpose)
    group.add_argument("--plot", metavar="FILE", help="also draw a PNG, SVG or PDF")
    group.add_argument(
        "--plot-kind",
        choices=("timeline", "matrix", "pair"),
        help="default: a timeline, or a matrix where there are too many pairs for one",
    )

    group = parser.add_argument_group("ION contact plan")
    group.add_argument(
        "--ion-node",
        action="append",
        metavar="ID=N",
        help="one satellite's node number; repeatable",
    )
    group.add_argument(
        "--ion-first-node", type=int, metavar="N", help="number the others from N (default: 1)"
    )
    group.add_argument("--ion-rate-bytes-s", type=int, metavar="R", help="default: 125000")

    group = parser.add_argument_group("computing")
    group.add_argument("--backend", choices=BACKENDS, help="default: auto, the sooner to finish")
    group.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    return parser
