# mypy: allow-untyped-decorators
"""Visits each fragment's ends, and finds the cells in which one of its measures turns."""

from typing import Any

import numpy as np

from satvis_kernels.numba_kernels import extremes
from satvis_runtime.basics.native.compiling import compiled, inlined
from satvis_runtime.basics.native.lanes import load, lowest_bit, prefetch, rotated
from satvis_runtime.search.basis import DEGREE, NODES
from satvis_runtime.search.numba_sweep.climbing import (
    climb,
    enqueue,
    link_at_nodes,
    lowest_km2,
    visit,
)
from satvis_runtime.search.numba_sweep.work import (
    BLOCK_BITS,
    LISTED_CELLS,
    RANGE,
    RATE,
    RAY,
    Peaking,
)

# A word has a byte for each measure, and then as many again for their negatives. Among trends, a
# bit tells of a gap between nodes over which it may rise. Among turns, of a summit near a node.
_RANGE, _RATE, _RAY = (1 << 8 * measure for measure in (RANGE, RATE, RAY))
_NEGATIVE = 24
_HALF = 2**_NEGATIVE - 1
_EACH = (_RANGE | _RATE | _RAY) * (1 + 2**_NEGATIVE)
_UNKNOWN = _EACH * (2**DEGREE - 1)  # beyond the fragment, and in a segment of several pieces
_WITHOUT_RAY = (_RANGE | _RATE) * (1 + 2**_NEGATIVE)
_WITH_RAY = _WITHOUT_RAY | _RAY << _NEGATIVE  # only its lowest points matter
_LEVEL = 1 + 2e-10  # a ray that sinks by less, as one that is lowest at a site, is level
# A summit near a node lies between that node's neighbours.
_BEFORE, _AFTER = np.append(-1, NODES[:-1]), np.append(NODES[1:], 2)
_AHEAD = 6


@inlined
def find_peaks(work: Peaking) -> int:
    _put_in_order(work)
    listed, count = 0, work.fragment_count
    for place in range(count):
        _fetch(work, work.order[min(place + _AHEAD, count - 1)])
        listed = _follow(work, np.int64(work.order[place]), listed)
        if listed >= LISTED_CELLS or place == count - 1:
            _enqueue_listed(work, listed)
            listed = 0
    for measure in range(RAY + 1):
        climb(work, measure)
    return 0


@inlined
def _fetch(work: Peaking, fragment: int) -> None:
    prefetch(work.a, fragment)
    prefetch(work.b, fragment)
    prefetch(work.start_s, fragment)
    prefetch(work.stop_s, fragment)
    for peak in range(5):
        prefetch(work.peaks, peak * work.fragment_count + fragment)


@compiled
def _enqueue_listed(work: Peaking, listed: int) -> None:
    for at in range(0, 3 * listed, 3):
        turns = work.listed[at + 2]
        while turns:
            byte = lowest_bit(turns) >> 3
            turns &= ~(255 << 8 * byte)
            is_negative = byte > RAY
            measure, sign = byte - (RAY + 1) * is_negative, 1.0 - 2.0 * is_negative
            enqueue(work, measure, sign, work.listed[at], work.listed[at + 1])


@compiled
def _put_in_order(work: Peaking) -> None:
    """By block of columns and then by time, so that the pieces in use stay in cache."""
    groups = ((work.track_count >> BLOCK_BITS) + 1) * work.segment_count
    for group in range(groups + 1):
        work.places[group] = 0
    for fragment in range(work.fragment_count):
        work.places[_group(work, fragment) + 1] += 1
    for group in range(groups):
        work.places[group + 1] += work.places[group]
    for fragment in range(work.fragment_count):
        group = _group(work, fragment)
        work.order[work.places[group]] = fragment
        work.places[group] += 1


@inlined
def _group(work: Peaking, fragment: int) -> int:
    block: int = work.b[fragment] >> BLOCK_BITS
    return int(block * work.segment_count + _near_segment(work, work.start_s[fragment]))


