"""Where in a step an edge is first crossed: the shadow's, the ground, a kink in a user's force.

An edge is smooth, so its values at the nodes give its series, which shows crossings between them.
"""

import numpy as np
from numpy.polynomial import chebyshev

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.numerical.collocation import NODES, TO_SERIES

_GRID = np.linspace(-1, 1, 513)
_ON_GRID = chebyshev.chebvander(_GRID, NODES - 1)
_TO_SLOPE = np.vstack([chebyshev.chebder(np.eye(NODES)), np.zeros(NODES)])
_NEWTON_STEPS = 3
# A kink this near a step's end is the one at which the step was cut.
_NEAR_S = 1e-5
# An edge whose last terms are this share of all of them is rounding noise about zero.
_NOISE = 0.01


def first_crossings(values: Floats, endings: int, length_s: Floats) -> tuple[Floats, Ints]:
    """For each orbit: the share of the step before its first crossing, or infinity; and the edge.

    `values` is (edges, NODES, orbits), and the first `endings` edges end the orbit.
    """
    series = TO_SERIES @ values
    sizes = np.abs(series)
    swing = sizes[:, 1:].sum(axis=1)
    suspect = (sizes[:, 0] < swing) & (sizes[:, -4:].sum(axis=1) < _NOISE * swing)
    suspect[:endings] = series[:endings, 0] < swing[:endings]
    shares = np.full(suspect.shape, np.inf)
    if suspect.any():
        edge, orbit = np.nonzero(suspect)
        inset = np.minimum(2 * _NEAR_S / np.abs(length_s[orbit]), (_GRID[1] + 1) / 2)
        shares[suspect] = (1 + _first_roots(series[edge, :, orbit], edge < endings, inset)) / 2
    return shares.min(axis=0), shares.argmin(axis=0)


def _first_roots(series: Floats, is_ending: Bools, inset: Floats) -> Floats:
    slopes = series @ _TO_SLOPE.T
    values = series @ _ON_GRID.T
    values[:, 0] += inset * (slopes @ _ON_GRID[0])
    values[:, -1] -= inset * (slopes @ _ON_GRID[-1]) * ~is_ending
    starts_below = (values[:, 0] < 0) & ~is_ending
    crossed = (values[:, 1:] < 0) != starts_below[:, None]
    roots = np.full(len(series), np.inf)
    if not (found := crossed.any(axis=1)).any():
        return roots
    cell = crossed[found].argmax(axis=1)
    series, slopes, values = series[found], slopes[found], values[found]
    low, high = _GRID[cell], _GRID[cell + 1]
    low = np.where((cell == 0) & ~is_ending[found], low + inset[found], low)
    place = (low + high) / 2
    for _ in range(_NEWTON_STEPS):
        terms = np.cos(np.arccos(place)[:, None] * np.arange(NODES))
        move = (series * terms).sum(axis=1) / (slopes * terms).sum(axis=1)
        place = np.clip(place - np.nan_to_num(move), low, high)
    roots[found] = np.where(is_ending[found] & (values[:, 0] < 0) & (cell == 0), -1, place)
    return roots
