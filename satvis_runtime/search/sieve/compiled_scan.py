# mypy: allow-untyped-decorators
"""Takes a strip's parts through the segments in order of time, which keeps the tracks in cache.

On a whole segment the tracks already hold a margin's inputs, and nearly always it keeps its sign.
"""

from satvis_runtime.basics.native.compiling import call, inlined
from satvis_runtime.basics.native.lanes import greater, lesser, lowest_bit, transpose
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.sieve.compiled_cells import (
    add_sign,
    band_of,
    bernstein,
    is_full,
    node_values,
    push,
    solve_cells,
)
from satvis_runtime.search.sieve.compiled_inputs import row_address
from satvis_runtime.search.sieve.margins import FIRST, LATE_SKY, SECOND, SITE, SKY
from satvis_runtime.search.sieve.signs import FAILS, HOLDS
from satvis_runtime.search.sieve.work import BATCH, DEPTH, FIRST_ADDRESS, FULL, SIGN_COUNT, Scan

# A part in hand is its number, both tracks, and its last segment with its latest sign below that.
_PART, _FIRST, _SECOND, _STATE, _SIZE = 0, 1, 2, 3, 4
_HELD, _FAILED, _SIGN_BITS = 1, 2, 2
_SIGN_MASK = _HELD | _FAILED


@inlined
def scan(work: Scan) -> int:
    """Write the signs, and return their number or FULL."""
    _sort_by_first_segment(work)
    count = 0
    for segment in range(work.segment_count):
        for place in range(work.places[segment] * _SIZE, work.places[segment + 1] * _SIZE):
            work.present[count * _SIZE + place - work.places[segment] * _SIZE] = work.waiting[place]
        count += work.places[segment + 1] - work.places[segment]
        for cell in range(BATCH):
            for source in range(SKY, LATE_SKY + 1):
                address = row_address(work, source, segment)
                work.whole_words[FIRST_ADDRESS + source * BATCH + cell] = address
        kept = 0
        for first in range(0, count, BATCH):
            size = min(BATCH, count - first)
            _take_batch(work, segment, first, size)
            for entry in range(first * _SIZE, (first + size) * _SIZE, _SIZE):
                state = work.present[entry + _STATE]
                for field in range(_SIZE):
                    work.present[kept * _SIZE + field] = work.present[entry + field]
                kept += state >> _SIGN_BITS > segment
            if is_full(work):
                return FULL
        count = kept
        solve_cells(work, segment, 0)
    return FULL if is_full(work) else work.tally[SIGN_COUNT]


@inlined
def _sort_by_first_segment(work: Scan) -> None:
    """A counting sort. Afterwards, `places` says where each segment's parts begin."""
    for segment in range(work.segment_count + 2):
        work.places[segment] = 0
    for part in range(work.part_count):
        if work.waits[part] == work.check:
            work.cuts[part] = segment = _segment_at(work, work.start_s[part])
            work.places[segment + 2] += 1
    for segment in range(2, work.segment_count + 1):
        work.places[segment + 1] += work.places[segment]
    for part in range(work.part_count):
        if work.waits[part] == work.check:
            segment, last = work.cuts[part], _segment_at(work, work.stop_s[part])
            entry = work.places[segment + 1] * _SIZE
            work.places[segment + 1] += 1
            work.waiting[entry + _PART] = part
            work.waiting[entry + _FIRST] = work.first[part]
            work.waiting[entry + _SECOND] = work.second[part]
            work.waiting[entry + _STATE] = last << _SIGN_BITS | _HELD


@inlined
def _segment_at(work: Scan, time_s: float) -> int:
    """At an edge, rounding may give either side. The sliver that is lost is far below SNAP_S."""
    per_second = work.segment_count / (work.edges_s[work.segment_count] - work.edges_s[0])
    return min(int((time_s - work.edges_s[0]) * per_second), work.segment_count - 1)


@inlined
def _take_batch(work: Scan, segment: int, first: int, size: int) -> None:
    row = segment * work.track_count
    whole = held = failed = 0
    for cell in range(size):
        entry = (first + cell) * _SIZE
        one, two = work.present[entry + _FIRST], work.present[entry + _SECOND]
        work.whole_words[FIRST_ADDRESS + FIRST * BATCH + cell] = row_address(work, FIRST, row + one)
        work.whole_words[FIRST_ADDRESS + SECOND * BATCH + cell] = row_address(
            work, SECOND, row + two
        )
        whole |= int(work.is_whole[row + one] & work.is_whole[row + two]) << cell
        held |= (work.present[entry + _STATE] & 1) << cell
        failed |= (work.present[entry + _STATE] >> 1 & 1) << cell
    for cell in range(size if work.site_count else 0):
        site = work.present[(first + cell) * _SIZE + _FIRST + work.site_is_second]
        address = row_address(work, SITE, segment * work.site_count + work.site_place[site])
        work.whole_words[FIRST_ADDRESS + SITE * BATCH + cell] = address
    holds, fails = (0, 0) if work.late_sources else _steady(work, size)
    holds, fails = holds & whole, fails & whole

    changed = ~(-2 << size - 1) & ~(holds & held | fails & failed)
    while changed:
        cell = lowest_bit(changed)
        changed &= changed - 1
        entry = (first + cell) * _SIZE
        part, state = work.present[entry + _PART], (holds >> cell & 1) | (fails >> cell & 1) << 1
        work.present[entry + _STATE] = work.present[entry + _STATE] & ~_SIGN_MASK | state
        if state:
            add_sign(work, part, work.edges_s[segment], HOLDS if state == _HELD else FAILS)
        else:
            one, two = work.present[entry + _FIRST], work.present[entry + _SECOND]
            _push_cells(work, segment, part, row + one, row + two)


@inlined
def _steady(work: Scan, size: int) -> tuple[int, int]:
    """A bit for each cell in which the margin holds throughout, and for each in which it fails."""
    work.whole_words[0] = size
    call(work.margin, work.whole_words)
    holds = fails = 0
    for first in range(0, size, NODE_COUNT):
        transpose(work.whole_values, first * NODE_COUNT)
        values = node_values(work.whole_values, first)
        lowest = highest = values[0]
        for order in range(1, NODE_COUNT):
            coefficient = bernstein(values, order)
            lowest, highest = lesser(lowest, coefficient), greater(highest, coefficient)
        band = band_of(values) + work.ceiling
        holds |= (band < lowest) << first
        fails |= (highest < -band) << first
    return holds, fails


@inlined
def _push_cells(work: Scan, segment: int, part: int, one: int, two: int) -> None:
    """One for each stretch of the part in which both tracks are single polynomials."""
    work.cuts[part] = 0
    piece_a, piece_b = work.first_piece[one], work.first_piece[two]
    end_a, end_b = piece_a + work.piece_count[one], piece_b + work.piece_count[two]
    bounds_s = work.piece_bounds_s
    while piece_a < end_a and piece_b < end_b:
        stop_a_s, stop_b_s = bounds_s[2 * piece_a + 1], bounds_s[2 * piece_b + 1]
        start_s = max(work.start_s[part], max(bounds_s[2 * piece_a], bounds_s[2 * piece_b]))
        stop_s = min(work.stop_s[part], min(stop_a_s, stop_b_s))
        if start_s < stop_s:
            push(work, part, piece_a, piece_b, start_s, stop_s)
            if work.tally[DEPTH] >= BATCH:
                solve_cells(work, segment, BATCH - 1)
        if stop_a_s <= stop_b_s:
            piece_a += 1
        else:
            piece_b += 1
