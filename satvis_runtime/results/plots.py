"""The pictures as functions. Each returns a matplotlib Figure, for `savefig` or further work."""

from typing import Any

from satvis_runtime.output.pictures.figures import Picture
from satvis_runtime.output.pictures.matrix import Matrix
from satvis_runtime.output.pictures.pair import PairCurves
from satvis_runtime.output.pictures.timeline import timeline
from satvis_runtime.results.windows import WindowSource


def plot_timeline(windows: WindowSource) -> Any:
    """A row of windows for each pair. Above 100 pairs, a row of partners for each satellite."""
    return drawn(timeline(windows._survey), windows)


def plot_matrix(windows: WindowSource) -> Any:
    """The share of time for which each pair is in view."""
    return drawn(Matrix(windows._survey), windows)


def plot_pair(windows: WindowSource, a: str | None = None, b: str | None = None) -> Any:
    """Ray height and range over time, for the ids or names `a` and `b`, or for the only pair."""
    return drawn(PairCurves(windows._survey, a, b), windows)


def drawn(picture: Picture, windows: WindowSource) -> Any:
    for found in windows._map(lambda found: found.fragments):
        picture.add(found)
    return picture.figure()
