# mypy: allow-untyped-decorators
"""Lists the cells in which a pair may be within range, as `nearness.list_near` does."""

from typing import Any

import numpy as np

from satvis_kernels.numba_kernels import extremes, screens
from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import VECTOR_BITS, greater, lesser, load, lowest_bit, store
from satvis_runtime.search.nearness import ABSENT, ROWS, SIDE, STEPS, TRACK_BITS, WIDE
from satvis_runtime.search.numba_sweep.work import FULL, Nearing
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS

_LANES = VECTOR_BITS // 32
_STRIDE, _SLACK = 3, 6  # the parts that follow the centre's three
_ROWS = np.array(ROWS)


@inlined
def list_near(work: Nearing) -> int:
    """Write the cells, and return their number or FULL."""
    count = 0
    for segment in range(work.first_segment, work.end_segment):
        for step in range(STEPS):
            _take_strides(work, segment, (2 * step + 1) / STEPS - 1)
            _sort_by_cube(work, segment)
            count = _compare_neighbours(work, segment, count)
            if count > work.capacity:
                return FULL
    return count


@compiled
def _take_strides(work: Nearing, segment: int, x: float) -> None:
    plane, whole = work.segment_count * work.track_count, segment * work.track_count
    sample = GEOMETRY_COMPONENTS * plane
    for axis in range(3):
        for track in range(0, work.track_count, _LANES):
            at = axis * plane + whole + track
            start, middle = load(work.outlines, at), load(work.outlines, at + sample)
            end = load(work.outlines, at + 2 * sample)
            centre_km, stride_km = screens.stride(start, middle, end, x, 1 / STEPS)
            store(work.strides, axis * work.width + track, centre_km)
            store(work.strides, (_STRIDE + axis) * work.width + track, stride_km)
    scale = np.float32(1 / work.cube_km)
    for track in range(work.track_count):
        cube: Any = 0
        for axis in range(2, -1, -1):
            along = work.strides[axis * work.width + track] * scale + np.float32(SIDE / 2)
            cube = cube * SIDE + np.int32(min(max(along, np.float32(1)), np.float32(SIDE - 2)))
        work.cubes[track] = max(cube, work.place[whole + track])


@compiled
def _sort_by_cube(work: Nearing, segment: int) -> None:
    """Afterwards, each cube's strides start at its place in `starts`."""
    starts = work.starts
    for cube in range(ABSENT + 3):
        starts[cube] = 0
    for track in range(work.track_count):
        starts[work.cubes[track] + 2] += 1
    total = 0
    for cube in range(ABSENT + 3):
        total += starts[cube]
        starts[cube] = total
    for track in range(work.track_count):
        place = starts[work.cubes[track] + 1]
        starts[work.cubes[track] + 1] = place + 1
        work.order[place] = track
        for part in range(_SLACK):
            work.sorted[part * work.width + place] = work.strides[part * work.width + track]
        work.sorted[_SLACK * work.width + place] = work.slack_km[segment * work.track_count + track]


@compiled
def _compare_neighbours(work: Nearing, segment: int, count: int) -> int:
    starts = work.starts
    for own in range(starts[WIDE]):
        cube = work.cubes[work.order[own]]
        count = _compare(work, segment, own, own + 1, starts[cube + 2], count)
        for row in range(len(ROWS)):
            middle = cube + _ROWS[row]
            count = _compare(work, segment, own, starts[middle - 1], starts[middle + 2], count)
        if count > work.capacity:
            return count
    for own in range(starts[WIDE], starts[ABSENT]):
        count = _compare(work, segment, own, 0, own, count)
    return count


@inlined
def _compare(work: Nearing, segment: int, own: int, first: int, end: int, count: int) -> int:
    """With a run of the sorted strides. An empty run is cheaper to compare than to look for."""
    while True:
        x, y, z = apart = _apart(work, 0, own, first)
        drift = _apart(work, _STRIDE, own, first)
        along = extremes.nearest_along(*extremes.sight_products(*(drift + apart)))
        along = lesser(greater(along, -1.0), 1.0)
        x, y, z = x + along * drift[0], y + along * drift[1], z + along * drift[2]
        slack = _SLACK * work.width
        slack_km = load(work.sorted, slack + first) + work.sorted[slack + own]
        near = (x * x + y * y + z * z <= slack_km * slack_km) & (1 << min(end - first, _LANES)) - 1
        while near:
            pair = work.order[own] << TRACK_BITS | work.order[first + lowest_bit(near)]
            work.cells[min(count, work.capacity)] = pair << TRACK_BITS | segment
            near &= near - 1
            count += 1
        first += _LANES
        if first >= end:
            return count


@inlined
def _apart(work: Nearing, part: int, own: int, first: int) -> Any:
    x, y, z = part * work.width, (part + 1) * work.width, (part + 2) * work.width
    return (
        load(work.sorted, x + first) - work.sorted[x + own],
        load(work.sorted, y + first) - work.sorted[y + own],
        load(work.sorted, z + first) - work.sorted[z + own],
    )
