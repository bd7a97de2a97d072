"""`satvis windows`"""

import argparse
from contextlib import ExitStack

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.reading_options import add_reading_options, read_satellites
from satvis_runtime.cli.window_output import add_window_output_options, checked_format, write
from satvis_runtime.jobs.options import WindowOptions
from satvis_runtime.jobs.windows import WindowStream, stream_windows
from satvis_runtime.output import formats


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    format = checked_format(options)
    shared.protect_files(options)
    if options.details and format not in formats.TABLE_FORMATS:
        raise SatvisError(f"{format} has no place for --details. Leave that out, or write CSV.")

    with ExitStack() as stack:
        satellites = read_satellites(options)
        shared.start_computing(options, stack)
        stream = stream_windows(satellites, **shared.picked(options, WindowOptions))
        if options.plot is None:
            write(stream, options, format)
        else:
            _write_and_draw(stream, options, format)
    return 0


def _write_and_draw(stream: WindowStream, options: argparse.Namespace, format: str) -> None:
    from satvis_runtime.output.pictures.figures import picture_file, picture_of
    from satvis_runtime.results.plots import drawn

    with picture_file(options.plot) as save:
        picture = picture_of(stream._survey, options.plot_kind, options.false_blockages)
        # Windows that a cluster's workers write never come by, so those are searched again.
        comes_by = options.scheduler is None or format != "parquet" or options.pair_statistics
        stream._watcher = picture.add if comes_by else None
        write(stream, options, format)
        save(picture.figure() if comes_by else drawn(picture, stream))


def _parser() -> Parser:
    parser = Parser(
        "windows",
        "Find every window in which two satellites, or a satellite and a site, see each other.",
        [
            "satvis windows oneweb.tle --start 2026-07-24 -o windows.csv",
            "satvis windows iss.tle geo.tle --between iss.tle 'TDRS*' --plot timeline.png",
            "satvis windows iss.tle --site 'Munich=48.1,11.6' --min-elevation-deg 10 --details",
            "satvis windows --walker 53:1584/72/39@550 --max-range-km 2000 --summary",
        ],
    )
    add_reading_options(parser)
    shared.add_span_options(parser)
    shared.add_duration_options(shared.add_link_options(parser))
    add_window_output_options(parser).add_argument(
        "--details",
        action="store_true",
        help="add each window's extremes of range, range rate, ray height and elevation",
    )
    shared.add_computing_options(parser)
    return parser
