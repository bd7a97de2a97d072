# mypy: allow-untyped-decorators
"""Takes each tile of a strip through a chunk's segments: screen, solve, record."""

from typing import Any

from satvis_runtime.basics.native.compiling import call, compiled, inlined
from satvis_runtime.basics.native.lanes import lowest_bit, store
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.nearness import TRACK_BITS, TRACK_MASK
from satvis_runtime.search.numba_sweep.halving import restrict
from satvis_runtime.search.numba_sweep.margins import axes_index, four_at, margin
from satvis_runtime.search.numba_sweep.recording import (
    close_lost,
    is_full,
    record_cells,
    record_crossings,
)
from satvis_runtime.search.numba_sweep.roots import HARD, solve, solve_humps
from satvis_runtime.search.numba_sweep.work import (
    ALL,
    BATCH_CELLS,
    COLUMN_BITS,
    COLUMN_MASK,
    FULL,
    ROW_WORDS,
    TILE_COLUMNS,
    TILE_WORDS,
    WORD_BITS,
    WORD_MASK,
    WORD_SHIFT,
    Work,
)
from satvis_runtime.search.plan import STRIP_ROWS
from satvis_runtime.search.screens import ALIASING, ELEVATION, LIMB, SIDE_SIZE


@compiled
def sweep(work: Work) -> int:
    """Write the strip's fragments, and return their number or FULL."""
    if work.near_count != ALL:
        return int(_search_near_cells(work))
    count = 0
    for first_column in range(0, work.column_count, TILE_COLUMNS):
        _open_tile(work, first_column)
        for segment in range(work.segment_count):
            if is_full(work, count):
                return FULL
            work.cursor[0], work.cursor[1] = segment, first_column
            call(work.screen, work)
            count = close_lost(work, first_column, work.edges_s[segment], count)
            _mark_pending(work)
            # Nearly all cells are a rise or a set of just one margin, and get a short way.
            for number in range(work.screen_count):
                count = _take_crossings(work, number, segment, first_column, count)
            cells = _list_pending(work, segment)
            for number in range(work.screen_count):
                _narrow_cells(work, number, segment, first_column, cells)
            count = record_cells(work, segment, first_column, cells, count)
            if count == FULL:
                return FULL
        for word in range(work.row_count * ROW_WORDS):
            work.possible[word] = 0
        count = close_lost(work, first_column, work.edges_s[work.segment_count], count)
    return count


@inlined
def _search_near_cells(work: Work) -> int:
    """The fragments come in order, and each key is the place of one of its pair's cells."""
    count = first = 0
    pair = -1
    for place in range(work.near_count):
        cell, known = work.near_cells[place], count
        if cell >> TRACK_BITS != pair:
            pair, first = cell >> TRACK_BITS, count
        a, b = pair >> TRACK_BITS, pair & TRACK_MASK
        count = restrict(work, cell & TRACK_MASK, a, b, first, count)
        if count == FULL:
            break
        for fragment in range(known, count):
            work.keys[fragment] = place
    return count


