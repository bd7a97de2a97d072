# mypy: allow-untyped-decorators
"""Screens one tile of pairs in one segment, sixteen partners at a time."""

from typing import Any

from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.lanes import VECTOR_BITS, greater, lesser, load, prefetch
from satvis_runtime.search.numba_sweep.roots import inlined
from satvis_runtime.search.numba_sweep.work import ROW_WORDS, TILE_COLUMNS, WORD_BITS, Work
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
        for column in range(0, width, _PARTNERS):
            _screen_partners(work, number, segment, column, work.columns[first_column + column])


@inlined
def _gather(work: Work, number: int, segment: int, first_column: int, width: int) -> None:
    plane = work.segment_count * work.track_count
    for factor in range(SIDE_SIZE):
        source = (2 * number * SIDE_SIZE + factor) * plane + segment * work.track_count
        for row in range(work.row_count):
            target = (number * work.row_count + row) * SIDE_SIZE + factor
            work.left[target] = work.factors[source + work.rows[row]]
        source += SIDE_SIZE * plane
        target = (number * SIDE_SIZE + factor) * TILE_COLUMNS
        first_track = work.columns[first_column]
        if work.columns[first_column + width - 1] - first_track == width - 1:
            for column in range(width):
                work.right[target + column] = work.factors[source + first_track + column]
        else:
            for column in range(width):
                track = work.columns[first_column + column]
                work.right[target + column] = work.factors[source + track]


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
        left = (number * work.row_count + row) * SIDE_SIZE
        start = _product(work, left, at_start)
        middle = _product(work, left + FACTORS, at_middle)
        end = _product(work, left + 2 * FACTORS, at_end)
        slack = _product(work, left + SLACK * FACTORS, of_slack)
        blocked = greater(greater(start, middle), end) < -slack
        doubts = (lesser(lesser(start, middle), end) <= slack) & (
            work.left[left + WAIVER] <= waiver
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
def _product(work: Work, left: int, right: Any) -> Any:
    return (
        right[0] * work.left[left]
        + right[1] * work.left[left + 1]
        + right[2] * work.left[left + 2]
        + right[3] * work.left[left + 3]
        + right[4] * work.left[left + 4]
    )
