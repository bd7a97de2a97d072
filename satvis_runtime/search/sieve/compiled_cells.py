# mypy: allow-untyped-decorators
"""Solves the cells in which a margin may change sign.

A cell waits on the stack to be sampled, and then in the queue to be judged. Sampling is the dear
part, so a whole segment goes straight to the queue, and so do the halves of a good polynomial.
"""

from typing import Any

import numpy as np

from satvis_runtime.basics.native.compiling import call, compiled, inlined
from satvis_runtime.basics.native.lanes import greater, lesser, load, store
from satvis_runtime.search import basis
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.sieve.compiled_inputs import sample, sample_roots
from satvis_runtime.search.sieve.compiled_polynomials import bracket, judged
from satvis_runtime.search.sieve.margins import FIRST, SECOND
from satvis_runtime.search.sieve.signs import FAILS, HOLDS, ROUGH
from satvis_runtime.search.sieve.tolerances import (
    BRIEF_S,
    EXACT_S,
    FEWEST_CUTS,
    LONE_ROOT_SHARE,
    MOST_CUTS,
    MOST_ROUGH_CELLS,
    POLISHING_STEPS,
    ROOT_S,
    ROOT_SHARE,
    SHORTEST_S,
)
from satvis_runtime.search.sieve.work import (
    AFTER,
    BATCH,
    BEFORE,
    CUTS,
    DEPTH,
    GUESS,
    HIGH,
    LOW,
    PART,
    PER_UNIT,
    QUEUE_CELLS,
    QUEUED,
    ROUGH_CELLS,
    SIGN_COUNT,
    SLOT_SIZE,
    UNSOLVED,
    UNSOLVED_CELLS,
    Scan,
)

# By half, by node of the whole, and by node of that half.
_TO_HALVES = np.array(
    [basis.interpolation_weights((basis.NODES + k) / 2).T for k in range(2)]
).ravel()


@compiled
def solve_cells(work: Scan, segment: int, left: int) -> None:
    """Empty the queue, and take from the stack until it holds no more than `left` cells."""
    while work.tally[QUEUED] or work.tally[DEPTH] > left:
        if is_full(work):
            work.tally[DEPTH] = work.tally[QUEUED] = 0
            return
        far = 0 if work.tally[QUEUED] else _sample_top(work, segment)
        head = 0
        while head < work.tally[QUEUED]:
            size = min(BATCH, work.tally[QUEUED] - head)
            _judge(work, segment, head, size, far)
            head, far = head + size, 0
        work.tally[QUEUED] = 0


@compiled
def _sample_top(work: Scan, segment: int) -> int:
    """Fill the empty queue. Return a bit for each cell whose signal arrives too late."""
    work.words[0] = work.tally[QUEUED] = size = min(BATCH, work.tally[DEPTH])
    work.tally[DEPTH] = bottom = work.tally[DEPTH] - size
    far = 0
    for cell in range(size):
        for field in range(3):
            work.queue[3 * cell + field] = work.stack[3 * (bottom + cell) + field]
        for field in range(2):
            work.queue_s[2 * cell + field] = work.stack_s[2 * (bottom + cell) + field]
        work.bands[cell] = 0.0
        far |= sample(work, segment, cell) << cell
    call(work.margin, work.words)
    return far