@inlined
def _open_tile(work: Work, first_column: int) -> None:
    for word in range(work.row_count * ROW_WORDS):
        own = first_column + word % ROW_WORDS * WORD_BITS
        unpaired = _lowest(work.first_partner[word // ROW_WORDS] - own)
        work.wanted[word], work.in_view[word] = _lowest(work.column_count - own) & ~unpaired, 0


@inlined
def _lowest(count: int) -> int:
    """A word with so many bits, as far as it has them."""
    return -1 if count >= WORD_BITS else (1 << max(count, 0)) - 1


@inlined
def _mark_pending(work: Work) -> None:
    """The pairs that are undecided, or have come into view without a rise."""
    words = work.row_count * ROW_WORDS
    for word in range(words):
        work.pending[word] = work.possible[word] & ~work.in_view[word]
    for number in range(work.screen_count):
        for word in range(words):
            work.pending[word] |= work.possible[word] & work.undecided[number * TILE_WORDS + word]


@compiled
def _take_crossings(work: Work, number: int, segment: int, first_column: int, count: int) -> int:
    words = work.row_count * ROW_WORDS
    cells = 0
    # Down the rows first, so that the pieces of one word's columns stay in the nearest cache.
    for first_word in range(ROW_WORDS):
        for word in range(first_word, words, ROW_WORDS):
            bits = work.pending[word] & work.undecided[number * TILE_WORDS + word]
            for other in range(1, work.screen_count):
                bits &= ~work.undecided[(number + other) % work.screen_count * TILE_WORDS + word]
            work.pending[word] ^= bits
            cells = _list(work, word, bits, cells)
    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    for first in range(0, cells, BATCH_CELLS):
        size = min(BATCH_CELLS, cells - first)
        _load_margins(work, number, segment, first_column, work.cell_pairs, first, size)
        solve(work, size, start_s, stop_s, work.kinds[number] == ELEVATION)
        count = record_crossings(work, segment, first_column, first, size, count)
    return count


@inlined
def _list_pending(work: Work, segment: int) -> int:
    cells = 0
    for word in range(work.row_count * ROW_WORDS):
        cells = _list(work, word, work.pending[word], cells)
    for cell in range(0, cells, NODE_COUNT):
        store(work.low_s, cell, work.edges_s[segment])
        store(work.high_s, cell, work.edges_s[segment + 1])
    return cells


@inlined
def _list(work: Work, word: int, bits: int, cells: int) -> int:
    while bits:
        work.cell_pairs[cells] = word * WORD_BITS + lowest_bit(bits)
        bits &= bits - 1
        cells += 1
    return cells


@compiled
def _narrow_cells(work: Work, number: int, segment: int, first_column: int, cells: int) -> None:
    """Narrow each listed cell to where one screened margin is not negative."""
    queued = 0
    for cell in range(cells):
        pair = work.cell_pairs[cell]
        work.queue[queued], work.queued_pairs[queued] = cell, pair
        doubts = work.undecided[number * TILE_WORDS + (pair >> WORD_SHIFT)]
        queued += doubts >> (pair & WORD_MASK) & 1

    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    for humps in range(2):  # what is too hard for the first solver is queued for the second
        left_over = 0
        for first in range(0, queued, BATCH_CELLS):
            size = min(BATCH_CELLS, queued - first)
            _load_margins(work, number, segment, first_column, work.queued_pairs, first, size)
            if humps:
                solve_humps(work, size, start_s, stop_s, work.kinds[number] == ELEVATION)
            else:
                solve(work, size, start_s, stop_s, work.kinds[number] == ELEVATION)
            for place in range(size):
                cell = work.queue[first + place]
                if work.lows[place] == HARD and not humps:
                    work.queue[left_over], work.queued_pairs[left_over] = (
                        cell,
                        work.cell_pairs[cell],
                    )
                    left_over += 1
                else:
                    work.low_s[cell] = max(work.low_s[cell], work.lows[place])
                    work.high_s[cell] = min(work.high_s[cell], work.highs[place])
        queued = left_over


@compiled
def _load_margins(
    work: Work, number: int, segment: int, first_column: int, pairs: Any, first: int, size: int
) -> None:
    """Fill `values` and `bands` for some of the pairs."""
    given = number, segment, first_column, pairs, first, size
    if work.kinds[number] == LIMB:  # a loop of its own, with no choice left in it
        _load_kind(work, LIMB, *given)
    else:
        _load_kind(work, work.kinds[number], *given)


@inlined
def _load_kind(
    work: Work,
    kind: int,
    number: int,
    segment: int,
    first_column: int,
    pairs: Any,
    first: int,
    size: int,
) -> None:
    whole = segment * work.track_count
    limit, size_of_piece = work.limits[number], work.component_count * NODE_COUNT
    shares = number * SIDE_SIZE + ALIASING
    for place in range(size):
        pair = pairs[first + place]
        row, column = pair >> COLUMN_BITS, pair & COLUMN_MASK
        one = axes = four_at(work.pieces, (whole + work.rows[row]) * size_of_piece)
        two = four_at(work.pieces, (whole + work.columns[first_column + column]) * size_of_piece)
        if kind == ELEVATION:
            axes = four_at(work.site_axes, axes_index(work, segment, work.rows[row]))
        store(work.values, place * NODE_COUNT, margin(kind, one, two, axes, work.stretch, limit))
        share = work.left[shares * STRIP_ROWS + row] + work.right[shares * TILE_COLUMNS + column]
        work.bands[place] = share * share
