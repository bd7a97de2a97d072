"""Fits polynomials to a few satellites, halving wherever one is not good enough."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satvis_runtime.arrays import Bools, Floats, Ints
from satvis_runtime.motion.base import Motion
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, HORIZON

# A piece is sampled at its nodes and, to check the fit, at its middle.
MIDDLE = basis.NODE_COUNT // 2
_FRACTIONS = np.insert(basis.NODES, MIDDLE, 0.5)
NODE_SAMPLES = np.delete(np.arange(len(_FRACTIONS)), MIDDLE)
TO_CHEBYSHEV = np.insert(basis.TO_CHEBYSHEV, MIDDLE, 0.0, axis=1)
_TO_MISS = np.insert(basis.interpolation_weights(np.array(0.5)), MIDDLE, -1.0)
_TO_TERMS_AND_MISS = np.vstack([TO_CHEBYSHEV, _TO_MISS])

_NOISE_KM = 1e-3  # below this, an error that halving does not reduce is the propagator's noise
_MOST_OPEN_PIECES = 256  # in one segment of one satellite, knots aside


class Stretches(NamedTuple):
    """Parts of satellites' segments."""

    satellite: Ints
    segment: Ints
    start_s: Floats
    stop_s: Floats

    def take(self, chosen: Ints | Bools) -> "Stretches":
        return Stretches._make(column[chosen] for column in self)


class Pieces(NamedTuple):
    stretches: Stretches
    samples: Floats  # (components, pieces, samples)
    terms_km: Floats  # (nodes, pieces): the length of each Chebyshev coefficient of u

    def take(self, chosen: Ints | Bools) -> "Pieces":
        return Pieces(
            self.stretches.take(chosen), self.samples[:, chosen], self.terms_km[:, chosen]
        )


