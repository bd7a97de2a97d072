# mypy: allow-untyped-decorators
"""Opens and closes the fragments of a tile's pairs. Each function returns the new count."""

import numpy as np

from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import load, lowest_bit
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.halving import extend, restrict
from satvis_runtime.search.numba_sweep.roots import HARD
from satvis_runtime.search.numba_sweep.work import (
    COLUMN_BITS,
    COLUMN_MASK,
    FULL,
    KEY_BITS,
    ROW_WORDS,
    TILE_COLUMNS,
    WORD_BITS,
    WORD_MASK,
    WORD_SHIFT,
    Work,
)


@compiled
def record_crossings(
    work: Work, segment: int, first_column: int, first: int, size: int, count: int
) -> int:
    """Take the plain rises and sets of a solved batch. The other cells become pending."""
    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    rises = sets = 0
    for place in range(0, size, NODE_COUNT):
        low_s, high_s = load(work.lows, place), load(work.highs, place)
        seen = low_s < high_s
        rises |= (seen & (start_s < low_s) & (stop_s <= high_s)) << place
        sets |= (seen & (low_s <= start_s) & (high_s < stop_s)) << place
    cells = ~(-2 << size - 1)
    rises, sets = rises & cells, sets & cells
    others = cells & ~(rises | sets)
    while rises:
        place = lowest_bit(rises)
        rises &= rises - 1
        pair = work.cell_pairs[first + place]
        word, bit = pair >> WORD_SHIFT, 1 << (pair & WORD_MASK)
        if work.in_view[word] & bit:
            others |= 1 << place
        else:
            work.in_view[word] |= bit
            work.since_s[pair] = work.lows[place]
    while sets:
        place = lowest_bit(sets)
        sets &= sets - 1
        pair = work.cell_pairs[first + place]
        word, bit = pair >> WORD_SHIFT, 1 << (pair & WORD_MASK)
        if work.in_view[word] & bit:
            work.in_view[word] ^= bit
            _write(work, count, _key(pair, first_column), work.since_s[pair], work.highs[place])
            count += 1
        else:
            others |= 1 << place
    while others:
        place = lowest_bit(others)
        others &= others - 1
        pair = work.cell_pairs[first + place]
        word, bit = pair >> WORD_SHIFT, pair & WORD_MASK
        # A near miss changes nothing: the pair stays in view, or out of it.
        until_s = stop_s if work.in_view[word] >> bit & 1 else start_s
        changes = (work.lows[place] != start_s) | (work.highs[place] != until_s)
        work.pending[word] |= changes << bit
    return count


@compiled
def record_cells(work: Work, segment: int, first_column: int, cells: int, count: int) -> int:
    """Take cells of any kind, halving those that need it. May return FULL."""
    left_s, right_s = work.edges_s[segment], work.edges_s[segment + 1]
    for cell in range(cells):
        pair, start_s, stop_s = work.cell_pairs[cell], work.low_s[cell], work.high_s[cell]
        word, bit = pair >> WORD_SHIFT, pair & WORD_MASK
        key, first = _key(pair, first_column), count
        if work.in_view[word] >> bit & 1:
            _write(work, count, key, work.since_s[pair], left_s)
            count += 1
        if start_s == HARD:
            a = np.int64(work.rows[pair >> COLUMN_BITS])
            b = np.int64(work.columns[first_column + (pair & COLUMN_MASK)])
            count = restrict(work, segment, a, b, first, count)
            if count == FULL or is_full(work, count):
                return FULL
        elif start_s < stop_s:
            count = extend(work, first, count, start_s, stop_s)
        for fragment in range(first, count):
            work.keys[fragment] = key
        work.in_view[word] &= ~(1 << bit)
        if count > first and work.stop_s[count - 1] == right_s:
            count -= 1
            work.in_view[word] |= 1 << bit
            work.since_s[pair] = work.start_s[count]
    return count


@compiled
def close_lost(work: Work, first_column: int, time_s: float, count: int) -> int:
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
def is_full(work: Work, count: int) -> bool:
    """Short of halving, a segment adds two fragments to a pair at most, and the end one."""
    return count + 3 * work.row_count * TILE_COLUMNS > work.capacity


@inlined
def _key(pair: int, first_column: int) -> int:
    return pair >> COLUMN_BITS << KEY_BITS | first_column + (pair & COLUMN_MASK)


@inlined
def _write(work: Work, place: int, key: int, start_s: float, stop_s: float) -> None:
    work.keys[place], work.start_s[place], work.stop_s[place] = key, start_s, stop_s
