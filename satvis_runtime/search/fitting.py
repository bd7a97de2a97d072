"""Fits many satellites over a run of segments, and lays the result out as tracks."""

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.pieces import (
    MIDDLE,
    TO_CHEBYSHEV,
    PieceFitter,
    Pieces,
    Stretches,
)
from satvis_runtime.search.threads import Mapper
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, Tracks

# Satellites × segments fitted at once: near the cache, yet long enough to let go of the GIL.
_BLOCK_SEGMENTS = 8000

# Degrees j + k >= 8 of a product alias, so Σ|aⱼ|ρ^(j-4) · Σ|bₖ|ρ^(k-4) bounds the error for any
# ρ >= 1. The bound is tightest where ρ is the ratio of successive terms, about 30 in low orbit.
_ALIASING = np.append(0.0, 30.0 ** (np.arange(1, basis.NODE_COUNT) - basis.NODE_COUNT // 2))
_TERMS_TO_BOUNDS = np.array([basis.STRAYING, _ALIASING])


def fit_tracks(fitter: PieceFitter, members: Ints, edges_s: Floats, run_all: Mapper) -> Tracks:
    """Track n is the fit of `members[n]`. `run_all` is `map`, or a threaded stand-in."""
    builder = _Builder(fitter, members, edges_s)
    size = max(1, _BLOCK_SEGMENTS // (len(edges_s) - 1))
    blocks = [members[first : first + size] for first in range(0, len(members), size)]
    return builder.finish([part for parts in run_all(builder.fit, blocks) for part in parts])


class _Builder:
    def __init__(self, fitter: PieceFitter, members: Ints, edges_s: Floats) -> None:
        self.fitter = fitter
        self.members = members
        shape = len(edges_s) - 1, len(members)
        self.whole_count = shape[0] * shape[1]
        room = self.whole_count + self.whole_count // 4  # spare pages cost nothing until written
        components = layout.ALL_COMPONENTS if fitter.velocity else GEOMETRY_COMPONENTS
        self.tracks = Tracks(
            edges_s=np.ascontiguousarray(edges_s, dtype=np.float64),
            outlines=np.zeros((layout.OUTLINE_SIZE, *shape), dtype=np.float32),
            first_piece=np.arange(self.whole_count, dtype=np.int32).reshape(shape),
            piece_count=np.zeros(shape, dtype=np.int32),
            piece_bounds_s=np.zeros((room, 2)),
            pieces=layout.aligned_empty((room, components, basis.NODE_COUNT), np.float64),
        )

    def fit(self, members: Ints) -> list[Pieces]:
        """Store the segments that are one piece each, and return the pieces of the others."""
        edges_s = self.tracks.edges_s
        complete = []
        unfitted = []
        on_ground = np.isin(members, self.fitter.motion.sites.members)
        if on_ground.any():
            pieces = self.fitter.site_segments(members[on_ground], edges_s)
            self._store_whole(pieces, np.ones(len(pieces.stretches.segment), dtype=bool))
        for member in members[~on_ground].tolist():
            coverage_s = self.fitter.motion.coverage_s.get(member)
            if coverage_s is None:
                complete.append(member)
            else:
                self.tracks.pieces[self._whole_slots(member)] = 0  # read, if then not trusted
                unfitted.append(_covered_stretches(member, coverage_s, edges_s))
        if complete:
            pieces, good = self.fitter.whole_segments(np.array(complete), edges_s)
            self._store_whole(pieces, good)
            if not good.all():
                unfitted.append(pieces.stretches.take(~good))
        if not unfitted:
            return []

        stretches = Stretches._make(map(np.concatenate, zip(*unfitted, strict=True)))
        parts = []
        for pieces in self.fitter.refine(stretches.take(np.argsort(stretches.satellite))):
            _, segment, start_s, stop_s = pieces.stretches
            whole = (start_s == edges_s[segment]) & (stop_s == edges_s[segment + 1])
            if whole.any():
                self._store_whole(pieces.take(whole), whole[whole])
            parts.append(pieces.take(~whole))
        return parts

    def _whole_slots(self, member: int) -> slice:
        track = int(np.searchsorted(self.members, member))
        return slice(track, self.whole_count, len(self.members))

    def _slots(self, stretches: Stretches) -> Ints:
        track = np.searchsorted(self.members, stretches.satellite)
        return stretches.segment * len(self.members) + track

    def _store_pieces(self, slots: Ints, pieces: Pieces) -> None:
        nodes = pieces.samples[:, : basis.NODE_COUNT].reshape(-1, len(slots))
        self.tracks.pieces.reshape(-1, len(nodes))[slots] = np.ascontiguousarray(nodes.T)
        self.tracks.piece_bounds_s[slots, 0] = pieces.stretches.start_s
        self.tracks.piece_bounds_s[slots, 1] = pieces.stretches.stop_s

    def _store_whole(self, pieces: Pieces, good: Bools) -> None:
        """A segment that is not good keeps its three samples, and gets its bounds in `finish`."""
        slots = self._slots(pieces.stretches)
        self._store_pieces(slots, pieces)
        self.tracks.piece_count.reshape(-1)[slots] = good

        stretch = self.fitter.criteria.stretch
        outlines = np.empty((layout.OUTLINE_SIZE, len(slots)), dtype=np.float32)
        corners = outlines[: layout.HALF_CHORD].reshape(3, GEOMETRY_COMPONENTS, -1)
        for corner, sample in zip(corners, (0, MIDDLE, basis.DEGREE), strict=True):
            corner[:] = pieces.samples[:GEOMETRY_COMPONENTS, sample]
        straying_km, aliasing_km = _TERMS_TO_BOUNDS @ pieces.terms_km
        deviation_km = straying_km + tolerances.FIT_KM
        start, middle, end = corners
        outlines[layout.HALF_CHORD] = _longest((end - start)[None]) / 2
        outlines[layout.BEND] = bend_km = _longest(((start + end) / 2 - middle)[None])
        outlines[layout.DEVIATION] = deviation_km
        outlines[layout.NORM] = _longest(corners) + bend_km / 4 + deviation_km
        outlines[layout.ALIASING] = aliasing_km
        outlines[layout.HALF_CHORD : layout.LOWEST_HORIZON] *= stretch
        horizon_km = TO_CHEBYSHEV @ pieces.samples[layout.HORIZON]
        swing_km = np.abs(horizon_km[1:]).sum(axis=0)
        outlines[layout.LOWEST_HORIZON] = horizon_km[0] - swing_km
        outlines[layout.HIGHEST_HORIZON] = horizon_km[0] + swing_km
        for stored, values in zip(self.tracks.outlines, outlines, strict=True):
            stored.ravel()[slots] = values

    def finish(self, parts: list[Pieces]) -> Tracks:
        if parts:
            self._store_split(
                Pieces(
                    Stretches._make(
                        map(np.concatenate, zip(*(part.stretches for part in parts), strict=True))
                    ),
                    np.concatenate([part.samples for part in parts], axis=2),
                    np.concatenate([part.terms_km for part in parts], axis=1),
                )
            )
        if (absent := self.tracks.piece_count == 0).any():
            # At the centre of the body, from where the screen proves that nothing is seen.
            self.tracks.outlines[:, absent] = 0
            self.tracks.outlines[layout.LOWEST_HORIZON, absent] = -layout.UNBOUNDED
        return self.tracks

    def _store_split(self, pieces: Pieces) -> None:
        slots = self._slots(pieces.stretches)
        order = np.lexsort((pieces.stretches.start_s, slots))
        pieces = pieces.take(order)
        slots, first, count = np.unique(slots[order], return_index=True, return_counts=True)
        if not len(slots):
            return
        lacking = self.whole_count + len(order) - len(self.tracks.pieces)
        if lacking > 0:
            self.tracks = self.tracks._replace(
                pieces=np.pad(self.tracks.pieces, [(0, lacking), (0, 0), (0, 0)]),
                piece_bounds_s=np.pad(self.tracks.piece_bounds_s, [(0, lacking), (0, 0)]),
            )
        self._store_pieces(self.whole_count + np.arange(len(order)), pieces)
        self.tracks.first_piece.reshape(-1)[slots] = self.whole_count + first
        self.tracks.piece_count.reshape(-1)[slots] = count

        outlines = self.tracks.outlines.reshape(layout.OUTLINE_SIZE, -1)
        deviation_km = self._deviations_km(pieces, outlines[:, np.repeat(slots, count)])
        deviation_km = np.maximum.reduceat(deviation_km, first) * self.fitter.criteria.stretch
        deviation_km += outlines[layout.BEND, slots] / 4  # from the chords to the parabola
        _, segment, start_s, stop_s = pieces.stretches
        covered_s = np.add.reduceat(stop_s - start_s, first)
        holed = covered_s < np.diff(self.tracks.edges_s)[segment[first]] - 1e-9
        # With a hole in it, the screen must prove nothing about a segment.
        deviation_km[holed] = layout.UNBOUNDED
        outlines[layout.DEVIATION, slots] = deviation_km
        outlines[layout.NORM, slots] += deviation_km
        outlines[layout.ALIASING, slots] = layout.UNBOUNDED
        outlines[layout.LOWEST_HORIZON, slots] = -layout.UNBOUNDED
        outlines[layout.HIGHEST_HORIZON, slots] = layout.UNBOUNDED

    def _deviations_km(self, pieces: Pieces, outlines: Floats) -> Floats:
        """Bound how far each piece strays from the chords of its segment's outline."""
        _, segment, start_s, stop_s = pieces.stretches
        left_s, right_s = self.tracks.edges_s[[segment, segment + 1]]
        corners = outlines[: layout.HALF_CHORD].reshape(3, GEOMETRY_COMPONENTS, -1)
        halves = 2 * (np.array([start_s, stop_s]) - left_s) / (right_s - left_s)
        weights = np.maximum(1 - np.abs(halves[:, None] - np.arange(3)[:, None]), 0)
        on_chords = np.einsum("ekn,kcn->ecn", weights, corners)
        ends = pieces.samples[:GEOMETRY_COMPONENTS, :: basis.DEGREE].swapaxes(0, 1)
        # A piece is within this of its own chord. It counts twice, since the chord of a piece
        # that spans the segment's middle can miss the corner there by as much.
        bulge_km = 2 * pieces.terms_km[2:].sum(axis=0)
        deviations_km: Floats = _longest(ends - on_chords) + 2 * bulge_km
        return deviations_km


def _longest(vectors: Floats) -> Floats:
    """The greatest length among each column's vectors, given as (vectors, components, columns)."""
    lengths: Floats = np.sqrt(np.einsum("vcn,vcn->vn", vectors, vectors).max(axis=0))
    return lengths


def _covered_stretches(member: int, coverage_s: Floats, edges_s: Floats) -> Stretches:
    start_s = np.maximum(edges_s[:-1, None], coverage_s[:, 0])
    stop_s = np.minimum(edges_s[1:, None], coverage_s[:, 1])
    covered = start_s < stop_s
    segment = np.nonzero(covered)[0]
    return Stretches(np.full(len(segment), member), segment, start_s[covered], stop_s[covered])
