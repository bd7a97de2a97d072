"""For how long each subject sees enough partners."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.checks import number, refuse_unknown, whole_number
from satvis_runtime.inputs.between import sides_of
from satvis_runtime.inputs.grid import Grid
from satvis_runtime.inputs.patterns import listed
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.narrowing import narrowed
from satvis_runtime.jobs.options import SearchOptions
from satvis_runtime.jobs.pairing import pairing_of
from satvis_runtime.jobs.preparing import job_of
from satvis_runtime.jobs.slabs import Slab, slabs
from satvis_runtime.jobs.spreading import WANTED_TILES, Tile, members_of, spread
from satvis_runtime.jobs.subjects import Subjects, subjects_of
from satvis_runtime.jobs.window_job import DAY_S, Remarks, WindowJob
from satvis_runtime.results import algebra
from satvis_runtime.results.census import Census, edges_of
from satvis_runtime.results.coverage import Coverage
from satvis_runtime.search.fragments import Fragments, pair_keys, pairs_of_keys

# Memory grows with the subjects that are counted together, and the partners are fitted again for
# each such group. The rows do not depend on it.
_MOST_TOGETHER = 1024


class CoverageOptions(SearchOptions, total=False):
    at_least: int | None
    grid_deg: float | None
    intervals: bool | None
    client: Any  # a distributed.Client


def find_coverage(satellites: Iterable[Satellite], **options: Unpack[CoverageOptions]) -> Coverage:
    """A row for each subject: for how long it sees `at_least` (1) partners, and its gaps.

    The subjects are the first ends of `between`, else the sites, else all the satellites; with
    `grid_deg`, the centres of the cells. `intervals` says whether to keep the times of cover too,
    which is the default except on a grid. The other options are those of `find_windows`.
    """
    job = CoverageJob(satellites, options)
    return Coverage.of(job.survey, job.censuses(), job.keeps_intervals)


class CoverageJob:
    def __init__(self, satellites: Iterable[Satellite], options: Mapping[str, Any]) -> None:
        refuse_unknown(options, CoverageOptions)
        at_least, intervals = options.get("at_least"), options.get("intervals")
        self._at_least = 1 if at_least is None else whole_number(at_least, "at_least", 1, 10**6)
        cell_deg = number(options, "grid_deg", 1e-3, 180)
        grid = None if cell_deg is None else Grid.of(cell_deg)
        self.keeps_intervals = grid is None if intervals is None else bool(intervals)
        pairing = pairing_of(listed(satellites) + (grid.sites() if grid else []), options)
        self._subjects = subjects_of(pairing, sides_of(options.get("between")), bool(grid))
        self._job = job_of(pairing, options)
        settings = {"at_least": self._at_least, "grid_deg": grid and grid.cell_deg}
        self.survey = replace(self._job.survey, settings=self._job.survey.settings | settings)

    def censuses(self) -> Iterator[tuple[Ints, Census]]:
        """Some subjects at a time, in order."""
        job, members = self._job, self._subjects.members
        count = -(-len(members) // _MOST_TOGETHER)
        if job.client is not None:
            count = max(count, min(len(members), WANTED_TILES))
        groups = np.array_split(members, count)
        jobs = (narrowed(job, [(own, np.arange(job.survey.count))]) for own in groups)
        shares = (self._subjects._replace(members=own) for own in groups)
        share_s = job.pair_days * DAY_S / count
        given = self._at_least, self.keeps_intervals
        if job.client is not None:

            def tile(own: WindowJob, subjects: Subjects) -> Tile:
                used = np.union1d(members_of(own.parts), subjects.members)
                return Tile(own.parts, used, share_s, (subjects.among(used), *given))

            found = spread(job, map(tile, jobs, shares), _census)
            yield from zip(groups, (census for _, census in found), strict=True)
            return
        remarks = Remarks(set(), set())
        with job.progress_bar() as advance:
            for own, subjects in zip(jobs, shares, strict=True):
                yield subjects.members, _census(own, remarks, subjects, *given)
                advance(share_s)
        job.tell(remarks)


def _census(
    job: WindowJob, remarks: Remarks, subjects: Subjects, at_least: int, keeps_intervals: bool
) -> Census:
    census = Census(len(subjects.members), at_least, keeps_intervals)
    place = np.full(job.survey.count, -1, dtype=np.int32)
    place[subjects.members] = np.arange(len(subjects.members))
    may_repeat = len({part.link for part in job.parts}) > 1
    for slab in slabs(job, remarks):
        edges = []
        for a, b, start_us, stop_us in _cut(slab, may_repeat):
            for own, other in ((a, b), (b, a)):
                counted = place[own] >= 0
                if not counted.any():
                    continue
                if not subjects.counts[subjects.role[subjects.members]].all():
                    counted &= subjects.counts[subjects.role[own], subjects.role[other]]
                some = slice(None) if counted.all() else counted
                edges += edges_of(place[own[some]], start_us[some], stop_us[some])
        census.add(edges, round(slab.start_s * 1e6), round(slab.stop_s * 1e6))
    census.close(round(job.scene.span.duration_s * 1e6))
    return census


def _cut(slab: Slab, may_repeat: bool) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
    """Pairs and times, within the slab. A partner counts once, however many rules it fits."""

    def in_microseconds(windows: Fragments) -> tuple[Ints, Ints]:
        start_us, stop_us = (
            np.rint(times_s.clip(slab.start_s, slab.stop_s) * 1e6).astype(np.int64)
            for times_s in (windows.start_s, windows.stop_s)
        )
        return start_us, stop_us

    if not may_repeat:
        while slab.windows:  # each is let go once it is read
            windows = slab.windows.pop()
            yield windows.a, windows.b, *in_microseconds(windows)
    elif slab.windows:
        windows = Fragments.concatenate(slab.windows)
        keys = pair_keys(np.minimum(windows.a, windows.b), np.maximum(windows.a, windows.b))
        order, unclipped = np.argsort(keys), np.zeros(len(keys), dtype=bool)
        times_us = in_microseconds(windows.take(order))
        given = algebra.Stretches(keys[order], *times_us, unclipped, unclipped)
        once = algebra.combine("union", given, given.part(0, 0))
        yield *pairs_of_keys(once.key), once.start_us, once.stop_us