@compiled
def _judge(work: Scan, segment: int, head: int, size: int, far: int) -> None:
    steady = crossed = opens = finite = large = clear = roots = 0
    for first in range(0, size, NODE_COUNT):
        found = judged(work, head, first)
        steady, crossed = steady | found[0] << first, crossed | found[1] << first
        opens, finite = opens | found[2] << first, finite | found[3] << first
        large, clear = large | found[4] << first, clear | found[5] << first
    crossed &= bracket(work, head, size)
    for lane in range(size):
        cell = head + lane
        slot, one, two = work.queue[3 * cell], work.queue[3 * cell + 1], work.queue[3 * cell + 2]
        start_s, stop_s = work.queue_s[2 * cell], work.queue_s[2 * cell + 1]
        length_s = stop_s - start_s
        # Near a root a margin is small, yet no tie: its neighbours have vouched for it.
        trusted = ~far & finite & (large | (steady | crossed) if length_s < BRIEF_S else large)
        if (trusted & (steady | crossed)) >> lane & 1:
            sign = HOLDS if opens >> lane & 1 else FAILS
            if start_s > work.edges_s[segment] or work.slots[slot * SLOT_SIZE + BEFORE] != 1 + sign:
                add_sign(work, slot, start_s, sign)
            if crossed >> lane & 1:
                sign = HOLDS + FAILS - sign
                roots += _close_in(work, segment, cell, lane, sign, roots)
            if stop_s == work.edges_s[segment + 1]:
                work.slots[slot * SLOT_SIZE + AFTER] = 1 + sign
        elif (trusted & clear) >> lane & 1 and length_s > BRIEF_S and _has_room(work):
            _queue_halves(work, cell)
        elif start_s < work.slots_s[2 * slot] or work.slots_s[2 * slot + 1] < stop_s:
            push(work, slot, one, two, start_s, stop_s)  # the trouble may lie outside the part
        elif ~trusted >> lane & 1:
            add_sign(work, slot, start_s, UNSOLVED)
            add_sign(work, slot, stop_s, UNSOLVED)
            work.tally[UNSOLVED_CELLS] += 1
        elif length_s < SHORTEST_S:
            fails = load(work.values, cell * NODE_COUNT) < 0.0
            add_sign(work, slot, start_s, FAILS if fails else HOLDS)
        elif _is_rough(work, slot):
            add_sign(work, slot, start_s, ROUGH)
        else:
            push(work, slot, one, two, (start_s + stop_s) / 2, stop_s)
            push(work, slot, one, two, start_s, (start_s + stop_s) / 2)
    _polish(work, segment, roots)


@inlined
def _close_in(work: Scan, segment: int, cell: int, lane: int, sign: int, root: int) -> int:
    """`sign` follows the cell's root. Return 1 if it is put in hand as `root`, to be polished."""
    slot, one, two = work.queue[3 * cell], work.queue[3 * cell + 1], work.queue[3 * cell + 2]
    start_s = work.queue_s[2 * cell]
    length_s = work.queue_s[2 * cell + 1] - start_s
    low_s = start_s + work.brackets[lane] * length_s
    high_s = start_s + work.brackets[BATCH + lane] * length_s
    middle_s, width_s = (low_s + high_s) / 2, high_s - low_s
    is_outside = high_s <= work.slots_s[2 * slot] or work.slots_s[2 * slot + 1] <= low_s
    if is_outside or width_s <= min(max(ROOT_SHARE * length_s, EXACT_S), ROOT_S):
        add_sign(work, slot, middle_s, sign)
        return 0
    is_lone = work.may_polish and width_s <= LONE_ROOT_SHARE * length_s
    if not (is_lone and _is_whole(work, segment, slot)):
        push(work, slot, one, two, low_s, high_s)
        add_sign(work, slot, high_s, sign)
        return 0
    work.roots[2 * root], work.roots[2 * root + 1] = cell, sign
    work.roots_s[GUESS + root], work.roots_s[LOW + root] = middle_s, low_s
    work.roots_s[HIGH + root] = high_s
    work.roots_s[PER_UNIT + root] = work.brackets[2 * BATCH + lane] * length_s
    return 1


@inlined
def _is_whole(work: Scan, segment: int, slot: int) -> bool:
    row, at = segment * work.track_count, slot * SLOT_SIZE
    one, two = work.slots[at + FIRST], work.slots[at + SECOND]
    return bool(work.is_whole[row + one] & work.is_whole[row + two])


@compiled
def _polish(work: Scan, segment: int, count: int) -> None:
    """Newton's method with the polynomial's slope. A bracket in which it fails is sampled."""
    steps_left = POLISHING_STEPS
    while count:
        for first in range(0, count, NODE_COUNT):
            sample_roots(work, segment, first, min(NODE_COUNT, count - first))
        work.root_words[0] = (count + NODE_COUNT - 1) // NODE_COUNT
        call(work.margin, work.root_words)
        kept, steps_left = 0, steps_left - 1
        for root in range(count):
            cell, sign = work.roots[2 * root], work.roots[2 * root + 1]
            slot, low_s, high_s = (
                work.queue[3 * cell],
                work.roots_s[LOW + root],
                work.roots_s[HIGH + root],
            )
            step_s = work.root_values[root] * work.roots_s[PER_UNIT + root]
            guess_s = work.roots_s[GUESS + root] - step_s
            is_inside = low_s < guess_s < high_s
            if is_inside and abs(step_s) <= EXACT_S:
                add_sign(work, slot, guess_s, sign)
            elif is_inside and steps_left:
                work.roots[2 * kept], work.roots[2 * kept + 1] = cell, sign
                work.roots_s[GUESS + kept], work.roots_s[LOW + kept] = guess_s, low_s
                work.roots_s[HIGH + kept] = high_s
                work.roots_s[PER_UNIT + kept] = work.roots_s[PER_UNIT + root]
                kept += 1
            else:
                push(work, slot, work.queue[3 * cell + 1], work.queue[3 * cell + 2], low_s, high_s)
                add_sign(work, slot, high_s, sign)
        count = kept


