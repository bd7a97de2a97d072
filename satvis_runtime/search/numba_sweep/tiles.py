# mypy: allow-untyped-decorators
"""Takes each tile of a strip through a chunk's segments: screen, list, solve, record."""

from typing import Any

from satvis_kernels.numba_kernels.dispatch import margin
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.halving import restrict
from satvis_runtime.search.numba_sweep.lanes import load, lowest_bit, store, transpose
from satvis_runtime.search.numba_sweep.roots import HARD, inlined, solve, solve_humps
from satvis_runtime.search.numba_sweep.screening import screen
from satvis_runtime.search.numba_sweep.work import (
    BATCH_CELLS,
    FULL,
    KEY_BITS,
    ROW_WORDS,
    TILE_COLUMNS,
    WORD_BITS,
    Sorting,
    Work,
)
from satvis_runtime.search.plan import STRIP_ROWS
from satvis_runtime.search.screens import ALIASING, SIDE_SIZE

# Pair numbers are split by shifts and masks: for // and %, Numba would allow for negative ones.
_COLUMN_BITS = TILE_COLUMNS.bit_length() - 1
_COLUMN_MASK = TILE_COLUMNS - 1
_WORD_SHIFT = WORD_BITS.bit_length() - 1
_WORD_MASK = WORD_BITS - 1
_KEY_MASK = 2**KEY_BITS - 1


@inlined
def sweep(work: Work) -> int:
    """Write the strip's fragments, and return their number or FULL."""
    count = 0
    for first_column in range(0, work.column_count, TILE_COLUMNS):
        width = min(TILE_COLUMNS, work.column_count - first_column)
        _open_tile(work, first_column, width)
        for segment in range(work.segment_count):
            screen(work, segment, first_column, width)
            if _is_full(work, count):
                return FULL
            count = _close_lost(work, first_column, work.edges_s[segment], count)
            cells = _list_cells(work, segment)
            for number in range(work.screen_count):
                _solve_cells(work, number, segment, first_column, cells)
            count = _record(work, segment, first_column, cells, count)
            if count == FULL:
                return FULL
        for word in range(work.row_count * ROW_WORDS):
            work.possible[word] = 0
        count = _close_lost(work, first_column, work.edges_s[work.segment_count], count)
    return count


@inlined
def _close_lost(work: Work, first_column: int, time_s: float, count: int) -> int:
    """End the fragments of pairs that are out of view without a set, as where data ends."""
    for word in range(work.row_count * ROW_WORDS):
        bits = work.in_view[word] & ~work.possible[word]
        work.in_view[word] ^= bits
        while bits:
            pair = word * WORD_BITS + lowest_bit(bits)
            bits &= bits - 1
            _write(work, count, _key(pair, first_column), work.since_s[pair], time_s)
            count += 1
    return count


@inlined
def sort_by_pair(work: Sorting) -> int:
    """A counting sort, which keeps each pair's fragments in order of time."""
    pairs = work.row_count * work.column_count
    for pair in range(pairs + 1):
        work.places[pair] = 0
    for fragment in range(work.fragment_count):
        key = work.keys[fragment]
        work.places[(key >> KEY_BITS) * work.column_count + (key & _KEY_MASK) + 1] += 1
    for pair in range(pairs):
        work.places[pair + 1] += work.places[pair]
    for fragment in range(work.fragment_count):
        row, column = work.keys[fragment] >> KEY_BITS, work.keys[fragment] & _KEY_MASK
        place = work.places[row * work.column_count + column]
        work.places[row * work.column_count + column] = place + 1
        work.sorted_b[place] = work.columns[column]
        work.sorted_start_s[place] = work.start_s[fragment]
        work.sorted_stop_s[place] = work.stop_s[fragment]
    first = 0
    for row in range(work.row_count):
        a, end = work.rows[row], work.places[(row + 1) * work.column_count - 1]
        for place in range(first, end):
            work.sorted_a[place] = a
        first = end
    return work.fragment_count


@inlined
def _open_tile(work: Work, first_column: int, width: int) -> None:
    for word in range(work.row_count * ROW_WORDS):
        work.wanted[word] = work.in_view[word] = 0
    for row in range(work.row_count):
        for column in range(max(0, work.first_partner[row] - first_column), width):
            work.wanted[row * ROW_WORDS + (column >> _WORD_SHIFT)] |= 1 << (column & _WORD_MASK)


@inlined
def _list_cells(work: Work, segment: int) -> int:
    """List the pairs that are undecided, or have come into view without a rise."""
    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    words = work.row_count * ROW_WORDS
    cells = 0
    for word in range(words):
        doubts = -1 if work.condition_count > work.screen_count else 0
        for number in range(work.screen_count):
            doubts |= work.undecided[number * words + word]
        possible = work.possible[word]
        bits = possible & (doubts | ~work.in_view[word])
        while bits:
            work.cell_pairs[cells] = word * WORD_BITS + lowest_bit(bits)
            bits &= bits - 1
            cells += 1
    for cell in range(0, cells, NODE_COUNT):
        store(work.low_s, cell, start_s)
        store(work.high_s, cell, stop_s)
    return cells


