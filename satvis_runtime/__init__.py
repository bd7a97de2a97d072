"""Line-of-sight windows between satellites."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from satvis_runtime.basics.errors import SatvisError as SatvisError
    from satvis_runtime.basics.errors import SatvisWarning as SatvisWarning
    from satvis_runtime.inputs.load import from_elements as from_elements
    from satvis_runtime.inputs.load import from_states as from_states
    from satvis_runtime.inputs.load import load as load
    from satvis_runtime.inputs.satellites import Satellite as Satellite
    from satvis_runtime.inputs.walker import walker as walker
    from satvis_runtime.jobs.ephemeris import State as State
    from satvis_runtime.jobs.ephemeris import States as States
    from satvis_runtime.jobs.ephemeris import ephemeris as ephemeris
    from satvis_runtime.jobs.links import Link as Link
    from satvis_runtime.jobs.links import Links as Links
    from satvis_runtime.jobs.links import find_links as find_links
    from satvis_runtime.jobs.statistics import PairStatistics as PairStatistics
    from satvis_runtime.jobs.windows import Window as Window
    from satvis_runtime.jobs.windows import Windows as Windows
    from satvis_runtime.jobs.windows import WindowStream as WindowStream
    from satvis_runtime.jobs.windows import find_windows as find_windows
    from satvis_runtime.jobs.windows import stream_windows as stream_windows
    from satvis_runtime.output.pictures.figures import plot_matrix as plot_matrix
    from satvis_runtime.output.pictures.figures import plot_pair as plot_pair
    from satvis_runtime.output.pictures.figures import plot_timeline as plot_timeline

# Loaded on first use: `satvis generate` must start even when the kernels are missing.
_HOMES = {
    "SatvisError": "basics.errors",
    "SatvisWarning": "basics.errors",
    "State": "jobs.ephemeris",
    "States": "jobs.ephemeris",
    "ephemeris": "jobs.ephemeris",
    "Link": "jobs.links",
    "Links": "jobs.links",
    "find_links": "jobs.links",
    "PairStatistics": "jobs.statistics",
    "Window": "jobs.windows",
    "Windows": "jobs.windows",
    "WindowStream": "jobs.windows",
    "find_windows": "jobs.windows",
    "stream_windows": "jobs.windows",
    "plot_matrix": "output.pictures.figures",
    "plot_pair": "output.pictures.figures",
    "plot_timeline": "output.pictures.figures",
    "from_elements": "inputs.load",
    "from_states": "inputs.load",
    "load": "inputs.load",
    "walker": "inputs.walker",
    "Satellite": "inputs.satellites",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
