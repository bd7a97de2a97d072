"""Runs one sector of pairs through the whole span: fit, screen, sweep, stitch."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.motion.fleet import Fleet
from satvis_runtime.search import nearness, peaks
from satvis_runtime.search.backends import Backend
from satvis_runtime.search.bridging import Bridge
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fitting import fit_tracks
from satvis_runtime.search.fragments import Fragments, Stitcher
from satvis_runtime.search.ground import Horizons
from satvis_runtime.search.pieces import PieceFitter
from satvis_runtime.search.plan import (
    SECTOR_PAIRS,
    SPARSE_RANGE_KM,
    SPARSE_SECTOR_PAIRS,
    Block,
    Sector,
)
from satvis_runtime.search.screens import choose_screens
from satvis_runtime.search.threads import Mapper, one_ahead
from satvis_runtime.search.tracks import Tracks

if TYPE_CHECKING:
    from satvis_runtime.search.sieve.sifting import Sieve

T = TypeVar("T")
_Sweep = Callable[[Block], Fragments]


class Batch(NamedTuple):
    """Finished windows of some pairs. Each pair's come in order of time, within and across."""

    windows: Fragments
    pairs: tuple[Block, ...]  # the same object in every batch of these pairs
    last: bool
    pair_seconds: float  # the work that it took
    until_s: float = 0.0  # how far these pairs are searched
    held: tuple[Fragments, ...] = ()  # their windows that may yet go on, so far


@dataclass(frozen=True)
class Search:
    span: Span
    criteria: Criteria
    min_duration_s: float
    details: bool
    backend: str
    merge_gaps_s: float = 0.0
    # Given only in a search of ground pairs, for the sites that have no limit of their own.
    # The rows of its blocks are sites, and the columns satellites.
    min_elevation_deg: float | None = None

    @property
    def is_ground(self) -> bool:
        return self.min_elevation_deg is not None

    @property
    def sector_pairs(self) -> int:
        """The most pairs that a sector should hold."""
        return SPARSE_SECTOR_PAIRS if self._is_sparse else SECTOR_PAIRS

    @property
    def _is_sparse(self) -> bool:
        return not self.is_ground and self._reach_km <= SPARSE_RANGE_KM

    @property
    def _reach_km(self) -> float:
        return dict(self.criteria.conditions).get("max_range", math.inf)

    @property
    def detail_names(self) -> tuple[str, ...]:
        return (peaks.LINK_NAMES + peaks.GROUND_NAMES * self.is_ground) * self.details

    @property
    def causes(self) -> list[str]:
        return self.criteria.causes(self.is_ground)

    def detail_columns(self, found: Floats) -> dict[str, Floats]:
        """From `Fragments.peaks`. A name that ends in _time has seconds from the span's start."""
        columns = peaks.reported(found, self.criteria) if self.details else []
        return dict(zip(self.detail_names, columns, strict=False))

    def cause_columns(self, found: Floats) -> tuple[Ints, Ints]:
        """From `Fragments.peaks`: places in `causes`, of the starts and of the stops."""
        from satvis_runtime.search.sieve.causes import decoded

        return decoded(found[:, -2]), decoded(found[:, -1])

    def fitter(self, motion: Fleet) -> PieceFitter:
        velocity = self.details
        if self.criteria.requirements:
            from satvis_runtime.search.sieve.margins import needs_of

            velocity |= any("velocity" in needs_of(one) for one in self.criteria.requirements)
        return PieceFitter(motion, self.criteria, velocity)

    def run(
        self, fitter: PieceFitter, sector: Sector, run_all: Mapper, finish: Callable[[Batch], T]
    ) -> Iterator[T]:
        """`finish` is applied to each batch on the thread that found it."""
        backend = Backend.named(self.backend, run_all)
        horizons = None
        if self.min_elevation_deg is not None:
            horizons = Horizons(fitter.motion.sites, sector.members, self.min_elevation_deg)
        strips = [_Strip(self, sector, pairs, horizons, backend) for pairs in sector.strips()]
        sieve_of = self._sifter(fitter, sector.members)
        for tracks in self._fits(fitter, sector, run_all):
            if horizons:
                tracks = horizons.with_axes(tracks)
            sieve = sieve_of(tracks)
            if sieve and self.criteria.light_time:
                sweep: _Sweep = sieve.all_of
            else:
                sweep = self._sweep(backend, tracks, sector, horizons, run_all)
            step = partial(_Strip.advance, tracks=tracks, sweep=sweep, sieve=sieve, finish=finish)
            yield from run_all(step, strips)
            del tracks, sweep, sieve, step  # before the next are made

    def _fits(self, fitter: PieceFitter, sector: Sector, run_all: Mapper) -> Iterator[Tracks]:
        fit = partial(fit_tracks, fitter, sector.members, run_all=run_all)
        # A sparse search is mostly its fit, of which SGP4 can use only one core. But the sieve
        # moves satellites too, so no fit may run beside it.
        overlaps = self._is_sparse and run_all is not map and not self.criteria.is_sifted
        return (one_ahead if overlaps else map)(fit, sector.chunks(self.span.duration_s))

    def _sweep(
        self,
        backend: Backend,
        tracks: Tracks,
        sector: Sector,
        horizons: Horizons | None,
        run_all: Mapper,
    ) -> _Sweep:
        sweep = backend.sweep_of(tracks, choose_screens(tracks, self.criteria, horizons))
        if horizons or math.isinf(self._reach_km):
            return sweep
        pair_count = sum(block.pair_count for block in sector.blocks)
        cells = nearness.near_cells(tracks, self._reach_km, pair_count, backend.list_near, run_all)
        if cells is None:
            return sweep
        return lambda strip: sweep.within(strip, nearness.cells_of(strip, cells))

    def _sifter(self, fitter: PieceFitter, members: Ints) -> Callable[[Tracks], "Sieve | None"]:
        criteria = self.criteria
        if not (criteria.is_sifted or self.details):
            return lambda _: None
        from satvis_runtime.search.sieve.setting import Setting
        from satvis_runtime.search.sieve.sifting import Sieve

        given = criteria, fitter.motion, self.span, fitter.notices, self.min_elevation_deg
        setting = Setting(*given, is_swept=not criteria.light_time)
        return partial(Sieve, setting, members=members, backend=self.backend)


