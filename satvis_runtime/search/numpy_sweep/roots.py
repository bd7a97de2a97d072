"""Finds the part of each cell in which a margin is not negative."""

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.search import basis, tolerances

_SIDES = np.array([[-1.0], [1.0]])


def solve(values: Floats, band: Floats, length_s: Floats | float) -> tuple[Floats, Floats, Bools]:
    """Return where that part starts and stops, as fractions, and which cells are too hard.

    `values` (nodes, cells) give a polynomial that is within `band` of the margin. It has no more
    roots than its Bernstein coefficients have changes of sign. A cell is solved if those signs
    are beyond doubt, change once at most, and the root is pinned down.
    """
    bernstein = basis.TO_BERNSTEIN @ values
    passing = bernstein >= 0
    changes = (passing[1:] != passing[:-1]).sum(axis=0, dtype=np.int8)
    hard = ~(np.abs(bernstein).min(axis=0) >= band) | (changes > 1)
    crossed = (changes == 1) & ~hard
    if not crossed.any():
        return np.zeros(len(hard)), passing[0].astype(float), hard

    # Most cells are crossed, so working on all is quicker than picking those out.
    before = np.minimum((passing[1:] == passing[0]).sum(axis=0, dtype=np.int8), basis.DEGREE - 1)
    place = before * np.intp(len(hard)) + np.arange(len(hard))
    left, right = bernstein.take(place), bernstein.take(place + len(hard))
    with np.errstate(all="ignore"):  # a wild step fails the tests below
        guess = (before + left / (left - right)) / basis.DEGREE
        root, step, slope = _polish(basis.TO_POWERS @ values, guess)
        pinned = _has_converged(root, step) & (band * length_s <= tolerances.EDGE_S * np.abs(slope))
    root[~(crossed & pinned)] = 0
    # Rises and sets come in random order, on which `where` is slow.
    return (
        root * ~passing[0],
        np.maximum(root * passing[0], passing[-1]),
        hard | (crossed & ~pinned),
    )


def solve_humps(values: Floats, band: Floats, length_s: float) -> tuple[Floats, Floats, Bools]:
    """As `solve`, for cells that are concave with a summit inside: a short pass, or a near miss."""
    powers = basis.TO_POWERS @ values
    slopes = powers[1:] * np.arange(1, basis.NODE_COUNT)[:, None]
    with np.errstate(all="ignore"):  # a wild step fails the tests below
        summit, step, bend = _polish(slopes, 0.5 - powers[1] / (2 * powers[2]))
        height = _value_and_slope(powers, summit - 0.5)[0]
        solved = (
            ((basis.TO_BENDS @ values).max(axis=0) < 0)
            & _has_converged(summit, step)
            & (np.abs([values[0], height, values[-1]]).min(axis=0) > band)
        )
        reach = np.sqrt(np.abs(2 * height / bend))
        roots, step, slope = _polish(powers[:, None], summit + _SIDES * reach)
        pinned = _has_converged(roots, step) & (
            band * length_s <= -_SIDES * slope * tolerances.EDGE_S
        )
    crossed = (values[:: basis.DEGREE] < 0) & (height > 0)
    solved &= (pinned | ~crossed).all(axis=0)
    low, high = np.where(crossed, roots, (_SIDES > 0) & (height > 0))
    return low, high, ~solved


def _polish(powers: Floats, guess: Floats) -> tuple[Floats, Floats, Floats]:
    """Newton's method. Returns the root, the last step and the slope there."""
    x = guess - 0.5
    for _ in range(tolerances.NEWTON_STEPS):
        value, slope = _value_and_slope(powers, x)
        step = value / slope
        x -= step
    return x + 0.5, step, slope


def _value_and_slope(powers: Floats, x: Floats) -> tuple[Floats, Floats]:
    value = powers[-1] * x + powers[-2]
    slope = powers[-1] * x + value
    value *= x
    value += powers[-3]
    for coefficient in powers[-4::-1]:
        slope *= x
        slope += value
        value *= x
        value += coefficient
    return value, slope


def _has_converged(root: Floats, step: Floats) -> Bools:
    converged: Bools = (np.abs(step) < tolerances.NEWTON_CONVERGED) & (np.abs(root - 0.5) <= 0.5)
    return converged
