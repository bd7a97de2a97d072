"""What the pictures share: the figure, the time axis, and labels that stay text."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from satvis_kernels.numpy_kernels.orbits import angles_of_state
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import import_extra
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.survey import Survey

IN_VIEW_COLOUR = "#2a7ab9"
MOST_CELLS = 1000  # along one side of an image; neighbouring satellites then share a cell
MOST_IN_GIVEN_ORDER = 25
_SHELL_DEG, _PLANE_DEG = 3.0, 4.0
_MOST_TICKS = 40
_LONGEST_LABEL = 26
_UNITS = [
    ("days", 86400, [1, 2, 5, 10]),
    ("hours", 3600, [1, 2, 3, 6, 10]),
    ("minutes", 60, [1, 2, 3, 6, 10]),
]


def new_figure(width_in: float, height_in: float) -> Any:
    figures = import_extra("matplotlib.figure", "plot", "a picture")
    return figures.Figure(figsize=(width_in, height_in), dpi=120, layout="constrained")


def time_axis(axes: Any, survey: Survey) -> float:
    """Label the x axis, and return the seconds in its unit."""
    span_s = survey.span.duration_s
    unit, unit_s, steps = next((one for one in _UNITS if span_s > 3 * one[1]), ("seconds", 1, None))
    axes.set_xlim(0, span_s / unit_s)
    axes.locator_params(axis="x", steps=steps)
    axes.set_xlabel(f"{unit} from {format_time(survey.span.start_ns)[:19].replace('T', ' ')} UTC")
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


def in_readable_order(survey: Survey, members: Ints) -> Ints:
    """By orbital plane and then along it, unless they are few: in a file's order, it is noise."""
    if len(members) <= MOST_IN_GIVEN_ORDER or survey.scene is None:
        return members
    placed, _, states = survey.scene.fleet.sample(members, np.zeros(1))
    i_deg, node_deg, along_deg = np.degrees(angles_of_state(*states))
    shell = _runs(i_deg, _SHELL_DEG)
    plane = _runs(1000 * shell + node_deg, _PLANE_DEG)
    return np.append(placed[np.lexsort((along_deg, plane))], np.setdiff1d(members, placed))


def order_note(survey: Survey, count: int) -> str:
    return ", in order of plane and phase" if count > MOST_IN_GIVEN_ORDER and survey.scene else ""


def _runs(values: Floats, width: float) -> Ints:
    """Number the groups of values, each as wide as `width` at most, in ascending order."""
    firsts: list[float] = []
    for value in sorted(values.tolist()):
        if not firsts or value > firsts[-1] + width:
            firsts.append(value)
    return np.searchsorted(firsts, values, side="right")


def cells_of(members: Ints, satellite_count: int) -> Ints:
    """For each satellite, its cell along a side that shows `members`, or -1."""
    cells = np.full(satellite_count, -1)
    cells[members] = np.arange(len(members)) // -(-len(members) // MOST_CELLS)
    return cells


def _shortened(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"