class _Strip:
    def __init__(
        self,
        search: Search,
        sector: Sector,
        pairs: Block,
        horizons: Horizons | None,
        backend: Backend,
    ) -> None:
        self.search = search
        self.members = members = sector.members
        self.pairs = pairs
        self.horizons = horizons
        self.link_peaks = backend.link_peaks
        join_peaks = partial(peaks.joined_peaks, is_ground=search.is_ground)
        self.stitcher = Bridge(search.merge_gaps_s) if search.merge_gaps_s else Stitcher(join_peaks)
        self.own_pairs = (Block(members[pairs.rows], members[pairs.columns], pairs.triangular),)

    def advance(
        self, tracks: Tracks, sweep: _Sweep, sieve: "Sieve | None", finish: Callable[[Batch], T]
    ) -> T:
        search, members = self.search, self.members
        start_s, stop_s = tracks.edges_s[[0, -1]].tolist()
        last = stop_s == search.span.duration_s
        found = sweep(self.pairs)
        if self.horizons and not search.criteria.light_time:
            from satvis_runtime.search.masks import above_masks

            found = above_masks(tracks, self.horizons, found)
        if sieve:
            found = sieve.kept(found, with_causes=search.details)
        if search.details:
            columns = [self.link_peaks(tracks, search.criteria, found)]
            if search.is_ground:
                columns.append(peaks.ground_peaks(tracks, found))
            found = found._replace(peaks=np.vstack([one.T for one in (*columns, found.peaks)]).T)
        found = self.stitcher.finished(found, start_s, stop_s, last)
        if (brief := found.stop_s - found.start_s < search.min_duration_s).any():
            found = found.take(np.flatnonzero(~brief))
        held = self.stitcher.held
        if members[-1] >= len(members):
            held = held._replace(a=members[held.a], b=members[held.b])
            found = found._replace(a=members[found.a], b=members[found.b])
        work = self.pairs.pair_count * (stop_s - start_s)
        return finish(Batch(found, self.own_pairs, last, work, stop_s, (held,)))
