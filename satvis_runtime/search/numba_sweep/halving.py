# mypy: allow-untyped-decorators
"""Isolates every root of the screened margins in one pair's segment, by halving it depth first."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import load, store
from satvis_runtime.search import basis
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.numba_sweep.margins import axes_index, margin
from satvis_runtime.search.numba_sweep.roots import ALL_LANES, HARD, solve, solve_humps
from satvis_runtime.search.numba_sweep.work import FULL, Work
from satvis_runtime.search.screens import ELEVATION
from satvis_runtime.search.tolerances import MOST_HALVINGS, SHORTEST_S, TAIL_FACTOR
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS

_NODES = basis.NODES
_TO_POWERS = np.ascontiguousarray(basis.TO_POWERS.T)
_TO_BERNSTEIN = np.ascontiguousarray(basis.TO_BERNSTEIN.T)
_TO_CHEBYSHEV = np.ascontiguousarray(basis.TO_CHEBYSHEV.T)
_SECOND = GEOMETRY_COMPONENTS * NODE_COUNT  # where each end's polynomials start in `curves`
_AXES = 2 * _SECOND
_ENDS = 1 | 1 << DEGREE


@compiled
def restrict(work: Work, segment: int, a: int, b: int, first_fragment: int, count: int) -> int:
    """Add the times in which no margin is negative, and return the count.

    The fragments from `first_fragment` on are this pair's, and the last may be extended.
    """
    whole = segment * work.track_count
    piece_a, piece_b = np.int64(work.first_piece[whole + a]), np.int64(work.first_piece[whole + b])
    end_a, end_b = piece_a + work.piece_count[whole + a], piece_b + work.piece_count[whole + b]
    bounds_s = work.piece_bounds_s
    size = work.component_count * NODE_COUNT
    if work.site_count:
        _expand(work, _AXES, work.site_axes, axes_index(work, segment, a))
    while piece_a < end_a and piece_b < end_b and count != FULL:
        stop_a_s, stop_b_s = bounds_s[2 * piece_a + 1], bounds_s[2 * piece_b + 1]
        left_s = max(bounds_s[2 * piece_a], bounds_s[2 * piece_b])
        right_s = min(stop_a_s, stop_b_s)
        if left_s < right_s:
            _expand(work, 0, work.pieces, piece_a * size)
            _expand(work, _SECOND, work.pieces, piece_b * size)
            _push(work, 0, left_s, right_s, 0)
            count = _search_cell(work, segment, piece_a, piece_b, first_fragment, count)
        if stop_a_s <= stop_b_s:
            piece_a += 1
        else:
            piece_b += 1
    return count


@inlined
def _search_cell(
    work: Work, segment: int, piece_a: int, piece_b: int, first_fragment: int, count: int
) -> int:
    depth, halvings = 1, 0
    while depth:
        depth -= 1
        start_s, stop_s = work.stack[3 * depth], work.stack[3 * depth + 1]
        condition = int(work.stack[3 * depth + 2])
        condition, low_s, high_s = _judge(
            work, segment, piece_a, piece_b, start_s, stop_s, condition, halvings
        )
        if low_s == HARD:
            middle_s = (start_s + stop_s) / 2
            _push(work, depth, middle_s, stop_s, condition)
            _push(work, depth + 1, start_s, middle_s, condition)
            depth += 2
            halvings += 1
            continue
        start_s, stop_s = low_s, high_s
        if start_s >= stop_s:
            continue
        if condition + 1 < work.screen_count:
            _push(work, depth, start_s, stop_s, condition + 1)
            depth += 1
        elif count == work.capacity:
            return FULL
        else:
            count = extend(work, first_fragment, count, start_s, stop_s)
    return count


@inlined
def extend(work: Work, first_fragment: int, count: int, start_s: float, stop_s: float) -> int:
    """Add a stretch in view to the pair's last fragment if they touch, else as a new one."""
    if count > first_fragment and work.stop_s[count - 1] == start_s:
        work.stop_s[count - 1] = stop_s
        return count
    work.start_s[count], work.stop_s[count] = start_s, stop_s
    return count + 1


