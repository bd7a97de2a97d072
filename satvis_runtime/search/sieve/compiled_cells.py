# mypy: allow-untyped-decorators
"""Solves the cells in which a margin may change sign, as `isolating` does, a cell to a lane."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import call, compiled, inlined
from satvis_runtime.basics.native.lanes import by_sign, greater, lesser, load, store, transpose
from satvis_runtime.search import basis
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.sieve.compiled_inputs import sample
from satvis_runtime.search.sieve.signs import FAILS, HOLDS, ROUGH
from satvis_runtime.search.sieve.tolerances import (
    BRIEF_S,
    FEWEST_CUTS,
    LEAST_REACH,
    MOST_CUTS,
    MOST_ROUGH_CELLS,
    NEWTON_STEPS,
    ROOT_S,
    SHORTEST_S,
    TAIL_FACTOR,
)
from satvis_runtime.search.sieve.work import (
    BATCH,
    DEPTH,
    ROUGH_CELLS,
    SIGN_COUNT,
    UNSOLVED,
    UNSOLVED_CELLS,
    Scan,
)

_TO_BERNSTEIN = np.ascontiguousarray(basis.TO_BERNSTEIN)
_TO_CHEBYSHEV = np.ascontiguousarray(basis.TO_CHEBYSHEV)
_TO_POWERS = np.ascontiguousarray(basis.TO_POWERS)


@compiled
def solve_cells(work: Scan, segment: int, left: int) -> None:
    """Work on the top of the stack until it holds no more than `left` cells."""
    while work.tally[DEPTH] > left:
        if is_full(work):
            work.tally[DEPTH] = 0
            return
        size = min(BATCH, work.tally[DEPTH])
        work.tally[DEPTH] = bottom = work.tally[DEPTH] - size
        far = 0
        for cell in range(size):
            for field in range(3):
                work.batch[3 * cell + field] = work.stack[3 * (bottom + cell) + field]
            for field in range(2):
                work.batch_s[2 * cell + field] = work.stack_s[2 * (bottom + cell) + field]
            far |= sample(work, segment, cell) << cell
        work.words[0] = size
        call(work.margin, work.words)
        steady = crossed = opens = holds = finite = large = 0
        for first in range(0, size, NODE_COUNT):
            transpose(work.values, first * NODE_COUNT)
            found = _judged(work, first)
            steady, crossed = steady | found[0] << first, crossed | found[1] << first
            opens, holds = opens | found[2] << first, holds | found[3] << first
            finite, large = finite | found[4] << first, large | found[5] << first
        for cell in range(size):
            part = work.batch[3 * cell]
            start_s, stop_s = work.batch_s[2 * cell], work.batch_s[2 * cell + 1]
            sign = HOLDS if opens >> cell & 1 else FAILS
            # Near a root a margin is small, yet no tie: its neighbours have vouched for it.
            trusted = large | (steady | crossed) if stop_s - start_s < BRIEF_S else large
            if (far | ~(finite & trusted)) >> cell & 1:
                add_sign(work, part, start_s, UNSOLVED)
                add_sign(work, part, stop_s, UNSOLVED)
                work.tally[UNSOLVED_CELLS] += 1
            elif steady >> cell & 1:
                add_sign(work, part, start_s, sign)
            elif crossed >> cell & 1:
                _narrow(work, cell, sign)
            elif stop_s - start_s < SHORTEST_S:
                add_sign(work, part, start_s, HOLDS if holds >> cell & 1 else FAILS)
            else:
                _halve(work, cell)


@inlined
def _narrow(work: Scan, cell: int, sign: int) -> None:
    part, start_s = work.batch[3 * cell], work.batch_s[2 * cell]
    length_s = work.batch_s[2 * cell + 1] - start_s
    low_s = start_s + work.brackets[cell] * length_s
    high_s = start_s + work.brackets[BATCH + cell] * length_s
    add_sign(work, part, start_s, sign)
    if high_s - low_s <= ROOT_S:
        high_s = (low_s + high_s) / 2
    else:
        push(work, part, work.batch[3 * cell + 1], work.batch[3 * cell + 2], low_s, high_s)
    add_sign(work, part, high_s, HOLDS + FAILS - sign)


@inlined
def _halve(work: Scan, cell: int) -> None:
    part, one, two = work.batch[3 * cell], work.batch[3 * cell + 1], work.batch[3 * cell + 2]
    start_s, stop_s = work.batch_s[2 * cell], work.batch_s[2 * cell + 1]
    work.cuts[part] += 1
    work.tally[ROUGH_CELLS] += work.cuts[part] == MOST_CUTS
    if work.cuts[part] >= (
        FEWEST_CUTS if work.tally[ROUGH_CELLS] > MOST_ROUGH_CELLS else MOST_CUTS
    ):
        add_sign(work, part, start_s, ROUGH)
    else:
        push(work, part, one, two, (start_s + stop_s) / 2, stop_s)
        push(work, part, one, two, start_s, (start_s + stop_s) / 2)


@inlined
def _judged(work: Scan, first: int) -> tuple[int, int, int, int, int, int]:
    """Bits: it keeps its sign; changes it once; opens holding; holds at every node; is finite; and
    is too large to be noise. Fills `brackets`.
    """
    values = node_values(work.values, first)
    band = band_of(values)
    left = right = previous = lowest = values[0]
    direction = by_sign(previous, -1.0, 1.0)
    before = direction * 0.0
    smallest = largest = abs(previous)
    once = twice = 0
    for order in range(1, NODE_COUNT):
        coefficient, value = (
            bernstein(values, order),
            load(work.values, (first + order) * NODE_COUNT),
        )
        smallest, largest = lesser(smallest, abs(coefficient)), greater(largest, abs(value))
        lowest = lesser(lowest, value)
        change = (coefficient < 0.0) ^ (previous < 0.0)
        twice |= once & change
        once |= change
        passed = previous * direction  # negative once the sign has changed
        left, right = by_sign(passed, left, previous), by_sign(passed, right, coefficient)
        before = by_sign(passed, before, order - 1.0)
        previous = coefficient
    sure = band < smallest

    powers = _powers(values)
    x = step = slope = (before + left / (left - right)) * (1 / DEGREE) - 0.5
    for _ in range(NEWTON_STEPS):
        value, slope = _value_and_slope(powers, x)
        step = value / slope
        x = x - step
    reach = band * 2.0 / abs(slope) + abs(step) + LEAST_REACH
    crossed = sure & once & ~twice & (abs(x) + reach < 0.5) & (reach < 0.25)
    crossed &= band < _value_and_slope(powers, x - reach)[0] * direction
    crossed &= _value_and_slope(powers, x + reach)[0] * direction < -band
    store(work.brackets, first, x + 0.5 - reach)
    store(work.brackets, BATCH + first, x + 0.5 + reach)
    finite, large = band < np.inf, work.ceiling < largest
    return sure & ~once, crossed, values[0] >= 0.0, lowest >= 0.0, finite, large


@inlined
def push(work: Scan, part: int, one: int, two: int, start_s: float, stop_s: float) -> None:
    depth = work.tally[DEPTH]
    work.stack[3 * depth], work.stack[3 * depth + 1], work.stack[3 * depth + 2] = part, one, two
    work.stack_s[2 * depth], work.stack_s[2 * depth + 1] = start_s, stop_s
    work.tally[DEPTH] = depth + 1


@inlined
def add_sign(work: Scan, part: int, time_s: float, sign: int) -> None:
    count = work.tally[SIGN_COUNT]
    work.owner[count], work.time_s[count], work.sign[count] = part, time_s, sign
    work.tally[SIGN_COUNT] = count + 1


@inlined
def is_full(work: Scan) -> bool:
    """Between two tests, a batch of cells adds two signs each, and a batch of segments one."""
    return int(work.tally[SIGN_COUNT]) + 3 * BATCH > work.capacity


@inlined
def node_values(values: Any, first: int) -> Any:
    at = first * NODE_COUNT
    return (
        load(values, at),
        load(values, at + NODE_COUNT),
        load(values, at + 2 * NODE_COUNT),
        load(values, at + 3 * NODE_COUNT),
        load(values, at + 4 * NODE_COUNT),
        load(values, at + 5 * NODE_COUNT),
        load(values, at + 6 * NODE_COUNT),
        load(values, at + 7 * NODE_COUNT),
    )


@inlined
def bernstein(values: Any, order: int) -> Any:
    return values[DEGREE] if order == DEGREE else _combined(_TO_BERNSTEIN, order, values)


@inlined
def band_of(values: Any) -> Any:
    tail = abs(_combined(_TO_CHEBYSHEV, DEGREE - 1, values))
    return (tail + abs(_combined(_TO_CHEBYSHEV, DEGREE, values))) * TAIL_FACTOR


@inlined
def _combined(matrix: Any, row: int, values: Any) -> Any:
    total = values[0] * matrix[row, 0]
    for node in range(1, NODE_COUNT):
        total = total + values[node] * matrix[row, node]
    return total


@inlined
def _powers(values: Any) -> Any:
    return (
        _combined(_TO_POWERS, 0, values),
        _combined(_TO_POWERS, 1, values),
        _combined(_TO_POWERS, 2, values),
        _combined(_TO_POWERS, 3, values),
        _combined(_TO_POWERS, 4, values),
        _combined(_TO_POWERS, 5, values),
        _combined(_TO_POWERS, 6, values),
        _combined(_TO_POWERS, 7, values),
    )


@inlined
def _value_and_slope(powers: Any, x: Any) -> tuple[Any, Any]:
    slope = powers[DEGREE]
    value = slope * x + powers[DEGREE - 1]
    for order in range(DEGREE - 2, -1, -1):
        slope = slope * x + value
        value = value * x + powers[order]
    return value, slope
