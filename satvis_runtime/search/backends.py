"""The steps of the search that exist twice: in NumPy, and compiled."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from satvis_runtime.basics.arrays import Floats, Words
from satvis_runtime.search import nearness, peaks
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Block
from satvis_runtime.search.screens import Screens
from satvis_runtime.search.threads import Mapper
from satvis_runtime.search.tracks import Tracks


class Sweep(Protocol):
    def __call__(self, strip: Block, /) -> Fragments: ...

    def within(self, strip: Block, cells: Words, /) -> Fragments: ...


class Backend(NamedTuple):
    sweep_of: Callable[[Tracks, Screens], Sweep]
    list_near: nearness.Lister
    link_peaks: Callable[[Tracks, Criteria, Fragments], Floats]

    @classmethod
    def named(cls, name: str, run_all: Mapper) -> "Backend":
        if name == "numba":
            from satvis_runtime.search.numba_sweep import sweep
            from satvis_runtime.search.numba_sweep.nearness import list_near
            from satvis_runtime.search.numba_sweep.peaks import link_peaks

            return cls(partial(sweep.Sweep, scratch=sweep.Scratch()), list_near, link_peaks)
        from satvis_runtime.search.numpy_sweep.sweep import Sweep

        return cls(partial(Sweep, run_all=run_all), nearness.list_near, peaks.link_peaks)
