"""Chooses a picture, and saves it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from satvis_runtime.basics.errors import SatvisError, import_extra
from satvis_runtime.output.destination import open_output
from satvis_runtime.output.overlaps import may_overlap, united
from satvis_runtime.output.pictures.axes import MOST_BAR_ROWS
from satvis_runtime.output.pictures.matrix import Matrix
from satvis_runtime.output.pictures.pair import PairCurves
from satvis_runtime.output.pictures.sky import SkyPlot
from satvis_runtime.output.pictures.timeline import timeline
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.search.fragments import Fragments

_FILE_TYPES = ("png", "svg", "pdf")


class Picture(Protocol):
    def add(self, windows: Fragments) -> None: ...

    def figure(self) -> Any: ...


def picture_of(survey: Survey, kind: str | None, false_blockages: bool = False) -> Picture:
    makers: dict[str, Callable[[Survey], Picture]] = {
        "timeline": timeline,
        "matrix": Matrix,
        "pair": partial(PairCurves, false_blockages=false_blockages),
        "sky": SkyPlot,
    }
    kind = kind or ("timeline" if survey.pair_count <= MOST_BAR_ROWS else "matrix")
    return counting_once(makers[kind](survey), survey)


def counting_once(picture: Picture, survey: Survey) -> Picture:
    """A pair is in view once, however many rules it fits."""
    return _United(picture) if may_overlap(survey) else picture


class _United:
    """Holds the windows back, as one rule's come after another's."""

    def __init__(self, picture: Picture) -> None:
        self._picture, self._parts = picture, [Fragments.none()]

    def add(self, windows: Fragments) -> None:
        self._parts.append(Fragments.of(*windows[:4]))

    def figure(self) -> Any:
        self._picture.add(united(Intervals(Fragments.concatenate(self._parts), {})).fragments)
        return self._picture.figure()


@contextmanager
def picture_file(path: str) -> Iterator[Callable[[Any], None]]:
    """Yields a function that saves a figure. What could stop that is found out beforehand."""
    file_type = Path(path).suffix[1:].lower()
    if file_type not in _FILE_TYPES:
        raise SatvisError(f"{path}: a picture's name must end in .png, .svg or .pdf.")
    import_extra("matplotlib", "plot", "--plot")
    with open_output(path) as file:
        yield lambda figure: figure.savefig(file, format=file_type)
