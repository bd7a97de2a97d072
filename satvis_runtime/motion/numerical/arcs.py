"""The steps of one leg, kept as polynomials in time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.numerical.collocation import TERMS
from satvis_runtime.motion.numerical.sky import LEG_S, Sky, chebyshev_terms

_TO_SLOPE = chebyshev.chebder(np.eye(TERMS))
_CHUNK = 2048  # states found at once, so that their series stay in cache


class Arcs(NamedTuple):
    """A row for each step. Times count from the start of the leg."""

    member: Ints
    middle_s: Floats
    half_s: Floats  # negative for a step backwards
    series: Floats  # (steps, 3, TERMS): Chebyshev terms of the inertial position

    @classmethod
    def joined(cls, parts: Sequence["Arcs"]) -> "Arcs":
        """In order of member, then of time."""
        arcs = cls._make(map(np.concatenate, zip(*parts, strict=True)))
        return arcs.take(np.lexsort((arcs.middle_s, arcs.member)))

    def take(self, chosen: Bools | Ints) -> "Arcs":
        return Arcs._make(field[chosen] for field in self)

    def states(self, sky: Sky, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        """Of shape (3 or 6, n), in TEME, for n members that each have steps here."""
        starts = _keys(self.member, self.middle_s - np.abs(self.half_s))
        starts[np.diff(self.member, prepend=-1) != 0] -= 1  # rounding must not change the member
        steps = np.searchsorted(starts, _keys(members, times_s), side="right") - 1
        states = np.empty((1 + velocity, 3, len(members)))
        for first in range(0, len(members), _CHUNK):
            own = slice(first, first + _CHUNK)
            series, half_s = self.series.take(steps[own], axis=0), self.half_s[steps[own]]
            terms = chebyshev_terms((times_s[own] - self.middle_s[steps[own]]) / half_s, TERMS).T
            weights = [np.ascontiguousarray(terms)]
            if velocity:
                weights.append(terms[:, :-1] @ _TO_SLOPE / half_s[:, None])
            to_teme = sky.to_teme(times_s[own])
            for weight, vectors in zip(weights, states, strict=True):
                inertial = np.einsum("nik,nk->ni", series, weight).T.copy()
                np.einsum("ijn,jn->in", to_teme, inertial, out=vectors[:, own])
        return states.reshape(-1, len(members))


def _keys(members: Ints, times_s: Floats) -> Floats:
    return members * (2 * LEG_S) + times_s