@inlined
def _has_room(work: Scan) -> bool:
    return int(work.tally[QUEUED]) + 2 <= QUEUE_CELLS


@inlined
def _queue_halves(work: Scan, cell: int) -> None:
    """The margin is within the same band of the same polynomial on each."""
    slot, one, two = work.queue[3 * cell], work.queue[3 * cell + 1], work.queue[3 * cell + 2]
    middle_s = (work.queue_s[2 * cell] + work.queue_s[2 * cell + 1]) / 2
    for half in range(2):
        start_s = middle_s if half else work.queue_s[2 * cell]
        stop_s = work.queue_s[2 * cell + 1] if half else middle_s
        if start_s < work.slots_s[2 * slot + 1] and work.slots_s[2 * slot] < stop_s:
            at = half * NODE_COUNT * NODE_COUNT
            values = load(_TO_HALVES.ctypes, at) * work.values[cell * NODE_COUNT]
            for node in range(1, NODE_COUNT):
                weights = load(_TO_HALVES.ctypes, at + node * NODE_COUNT)
                values = values + weights * work.values[cell * NODE_COUNT + node]
            enqueue(work, slot, one, two, start_s, stop_s, values, work.bands[cell])


@inlined
def _is_rough(work: Scan, slot: int) -> bool:
    """Count one more cut, and say whether it is too many."""
    work.slots[slot * SLOT_SIZE + CUTS] = cuts = work.slots[slot * SLOT_SIZE + CUTS] + 1
    work.tally[ROUGH_CELLS] += cuts == MOST_CUTS
    return int(cuts) >= (FEWEST_CUTS if work.tally[ROUGH_CELLS] > MOST_ROUGH_CELLS else MOST_CUTS)


@inlined
def enqueue(
    work: Scan,
    slot: int,
    one: int,
    two: int,
    start_s: float,
    stop_s: float,
    values: Any,
    band: float,
) -> None:
    cell = work.tally[QUEUED]
    work.queue[3 * cell], work.queue[3 * cell + 1], work.queue[3 * cell + 2] = slot, one, two
    work.queue_s[2 * cell], work.queue_s[2 * cell + 1] = start_s, stop_s
    store(work.values, cell * NODE_COUNT, values)
    work.bands[cell], work.tally[QUEUED] = band, cell + 1


@inlined
def push(work: Scan, slot: int, one: int, two: int, start_s: float, stop_s: float) -> None:
    """Just what lies within the part, if anything does."""
    depth = work.tally[DEPTH]
    start_s = greater(start_s, work.slots_s[2 * slot])
    stop_s = lesser(stop_s, work.slots_s[2 * slot + 1])
    work.stack[3 * depth], work.stack[3 * depth + 1], work.stack[3 * depth + 2] = slot, one, two
    work.stack_s[2 * depth], work.stack_s[2 * depth + 1] = start_s, stop_s
    work.tally[DEPTH] = depth + (start_s < stop_s)


@inlined
def add_sign(work: Scan, slot: int, time_s: float, sign: int) -> None:
    count = work.tally[SIGN_COUNT]
    work.owner[count], work.time_s[count], work.sign[count] = (
        work.slots[slot * SLOT_SIZE + PART],
        time_s,
        sign,
    )
    work.tally[SIGN_COUNT] = count + 1


@inlined
def is_full(work: Scan) -> bool:
    """Between two tests, a queue of cells adds two signs each, and a batch of segments one."""
    return int(work.tally[SIGN_COUNT]) + 2 * QUEUE_CELLS + BATCH > work.capacity
