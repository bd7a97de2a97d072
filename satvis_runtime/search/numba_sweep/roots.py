# mypy: allow-untyped-decorators
"""Finds the part of each of eight cells in which a margin is not negative, one cell to a lane."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import by_sign, lesser, load, square_root, store
from satvis_runtime.search import basis
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.numba_sweep.work import Work
from satvis_runtime.search.tolerances import EDGE_S, NEWTON_CONVERGED, NEWTON_STEPS, SMOOTH_TAIL

HARD = np.inf  # the low end of a cell that this step cannot solve
ALL_LANES = 2**NODE_COUNT - 1
_TO_BERNSTEIN = np.ascontiguousarray(basis.TO_BERNSTEIN)
_TO_BENDS = np.ascontiguousarray(basis.TO_BENDS)
_TO_CHEBYSHEV = np.ascontiguousarray(basis.TO_CHEBYSHEV)
_TO_POWERS = np.ascontiguousarray(basis.TO_POWERS)


@inlined
def add_tails(work: Work, count: int) -> None:
    """Widen the bands by the last terms of a margin whose aliasing has no bound of its own."""
    for first in range(0, count, NODE_COUNT):
        values = _node_values(work, first)
        tail = abs(_combined(_TO_CHEBYSHEV, DEGREE - 1, values)) * SMOOTH_TAIL[0]
        tail = tail + abs(_combined(_TO_CHEBYSHEV, DEGREE, values)) * SMOOTH_TAIL[1]
        store(work.bands, first, load(work.bands, first) + tail)


@compiled
def solve(work: Work, count: int, start_s: float, stop_s: float) -> None:
    """Fill `lows` and `highs` for `count` cells as the NumPy `solve` does, but in seconds.

    Each eight cells' `values` are laid out by node. Each stage goes through all the cells, so that
    the processor has independent work while it waits on a long chain of arithmetic.
    """
    for first in range(0, count, NODE_COUNT):
        _guess(work, first)
    for _ in range(NEWTON_STEPS - 1):
        for first in range(0, count, NODE_COUNT):
            store(work.guesses, first, _improved(work, first, load(work.guesses, first))[0])
    for first in range(0, count, NODE_COUNT):
        _finish(work, first, start_s, stop_s)


@inlined
def _guess(work: Work, first: int) -> None:
    """Count the changes of sign, and start from where the Bernstein coefficients cross zero."""
    values = _node_values(work, first)
    opening = left = right = previous = values[0]
    direction = by_sign(opening, -1.0, 1.0)
    before = direction * 0.0
    smallest = abs(opening)
    once = twice = 0
    for order in range(1, NODE_COUNT):
        coefficient = _combined(_TO_BERNSTEIN, order, values)
        smallest = lesser(smallest, abs(coefficient))
        change = (coefficient < 0.0) ^ (previous < 0.0)
        twice |= once & change
        once |= change
        passed = previous * direction  # negative once the sign has changed
        left, right = by_sign(passed, left, previous), by_sign(passed, right, coefficient)
        before = by_sign(passed, before, order - 1.0)
        previous = coefficient

    _store_powers(work, first, values)
    store(work.guesses, first, (before + left / (left - right)) * (1 / DEGREE) - 0.5)
    is_clear = load(work.bands, first) <= smallest
    work.crossed[first], work.doubted[first] = once, twice | ALL_LANES ^ is_clear


@inlined
def _finish(work: Work, first: int, start_s: float, stop_s: float) -> None:
    x, step, slope = _improved(work, first, load(work.guesses, first))
    band = load(work.bands, first)
    pinned = _has_converged(x, step) & (band * (stop_s - start_s) <= EDGE_S * abs(slope))
    opening = load(work.values, first * NODE_COUNT)
    closing = load(work.values, (first + DEGREE) * NODE_COUNT)
    root_s = _time_at(x, start_s, stop_s)
    store(work.lows, first, by_sign(opening, by_sign(closing, start_s, root_s), start_s))
    store(work.highs, first, by_sign(closing, by_sign(opening, start_s, root_s), stop_s))
    _mark_hard(work, first, work.doubted[first] | work.crossed[first] & ~pinned)


@inlined
def solve_humps(work: Work, count: int, start_s: float, stop_s: float) -> None:
    """As `solve`, for cells that are concave with a summit inside: a short pass, or a near miss."""
    for first in range(0, count, NODE_COUNT):
        values, band = _node_values(work, first), load(work.bands, first)
        opening, closing = values[0], values[DEGREE]
        _store_powers(work, first, values)
        summit = height = bend = step = -_power(work, first, 1) / (_power(work, first, 2) * 2.0)
        for _ in range(NEWTON_STEPS):
            height, slope, bend = _derivatives(work, first, summit)
            step = slope / bend
            summit, height = summit - step, height - step * slope * 0.5
        solved = _has_converged(summit, step)
        solved &= band < lesser(abs(height), lesser(abs(opening), abs(closing)))
        for order in range(DEGREE - 1):
            solved &= _combined(_TO_BENDS, order, values) < 0.0

        reach = square_root(abs(height * 2.0 / bend))
        low, high = summit - reach, summit + reach
        low_step = high_step = rising = falling = step
        for _ in range(NEWTON_STEPS):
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
def _combined(matrix: Any, row: int, values: Any) -> Any:
    even = values[0] * matrix[row, 0] + values[2] * matrix[row, 2]
    odd = values[1] * matrix[row, 1] + values[3] * matrix[row, 3]
    even = even + values[4] * matrix[row, 4] + values[6] * matrix[row, 6]
    odd = odd + values[5] * matrix[row, 5] + values[7] * matrix[row, 7]
    return even + odd


@inlined
def _node_values(work: Work, first: int) -> Any:
    at = first * NODE_COUNT
    return (
        load(work.values, at),
        load(work.values, at + NODE_COUNT),
        load(work.values, at + 2 * NODE_COUNT),
        load(work.values, at + 3 * NODE_COUNT),
        load(work.values, at + 4 * NODE_COUNT),
        load(work.values, at + 5 * NODE_COUNT),
        load(work.values, at + 6 * NODE_COUNT),
        load(work.values, at + 7 * NODE_COUNT),
    )


@inlined
def _store_powers(work: Work, first: int, values: Any) -> None:
    for order in range(NODE_COUNT):
        store(work.powers, (first + order) * NODE_COUNT, _combined(_TO_POWERS, order, values))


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
    """One step of Newton's method: the new guess, the step and the slope."""
    value, slope, _ = _derivatives(work, first, x)
    step = value / slope
    return x - step, step, slope


@inlined
def _has_converged(x: Any, step: Any) -> Any:
    return (abs(step) < NEWTON_CONVERGED) & (abs(x) <= 0.5)