class PieceFitter:
    def __init__(self, motion: Motion, criteria: Criteria, velocity: bool) -> None:
        self.motion = motion
        self.criteria = criteria
        self.velocity = velocity
        self.rough_members: set[int] = set()  # too noisy to fit within the promise

    def whole_segments(self, members: Ints, edges_s: Floats) -> tuple[Pieces, Bools]:
        """One piece for each segment, by member and then by segment, and which are good."""
        count = len(edges_s) - 1
        inner_s = edges_s[:-1, None] + np.diff(edges_s)[:, None] * _FRACTIONS[:-1]
        times_s = np.append(inner_s, edges_s[-1])
        shared = self._sample(members, np.broadcast_to(times_s, (len(members), len(times_s))))
        samples = np.empty((len(shared), len(members), count, len(_FRACTIONS)))
        samples[..., :-1] = shared[..., :-1].reshape(*samples.shape[:-1], -1)
        samples[..., -1] = shared[..., inner_s.shape[1] :: inner_s.shape[1]]
        segment = np.tile(np.arange(count), len(members))
        stretches = Stretches(
            np.repeat(members, count), segment, edges_s[segment], edges_s[segment + 1]
        )
        pieces, error_km = self._judge(stretches, samples.reshape(len(shared), len(segment), -1))
        return pieces, error_km <= tolerances.FIT_KM

    def refine(self, stretches: Stretches) -> Iterator[Pieces]:
        """Cover the stretches with good pieces, except where a satellite is inside the body."""
        parent_error_km: Floats | None = None
        while len(stretches.satellite):
            length_s = stretches.stop_s - stretches.start_s
            times_s = stretches.start_s[:, None] + length_s[:, None] * _FRACTIONS
            times_s[:, -1] = stretches.stop_s
            samples = self._sample(stretches.satellite, times_s)
            pieces, error_km = self._judge(stretches, samples)

            outside = np.isfinite(error_km)
            cut_s, at_knot = self._cuts(stretches)
            noisy = ~at_knot & _is_noise(stretches, error_km, parent_error_km, ~at_knot)
            rough = noisy & outside & (error_km > 10 * tolerances.FIT_KM)
            self.rough_members.update(stretches.satellite[rough].tolist())
            settled = noisy | (length_s < tolerances.SHORTEST_S) | (error_km <= tolerances.FIT_KM)
            buried = self._buried(samples)
            yield pieces.take(settled & outside & ~buried)

            halved = np.flatnonzero(~settled & ~buried)
            stretches = stretches.take(np.repeat(halved, 2))
            stretches.stop_s[::2] = stretches.start_s[1::2] = cut_s[halved]
            parent_error_km = error_km[halved]

    def _sample(self, members: Ints, times_s: Floats) -> Floats:
        return self.criteria.with_horizon(self.motion.states(members, times_s, self.velocity))

    def _judge(self, stretches: Stretches, samples: Floats) -> tuple[Pieces, Floats]:
        """Estimate each fit's error in ray height: infinite if a sample is inside the body."""
        squares = _TO_TERMS_AND_MISS @ samples[:GEOMETRY_COMPONENTS].transpose(0, 2, 1)
        squares *= squares
        position = squares[0] + squares[1] + squares[2]
        position_km = np.sqrt(np.maximum(position[-1], position[-2]))
        horizon_km = np.sqrt(np.maximum(squares[HORIZON, -1], squares[HORIZON, -2]))
        horizons_km = np.ascontiguousarray(samples[HORIZON].T)
        # An error in u moves the ray by up to h/S times itself: less near the surface, where h
        # is singular, and more far away.
        lever = (horizons_km.max(axis=0) + horizon_km) / self.criteria.radius_km
        error_km = position_km * np.maximum(lever, 1.0) + horizon_km * lever
        lowest_km2 = 2 * self.criteria.radius_km * tolerances.SURFACE_KM
        error_km[horizons_km.min(axis=0) <= np.sqrt(lowest_km2 / 2)] = np.inf
        return Pieces(stretches, samples, np.sqrt(position[:-1] + squares[HORIZON, :-1])), error_km

    def _buried(self, samples: Floats) -> Bools:
        """Whether a piece stays inside the body throughout, between its samples too."""
        terms = TO_CHEBYSHEV @ self.criteria.horizon_squared_km2(samples).T
        highest_km2 = terms[0] + np.abs(terms[1:]).sum(axis=0)
        buried: Bools = highest_km2 < 2 * self.criteria.radius_km * tolerances.SURFACE_KM
        return buried

    def _cuts(self, stretches: Stretches) -> tuple[Floats, Bools]:
        """Where to halve: at a joint of a tabulated trajectory if one is inside, else midway."""
        cut_s = (stretches.start_s + stretches.stop_s) / 2
        at_knot = np.zeros(len(cut_s), dtype=bool)
        for member in self.motion.knots_s.keys() & set(stretches.satellite.tolist()):
            knots_s = self.motion.knots_s[member]
            own = np.flatnonzero(stretches.satellite == member)
            first = np.searchsorted(knots_s, stretches.start_s[own] + tolerances.SHORTEST_S)
            end = np.searchsorted(knots_s, stretches.stop_s[own] - tolerances.SHORTEST_S)
            at_knot[own] = first < end
            cut_s[own[first < end]] = knots_s[((first + end) // 2)[first < end]]
        return cut_s, at_knot


def _is_noise(
    stretches: Stretches, error_km: Floats, parent_error_km: Floats | None, counted: Bools
) -> Bools:
    """Whether halving has stopped helping. A jump spoils one half; noise spoils both."""
    if parent_error_km is None:
        return np.zeros(len(error_km), dtype=bool)
    halves_km = error_km.reshape(-1, 2)
    stuck = (halves_km.min(axis=1) > parent_error_km / 4) & (halves_km.max(axis=1) < _NOISE_KM)
    place = stretches.satellite.astype(np.int64) << 32 | stretches.segment
    _, group = np.unique(place, return_inverse=True)
    crowded = np.bincount(group, counted)[group] > _MOST_OPEN_PIECES
    noisy: Bools = np.repeat(stuck, 2) | crowded
    return noisy
