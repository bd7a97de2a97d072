# mypy: allow-untyped-decorators
"""Finds the part of each of eight cells in which a margin is not negative, one cell to a lane."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import by_sign, lesser, load, square_root, store, transposed
from satvis_runtime.search import basis
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.numba_sweep.work import Work
from satvis_runtime.search.tolerances import EDGE_S, NEWTON_CONVERGED, NEWTON_STEPS, SMOOTH_TAIL

HARD = np.inf  # the low end of a cell that this step cannot solve
ALL_LANES = 2**NODE_COUNT - 1
_HALF = NODE_COUNT // 2
# The nodes are symmetric, so each of these acts on either the sums or the gaps of opposite values.
_TO_POWERS = np.ascontiguousarray(basis.TO_POWERS[:, :_HALF])
_TO_TAIL = np.ascontiguousarray(basis.TO_CHEBYSHEV[-2:, :_HALF])
_MEANS, _SPREADS = (
    (basis.TO_BERNSTEIN + sign * basis.TO_BERNSTEIN[::-1])[:_HALF, :_HALF] / 2 for sign in (1, -1)
)
_POWERS_TO_BENDS = basis.TO_BENDS @ np.linalg.inv(basis.TO_POWERS)


@compiled
def solve(work: Work, count: int, start_s: float, stop_s: float, has_tail: bool) -> None:
    """Fill `lows` and `highs` for `count` cells as the NumPy `solve` does, but in seconds.

    With `has_tail`, the margin's aliasing has no bound of its own, and its last terms widen the
    bands. Each stage goes through all the cells, so that the processor has independent work while
    it waits on a long chain of arithmetic.
    """
    for first in range(0, count, NODE_COUNT):
        _count_roots(work, first, has_tail)
    for first in range(0, count, NODE_COUNT):
        _guess(work, first)
    for first in range(0, count, NODE_COUNT):
        store(work.guesses, first, _improved(work, first, load(work.guesses, first))[0])
    for first in range(0, count, NODE_COUNT):
        _finish(work, first, start_s, stop_s)


@inlined
def _count_roots(work: Work, first: int, has_tail: bool) -> None:
    """Keep the powers and the end values, and count the Bernstein coefficients' changes of sign."""
    values = transposed(work.values, first * NODE_COUNT)
    store(work.lows, first, values[0])
    store(work.highs, first, values[DEGREE])
    sums, gaps = folded(values)
    band = load(work.bands, first)
    if has_tail:
        band = band + _tail(sums, gaps)
        store(work.bands, first, band)
    store_powers(work.powers, first * NODE_COUNT, sums, gaps)

    left, right = values[0] < 0.0, values[DEGREE] < 0.0
    smallest = lesser(abs(values[0]), abs(values[DEGREE]))
    once = twice = 0
    for order in range(1, _HALF):  # from both ends inwards
        mean, spread = _combined(_MEANS, order, sums), _combined(_SPREADS, order, gaps)
        smallest = lesser(smallest, abs(abs(mean) - abs(spread)))
        next_left, next_right = mean + spread < 0.0, mean < spread
        one, two = left ^ next_left, right ^ next_right
        twice |= once & (one | two) | one & two
        once |= one | two
        left, right = next_left, next_right
    work.crossed[first] = once | left ^ right
    work.doubted[first] = twice | once & (left ^ right) | ALL_LANES ^ (band <= smallest)


@inlined
def _guess(work: Work, first: int) -> None:
    """The root of the parabola through the ends and the middle."""
    opening, closing = load(work.lows, first), load(work.highs, first)
    middle, slope = _power(work, first, 0), closing - opening
    bend = (opening + closing) * 2.0 - middle * 4.0
    root = square_root(abs(slope * slope - bend * middle * 4.0))
    store(work.guesses, first, middle * -2.0 / (slope + by_sign(slope, -root, root)))


@inlined
def _finish(work: Work, first: int, start_s: float, stop_s: float) -> None:
    x, step, slope = _improved(work, first, load(work.guesses, first))
    band = load(work.bands, first)
    pinned = _has_converged(x, step) & (band * (stop_s - start_s) <= EDGE_S * abs(slope))
    opening, closing = load(work.lows, first), load(work.highs, first)
    root_s = _time_at(x, start_s, stop_s)
    store(work.lows, first, by_sign(opening, by_sign(closing, start_s, root_s), start_s))
    store(work.highs, first, by_sign(closing, by_sign(opening, start_s, root_s), stop_s))
    _mark_hard(work, first, work.doubted[first] | work.crossed[first] & ~pinned)


