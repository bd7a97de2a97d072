# mypy: allow-untyped-decorators
"""Judges a margin by its values at the nodes, as `isolating` does, a cell to a lane."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import (
    by_sign,
    greater,
    lesser,
    load,
    square_root,
    store,
    transposed,
)
from satvis_runtime.search import basis
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.numba_sweep.roots import folded, store_powers
from satvis_runtime.search.sieve.tolerances import (
    CLEAR_BANDS,
    LEAST_REACH,
    NEWTON_STEPS,
    TAIL_FACTOR,
    TAIL_TERMS,
)
from satvis_runtime.search.sieve.work import BATCH, Scan

_HALF = NODE_COUNT // 2
# The nodes are symmetric, so each of these acts on either the sums or the gaps of opposite values.
_TO_CHEBYSHEV = np.ascontiguousarray(basis.TO_CHEBYSHEV[:, :_HALF])
_MEANS, _SPREADS = (
    (basis.TO_BERNSTEIN + sign * basis.TO_BERNSTEIN[::-1])[:_HALF, :_HALF] / 2 for sign in (1, -1)
)


@inlined
def steady_lanes(work: Scan, first: int) -> tuple[int, int]:
    """Bits: it holds throughout, and it fails throughout."""
    at_nodes = transposed(work.whole_values, first * NODE_COUNT)
    sums, gaps = folded(at_nodes)
    opening, closing = at_nodes[0], at_nodes[DEGREE]
    lowest, highest = lesser(opening, closing), greater(opening, closing)
    for order in range(1, _HALF):
        mean, spread = _combined(_MEANS, order, sums), abs(_combined(_SPREADS, order, gaps))
        lowest, highest = lesser(lowest, mean - spread), greater(highest, mean + spread)
    band = _band(work, sums, gaps) + work.ceiling
    return band < lowest, highest < -band


@inlined
def judged(work: Scan, head: int, first: int) -> tuple[int, int, int, int, int, int]:
    """Of eight queued cells, from `first` after `head` on. Keeps their bands, powers and guesses.

    Bits: it keeps its sign; changes it once; opens holding; is finite; is too large to be noise;
    and is so far beyond its band that its polynomial can stand in for it.
    """
    at_nodes = transposed(work.values, (head + first) * NODE_COUNT)
    sums, gaps = folded(at_nodes)
    store_powers(work.powers, first * NODE_COUNT, sums, gaps)
    band = greater(load(work.bands, head + first), _band(work, sums, gaps))
    store(work.bands, head + first, band)
    opening, closing = at_nodes[0], at_nodes[DEGREE]
    left, right = opening < 0.0, closing < 0.0
    smallest, largest = lesser(abs(opening), abs(closing)), greater(abs(opening), abs(closing))
    once = twice = 0
    for order in range(1, _HALF):  # Bernstein's coefficients, from both ends inwards
        mean, spread = _combined(_MEANS, order, sums), _combined(_SPREADS, order, gaps)
        smallest = lesser(smallest, abs(abs(mean) - abs(spread)))
        largest = greater(largest, (abs(sums[order]) + abs(gaps[order])) * 0.5)
        next_left, next_right = mean + spread < 0.0, mean < spread
        one, two = left ^ next_left, right ^ next_right
        twice |= once & (one | two) | one & two
        once |= one | two
        left, right = next_left, next_right
    twice |= once & (left ^ right)
    once |= left ^ right
    sure = band < smallest

    # The root of the parabola through the ends and the middle.
    middle, slope = load(work.powers, first * NODE_COUNT), closing - opening
    root = square_root(abs(slope * slope - (sums[0] - middle * 2.0) * middle * 8.0))
    store(work.brackets, first, middle * -2.0 / (slope + by_sign(slope, -root, root)))
    finite, large, clear = band < np.inf, work.ceiling < largest, band * CLEAR_BANDS < largest
    return sure & ~once, sure & once & ~twice, opening >= 0.0, finite, large, clear


@inlined
def bracket(work: Scan, head: int, size: int) -> int:
    """Turn the guesses into brackets. Return a bit for each cell whose root is surely in its own.

    Each step goes through all the cells, so that the processor has work while it waits on one.
    """
    for _step in range(NEWTON_STEPS - 1):
        for first in range(0, size, NODE_COUNT):
            x = load(work.brackets, first)
            value, slope = _value_and_slope(work, first, x)
            store(work.brackets, first, x - value / slope)
    found = 0
    for first in range(0, size, NODE_COUNT):
        x, band = load(work.brackets, first), load(work.bands, head + first)
        value, slope = _value_and_slope(work, first, x)
        per_slope = 1.0 / slope
        x, reach = x - value * per_slope, (band * 2.0 + abs(value)) * abs(per_slope) + LEAST_REACH
        low, _ = _value_and_slope(work, first, x - reach)
        high, _ = _value_and_slope(work, first, x + reach)
        inside = (abs(x) + reach < 0.5) & (reach < 0.25)
        found |= (inside & (lesser(low, high) < -band) & (band < greater(low, high))) << first
        store(work.brackets, first, x + 0.5 - reach)
        store(work.brackets, BATCH + first, x + 0.5 + reach)
        store(work.brackets, 2 * BATCH + first, per_slope)
    return found


@inlined
def _band(work: Scan, sums: Any, gaps: Any) -> Any:
    tail = _two_terms(DEGREE - 1, sums, gaps)
    if work.tail_terms > TAIL_TERMS:
        tail = tail + _two_terms(DEGREE - 3, sums, gaps)
    return tail * TAIL_FACTOR


@inlined
def _two_terms(even: int, sums: Any, gaps: Any) -> Any:
    return abs(_combined(_TO_CHEBYSHEV, even, sums)) + abs(_combined(_TO_CHEBYSHEV, even + 1, gaps))


@inlined
def _combined(matrix: Any, row: int, halves: Any) -> Any:
    a, b, c, d = halves
    return a * matrix[row, 0] + b * matrix[row, 1] + c * matrix[row, 2] + d * matrix[row, 3]


@inlined
def _value_and_slope(work: Scan, first: int, x: Any) -> tuple[Any, Any]:
    slope = load(work.powers, (first + DEGREE) * NODE_COUNT)
    value = slope * x + load(work.powers, (first + DEGREE - 1) * NODE_COUNT)
    for order in range(DEGREE - 2, -1, -1):
        slope = slope * x + value
        value = value * x + load(work.powers, (first + order) * NODE_COUNT)
    return value, slope