@inlined
def _solve_cells(work: Work, number: int, segment: int, first_column: int, cells: int) -> None:
    """Narrow each cell to where one screened margin is not negative."""
    queued = 0
    if work.condition_count == 1:  # then nearly all the cells are in doubt
        for cell in range(cells):
            work.queue[cell] = cell
        queued = cells
    else:
        for cell in range(cells):
            word, bit = work.cell_pairs[cell] >> _WORD_SHIFT, work.cell_pairs[cell] & _WORD_MASK
            work.queue[queued] = cell
            queued += work.undecided[number * work.row_count * ROW_WORDS + word] >> bit & 1

    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    for humps in range(2):  # what is too hard for the first solver is queued for the second
        left_over = 0
        for first in range(0, queued, BATCH_CELLS):
            size = min(BATCH_CELLS, queued - first)
            _load_margins(work, number, segment, first_column, first, size)
            if humps:
                solve_humps(work, size, start_s, stop_s)
            else:
                solve(work, size, start_s, stop_s)
            for place in range(size):
                cell = work.queue[first + place]
                if work.lows[place] == HARD and not humps:
                    work.queue[left_over] = cell
                    left_over += 1
                else:
                    work.low_s[cell] = max(work.low_s[cell], work.lows[place])
                    work.high_s[cell] = min(work.high_s[cell], work.highs[place])
        queued = left_over


@inlined
def _load_margins(
    work: Work, number: int, segment: int, first_column: int, first: int, size: int
) -> None:
    """Fill `values` and `bands` for some of the queue."""
    whole = segment * work.track_count
    which, limit = work.margin_numbers[number], work.limits[number]
    shares = number * SIDE_SIZE + ALIASING
    for place in range(size + -size % NODE_COUNT):  # the last cell fills the spare lanes
        pair = work.cell_pairs[work.queue[first + min(place, size - 1)]]
        row, column = pair >> _COLUMN_BITS, pair & _COLUMN_MASK
        one = _whole_piece(work, whole + work.rows[row])
        two = _whole_piece(work, whole + work.columns[first_column + column])
        store(work.values, place * NODE_COUNT, margin(which, one, two, one, work.stretch, limit))
        share = work.left[shares * STRIP_ROWS + row] + work.right[shares * TILE_COLUMNS + column]
        work.bands[place] = share * share
    for place in range(0, size, NODE_COUNT):
        transpose(work.values, place * NODE_COUNT)


@inlined
def _whole_piece(work: Work, piece: int) -> Any:
    at = piece * work.component_count * NODE_COUNT
    x, y = load(work.pieces, at), load(work.pieces, at + NODE_COUNT)
    z, h = load(work.pieces, at + 2 * NODE_COUNT), load(work.pieces, at + 3 * NODE_COUNT)
    return x, y, z, h, x, y, z  # a screened margin reads no velocity


@inlined
def _record(work: Work, segment: int, first_column: int, cells: int, count: int) -> int:
    """Open and close the pairs' fragments."""
    left_s, right_s = work.edges_s[segment], work.edges_s[segment + 1]
    unscreened = work.condition_count > work.screen_count
    for cell in range(cells):
        pair, start_s, stop_s = work.cell_pairs[cell], work.low_s[cell], work.high_s[cell]
        word, bit = pair >> _WORD_SHIFT, pair & _WORD_MASK
        key = _key(pair, first_column)
        was_open = work.in_view[word] >> bit & 1
        seen = start_s < stop_s
        # Rises and sets come in random order, so the usual case has no branch between them.
        goes_on = seen & (start_s == left_s)
        if (start_s == HARD) | (unscreened & seen) | (was_open > goes_on):
            first = count
            _write(work, count, key, work.since_s[pair], left_s)
            count += was_open
            condition = work.screen_count
            if start_s == HARD:
                condition, start_s, stop_s = 0, left_s, right_s
            row, column = pair >> _COLUMN_BITS, first_column + (pair & _COLUMN_MASK)
            a, b = work.rows[row], work.columns[column]
            count = restrict(work, segment, a, b, start_s, stop_s, condition, first, count)
            if count == FULL or _is_full(work, count):
                return FULL
            for fragment in range(first, count):
                work.keys[fragment] = key
            is_open = count > first and work.stop_s[count - 1] == right_s
            if is_open:
                count -= 1
                work.since_s[pair] = work.start_s[count]
        else:
            since_s = work.since_s[pair]
            work.since_s[pair] = since_s = since_s if was_open else start_s
            _write(work, count, key, since_s, stop_s)
            is_open = seen & (stop_s == right_s)
            count += seen & (stop_s < right_s)
        work.in_view[word] ^= (was_open ^ is_open) << bit
    return count


@inlined
def _is_full(work: Work, count: int) -> bool:
    """Short of halving, a segment adds a fragment to each pair at most, and so does the end."""
    return count + 3 * work.row_count * TILE_COLUMNS > work.capacity


@inlined
def _key(pair: int, first_column: int) -> int:
    return pair >> _COLUMN_BITS << KEY_BITS | first_column + (pair & _COLUMN_MASK)


@inlined
def _write(work: Work, place: int, key: int, start_s: float, stop_s: float) -> None:
    work.keys[place], work.start_s[place], work.stop_s[place] = key, start_s, stop_s
