"""The polynomials of the search: degree 7 on a cell, held as values at 8 Chebyshev-Lobatto nodes.

The nodes include both ends, so neighbouring polynomials meet. Each matrix here turns node values
into another form.
"""

from math import comb

import numpy as np

from satvis_runtime.basics.arrays import Floats

DEGREE = 7
NODE_COUNT = DEGREE + 1
_ORDERS = np.arange(NODE_COUNT)
NODES: Floats = (1 - np.cos(np.pi * _ORDERS / DEGREE)) / 2  # fractions of the cell, 0 to 1


def chebyshev_values(fractions: Floats, count: int) -> Floats:
    """(fractions, count): the first Chebyshev polynomials, with 0 to 1 as their interval."""
    return np.cos(np.outer(np.arccos(2 * fractions - 1), np.arange(count)))


TO_CHEBYSHEV: Floats = np.linalg.inv(chebyshev_values(NODES, NODE_COUNT))
TO_BERNSTEIN: Floats = np.linalg.inv(
    [[comb(DEGREE, k) * x**k * (1 - x) ** (DEGREE - k) for k in range(NODE_COUNT)] for x in NODES]
)
# Exactly the end values, so that neighbouring cells agree on the sign where they meet.
TO_BERNSTEIN[[0, -1]] = np.eye(NODE_COUNT)[[0, -1]]
TO_BENDS: Floats = np.diff(TO_BERNSTEIN, 2, axis=0)  # all negative only if it is concave
# How far each Chebyshev polynomial strays from the parabola through its ends and its middle.
STRAYING: Floats = np.array([0, 0, 0, 1.54, 2, 2, 2, 2])
# Powers of (fraction - 1/2), which are far better conditioned than powers of the fraction.
TO_POWERS: Floats = np.linalg.inv(np.vander(NODES - 0.5, increasing=True))


def interpolation_weights(fractions: Floats) -> Floats:
    """Weights (..., 8) that turn node values into the values at `fractions` of the cell."""
    powers = np.vander(fractions.ravel() - 0.5, NODE_COUNT, increasing=True)
    weights: Floats = (powers @ TO_POWERS).reshape(*fractions.shape, NODE_COUNT)
    return weights
