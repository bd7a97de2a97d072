"""Finds the part of each cell in which a margin is not negative."""

import numpy as np

from satvis_runtime.arrays import Bools, Floats
from satvis_runtime.search import basis, tolerances


def solve(values: Floats, band: Floats, length_s: Floats | float) -> tuple[Floats, Floats, Bools]:
    """Return where that part starts and stops, as fractions, and which cells are too hard.

    `values` (nodes, cells) give a polynomial that is within `band` of the margin. It has no more
    roots than its Bernstein coefficients have changes of sign. A cell is solved if those signs
    are beyond doubt, change once at most, and the root is pinned down.
    """
    bernstein = basis.TO_BERNSTEIN @ values
    passing = bernstein >= 0
    changes = (passing[1:] != passing[:-1]).sum(axis=0, dtype=np.int8)
    hard = (np.abs(bernstein).min(axis=0) < band) | (changes > 1)
    low, high = np.zeros(len(hard)), passing[0].astype(float)

    crossed = np.flatnonzero((changes == 1) & ~hard)
    if len(crossed):
        setting = passing[0, crossed]
        before = (passing == passing[0]).sum(axis=0, dtype=np.int8)[crossed] - 1
        place = before * np.intp(len(hard)) + crossed
        left, right = bernstein.take(place), bernstein.take(place + len(hard))
        guess = (before + left / (left - right)) / basis.DEGREE
        with np.errstate(all="ignore"):  # a wild step fails the tests below
            root, step, slope = _polish((basis.TO_POWERS @ values).take(crossed, axis=1), guess)
        hard[crossed] = ~(
            (np.abs(step) < tolerances.NEWTON_CONVERGED)
            & (np.abs(root - 0.5) <= 0.5)
            & ((band * length_s)[crossed] <= tolerances.EDGE_S * np.abs(slope))
        )
        # Rises and sets come in random order, on which `where` is slow.
        root[hard[crossed]] = 0
        low[crossed] = root * ~setting
        high[crossed] = np.maximum(root, ~setting)
    return low, high, hard


def time_at(fraction: Floats, start_s: Floats, stop_s: Floats) -> Floats:
    """Exactly the cell's end at 1, so that neighbouring cells touch."""
    return np.where(fraction < 1, start_s + fraction * (stop_s - start_s), stop_s)


def _polish(powers: Floats, guess: Floats) -> tuple[Floats, Floats, Floats]:
    """Newton's method. Returns the root, the last step and the slope there."""
    x = guess - 0.5
    for _ in range(tolerances.NEWTON_STEPS):
        slope = powers[-1].copy()
        value = slope * x + powers[-2]
        for coefficient in powers[-3::-1]:
            slope *= x
            slope += value
            value *= x
            value += coefficient
        step = value / slope
        x -= step
    return x + 0.5, step, slope
