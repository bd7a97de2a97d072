"""Fits polynomials to a few satellites, halving wherever one is not good enough."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.fleet import Fleet
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.sampling import FRACTIONS, sample_segments, times_at
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, HORIZON

MIDDLE = basis.NODE_COUNT  # the sample after the nodes
TO_CHEBYSHEV = np.pad(basis.TO_CHEBYSHEV, [(0, 0), (0, 1)])
_TO_MISS = np.append(basis.interpolation_weights(np.array(0.5)), -1.0)
_TO_TERMS_AND_MISS = np.vstack([TO_CHEBYSHEV, _TO_MISS])

_ROUNDING = 64 * np.finfo(float).eps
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
    samples: Floats  # (components, samples, pieces)
    terms_km: Floats  # (nodes, pieces): the length of each Chebyshev coefficient of u

    def take(self, chosen: Ints | Bools) -> "Pieces":
        return Pieces(
            self.stretches.take(chosen), self.samples[..., chosen], self.terms_km[:, chosen]
        )


class PieceFitter:
    def __init__(self, motion: Fleet, criteria: Criteria, velocity: bool) -> None:
        self.motion = motion
        self.criteria = criteria
        self.velocity = velocity
        self.rough_members: set[int] = set()  # too noisy to fit within the promise
        self.notices: set[str] = set()  # about conditions

    def whole_segments(self, members: Ints, edges_s: Floats) -> tuple[Pieces, Bools]:
        """One piece for each segment of each member, and which are good."""
        member, segment, states = sample_segments(self.motion, members, edges_s, self.velocity)
        stretches = Stretches(member, segment, edges_s[segment], edges_s[segment + 1])
        pieces, error_km = self._judge(stretches, self.criteria.with_horizon(states))
        return pieces, error_km <= tolerances.FIT_KM

    def site_segments(self, members: Ints, edges_s: Floats) -> Pieces:
        """One piece for each segment of each site. It has no horizon, and is never buried."""
        member, segment, states = sample_segments(self.motion, members, edges_s, self.velocity)
        stretches = Stretches(member, segment, edges_s[segment], edges_s[segment + 1])
        terms_km = np.linalg.norm(TO_CHEBYSHEV @ states[:HORIZON], axis=0)
        return Pieces(stretches, np.insert(states, HORIZON, 0, axis=0), terms_km)

    def refine(self, stretches: Stretches) -> Iterator[Pieces]:
        """Cover the stretches with good pieces, except where a satellite is inside the body."""
        parent_error_km: Floats | None = None
        while len(stretches.satellite):
            length_s = stretches.stop_s - stretches.start_s
            times_s = times_at(FRACTIONS, stretches.start_s, stretches.stop_s)
            states = self.motion.states(stretches.satellite, times_s, self.velocity)
            samples = self.criteria.with_horizon(np.ascontiguousarray(states.swapaxes(1, 2)))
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

    def _judge(self, stretches: Stretches, samples: Floats) -> tuple[Pieces, Floats]:
        """Estimate each fit's error in ray height: infinite if a sample is inside the body."""
        squares = _TO_TERMS_AND_MISS @ samples[:GEOMETRY_COMPONENTS]
        squares *= squares
        position = squares[0] + squares[1] + squares[2]
        position_km = np.sqrt(np.maximum(position[-1], position[-2]))
        horizon_km = np.sqrt(np.maximum(squares[HORIZON, -1], squares[HORIZON, -2]))
        horizons_km = samples[HORIZON]
        # An error in u moves the ray by up to h/S times itself: less near the surface, where h
        # is singular, and more far away.
        farthest_km = horizons_km.max(axis=0) + horizon_km
        lever = farthest_km / self.criteria.radius_km
        error_km = position_km * np.maximum(lever, 1.0) + horizon_km * lever
        error_km[position_km + horizon_km < _ROUNDING * farthest_km] = 0  # as good as it can get
        lowest_km2 = 2 * self.criteria.radius_km * tolerances.SURFACE_KM
        error_km[horizons_km.min(axis=0) <= np.sqrt(lowest_km2 / 2)] = np.inf
        return Pieces(stretches, samples, np.sqrt(position[:-1] + squares[HORIZON, :-1])), error_km

    def _buried(self, samples: Floats) -> Bools:
        """Whether a piece stays inside the body throughout, between its samples too."""
        terms = TO_CHEBYSHEV @ self.criteria.horizon_squared_km2(samples)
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
