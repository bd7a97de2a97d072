# mypy: allow-untyped-decorators
"""A margin's inputs at the nodes of any cell, a node to a lane; or at roots, a root to a lane."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from satvis_kernels.numba_kernels.margins import light_time, link_range
from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import load, store, total, transpose
from satvis_runtime.search.basis import NODE_COUNT, NODES
from satvis_runtime.search.sieve.margins import FIRST, SECOND, SITE, SOURCES
from satvis_runtime.search.sieve.tolerances import LONGEST_DELAY
from satvis_runtime.search.sieve.work import (
    BATCH,
    CELL_INPUTS,
    FIRST_ADDRESS,
    GUESS,
    SLOT_SIZE,
    SOURCE_INPUTS,
    Scan,
)

_SOURCE_COUNT = len(SOURCES)
_DOUBLE_BYTES = 8
_SCALES = 1 / np.prod(NODES[:, None] - NODES + np.eye(NODE_COUNT), axis=1)


@inlined
def sample(work: Scan, segment: int, cell: int) -> int:
    """Interpolate the inputs of a cell of the queue. Return 1 if its signal arrives too late."""
    slot, start_s = work.queue[3 * cell], work.queue_s[2 * cell]
    offsets_s = load(NODES.ctypes, 0) * (work.queue_s[2 * cell + 1] - start_s)
    delay_s = offsets_s * 0.0
    known_left_s, known_right_s = work.edges_s[segment], work.edges_s[segment + 1]
    known = _weights((offsets_s + (start_s - known_left_s)) * (1 / (known_right_s - known_left_s)))
    far = 0
    for source in range(_SOURCE_COUNT):
        begin, end = work.first_component[source], work.first_component[source + 1]
        if begin == end:
            continue
        row, left_s, right_s = segment, known_left_s, known_right_s
        if source <= SECOND:
            row = work.queue[3 * cell + 1 + source]
            left_s, right_s = work.piece_bounds_s[2 * row], work.piece_bounds_s[2 * row + 1]
        elif source == SITE:
            row = site_row(work, segment, slot)
        nodes = _doubles_at(row_address(work, source, row))
        since_s, weights = offsets_s + (start_s - left_s), known
        if source == SECOND and work.late_sources:
            delay_s = _delay(work, cell, nodes, since_s, right_s - left_s)
            far = (delay_s <= LONGEST_DELAY * (right_s - left_s)) + 1 != 2**NODE_COUNT
            beyond = (right_s - left_s < since_s + delay_s) != 0
            far |= int(beyond) & int(work.is_jointed[work.slots[slot * SLOT_SIZE + SECOND]])
        if work.late_sources >> source & 1:
            since_s = since_s + delay_s
        if work.late_sources >> source & 1 or left_s != known_left_s or right_s != known_right_s:
            weights = _weights(since_s * (1 / (right_s - left_s)))
        target = cell * CELL_INPUTS + source * SOURCE_INPUTS
        for place in range(begin, end):
            at = work.components[place] * NODE_COUNT
            store(work.inputs, target + at, _interpolated(nodes, at, weights))
        address = work.inputs_address + target * _DOUBLE_BYTES
        work.words[FIRST_ADDRESS + source * BATCH + cell] = address
    return far


@inlined
def sample_roots(work: Scan, segment: int, first: int, count: int) -> None:
    """The inputs at the guesses of up to eight roots, whose pieces are whole segments."""
    start_s, stop_s = work.edges_s[segment], work.edges_s[segment + 1]
    weights = _weights((load(work.roots_s, GUESS + first) - start_s) * (1 / (stop_s - start_s)))
    for node in range(NODE_COUNT):
        store(work.weights, node * NODE_COUNT, weights[node])
    transpose(work.weights, 0)
    group = first // NODE_COUNT
    for source in range(_SOURCE_COUNT):
        begin, end = work.first_component[source], work.first_component[source + 1]
        target = group * CELL_INPUTS + source * SOURCE_INPUTS
        address = work.inputs_address + target * _DOUBLE_BYTES
        work.root_words[FIRST_ADDRESS + source * BATCH + group] = address
        for lane in range(count if begin < end else 0):
            cell, row = work.roots[2 * (first + lane)], segment
            if source <= SECOND:
                row = work.queue[3 * cell + 1 + source]
            elif source == SITE:
                row = site_row(work, segment, work.queue[3 * cell])
            nodes = _doubles_at(row_address(work, source, row))
            own = load(work.weights, lane * NODE_COUNT)
            for place in range(begin, end):
                at = work.components[place] * NODE_COUNT
                work.inputs[target + at + lane] = total(load(nodes, at) * own)


@inlined
def site_row(work: Scan, segment: int, slot: int) -> int:
    site = work.slots[slot * SLOT_SIZE + FIRST + work.site_is_second]
    return int(segment * work.site_count + work.site_place[site])


@inlined
def row_address(work: Scan, source: int, row: int) -> int:
    return int(work.tables[source] + row * work.row_bytes[source])


@inlined
def _delay(work: Scan, cell: int, nodes: Any, since_s: Any, length_s: float) -> Any:
    at = cell * CELL_INPUTS + FIRST * SOURCE_INPUTS
    x1, y1 = load(work.inputs, at), load(work.inputs, at + NODE_COUNT)
    z1 = load(work.inputs, at + 2 * NODE_COUNT)
    delay_s = since_s * 0.0
    for _ in range(2):
        weights = _weights((since_s + delay_s) * (1 / length_s))
        x2, y2 = _interpolated(nodes, 0, weights), _interpolated(nodes, NODE_COUNT, weights)
        z2 = _interpolated(nodes, 2 * NODE_COUNT, weights)
        delay_s = light_time(link_range(x1, y1, z1, x2, y2, z2))
    return delay_s


@inlined
def _interpolated(nodes: Any, at: int, weights: Any) -> Any:
    even, odd = weights[0] * nodes[at], weights[1] * nodes[at + 1]
    for node in range(2, NODE_COUNT, 2):
        even = even + weights[node] * nodes[at + node]
        odd = odd + weights[node + 1] * nodes[at + node + 1]
    return even + odd


@inlined
def _weights(x: Any) -> Any:
    """Lagrange's: each is the product of the distances to all the other nodes, scaled."""
    d0, d1, d2, d3 = x - NODES[0], x - NODES[1], x - NODES[2], x - NODES[3]
    d4, d5, d6, d7 = x - NODES[4], x - NODES[5], x - NODES[6], x - NODES[7]
    d01, d23, d45, d67 = d0 * d1, d2 * d3, d4 * d5, d6 * d7
    low, high = d01 * d23, d45 * d67
    but01, but23, but45, but67 = d23 * high, d01 * high, low * d67, low * d45
    return (
        d1 * _SCALES[0] * but01,
        d0 * _SCALES[1] * but01,
        d3 * _SCALES[2] * but23,
        d2 * _SCALES[3] * but23,
        d5 * _SCALES[4] * but45,
        d4 * _SCALES[5] * but45,
        d7 * _SCALES[6] * but67,
        d6 * _SCALES[7] * but67,
    )


@intrinsic
def _doubles_at(_: Any, address: Any) -> Any:
    pointer = types.CPointer(types.float64)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(pointer))

    return pointer(types.int64), code
