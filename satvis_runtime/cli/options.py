"""Groups of options that several commands share."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from satvis_runtime.cli.parser import add_where_option
from satvis_runtime.jobs.limits import BLOCKERS, CRITERIA, EARTHS
from satvis_runtime.jobs.options import BACKENDS
from satvis_runtime.jobs.selection import PAIRS
from satvis_runtime.motion.models import BUILT_IN_MODELS
from satvis_runtime.output.destination import protect_inputs


def add_span_options(parser: argparse.ArgumentParser, title: str = "span") -> Any:
    group = parser.add_argument_group(title)
    group.add_argument(
        "--start",
        metavar="TIME",
        help="ISO 8601, in UTC unless it has an offset (default: the input's median epoch)",
    )
    group.add_argument("--duration", metavar="D", help="such as 90s, 15m, 24h or 7d (default: 24h)")
    group.add_argument("--stop", metavar="TIME", help="in place of --duration")
    return group


def add_model_option(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("motion")
    group.add_argument(
        "--model",
        metavar="M",
        help=f"auto (the default), sgp4, {', '.join(BUILT_IN_MODELS)}, or a folder from "
        "'satvis generate'",
    )
    group.add_argument(
        "--history",
        action="store_true",
        help="where an object has many element sets, follow the nearest in epoch through the span",
    )
    group.add_argument(
        "--eop",
        metavar="auto|none|FILE",
        help="Earth orientation: the installed IERS data (the default), none, or a 'finals' file",
    )


def add_link_options(parser: argparse.ArgumentParser) -> Any:
    """Returns the group of constraints."""
    add_model_option(parser)
    group = parser.add_argument_group("line of sight")
    add_between_option(group)
    group.add_argument(
        "--pairs",
        choices=PAIRS,
        help="site with satellite, satellite with satellite, or both (default: ground if there "
        "is a site and no --between, else all)",
    )
    group.add_argument("--earth", choices=EARTHS, help="the blocking body (default: sphere)")
    group.add_argument("--grazing-km", type=float, metavar="H", help="add H to the body's radius")
    group.add_argument(
        "--criterion",
        choices=CRITERIA,
        help="'paper' is the sign of R, false blockages included (default: segment)",
    )
    group.add_argument("--blocker", choices=BLOCKERS, help="another body that blocks")
    group.add_argument(
        "--light-time",
        action="store_true",
        help="the first end sends, and the second is taken where the signal reaches it",
    )
    group = parser.add_argument_group("constraints")
    group.add_argument(
        "--min-elevation-deg",
        type=float,
        metavar="E",
        help="for sites that give none of their own (default: 0)",
    )
    group.add_argument("--min-range-km", type=float, metavar="KM", help="no closer than this")
    group.add_argument("--max-range-km", type=float, metavar="KM", help="no farther than this")
    group.add_argument(
        "--sun-exclusion-deg", type=float, metavar="A", help="neither end looks within A of the Sun"
    )
    group.add_argument(
        "--max-slew-deg-s", type=float, metavar="W", help="the line turns no faster than W"
    )
    add_where_option(group)
    group.add_argument(
        "--rules", metavar="FILE", help="a TOML file that gives each kind of link its own limits"
    )
    return group


def add_between_option(group: Any) -> None:
    group.add_argument(
        "--between",
        nargs=2,
        action="append",
        metavar=("A", "B"),
        help="only pairs of a satellite matching A and one matching B: an id, a name or a glob, "
        "in any case, or an input file; repeatable",
    )


def add_duration_options(group: Any) -> None:
    group.add_argument("--merge-gaps", metavar="D", help="join a pair's windows at most D apart")
    group.add_argument("--min-duration", metavar="D", help="then drop windows shorter than D")


def add_computing_options(parser: argparse.ArgumentParser, has_cluster: bool = True) -> None:
    group = parser.add_argument_group("computing")
    group.add_argument("--backend", choices=BACKENDS, help="default: auto, the sooner to finish")
    group.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    if has_cluster:
        group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def start_computing(options: argparse.Namespace, stack: ExitStack) -> None:
    options.progress = sys.stderr.isatty()
    if getattr(options, "scheduler", None) is not None:
        from satvis_runtime.jobs.workers import connect

        options.client = stack.enter_context(connect(options.scheduler))


def picture_saver(options: argparse.Namespace, stack: ExitStack) -> Callable[[Any], None] | None:
    """For --plot, if it is given. What could stop it is found out now, before any work."""
    if options.plot is None:
        return None
    from satvis_runtime.output.pictures.figures import picture_file

    return stack.enter_context(picture_file(options.plot))


def protect_files(options: argparse.Namespace) -> None:
    given = vars(options)
    inputs = [*options.files, given.get("eop"), given.get("rules")]
    protect_inputs(inputs, options.output, given.get("plot"))


def add_output_options(parser: argparse.ArgumentParser, formats: Sequence[str]) -> Any:
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    group.add_argument(
        "--format", choices=formats, help=f"default: by the file's extension, else {formats[0]}"
    )
    return group


def picked(options: argparse.Namespace, kind: type) -> Any:
    """Those options that a TypedDict names."""
    return {name: value for name, value in vars(options).items() if name in kind.__annotations__}
