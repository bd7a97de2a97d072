"""`satvis convert`"""

import argparse

from satvis_runtime.basics.errors import notify
from satvis_runtime.basics.timescales import parse_duration
from satvis_runtime.cli import options as shared
from satvis_runtime.cli.parser import Parser
from satvis_runtime.cli.window_output import add_window_output_options, checked_format, write
from satvis_runtime.inputs.between import sides_of
from satvis_runtime.output.destination import protect_inputs
from satvis_runtime.results import combining
from satvis_runtime.results.saved import read_windows
from satvis_runtime.results.windows import Windows


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    format = checked_format(options)
    protect_inputs([options.file], options.output, options.plot)
    span = {name: getattr(options, name) for name in ("start", "stop", "duration")}
    windows = _narrowed(read_windows(options.file, **span), options)
    if options.plot is None:
        write(windows, options, format)
        return 0
    from satvis_runtime.output.pictures.figures import picture_file, picture_of
    from satvis_runtime.results.plots import drawn

    with picture_file(options.plot) as save:
        save(
            drawn(picture_of(windows._survey, options.plot_kind, options.false_blockages), windows)
        )
        write(windows, options, format)
    return 0


def _narrowed(windows: Windows, options: argparse.Namespace) -> Windows:
    if options.between:
        windows = Windows(*combining.between(windows._held, sides_of(options.between)))
    if options.merge_gaps is not None:
        before, windows = windows._table, windows.merge_gaps(options.merge_gaps)
        if dropped := [name for name in before if name not in windows._table]:
            notify(f"left out, as they would be false across a gap: {', '.join(dropped)}.")
    if options.min_duration is not None:
        windows = windows._lasting(parse_duration(options.min_duration))
    return windows


def _parser() -> Parser:
    parser = Parser(
        "convert",
        "Read saved windows, narrow them, and write them in another form.",
        [
            "satvis convert windows.parquet -o windows.csv",
            "satvis convert windows.csv --merge-gaps 30s --min-duration 5m -o plan.ionrc",
            "satvis convert windows.parquet --between 'ISS*' '*' --pair-statistics",
        ],
    )
    group = parser.add_argument_group("input")
    group.add_argument("file", metavar="FILE", help="windows saved as CSV, JSON or Parquet, or -")
    for end, default in (("start", "first"), ("stop", "last")):
        purpose = f"the {end} of the search, which CSV and JSON lack (default: the {default} edge)"
        group.add_argument(f"--{end}", metavar="TIME", help=purpose)
    group.add_argument("--duration", metavar="D", help="from --start, in place of --stop")
    group = parser.add_argument_group("choice of windows")
    shared.add_between_option(group)
    shared.add_duration_options(group)
    add_window_output_options(parser)
    return parser
