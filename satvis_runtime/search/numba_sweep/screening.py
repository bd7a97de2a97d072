# mypy: allow-untyped-decorators
"""Screens one tile of pairs in one segment, sixteen partners at a time."""

from typing import Any

import numpy as np

from satvis_kernels.numba_kernels import screens as kernels
from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import (
    VECTOR_BITS,
    greater,
    lesser,
    load,
    prefetch,
    store,
    store_bits,
)
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.work import ROW_WORDS, TILE_COLUMNS, TILE_WORDS, Work
from satvis_runtime.search.plan import STRIP_ROWS
from satvis_runtime.search.screens import (
    ALIASING,
    ELEVATION,
    FACTORS,
    LIMB,
    MAX_RANGE,
    SIDE_SIZE,
    SLACK,
    WAIVER,
)
from satvis_runtime.search.tolerances import SCREEN_ROUNDING
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, HALF_CHORD, OUTLINE_SIZE

_PARTNERS = VECTOR_BITS // 32


@inlined
def screen(work: Work, segment: int, first_column: int, width: int) -> None:
    """Fill the sets `possible` and `undecided`."""
    words = work.row_count * ROW_WORDS
    for word in range(words):
        work.possible[word] = work.wanted[word]
    for number in range(work.screen_count):
        for row in range(0, work.row_count, _PARTNERS):
            _gather(work, number, segment, work.rows, row, work.row_count)
            _factorise(work, number, False, work.left, STRIP_ROWS, row)
        least_waiver = np.float32(np.inf)
        for row in range(work.row_count):
            waiver = work.left[(number * SIDE_SIZE + WAIVER) * STRIP_ROWS + row]
            least_waiver = min(least_waiver, waiver)
        for word in range(words):
            work.blocked[word] = work.undecided[number * TILE_WORDS + word] = 0
        for column in range(0, width, _PARTNERS):
            place = first_column + column
            _gather(work, number, segment, work.columns, place, work.column_count)
            _factorise(work, number, True, work.right, TILE_COLUMNS, column)
            waivers = load(work.right, (number * SIDE_SIZE + WAIVER) * TILE_COLUMNS + column)
            if least_waiver <= -waivers:
                _screen_partners(work, number, segment, column, work.columns[place])
        for word in range(words):
            work.possible[word] &= ~work.blocked[word]


@compiled
def _gather(work: Work, number: int, segment: int, tracks: Any, first: int, end: int) -> None:
    """Fill `outline` with up to sixteen tracks. Mostly they lie side by side."""
    outlines = work.ground_outlines if work.kinds[number] == ELEVATION else work.outlines
    plane, count = work.segment_count * work.track_count, min(_PARTNERS, end - first)
    whole = segment * work.track_count
    is_run = tracks[first + count - 1] - tracks[first] == _PARTNERS - 1 and count == _PARTNERS
    for part in range(OUTLINE_SIZE):
        source = part * plane + whole
        if is_run:
            store(work.outline, part * _PARTNERS, load(outlines, source + tracks[first]))
        else:
            for place in range(count):
                work.outline[part * _PARTNERS + place] = outlines[source + tracks[first + place]]
        prefetch(outlines, source + work.track_count + tracks[first + count - 1])


@compiled
def _factorise(work: Work, number: int, is_right: bool, side: Any, width: int, place: int) -> None:
    """Turn `outline` into one side's factors."""
    kind, at = work.kinds[number], number * SIDE_SIZE * width + place
    own = work.stretch, work.limits[number]
    for product in range(SLACK):
        corner = _outlined(work, product * GEOMETRY_COMPONENTS) + own
        target = side, at + product * FACTORS * width, width, is_right
        if kind == LIMB:
            _keep(target, kernels.limb_factors(*corner))
        elif kind == ELEVATION:
            _keep(target, kernels.elevation_factors(*corner))
        elif kind == MAX_RANGE:
            _keep(target, kernels.max_range_factors(*corner))
        else:
            _keep(target, kernels.min_range_factors(*corner))
    sizes = _outlined(work, HALF_CHORD)[:3] + _outlined(work, HALF_CHORD + 3)
    given = sizes + own + (work.reach_km, SCREEN_ROUNDING)
    target = side, at + SLACK * FACTORS * width, width, is_right
    if kind == LIMB:
        _keep_bounds(target, kernels.limb_bounds(*given))
    elif kind == ELEVATION:
        _keep_bounds(target, kernels.elevation_bounds(*given))
    elif kind == MAX_RANGE:
        _keep_bounds(target, kernels.max_range_bounds(*given))
    else:
        _keep_bounds(target, kernels.min_range_bounds(*given))
    if not work.may_waive:
        store(side, at + WAIVER * width, -1.0)


