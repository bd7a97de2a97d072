# mypy: allow-untyped-decorators
"""Takes a strip's parts through the segments, a tile at a time, which keeps the tracks in cache.

On a whole segment the tracks already hold a margin's inputs, and nearly always it keeps its sign.
"""

from satvis_runtime.basics.native.compiling import call, compiled, inlined
from satvis_runtime.basics.native.lanes import greater, lesser, load, lowest_bit
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.sieve.compiled_cells import add_sign, enqueue, is_full, push, solve_cells
from satvis_runtime.search.sieve.compiled_inputs import row_address, site_row
from satvis_runtime.search.sieve.compiled_polynomials import steady_lanes
from satvis_runtime.search.sieve.margins import FIRST, LATE_SKY, SECOND, SITE, SKY
from satvis_runtime.search.sieve.signs import FAILS, HOLDS
from satvis_runtime.search.sieve.work import (
    AFTER,
    BATCH,
    BEFORE,
    CUTS,
    DEPTH,
    FIRST_ADDRESS,
    FULL,
    LAST,
    PART,
    QUEUED,
    SIGN_COUNT,
    SLOT_SIZE,
    TILE_TRACKS,
    Scan,
)


@inlined
def scan(work: Scan) -> int:
    """Write the signs, and return their number or FULL."""
    _fill_slots(work)
    count = 0
    for place in range(work.tile_count * work.segment_count):
        for slot in range(work.places[place], work.places[place + 1]):
            work.present[count] = slot
            count += 1
        if not count:
            continue
        segment, kept = place % work.segment_count, 0
        for source in range(SKY, LATE_SKY + 1):
            for cell in range(BATCH):
                address = row_address(work, source, segment)
                work.whole_words[FIRST_ADDRESS + source * BATCH + cell] = address
        for first in range(0, count, BATCH):
            kept = _take_batch(work, segment, first, min(BATCH, count - first), kept)
            if is_full(work):
                return FULL
        count = kept
        solve_cells(work, segment, 0)
    return FULL if is_full(work) else work.tally[SIGN_COUNT]


@compiled
def _fill_slots(work: Scan) -> None:
    """A counting sort. Afterwards, `places` says where each segment of each tile begins."""
    place_count = work.tile_count * work.segment_count
    per_second = work.segment_count / (work.edges_s[work.segment_count] - work.edges_s[0])
    for place in range(place_count + 2):
        work.places[place] = 0
    for part in range(work.part_count):
        if work.waits[part] == work.check:
            # A strip has few rows, so the sum of the tracks says where the column is.
            tile = (work.first[part] + work.second[part]) // TILE_TRACKS
            place = tile * work.segment_count + _segment_at(work, work.start_s[part], per_second)
            work.present[part] = place
            work.places[place + 2] += 1
    for place in range(2, place_count + 1):
        work.places[place + 1] += work.places[place]
    for part in range(work.part_count):
        if work.waits[part] == work.check:
            slot = work.places[work.present[part] + 1]
            work.places[work.present[part] + 1] = slot + 1
            at = slot * SLOT_SIZE
            work.slots[at + FIRST], work.slots[at + SECOND] = work.first[part], work.second[part]
            work.slots[at + PART], work.slots[at + AFTER] = part, 1 + HOLDS
            work.slots[at + LAST] = _segment_at(work, work.stop_s[part], per_second)
            work.slots_s[2 * slot] = work.start_s[part]
            work.slots_s[2 * slot + 1] = work.stop_s[part]


@inlined
def _segment_at(work: Scan, time_s: float, per_second: float) -> int:
    """At an edge, rounding may give either side. The sliver that is lost is far below SNAP_S."""
    return min(int((time_s - work.edges_s[0]) * per_second), work.segment_count - 1)


