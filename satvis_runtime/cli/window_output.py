"""The options that say what becomes of windows, whether searched for or read back."""

import argparse
import json
from collections.abc import Mapping
from typing import Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.cli import options as shared
from satvis_runtime.output import formats
from satvis_runtime.output.destination import open_output
from satvis_runtime.output.exports import ExportOptions, check_export_options
from satvis_runtime.results.statistics import PairStatistics
from satvis_runtime.results.windows import WindowSource

_EXCLUSIVE = ("summary", "pair_statistics", "details")


def add_window_output_options(parser: argparse.ArgumentParser) -> Any:
    """Returns the group of outputs."""
    outputs = shared.add_output_options(parser, formats.WINDOW_FORMATS)
    for flag, purpose in {
        "--pair-statistics": "a row for each pair: windows, time in view, longest gap",
        "--summary": "keep no rows, and print the totals as JSON",
    }.items():
        outputs.add_argument(flag, action="store_true", help=purpose)
    outputs.add_argument("--plot", metavar="FILE", help="also draw a PNG, SVG or PDF")
    outputs.add_argument(
        "--plot-kind",
        choices=("timeline", "matrix", "pair", "sky"),
        help="default: a timeline, or a matrix where there are too many pairs for one",
    )
    outputs.add_argument(
        "--false-blockages",
        action="store_true",
        help="on the pair picture, mark where the line is clear and the paper's R says it is not",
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
    return outputs


def checked_format(options: argparse.Namespace) -> str:
    """Refuse what cannot be written, before any work is done."""
    format = _format(options)
    options.ion_nodes = options.ion_node and _nodes(options.ion_node)
    check_export_options(shared.picked(options, ExportOptions), format)
    return format


def write(windows: WindowSource, options: argparse.Namespace, format: str) -> None:
    if options.summary:
        write_summary(options.output, windows.summary())
    elif options.pair_statistics:
        tables, settings = windows._statistics(), windows._survey.settings
        formats.write_tables(tables, options.output, format, PairStatistics._kind, settings)
    else:
        windows.write(options.output, format, **shared.picked(options, ExportOptions))


def summary_format(options: argparse.Namespace) -> str:
    asked = formats.choose(options.output, options.format, ("json", *formats.WINDOW_FORMATS))
    if asked not in ("json", "table"):
        raise SatvisError("--summary keeps no rows, and is JSON. Drop it, or write FILE.json.")
    return "json"


def write_summary(path: str | None, summary: Mapping[str, Any]) -> None:
    with open_output(path) as file:
        file.write(json.dumps(summary).encode() + b"\n")


def _format(options: argparse.Namespace) -> str:
    if options.plot_kind and options.plot is None:
        raise SatvisError("--plot-kind needs a file to draw in. Add --plot FILE.png.")
    if options.false_blockages and options.plot_kind != "pair":
        raise SatvisError("--false-blockages marks the picture of a pair. Add --plot-kind pair.")
    if sum(getattr(options, name, False) for name in _EXCLUSIVE) > 1:
        raise SatvisError(
            "--summary, --pair-statistics and --details exclude each other. Keep one."
        )
    if options.summary:
        return summary_format(options)
    choices = formats.TABLE_FORMATS if options.pair_statistics else formats.WINDOW_FORMATS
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
