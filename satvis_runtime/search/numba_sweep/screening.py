# mypy: allow-untyped-decorators
"""Screens one tile of pairs in one segment, sixteen partners at a time."""

from typing import Any

from satvis_kernels.numba_kernels import screens as kernels
from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import (
    VECTOR_BITS,
    greater,
    lesser,
    load,
    prefetch,
    shorts,
    store,
    store_each,
)
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.work import (
    ROW_WORDS,
    TILE_COLUMNS,
    TILE_WORDS,
    WORD_BITS,
    Work,
)
from satvis_runtime.search.plan import STRIP_ROWS
from satvis_runtime.search.screens import (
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
def screen(work: Work) -> int:
    """Fill the sets `possible` and `undecided`."""
    segment, first_column = work.cursor[0], work.cursor[1]
    width = min(TILE_COLUMNS, work.column_count - first_column)
    words = work.row_count * ROW_WORDS
    for word in range(words):
        work.possible[word] = work.wanted[word]
    for number in range(work.screen_count):
        for row in range(0, work.row_count, _PARTNERS):
            _gather(work, number, segment, work.rows, row, work.row_count)
            _factorise(work, number, False, work.left, STRIP_ROWS, row)
        for column in range(0, width, _PARTNERS):
            _gather(work, number, segment, work.columns, first_column + column, work.column_count)
            _factorise(work, number, True, work.right, TILE_COLUMNS, column)
        for word in range(words):
            work.blocked[word] = work.undecided[number * TILE_WORDS + word] = 0
        waivers = (number * SIDE_SIZE + WAIVER) * TILE_COLUMNS
        least_waiver = work.right[waivers]
        for column in range(width * work.may_waive):
            least_waiver = min(least_waiver, work.right[waivers + column])
        for row in range(work.row_count):
            waiver = work.left[(number * SIDE_SIZE + WAIVER) * STRIP_ROWS + row]
            if waiver <= -least_waiver:
                _screen_row(work, number, segment, row, first_column, width)
                for column in range(0, width * work.may_waive, _PARTNERS):
                    group = number * TILE_WORDS * WORD_BITS + row * TILE_COLUMNS + column >> 4
                    needed = load(work.right, waivers + column) <= -waiver
                    shorts(work.undecided)[group] &= needed
        for word in range(words):
            work.possible[word] &= ~work.blocked[word]
    return 0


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
        first = at + product * FACTORS * width
        if kind == LIMB:
            store_each(work.factors, 0, kernels.limb_factors(*corner))
        elif kind == ELEVATION:
            store_each(work.factors, 0, kernels.elevation_factors(*corner))
        elif kind == MAX_RANGE:
            store_each(work.factors, 0, kernels.max_range_factors(*corner))
        else:
            store_each(work.factors, 0, kernels.min_range_factors(*corner))
        _keep(work, is_right * FACTORS, FACTORS, side, first, width)
    sizes = _outlined(work, HALF_CHORD)[:3] + _outlined(work, HALF_CHORD + 3)
    given = sizes + own + (work.reach_km, SCREEN_ROUNDING)
    if kind == LIMB:
        store_each(work.factors, 0, kernels.limb_bounds(*given))
    elif kind == ELEVATION:
        store_each(work.factors, 0, kernels.elevation_bounds(*given))
    elif kind == MAX_RANGE:
        store_each(work.factors, 0, kernels.max_range_bounds(*given))
    else:
        store_each(work.factors, 0, kernels.min_range_bounds(*given))
    _keep(work, is_right * FACTORS, FACTORS, side, at + SLACK * FACTORS * width, width)
    _keep(work, 2 * FACTORS, SIDE_SIZE - WAIVER, side, at + WAIVER * width, width)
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
def _keep(work: Work, first: int, count: int, side: Any, at: int, width: int) -> None:
    """Move some of a kernel's results, which start with the left and the right factors."""
    for factor in range(count):
        store(side, at + factor * width, load(work.factors, (first + factor) * _PARTNERS))


@compiled
def _screen_row(
    work: Work, number: int, segment: int, row: int, first_column: int, width: int
) -> None:
    """The row's factors stay in registers while its partners go by."""
    left = number * SIDE_SIZE * STRIP_ROWS + row
    at_start, at_middle = _factors(work, left, 0), _factors(work, left, 1)
    at_end, of_slack = _factors(work, left, 2), _factors(work, left, SLACK)
    blocked, undecided = shorts(work.blocked), shorts(work.undecided)
    first = max(0, work.first_partner[row] - first_column) & -_PARTNERS
    # Meanwhile, the rows fetch the partners' pieces between them, if those lie side by side.
    track = segment * work.track_count + work.columns[first_column] + (row >> 2)
    for column in range(first, width, _PARTNERS):
        prefetch(work.pieces, ((track + column) * work.component_count + (row & 3)) * NODE_COUNT)
        right = number * SIDE_SIZE * TILE_COLUMNS + column
        start = _product(work, right, 0, at_start, at_start[0])
        end = _product(work, right, 2, at_end, at_end[0])
        swing = abs(start - end) * 0.25
        middle = _product(work, right, 1, at_middle, at_middle[0])
        highest = greater(greater(start, end), middle + swing)
        lowest = lesser(lesser(start, end), middle - swing)
        slack = load(work.right, right + SLACK * FACTORS * TILE_COLUMNS) * of_slack[0]
        slack = _product(work, right, SLACK, of_slack, slack)
        group = row * TILE_COLUMNS + column >> 4
        blocked[group] = highest + slack < 0.0
        undecided[number * TILE_WORDS * 4 + group] = lowest <= slack


@inlined
def _factors(work: Work, left: int, product: int) -> Any:
    at = left + product * FACTORS * STRIP_ROWS
    return (
        work.left[at],
        work.left[at + STRIP_ROWS],
        work.left[at + 2 * STRIP_ROWS],
        work.left[at + 3 * STRIP_ROWS],
        work.left[at + 4 * STRIP_ROWS],
    )


@inlined
def _product(work: Work, right: int, product: int, left: Any, first_term: Any) -> Any:
    """A margin's first right factor is 1."""
    at = right + product * FACTORS * TILE_COLUMNS
    return (
        first_term
        + load(work.right, at + TILE_COLUMNS) * left[1]
        + load(work.right, at + 2 * TILE_COLUMNS) * left[2]
        + load(work.right, at + 3 * TILE_COLUMNS) * left[3]
        + load(work.right, at + 4 * TILE_COLUMNS) * left[4]
    )
