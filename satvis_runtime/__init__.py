"""Line-of-sight windows between satellites."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from satvis_runtime.errors import SatvisError as SatvisError
    from satvis_runtime.errors import SatvisWarning as SatvisWarning
    from satvis_runtime.satellites import Satellite as Satellite

# Loaded on first use: `satvis generate` must start even when the kernels are missing.
_HOMES = {
    "Satellite": "satellites",
    "SatvisError": "errors",
    "SatvisWarning": "errors",
    "ephemeris": "jobs.ephemeris",
    "find_windows": "jobs.windows",
    "from_elements": "reading.load",
    "from_states": "reading.load",
    "load": "reading.load",
    "walker": "reading.walker",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
