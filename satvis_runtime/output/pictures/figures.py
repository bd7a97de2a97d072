"""The pictures as functions. Each returns a matplotlib Figure, for `savefig` or further work."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from satvis_runtime.basics.errors import SatvisError, import_extra
from satvis_runtime.jobs.windows import Windows, WindowStream
from satvis_runtime.output.destination import open_output
from satvis_runtime.output.pictures.matrix import Matrix
from satvis_runtime.output.pictures.pair import PairCurves
from satvis_runtime.output.pictures.timeline import MOST_PAIR_ROWS, timeline
from satvis_runtime.search.fragments import Fragments

_FILE_TYPES = ("png", "svg", "pdf")


class _Picture(Protocol):
    def add(self, windows: Fragments) -> None: ...

    def figure(self) -> Any: ...


def plot_timeline(windows: Windows | WindowStream) -> Any:
    """A row of windows for each pair. Above 100 pairs, a row of partners for each satellite."""
    return _drawn(timeline(windows._job), windows)


def plot_matrix(windows: Windows | WindowStream) -> Any:
    """The share of time for which each pair is in view."""
    return _drawn(Matrix(windows._job), windows)


def plot_pair(windows: Windows | WindowStream, a: str | None = None, b: str | None = None) -> Any:
    """Ray height and range over time, for the ids or names `a` and `b`, or for the only pair."""
    return _drawn(PairCurves(windows._job, a, b), windows)


@contextmanager
def picture_of(stream: WindowStream, path: str, kind: str | None) -> Iterator[None]:
    """Watch the stream while it is used for something else, then save its picture."""
    file_type = Path(path).suffix[1:].lower()
    if file_type not in _FILE_TYPES:
        raise SatvisError(f"{path}: a picture's name must end in .png, .svg or .pdf.")
    import_extra("matplotlib", "plot", "--plot")
    kind = kind or ("timeline" if stream._job.pair_count <= MOST_PAIR_ROWS else "matrix")
    makers: dict[str, Any] = {"timeline": timeline, "matrix": Matrix, "pair": PairCurves}
    picture = makers[kind](stream._job)
    watched = False

    def watch(windows: Fragments) -> None:
        nonlocal watched
        watched = True
        picture.add(windows)

    with open_output(path) as file:
        stream._watcher = watch
        yield
        stream._watcher = None
        # Windows that a cluster's workers write never come by.
        figure = picture.figure() if watched else _drawn(picture, stream)
        figure.savefig(file, format=file_type)


def _drawn(picture: _Picture, windows: Windows | WindowStream) -> Any:
    if isinstance(windows, Windows):
        picture.add(windows._fragments)
    else:
        for found in windows._map(lambda found: found):
            picture.add(found)
    return picture.figure()