@inlined
def _judge(
    work: Work,
    segment: int,
    piece_a: int,
    piece_b: int,
    start_s: float,
    stop_s: float,
    condition: int,
    halvings: int,
) -> tuple[int, float, float]:
    """The first condition that does not hold throughout, and the times between which it does."""
    length_s = stop_s - start_s
    offsets_s = load(_NODES.ctypes, 0) * length_s
    first = _track(work, 0, _place(work.piece_bounds_s, 2 * piece_a, start_s, offsets_s))
    second = _track(work, _SECOND, _place(work.piece_bounds_s, 2 * piece_b, start_s, offsets_s))
    axes = first
    if work.site_count:
        axes = _track(work, _AXES, _place(work.edges_s, segment, start_s, offsets_s))
    while condition < work.screen_count:
        kind = work.kinds[condition]
        # Unsmoothed, the elevation's margin holds for a satellite however low.
        limit = 0.0 if kind == ELEVATION else work.limits[condition]
        store(work.powers, 0, margin(kind, first, second, axes, work.stretch, limit))
        store(work.bands, 0, _transformed(_TO_CHEBYSHEV, work.powers, 0))
        band = TAIL_FACTOR * (abs(work.bands[DEGREE - 1]) + abs(work.bands[DEGREE]))
        bernstein = _transformed(_TO_BERNSTEIN, work.powers, 0)
        passing, failing = band <= bernstein, bernstein < -band
        if passing == ALL_LANES:
            condition += 1
            continue
        if failing == ALL_LANES:
            return condition, start_s, start_s
        values = load(work.powers, 0)
        changes = (passing ^ passing >> 1) & ALL_LANES >> 1
        store(work.bands, 0, band)
        store(work.values, 0, values)
        work.lows[0] = HARD
        if passing | failing == ALL_LANES and changes & changes - 1 == 0:
            solve(work, 1, start_s, stop_s, False)
        elif failing & _ENDS == _ENDS:
            solve_humps(work, 1, start_s, stop_s, False)
        if work.lows[0] != HARD:
            return condition, work.lows[0], work.highs[0]
        if length_s < SHORTEST_S or halvings >= MOST_HALVINGS:
            return condition, start_s, stop_s if (values >= 0.0) == ALL_LANES else start_s
        return condition, HARD, 0.0
    return condition, start_s, stop_s


@inlined
def _push(work: Work, depth: int, start_s: float, stop_s: float, condition: int) -> None:
    work.stack[3 * depth], work.stack[3 * depth + 1] = start_s, stop_s
    work.stack[3 * depth + 2] = condition


@inlined
def _transformed(columns: Any, values: Any, at: int) -> Any:
    result = load(columns.ctypes, 0) * values[at]
    for node in range(1, NODE_COUNT):
        result = result + load(columns.ctypes, node * NODE_COUNT) * values[at + node]
    return result


@inlined
def _expand(work: Work, curve: int, values: Any, at: int) -> None:
    for component in range(0, _SECOND, NODE_COUNT):
        store(work.curves, curve + component, _transformed(_TO_POWERS, values, at + component))


@inlined
def _place(bounds_s: Any, at: int, start_s: float, offsets_s: Any) -> Any:
    """The variable of the polynomials that hold from `bounds_s[at]` to the next bound."""
    left_s, right_s = bounds_s[at], bounds_s[at + 1]
    return (offsets_s + (start_s - (left_s + right_s) / 2)) * (1 / (right_s - left_s))


@inlined
def _evaluated(work: Work, curve: int, x: Any) -> Any:
    value = x * work.curves[curve + DEGREE]
    for order in range(DEGREE - 1, 0, -1):
        value = (value + work.curves[curve + order]) * x
    return value + work.curves[curve]


@inlined
def _track(work: Work, curve: int, x: Any) -> Any:
    return (
        _evaluated(work, curve, x),
        _evaluated(work, curve + NODE_COUNT, x),
        _evaluated(work, curve + 2 * NODE_COUNT, x),
        _evaluated(work, curve + 3 * NODE_COUNT, x),
    )
