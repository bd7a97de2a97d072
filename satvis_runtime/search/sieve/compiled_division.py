# mypy: allow-untyped-decorators
"""Divides a strip's parts by their signs, as `signs.divided` does."""

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.search.criteria import DOWN
from satvis_runtime.search.sieve.signs import CROSSED, HOLDS
from satvis_runtime.search.sieve.tolerances import SNAP_S
from satvis_runtime.search.sieve.work import FULL, Cut


@inlined
def divide(work: Cut) -> int:
    """Write the new parts, and return their number or FULL."""
    _sort_signs(work)
    count = met = place = 0
    last_owner, last_s = -1, 0.0
    for part in range(work.part_count):
        start_s, stop_s = work.start_s[part], work.stop_s[part]
        waits, opened = work.waits[part], work.opened[part]
        if waits == work.check:
            owner = work.tracks[part] if work.by_track else part
            begin, end = work.places[owner], work.places[owner + 1]
            if count + end - begin >= work.capacity:
                return FULL
            if owner != last_owner or start_s < last_s:  # else carry on along the same track
                place = begin
            last_owner, last_s = owner, stop_s
            snap_s = min(SNAP_S, (stop_s - start_s) / 2)
            while place < end and work.sorted_s[place] <= start_s + snap_s:
                place += 1
            sign = work.sorted_sign[place - 1] if place > begin else HOLDS
            met |= 1 << sign
            waits = work.leads_to[sign]
            while place < end and work.sorted_s[place] < stop_s - snap_s:
                met |= (work.sorted_sign[place] != sign) << CROSSED
                time_s, sign = work.sorted_s[place], work.sorted_sign[place]
                place += 1
                met |= 1 << sign
                if work.leads_to[sign] != waits:
                    count = _add(work, count, part, start_s, time_s, waits, opened, work.cause)
                    start_s, waits, opened = time_s, work.leads_to[sign], work.cause
        elif count == work.capacity:
            return FULL
        count = _add(work, count, part, start_s, stop_s, waits, opened, work.closed[part])
    work.met[0] = met
    return count


@inlined
def _add(
    work: Cut,
    count: int,
    part: int,
    start_s: float,
    stop_s: float,
    waits: int,
    opened: int,
    closed: int,
) -> int:
    a, b, last = work.a[part], work.b[part], max(count - 1, 0)
    if (
        work.new_stop_s[last] == start_s
        and count
        and (work.new_a[last], work.new_b[last]) == (a, b)
        and work.new_waits[last] == waits
    ):
        work.new_stop_s[last], work.new_closed[last] = stop_s, closed
        return count
    work.new_a[count], work.new_b[count] = a, b
    work.new_start_s[count], work.new_stop_s[count] = start_s, stop_s
    work.new_waits[count], work.new_opened[count], work.new_closed[count] = waits, opened, closed
    return count + (waits != DOWN)


@inlined
def _sort_signs(work: Cut) -> None:
    """By counting, then by insertion: an owner's signs are out of order only within a segment."""
    for owner in range(work.owner_count + 2):
        work.places[owner] = 0
    for found in range(work.sign_count):
        work.places[work.owner[found] + 2] += 1
    for owner in range(2, work.owner_count + 1):
        work.places[owner + 1] += work.places[owner]
    for found in range(work.sign_count):
        place = work.places[work.owner[found] + 1]
        work.places[work.owner[found] + 1] = place + 1
        work.sorted_s[place], work.sorted_sign[place] = work.time_s[found], work.sign[found]
    for owner in range(work.owner_count):
        begin = work.places[owner]
        for found in range(begin + 1, work.places[owner + 1]):
            time_s, sign, place = work.sorted_s[found], work.sorted_sign[found], found
            while place > begin and work.sorted_s[place - 1] > time_s:
                work.sorted_s[place] = work.sorted_s[place - 1]
                work.sorted_sign[place] = work.sorted_sign[place - 1]
                place -= 1
            work.sorted_s[place], work.sorted_sign[place] = time_s, sign
