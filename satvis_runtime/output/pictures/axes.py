"""What the pictures share: the figure, the time axis, and labels that stay text."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import SatvisError, import_extra
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.motion.planes import places_of, shells_of
from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments

IN_VIEW_COLOUR = "#2a7ab9"
MOST_CELLS = 1000  # along one side of an image; neighbouring satellites then share a cell
MOST_IN_GIVEN_ORDER = 25
MOST_BAR_ROWS = 100
_MOST_MARKED_PLANES = 100
_MOST_TICKS = 40
_LONGEST_LABEL = 26
_UNITS = [
    ("days", 86400, [1, 2, 5, 10]),
    ("hours", 3600, [1, 2, 3, 6, 10]),
    ("minutes", 60, [1, 2, 3, 6, 10]),
]


def require_pairs(survey: Survey) -> None:
    if not survey.pair_count:
        raise SatvisError(
            "these windows are of no pair, so there is nothing to draw. Use a file that has rows, "
            "or Parquet, which also knows the pairs that are never in view."
        )


def new_figure(width_in: float, height_in: float) -> Any:
    figures = import_extra("matplotlib.figure", "plot", "a picture")
    return figures.Figure(figsize=(width_in, height_in), dpi=120, layout="constrained")


def time_axis(axes: Any, survey: Survey) -> float:
    """Label the x axis, and return the seconds in its unit."""
    span_s = survey.span.duration_s
    unit, unit_s, steps = next((one for one in _UNITS if span_s > 3 * one[1]), ("seconds", 1, None))
    axes.set_xlim(0, span_s / unit_s)
    axes.locator_params(axis="x", steps=steps)
    axes.set_xlabel(f"{unit} from {_time_text(survey.span.start_ns)} UTC")
    return unit_s


def labels(survey: Survey) -> list[str]:
    """Each satellite's name, with its id where that is needed to tell it from another."""
    names = [_shortened(terminal_text(name)) for name in survey.names.texts]
    repeated = {
        name for name, count in zip(*np.unique(names, return_counts=True), strict=True) if count > 1
    }
    return [
        f"{name} ({_shortened(terminal_text(own_id))})" if name in repeated else name
        for name, own_id in zip(names, survey.ids.texts, strict=True)
    ]


def label_rows(axis: Any, texts: Sequence[str], most: int = _MOST_TICKS, **style: Any) -> None:
    """Row n is centred on n. Where not all can be read, evenly spaced ones are labelled."""
    places = range(0, len(texts), -(-len(texts) // most))
    size = 9 if len(places) <= 25 else 7
    axis.set_ticks(places, [texts[place] for place in places], parse_math=False, size=size, **style)


class Order(NamedTuple):
    members: Ints
    plane_starts: Ints  # the places at which another plane begins
    note: str


def in_readable_order(survey: Survey, members: Ints) -> Order:
    """By orbital plane and then along it, unless they are few: in a file's order, it is noise."""
    satellites = members[~survey.on_ground[members]]
    if len(satellites) <= MOST_IN_GIVEN_ORDER or survey.scene is None:
        return Order(members, np.empty(0, dtype=int), "")
    places = places_of(survey.scene.fleet, satellites)
    planes = [plane for shell in shells_of(places) for plane in shell]
    rings = [plane.members[np.argsort(plane.along_deg)] for plane in planes]
    loosely = places.members[np.lexsort((places.node_deg, places.i_deg.round()))]
    repeating = np.concatenate([*rings, loosely, members])
    order = repeating[np.sort(np.unique(repeating, return_index=True)[1])]
    starts = np.cumsum([len(ring) for ring in rings], dtype=int)
    note = "plane and phase" if planes else "inclination and node"
    return Order(order, starts[starts < len(order)], f", in order of {note}")


def mark_planes(draw_line: Callable[..., Any], order: Order) -> None:
    if len(order.plane_starts) <= _MOST_MARKED_PLANES:
        width = 0.8 if len(order.plane_starts) <= _MOST_TICKS else 0.25
        for place in order.plane_starts:
            draw_line(place - 0.5, color="white", linewidth=width, alpha=0.8)


def span_text(survey: Survey) -> str:
    return f"{_time_text(survey.span.start_ns)} to {_time_text(survey.span.stop_ns)} UTC"


def draw_bars(axes: Any, row: int, windows: Fragments, unit_s: float, colour: str) -> None:
    bars = np.column_stack([windows.start_s, windows.stop_s - windows.start_s]) / unit_s
    # The outline keeps a window of one second in sight.
    axes.broken_barh(bars, (row - 0.33, 0.66), color=colour, linewidth=0.3)


def bar_axes(survey: Survey, texts: Sequence[str], title: str) -> tuple[Any, float]:
    """A timeline with a row for each text, and the seconds in its unit."""
    axes = new_figure(10, 1.2 + len(texts) * (0.3 if len(texts) <= 25 else 0.14)).subplots()
    unit_s = time_axis(axes, survey)
    label_rows(axes.yaxis, texts, len(texts))
    axes.set_ylim(len(texts) - 0.5, -0.5)
    axes.grid(axis="x", color="0.88")
    axes.set_axisbelow(True)
    axes.set_title(title, loc="left")
    return axes, unit_s


def _time_text(instant_ns: int) -> str:
    return format_time(instant_ns)[:19].replace("T", " ")


def cells_of(members: Ints, satellite_count: int) -> Ints:
    """For each satellite, its cell along a side that shows `members`, or -1."""
    cells = np.full(satellite_count, -1)
    cells[members] = np.arange(len(members)) // -(-len(members) // MOST_CELLS)
    return cells


def _shortened(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"
