# mypy: allow-untyped-decorators
"""Screens one tile of pairs in one segment, sixteen partners at a time."""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import (
    VECTOR_BITS,
    greater,
    lesser,
    load,
    prefetch,
    store,
)
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.work import ROW_WORDS, TILE_COLUMNS, WORD_BITS, Work
from satvis_runtime.search.plan import STRIP_ROWS
from satvis_runtime.search.screens import FACTORS, SIDE_SIZE, SLACK, WAIVER

_PARTNERS = VECTOR_BITS // 32


@inlined
def screen(work: Work, segment: int, first_column: int, width: int) -> None:
    """Fill the sets `possible` and `undecided`."""
    words = work.row_count * ROW_WORDS
    for word in range(words):
        work.possible[word] = work.wanted[word]
    for number in range(work.screen_count):
        _gather(work, number, segment, first_column, width)
        for word in range(words):
            work.undecided[number * words + word] = 0
        least_waiver = np.float32(np.inf)
        for row in range(work.row_count):
            waiver = work.left[(number * SIDE_SIZE + WAIVER) * STRIP_ROWS + row]
            least_waiver = min(least_waiver, waiver)
        for column in range(0, width, _PARTNERS):
            waivers = load(work.right, (number * SIDE_SIZE + WAIVER) * TILE_COLUMNS + column)
            if least_waiver <= -waivers:
                _screen_partners(work, number, segment, column, work.columns[first_column + column])


@inlined
def _gather(work: Work, number: int, segment: int, first_column: int, width: int) -> None:
    plane = work.segment_count * work.track_count
    for factor in range(SIDE_SIZE):
        left = (2 * number * SIDE_SIZE + factor) * plane + segment * work.track_count
        right, target = left + SIDE_SIZE * plane, number * SIDE_SIZE + factor
        _copy(work, left, work.rows, 0, work.row_count, work.left, target * STRIP_ROWS)
        _copy(work, right, work.columns, first_column, width, work.right, target * TILE_COLUMNS)
        for row in range(0, work.row_count, _PARTNERS):
            prefetch(work.factors, left + work.track_count + work.rows[row])


@inlined
def _copy(
    work: Work, source: int, tracks: Any, first: int, count: int, target: Any, at: int
) -> None:
    """One factor of some tracks. Mostly they lie side by side."""
    done = 0
    if tracks[first + count - 1] - tracks[first] == count - 1:
        done = count - count % _PARTNERS
        for place in range(0, done, _PARTNERS):
            store(target, at + place, load(work.factors, source + tracks[first] + place))
    for place in range(done, count):
        target[at + place] = work.factors[source + tracks[first + place]]


@inlined
def _screen_partners(work: Work, number: int, segment: int, column: int, track: int) -> None:
    """The partners' factors stay in registers while the rows go by."""
    right = number * SIDE_SIZE * TILE_COLUMNS + column
    at_start, at_middle = _factors(work, right, 0), _factors(work, right, 1)
    at_end, of_slack = _factors(work, right, 2), _factors(work, right, SLACK)
    waiver = -load(work.right, right + WAIVER * TILE_COLUMNS)
    shift = column % WORD_BITS
    whole, plane = segment * work.track_count + track, work.segment_count * work.track_count
    for row in range(work.row_count):
        # Meanwhile, fetch the partners' pieces and next factors, if they lie side by side.
        prefetch(work.pieces, (whole * work.component_count + row) * NODE_COUNT)
        if row < SIDE_SIZE:
            later = ((2 * number + 1) * SIDE_SIZE + row) * plane + work.track_count
            prefetch(work.factors, whole + later)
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
        word = row * ROW_WORDS + column // WORD_BITS
        work.possible[word] &= ~(blocked << shift)
        work.undecided[number * work.row_count * ROW_WORDS + word] |= doubts << shift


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