@inlined
def _outlined(work: Work, part: int) -> Any:
    at = part * _PARTNERS
    first, second = load(work.outline, at), load(work.outline, at + _PARTNERS)
    return (
        first,
        second,
        load(work.outline, at + 2 * _PARTNERS),
        load(work.outline, at + 3 * _PARTNERS),
    )


@inlined
def _keep(target: Any, factors: Any) -> None:
    """Of a kernel's left and right factors, store one side's."""
    side, at, width, is_right = target
    if is_right:
        store(side, at, factors[5])
        store(side, at + width, factors[6])
        store(side, at + 2 * width, factors[7])
        store(side, at + 3 * width, factors[8])
        store(side, at + 4 * width, factors[9])
    else:
        store(side, at, factors[0])
        store(side, at + width, factors[1])
        store(side, at + 2 * width, factors[2])
        store(side, at + 3 * width, factors[3])
        store(side, at + 4 * width, factors[4])


@inlined
def _keep_bounds(target: Any, bounds: Any) -> None:
    _keep(target, bounds)
    side, at, width, _ = target
    store(side, at + (WAIVER - SLACK * FACTORS) * width, bounds[10])
    store(side, at + (ALIASING - SLACK * FACTORS) * width, bounds[11])


@inlined
def _screen_partners(work: Work, number: int, segment: int, column: int, track: int) -> None:
    """The partners' factors stay in registers while the rows go by."""
    right = number * SIDE_SIZE * TILE_COLUMNS + column
    at_start, at_middle = _factors(work, right, 0), _factors(work, right, 1)
    at_end, of_slack = _factors(work, right, 2), _factors(work, right, SLACK)
    waiver = -load(work.right, right + WAIVER * TILE_COLUMNS)
    whole = segment * work.track_count + track
    for row in range(work.row_count):
        # Meanwhile, fetch the partners' pieces, if they lie side by side.
        prefetch(work.pieces, (whole * work.component_count + row) * NODE_COUNT)
        left = number * SIDE_SIZE * STRIP_ROWS + row
        start = _product(work, left, 0, at_start)
        middle = _product(work, left, 1, at_middle)
        end = _product(work, left, 2, at_end)
        slack = _product(work, left, SLACK, of_slack)
        swing = abs(start - end) * 0.25
        blocked = greater(greater(start, end), middle + swing) < -slack
        doubts = (lesser(lesser(start, end), middle - swing) <= slack) & (
            work.left[left + WAIVER * STRIP_ROWS] <= waiver
        )
        group = (row * TILE_COLUMNS + column) >> 4
        store_bits(work.blocked, group, blocked)
        store_bits(work.undecided, number * TILE_WORDS * 4 + group, doubts)


@inlined
def _factors(work: Work, right: int, product: int) -> Any:
    at = right + product * FACTORS * TILE_COLUMNS
    return (
        load(work.right, at),
        load(work.right, at + TILE_COLUMNS),
        load(work.right, at + 2 * TILE_COLUMNS),
        load(work.right, at + 3 * TILE_COLUMNS),
        load(work.right, at + 4 * TILE_COLUMNS),
    )


@inlined
def _product(work: Work, left: int, product: int, right: Any) -> Any:
    at = left + product * FACTORS * STRIP_ROWS
    return (
        right[0] * work.left[at]
        + right[1] * work.left[at + STRIP_ROWS]
        + right[2] * work.left[at + 2 * STRIP_ROWS]
        + right[3] * work.left[at + 3 * STRIP_ROWS]
        + right[4] * work.left[at + 4 * STRIP_ROWS]
    )