@compiled
def _take_batch(work: Scan, segment: int, first: int, size: int, kept: int) -> int:
    """The parts that go on move down in `present`, to `kept` and on. Return where they end."""
    row = segment * work.track_count
    first_table, row_bytes = row_address(work, FIRST, row), work.row_bytes[FIRST]
    whole = held = failed = 0
    for cell in range(size - 1, -1, -1):
        work.batch[cell] = slot = work.present[first + cell]
        at = slot * SLOT_SIZE
        one, two, after = work.slots[at + FIRST], work.slots[at + SECOND], work.slots[at + AFTER]
        work.whole_words[FIRST_ADDRESS + FIRST * BATCH + cell] = first_table + one * row_bytes
        work.whole_words[FIRST_ADDRESS + SECOND * BATCH + cell] = first_table + two * row_bytes
        whole = 2 * whole + (work.is_whole[row + one] & work.is_whole[row + two])
        held, failed = 2 * held + (after & 1 + HOLDS), 2 * failed + (after >> FAILS)
    for cell in range(size):
        work.present[kept] = slot = work.batch[cell]
        kept += work.slots[slot * SLOT_SIZE + LAST] > segment
    for cell in range(size if work.site_count else 0):
        address = row_address(work, SITE, site_row(work, segment, work.batch[cell]))
        work.whole_words[FIRST_ADDRESS + SITE * BATCH + cell] = address
    whole = 0 if work.late_sources else whole
    holds, fails = _steady(work, size) if whole else (0, 0)
    holds, fails = holds & whole, fails & whole

    changed = ~(-2 << size - 1) & ~(holds & held | fails & failed)
    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    while changed:
        cell = lowest_bit(changed)
        changed &= changed - 1
        slot = work.batch[cell]
        at = slot * SLOT_SIZE
        if (holds | fails) >> cell & 1:
            sign = FAILS if fails >> cell & 1 else HOLDS
            work.slots[at + AFTER] = 1 + sign
            add_sign(work, slot, start_s, sign)
            continue
        work.slots[at + BEFORE] = work.slots[at + AFTER]
        work.slots[at + AFTER] = work.slots[at + CUTS] = 0
        one, two = row + work.slots[at + FIRST], row + work.slots[at + SECOND]
        if whole >> cell & 1:
            values = load(work.whole_values, cell * NODE_COUNT)
            enqueue(work, slot, one, two, start_s, stop_s, values, 0.0)
            if work.tally[QUEUED] == BATCH:
                solve_cells(work, segment, BATCH - 1)
        else:
            _push_cells(work, segment, slot, one, two)
    return kept


@inlined
def _steady(work: Scan, size: int) -> tuple[int, int]:
    """A bit for each cell in which the margin holds throughout, and for each in which it fails."""
    work.whole_words[0] = size
    call(work.margin, work.whole_words)
    holds = fails = 0
    for first in range(0, size, NODE_COUNT):
        found = steady_lanes(work, first)
        holds, fails = holds | found[0] << first, fails | found[1] << first
    return holds, fails


@inlined
def _push_cells(work: Scan, segment: int, slot: int, one: int, two: int) -> None:
    """One for each stretch of the part in which both tracks are single polynomials."""
    piece_a, piece_b = work.first_piece[one], work.first_piece[two]
    end_a, end_b = piece_a + work.piece_count[one], piece_b + work.piece_count[two]
    bounds_s = work.piece_bounds_s
    while piece_a < end_a and piece_b < end_b:
        stop_a_s, stop_b_s = bounds_s[2 * piece_a + 1], bounds_s[2 * piece_b + 1]
        start_s = greater(bounds_s[2 * piece_a], bounds_s[2 * piece_b])
        push(work, slot, piece_a, piece_b, start_s, lesser(stop_a_s, stop_b_s))
        if work.tally[DEPTH] >= BATCH:
            solve_cells(work, segment, BATCH - 1)
        if stop_a_s <= stop_b_s:
            piece_a += 1
        else:
            piece_b += 1