@compiled
def solve_humps(work: Work, count: int, start_s: float, stop_s: float, has_tail: bool) -> None:
    """As `solve`, for cells that are concave with a summit inside: a short pass, or a near miss."""
    for first in range(0, count, NODE_COUNT):
        values, band = transposed(work.values, first * NODE_COUNT), load(work.bands, first)
        opening, closing = values[0], values[DEGREE]
        sums, gaps = folded(values)
        if has_tail:
            band = band + _tail(sums, gaps)
        store_powers(work.powers, first * NODE_COUNT, sums, gaps)
        summit = height = bend = step = -_power(work, first, 1) / (_power(work, first, 2) * 2.0)
        for _ in range(NEWTON_STEPS):
            height, slope, bend = _derivatives(work, first, summit)
            step = slope / bend
            summit, height = summit - step, height - step * slope * 0.5
        solved = _has_converged(summit, step)
        solved &= band < lesser(abs(height), lesser(abs(opening), abs(closing)))
        for order in range(DEGREE - 1):
            second = _power(work, first, 2) * _POWERS_TO_BENDS[order, 2]
            for power in range(3, NODE_COUNT):
                second = second + _power(work, first, power) * _POWERS_TO_BENDS[order, power]
            solved &= second < 0.0

        reach = square_root(abs(height * 2.0 / bend))
        low, high = summit - reach, summit + reach
        low_step = high_step = rising = falling = step
        for _ in range(NEWTON_STEPS - 1):
            low, low_step, rising = _improved(work, first, low)
            high, high_step, falling = _improved(work, first, high)
        least_slope = band * ((stop_s - start_s) / EDGE_S)
        rise = _has_converged(low, low_step) & (least_slope <= rising) | ~(opening < 0.0)
        fall = _has_converged(high, high_step) & (least_slope <= -falling) | ~(closing < 0.0)
        low_s = by_sign(opening, _time_at(low, start_s, stop_s), start_s)
        high_s = by_sign(closing, _time_at(high, start_s, stop_s), stop_s)
        store(work.lows, first, by_sign(height, start_s, low_s))
        store(work.highs, first, by_sign(height, start_s, high_s))
        _mark_hard(work, first, ALL_LANES & ~(solved & (rise & fall | (height < 0.0))))


@inlined
def _mark_hard(work: Work, first: int, hard: int) -> None:
    if hard:
        for lane in range(NODE_COUNT):
            if hard >> lane & 1:
                work.lows[first + lane] = HARD


@inlined
def _time_at(x: Any, start_s: float, stop_s: float) -> Any:
    return lesser((x + 0.5) * (stop_s - start_s) + start_s, stop_s)


@inlined
def folded(values: Any) -> Any:
    """The sums of the values at opposite nodes, and their gaps."""
    a, b, c, d, e, f, g, h = values
    return (a + h, b + g, c + f, d + e), (a - h, b - g, c - f, d - e)


@inlined
def store_powers(powers: Any, at: int, sums: Any, gaps: Any) -> None:
    for order in range(0, NODE_COUNT, 2):
        store(powers, at + order * NODE_COUNT, _combined(_TO_POWERS, order, sums))
    for order in range(1, NODE_COUNT, 2):
        store(powers, at + order * NODE_COUNT, _combined(_TO_POWERS, order, gaps))


@inlined
def _combined(matrix: Any, row: int, halves: Any) -> Any:
    a, b, c, d = halves
    return a * matrix[row, 0] + b * matrix[row, 1] + c * matrix[row, 2] + d * matrix[row, 3]


@inlined
def _tail(sums: Any, gaps: Any) -> Any:
    last_but_one = abs(_combined(_TO_TAIL, 0, sums)) * SMOOTH_TAIL[0]
    return last_but_one + abs(_combined(_TO_TAIL, 1, gaps)) * SMOOTH_TAIL[1]


@inlined
def _power(work: Work, first: int, order: int) -> Any:
    return load(work.powers, (first + order) * NODE_COUNT)


@inlined
def _derivatives(work: Work, first: int, x: Any) -> tuple[Any, Any, Any]:
    """The value, the slope and the second derivative. What a caller ignores is compiled away."""
    half_bend = _power(work, first, DEGREE)
    value = half_bend * x + _power(work, first, DEGREE - 1)
    slope = half_bend * x + value
    value = value * x + _power(work, first, DEGREE - 2)
    for order in range(DEGREE - 3, -1, -1):
        half_bend = half_bend * x + slope
        slope = slope * x + value
        value = value * x + _power(work, first, order)
    return value, slope, half_bend * 2.0


@inlined
def _improved(work: Work, first: int, x: Any) -> tuple[Any, Any, Any]:
    """One step of Halley's method: the new guess, the step and the slope."""
    value, slope, bend = _derivatives(work, first, x)
    step = value * slope / (slope * slope - value * bend * 0.5)
    return x - step, step, slope


@inlined
def _has_converged(x: Any, step: Any) -> Any:
    return (abs(step) < NEWTON_CONVERGED) & (abs(x) <= 0.5)
