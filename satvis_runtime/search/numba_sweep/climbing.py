# mypy: allow-untyped-decorators
"""Climbs to the summits of eight cells at a time, one to a lane, and measures the link there."""

from typing import Any

import numpy as np

from satvis_kernels.numba_kernels import extremes
from satvis_runtime.basics.native import lanes
from satvis_runtime.basics.native.compiling import compiled, inlined, twins
from satvis_runtime.basics.native.lanes import load, store, total, transposed, vectors
from satvis_runtime.search import basis, summits
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.numba_sweep.roots import folded, store_powers
from satvis_runtime.search.numba_sweep.work import PRODUCTS, RANGE, RATE, RAY, Peaking
from satvis_runtime.search.summits import RATE_SHARE
from satvis_runtime.search.tracks import ALL_COMPONENTS, GEOMETRY_COMPONENTS

_PIECE_SIZE = ALL_COMPONENTS * NODE_COUNT
_VELOCITY = GEOMETRY_COMPONENTS * NODE_COUNT
_SQUARE = NODE_COUNT**2
_NODES = basis.NODES
_TO_POWERS = np.ascontiguousarray(basis.TO_POWERS)
_summits = twins(summits, extremes, lanes)
_of_range, _of_rate, _of_ray = (_summits[f"of_{one}"] for one in ("range", "along_sight", "ray"))
lowest_km2 = _summits["lowest_km2"]


@inlined
def link_at_nodes(pieces: Any, piece_a: int, piece_b: int) -> Any:
    """The line of sight, the relative velocity, and the first end's place."""
    one, two = piece_a * _PIECE_SIZE, piece_b * _PIECE_SIZE
    first = _three_at(pieces, one)
    velocity = _less(_three_at(pieces, two + _VELOCITY), _three_at(pieces, one + _VELOCITY))
    return _less(_three_at(pieces, two), first), velocity, first


@inlined
def enqueue(work: Peaking, measure: int, sign: float, fragment: int, segment: int) -> None:
    one = segment * work.track_count + work.a[fragment]
    two = segment * work.track_count + work.b[fragment]
    piece_a, piece_b = np.int64(work.first_piece[one]), np.int64(work.first_piece[two])
    if (piece_a == one) & (piece_b == two):
        _keep_products(work, measure, work.pieces, one, two)
        left_s, right_s = work.edges_s[segment], work.edges_s[segment + 1]
        _add(work, measure, sign, (fragment, one, two), left_s, right_s)
        return
    # A cell for each stretch in which both ends are single pieces
    end_a, end_b = piece_a + work.piece_count[one], piece_b + work.piece_count[two]
    bounds_s = work.piece_bounds_s
    while piece_a < end_a and piece_b < end_b:
        stop_a_s, stop_b_s = bounds_s[2 * piece_a + 1], bounds_s[2 * piece_b + 1]
        left_s = max(max(bounds_s[2 * piece_a], bounds_s[2 * piece_b]), work.start_s[fragment])
        right_s = min(min(stop_a_s, stop_b_s), work.stop_s[fragment])
        if left_s < right_s:
            _resample(work, piece_a, left_s, right_s, 0)
            _resample(work, piece_b, left_s, right_s, _PIECE_SIZE)
            _keep_products(work, measure, work.powers, 0, 1)
            _add(work, measure, sign, (fragment, piece_a, piece_b), left_s, right_s)
        piece_a, piece_b = piece_a + (stop_a_s <= stop_b_s), piece_b + (stop_a_s > stop_b_s)


@compiled
def _resample(work: Peaking, piece: int, start_s: float, stop_s: float, at: int) -> None:
    """Put a piece's values at the nodes of a part of it into `powers`, which is free for now."""
    for node in range(NODE_COUNT):
        weights = _weights(work, piece, start_s + _NODES[node] * (stop_s - start_s))
        for component in range(0, _PIECE_SIZE, NODE_COUNT):
            values = load(work.pieces, piece * _PIECE_SIZE + component)
            work.powers[at + component + node] = total(values * weights)


@inlined
def _keep_products(work: Peaking, measure: int, pieces: Any, piece_a: int, piece_b: int) -> None:
    at = measure * PRODUCTS * _SQUARE + work.lengths[measure] * NODE_COUNT
    sight, velocity, first = link_at_nodes(pieces, piece_a, piece_b)
    if measure == RAY:
        one, two, three = extremes.ray_products(*(sight + first + (work.stretch,)))
        store(work.values, at + 2 * _SQUARE, three)
    else:
        one, two = extremes.sight_products(*(sight + velocity))
    store(work.values, at, one)
    store(work.values, at + _SQUARE, two)


