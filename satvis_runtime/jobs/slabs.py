"""A job's windows in order of time, for questions about all of them at once.

A search gives windows as they end, for some pairs after others. Here every part is run in step, and
what is still open is counted in, so memory follows one chunk of time and not the whole span.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from satvis_runtime.jobs.window_job import Part, Remarks, WindowJob
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import sectors

_ROUNDING_S = 1e-3


class Slab(NamedTuple):
    """Every window that touches a stretch of time, and some that do not. None is cut to it."""

    start_s: float
    stop_s: float
    windows: list[Fragments]


def slabs(job: WindowJob, remarks: Remarks) -> Iterator[Slab]:
    """One after another, from the start of the span to its stop."""
    streams = [
        _Stream(job, part._replace(blocks=sector.blocks), remarks)
        for part in job.parts
        for sector in sectors(part.blocks, part.search.sector_pairs)
    ]
    start_s = 0.0
    while start_s < job.scene.span.duration_s:
        for stream in streams:
            while stream.known_s <= start_s:
                stream.advance()
        stop_s = min((one.known_s for one in streams), default=job.scene.span.duration_s)
        slab = Slab(start_s, stop_s, [found for one in streams for found in one.up_to(stop_s)])
        yield slab
        slab.windows.clear()  # before the next are found
        start_s = stop_s


class _Stream:
    def __init__(self, job: WindowJob, part: Part, remarks: Remarks) -> None:
        own = replace(job, parts=[part], progress=False)
        self._batches = own.run_quietly(lambda _, batch: batch, remarks)
        self._part = part
        self._finished: list[Fragments] = []
        self._open: list[Fragments] = []
        self.known_s = 0.0  # up to here, nothing is still to come or in doubt

    def advance(self) -> None:
        """Take in one more chunk of time."""
        self._open, pairs_left = [], self._part.pair_count
        while pairs_left:
            batch = next(self._batches)
            self._finished.append(batch.windows)
            self._open += batch.held
            pairs_left -= sum(block.pair_count for block in batch.pairs)
        search = self._part.search
        if batch.last:
            self.known_s = search.span.duration_s
            next(self._batches, None)  # so that it makes its remarks
        else:  # an open window may yet be joined to another, or be too short
            doubt_s = search.merge_gaps_s + search.min_duration_s + _ROUNDING_S
            self.known_s = batch.until_s - doubt_s

    def up_to(self, stop_s: float) -> list[Fragments]:
        found = self._finished + self._open
        later = (one.take(one.stop_s >= stop_s) for one in self._finished)
        self._finished = [one for one in later if len(one.a)]
        return found
