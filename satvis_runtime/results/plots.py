"""The pictures as functions. Each returns a matplotlib Figure, for `savefig` or further work."""

from typing import Any

from satvis_runtime.inputs.patterns import Side
from satvis_runtime.output.pictures.coverage import coverage_figure
from satvis_runtime.output.pictures.figures import Picture, counting_once, picture_of
from satvis_runtime.output.pictures.pair import PairCurves
from satvis_runtime.output.pictures.routes import routes_figure
from satvis_runtime.output.pictures.sky import SkyPlot
from satvis_runtime.results.coverage import Coverage
from satvis_runtime.results.routes import Routes
from satvis_runtime.results.windows import WindowSource


def plot_timeline(windows: WindowSource) -> Any:
    """A row of windows for each pair. Above 100 pairs, a row of partners for each satellite."""
    return drawn(picture_of(windows._survey, "timeline"), windows)


def plot_matrix(windows: WindowSource) -> Any:
    """The share of time for which each pair is in view."""
    return drawn(picture_of(windows._survey, "matrix"), windows)


def plot_pair(
    windows: WindowSource,
    a: str | None = None,
    b: str | None = None,
    *,
    false_blockages: bool = False,
) -> Any:
    """Range, and ray height or elevation, for the ids or names `a` and `b`, or the only pair.

    `false_blockages` marks where the line is clear and the sign of the paper's R says it is not.
    """
    curves = PairCurves(windows._survey, a, b, false_blockages)
    return drawn(counting_once(curves, windows._survey), windows)


def plot_sky(windows: WindowSource, site: Side | None = None) -> Any:
    """The passes across the sky of each site, or of those that `site` matches, with the mask."""
    return drawn(counting_once(SkyPlot(windows._survey, site), windows._survey), windows)


def plot_coverage(coverage: Coverage) -> Any:
    """A map for a grid, and otherwise a timeline."""
    return coverage_figure(coverage._cover())


def plot_routes(routes: Routes) -> Any:
    """The delay of each route against time."""
    return routes_figure(routes._survey, routes._courses())


def drawn(picture: Picture, windows: WindowSource) -> Any:
    for found in windows._map(lambda found: found.fragments):
        picture.add(found)
    return picture.figure()
