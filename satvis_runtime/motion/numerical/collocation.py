"""A step is the polynomial that obeys the forces at Gauss's nodes.

It runs over places from −1 to 1. Its end has order 32, so the error that counts is inside it.
Picard's iteration finds it, in `picard.py` or in that module's compiled twin.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, legendre

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.numerical.sky import Sky

NODES = 16
TERMS = NODES + 2  # of a position's series

_PLACES = legendre.leggauss(NODES)[0]
FRACTIONS: Floats = (1 + _PLACES) / 2
# From values at the nodes: to their series, and to their integrals from −1.
TO_SERIES: Floats = np.linalg.inv(chebyshev.chebvander(_PLACES, NODES - 1))
_ONCE, _TWICE = (chebyshev.chebint(TO_SERIES, times, lbnd=-1) for times in (1, 2))
ONCE_AT_NODES, TWICE_AT_NODES = (chebyshev.chebval(_PLACES, one).T for one in (_ONCE, _TWICE))
_ONCE_AT_END = _ONCE.sum(axis=0)

MOST_ITERATIONS = 24
FIELD_EVERY = 3  # iterations: a field is costly, and the central force settles in those between
SETTLED = 1e-12  # the last change, as a share of the distance; the next would be far less
# Allowed in the last terms of a position. The search takes motion this smooth at full speed.
_TAIL_KM, _TAIL_SHARE = 1e-7, 1e-14
# Allowed in the last terms of an acceleration, times half the step. A weak but sharp force, such as
# drag at periapsis, hardly shows in the position, yet an error in the speed grows ever after.
_TAIL_KM_S = 1e-9


class Trials(NamedTuple):
    """A step to try for each orbit, along the last axis. Times count from the start of the leg."""

    time_s: Floats
    length_s: Floats
    rate_rad_s: Floats  # of a circular orbit at the start, for the first guess
    epoch_s: Floats
    states: Floats  # (6, orbits), inertial
    areas_m2_kg: Floats  # (2, orbits)


class Nodes(NamedTuple):
    acceleration: Floats  # (3, NODES, orbits)
    edges: Floats  # (edges, NODES, orbits), with the endings first
    change: Floats  # in the last iteration, as a share of the distance


Iteration: TypeAlias = Callable[[Sky, Trials], Nodes]


class Steps(NamedTuple):
    series: Floats  # (3, TERMS, orbits): Chebyshev terms of the position
    states: Floats  # (6, orbits), at the end
    error: Floats  # as a share of what is allowed; infinite where the iteration did not settle


def steps_through(trials: Trials, nodes: Nodes) -> Steps:
    position, velocity, half_s = trials.states[:3], trials.states[3:], trials.length_s / 2
    series = _TWICE @ nodes.acceleration
    series *= half_s**2
    series[:, 0] += position + velocity * half_s
    series[:, 1] += velocity * half_s
    ends = [series.sum(axis=1), velocity + half_s * (_ONCE_AT_END @ nodes.acceleration)]
    allowed_km = _TAIL_KM + _TAIL_SHARE * np.abs(position).max(axis=0)
    tail_km_s = np.abs(TO_SERIES[-2:] @ nodes.acceleration).max(axis=(0, 1)) * np.abs(half_s)
    error = np.maximum(np.abs(series[:, -2:]).max(axis=(0, 1)) / allowed_km, tail_km_s / _TAIL_KM_S)
    return Steps(series, np.concatenate(ends), np.where(nodes.change <= SETTLED, error, np.inf))