@inlined
def _near_segment(work: Peaking, time_s: float) -> int:
    """Rounding can make it a neighbour of the one that holds this time."""
    rate = 1 / (work.edges_s[1] - work.edges_s[0])
    return min(int((time_s - work.edges_s[0]) * rate), work.segment_count - 1)


@compiled
def _follow(work: Peaking, fragment: int, listed: int) -> int:
    """List a fragment's cells. A turn at a node of two cells counts for both."""
    a, b = np.int64(work.a[fragment]), np.int64(work.b[fragment])
    start_s, stop_s, edges_s = work.start_s[fragment], work.stop_s[fragment], work.edges_s
    first, last = _near_segment(work, start_s), _near_segment(work, stop_s)
    first += (edges_s[first + 1] <= start_s) - (start_s < edges_s[first])
    last += (edges_s[last + 1] < stop_s) - (stop_s <= edges_s[last])
    count = work.fragment_count
    for peak in range(5):
        work.peaks[peak * count + fragment] = -np.inf
    # A ray that grazes the limb at an end is lowest there.
    _visit_end(work, fragment, first, start_s, True)
    with_ray = -work.peaks[3 * count + fragment] > work.floor_km2
    _visit_end(work, fragment, last, stop_s, with_ray)
    with_ray = -work.peaks[3 * count + fragment] > work.floor_km2
    wanted = _WITH_RAY if with_ray else _WITHOUT_RAY

    length_s = edges_s[1] - edges_s[0]
    nodes = load(_AFTER.ctypes, 0) * length_s >= start_s - edges_s[first]
    last_nodes = load(_BEFORE.ctypes, 0) * length_s <= stop_s - edges_s[last]
    earlier, trends = _UNKNOWN, _trends(work, first, a, b, with_ray)
    for segment in range(first, last + 1):
        later = _UNKNOWN
        if segment < last:
            later = _trends(work, segment + 1, a, b, with_ray)
        else:
            nodes &= last_nodes
        before, after = trends << 1 | earlier >> DEGREE - 1 & _EACH, trends | (later & _EACH) << 7
        turns = before & (after >> _NEGATIVE | (after & _HALF) << _NEGATIVE) & wanted * nodes
        # The ray can bend sharply, and so hide a turn from nodes that lie beyond the fragment.
        turns |= (wanted & _RAY << _NEGATIVE) * ((segment == first) | (segment == last))
        # Without a branch, which would wait for all the arithmetic and often be mispredicted
        work.listed[3 * listed], work.listed[3 * listed + 1] = fragment, segment
        work.listed[3 * listed + 2] = turns
        listed += turns != 0
        earlier, trends, nodes = trends, later, 255
    return listed


@inlined
def _visit_end(work: Peaking, fragment: int, segment: int, time_s: float, with_ray: bool) -> None:
    """In a segment of several pieces, each piece is climbed in any case."""
    one = segment * work.track_count + work.a[fragment]
    two = segment * work.track_count + work.b[fragment]
    if _is_whole(work, one, two):
        visit(work, fragment, one, two, time_s, with_ray)


@inlined
def _is_whole(work: Peaking, one: int, two: int) -> Any:
    return (work.first_piece[one] == one) & (work.first_piece[two] == two)


@inlined
def _trends(work: Peaking, segment: int, a: int, b: int, with_ray: bool) -> Any:
    one, two = segment * work.track_count + a, segment * work.track_count + b
    if not _is_whole(work, one, two):
        return _UNKNOWN
    sight, velocity, first = link_at_nodes(work.pieces, one, two)
    squared_km2, along = extremes.sight_products(*(sight + velocity))
    # This rises with the range rate, and needs no root.
    pace = along * abs(along) / squared_km2
    rises = (squared_km2 < rotated(squared_km2)) * _RANGE | (pace < rotated(pace)) * _RATE
    if with_ray:
        ray_km2 = lowest_km2(*extremes.ray_products(*(sight + first + (work.stretch,))))
        rises |= (ray_km2 < rotated(ray_km2) * _LEVEL) * _RAY
    return (rises | ~rises << _NEGATIVE) & _UNKNOWN
