"""Line-of-sight windows between satellites."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from satvis_runtime.basics.errors import SatvisError as SatvisError
    from satvis_runtime.basics.errors import SatvisWarning as SatvisWarning
    from satvis_runtime.inputs.load import from_elements as from_elements
    from satvis_runtime.inputs.load import from_states as from_states
    from satvis_runtime.inputs.load import load as load
    from satvis_runtime.inputs.patterns import any_of as any_of
    from satvis_runtime.inputs.satellites import Satellite as Satellite
    from satvis_runtime.inputs.sites import site as site
    from satvis_runtime.inputs.walker import walker as walker
    from satvis_runtime.jobs.coverage import find_coverage as find_coverage
    from satvis_runtime.jobs.ephemeris import ephemeris as ephemeris
    from satvis_runtime.jobs.links import find_links as find_links
    from satvis_runtime.jobs.routes import find_routes as find_routes
    from satvis_runtime.jobs.windows import WindowStream as WindowStream
    from satvis_runtime.jobs.windows import find_windows as find_windows
    from satvis_runtime.jobs.windows import stream_windows as stream_windows
    from satvis_runtime.results.coverage import Coverage as Coverage
    from satvis_runtime.results.links import Link as Link
    from satvis_runtime.results.links import Links as Links
    from satvis_runtime.results.plots import plot_coverage as plot_coverage
    from satvis_runtime.results.plots import plot_matrix as plot_matrix
    from satvis_runtime.results.plots import plot_pair as plot_pair
    from satvis_runtime.results.plots import plot_routes as plot_routes
    from satvis_runtime.results.plots import plot_sky as plot_sky
    from satvis_runtime.results.plots import plot_timeline as plot_timeline
    from satvis_runtime.results.routes import Routes as Routes
    from satvis_runtime.results.saved import read_windows as read_windows
    from satvis_runtime.results.states import State as State
    from satvis_runtime.results.states import States as States
    from satvis_runtime.results.statistics import PairStatistics as PairStatistics
    from satvis_runtime.results.windows import Window as Window
    from satvis_runtime.results.windows import Windows as Windows

# Loaded on first use: `satvis generate` must start even when the kernels are missing.
_HOMES = {
    "SatvisError": "basics.errors",
    "SatvisWarning": "basics.errors",
    "from_elements": "inputs.load",
    "from_states": "inputs.load",
    "load": "inputs.load",
    "any_of": "inputs.patterns",
    "Satellite": "inputs.satellites",
    "site": "inputs.sites",
    "walker": "inputs.walker",
    "ephemeris": "jobs.ephemeris",
    "find_links": "jobs.links",
    "WindowStream": "jobs.windows",
    "find_windows": "jobs.windows",
    "stream_windows": "jobs.windows",
    "Link": "results.links",
    "Links": "results.links",
    "plot_matrix": "results.plots",
    "plot_pair": "results.plots",
    "plot_timeline": "results.plots",
    "read_windows": "results.saved",
    "State": "results.states",
    "States": "results.states",
    "PairStatistics": "results.statistics",
    "Window": "results.windows",
    "Windows": "results.windows",
    "find_coverage": "jobs.coverage",
    "find_routes": "jobs.routes",
    "Coverage": "results.coverage",
    "Routes": "results.routes",
    "plot_coverage": "results.plots",
    "plot_routes": "results.plots",
    "plot_sky": "results.plots",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
