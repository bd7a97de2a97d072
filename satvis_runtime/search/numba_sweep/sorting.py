# mypy: allow-untyped-decorators
"""Puts a strip's fragments in order of their pairs."""

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.search.numba_sweep.work import KEY_BITS, Sorting

_KEY_MASK = 2**KEY_BITS - 1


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