@inlined
def _add(
    work: Peaking, measure: int, sign: float, owners: Any, left_s: float, right_s: float
) -> None:
    lane = work.lengths[measure]
    for number in range(3):
        work.owners[(3 * measure + number) * NODE_COUNT + lane] = owners[number]
    start_s, stop_s = max(left_s, work.start_s[owners[0]]), min(right_s, work.stop_s[owners[0]])
    settings = start_s, stop_s, left_s, right_s, sign
    for number in range(5):
        work.settings[(5 * measure + number) * NODE_COUNT + lane] = settings[number]
    work.lengths[measure] = lane + 1
    if lane == DEGREE:
        climb(work, measure)


@compiled
def climb(work: Peaking, measure: int) -> None:
    """Empty a queue into the peaks of its cells' fragments."""
    for product in range(measure + 1):
        sums, gaps = folded(transposed(work.values, (measure * PRODUCTS + product) * _SQUARE))
        store_powers(work.powers, product * _SQUARE, sums, gaps)
    settings, powers = vectors(work.settings, 5 * measure * NODE_COUNT), vectors(work.powers, 0)
    middle_s, length_s = (settings[2] + settings[3]) * 0.5, settings[3] - settings[2]
    low, high = (settings[0] - middle_s) / length_s, (settings[1] - middle_s) / length_s
    if measure == RANGE:
        x = _of_range(powers, low, high, settings[4])
    elif measure == RATE:
        x = _of_rate(powers, low, high, settings[4], RATE_SHARE)
    else:
        x = _of_ray(powers, low, high, settings[4])
    powers[0] = lanes.lesser(lanes.greater(middle_s + x * length_s, settings[0]), settings[1])
    for lane in range(work.lengths[measure]):
        at = 3 * measure * NODE_COUNT + lane
        fragment, piece_a = np.int64(work.owners[at]), np.int64(work.owners[at + NODE_COUNT])
        piece_b = np.int64(work.owners[at + 2 * NODE_COUNT])
        visit(work, fragment, piece_a, piece_b, work.powers[lane], measure == RAY)
    work.lengths[measure] = 0


@compiled
def visit(
    work: Peaking, fragment: int, piece_a: int, piece_b: int, time_s: float, with_ray: bool
) -> None:
    """Let the link's measures at one time count towards its fragment's peaks."""
    weights = _weights(work, piece_a, time_s)
    one, two = piece_a * _PIECE_SIZE, piece_b * _PIECE_SIZE
    if max(piece_a, piece_b) < work.segment_count * work.track_count:
        link = link_at_nodes(work.pieces, piece_a, piece_b)
        sight, velocity = _weighted(link[0], weights), _weighted(link[1], weights)
    else:
        other = _weights(work, piece_b, time_s)
        sight = _apart(work, one, weights, two, other)
        velocity = _apart(work, one + _VELOCITY, weights, two + _VELOCITY, other)
    squared_km2, along = extremes.sight_products(*(sight + velocity))
    rate_km_s = abs(extremes.along_sight(squared_km2, 0.0, along, 0.0)[0])
    peaks, count = work.peaks, work.fragment_count
    known_s = peaks[4 * count + fragment]
    peaks[4 * count + fragment] = time_s if -squared_km2 > peaks[fragment] else known_s
    peaks[fragment] = max(peaks[fragment], -squared_km2)
    peaks[count + fragment] = max(peaks[count + fragment], squared_km2)
    peaks[2 * count + fragment] = max(peaks[2 * count + fragment], rate_km_s)
    if with_ray:
        given = sight + _weighted(_three_at(work.pieces, one), weights) + (work.stretch,)
        ray_km2 = lowest_km2(*extremes.ray_products(*given))
        peaks[3 * count + fragment] = max(peaks[3 * count + fragment], -ray_km2)


@inlined
def _weights(work: Peaking, piece: int, time_s: float) -> Any:
    """They turn the values at a piece's nodes into the value at this time."""
    left_s, right_s = work.piece_bounds_s[2 * piece], work.piece_bounds_s[2 * piece + 1]
    x = (time_s - (left_s + right_s) / 2) / (right_s - left_s)
    even, odd = load(_TO_POWERS.ctypes, 6 * NODE_COUNT), load(_TO_POWERS.ctypes, 7 * NODE_COUNT)
    for order in range(4, -1, -2):
        even = even * (x * x) + load(_TO_POWERS.ctypes, order * NODE_COUNT)
        odd = odd * (x * x) + load(_TO_POWERS.ctypes, (order + 1) * NODE_COUNT)
    return even + odd * x


@inlined
def _apart(work: Peaking, one: int, own: Any, two: int, other: Any) -> Any:
    first = _weighted(_three_at(work.pieces, one), own)
    return _less(_weighted(_three_at(work.pieces, two), other), first)


@inlined
def _weighted(vector: Any, weights: Any) -> Any:
    return total(vector[0] * weights), total(vector[1] * weights), total(vector[2] * weights)


@inlined
def _three_at(pieces: Any, at: int) -> Any:
    return load(pieces, at), load(pieces, at + NODE_COUNT), load(pieces, at + 2 * NODE_COUNT)


@inlined
def _less(one: Any, two: Any) -> Any:
    return one[0] - two[0], one[1] - two[1], one[2] - two[2]
