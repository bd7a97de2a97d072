"""The compiled programs of the search, and whether they can run here."""

import importlib.util
from pathlib import Path

import satvis_kernels
from satvis_runtime.basics.native.program import Program, first_obstacle
from satvis_runtime.search.numba_sweep.work import Nearing, Peaking, Sorting, Work

_HERE, _KERNELS = Path(__file__).parent, Path(satvis_kernels.__file__).parent / "numba_kernels"
_SHARED = "basis", "nearness", "plan", "screens", "summits", "tolerances", "tracks"
_SOURCES = [
    *_HERE.glob("*.py"),
    *(_HERE.parent / f"{name}.py" for name in _SHARED),
    *(_KERNELS / f"{name}.py" for name in ("extremes", "ground", "margins", "screens")),
]
_ANNOUNCEMENT = "compiling the search, once for this machine"

SWEEP = Program(f"{__package__}.tiles:sweep", Work, _SOURCES)
SCREEN = Program(f"{__package__}.screening:screen", Work, _SOURCES)
SORT = Program(f"{__package__}.sorting:sort_by_pair", Sorting, _SOURCES)
# These are compiled when a job first needs them.
NEAR = Program(f"{__package__}.cubes:list_near", Nearing, _SOURCES)
PEAKS = Program(f"{__package__}.turns:find_peaks", Peaking, _SOURCES)


def is_installed() -> bool:
    return importlib.util.find_spec("numba") is not None


def is_loaded() -> bool:
    return SWEEP.is_loaded


def obstacle(announce: bool = False, details: bool = False) -> str | None:
    """Load the compiled search, compiling it if need be, or say why it cannot run here."""
    return first_obstacle(
        [SWEEP, SCREEN, SORT, *[PEAKS] * details], _ANNOUNCEMENT if announce else None
    )
