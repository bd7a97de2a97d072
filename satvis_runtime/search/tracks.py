"""Fitted trajectories, laid out for the pair search."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from satvis_runtime.basics.arrays import Doubles, Indices, Singles

# Components of a track: position, distance to the horizon, and velocity where a run needs it.
HORIZON = 3
GEOMETRY_COMPONENTS = 4
ALL_COMPONENTS = 7

# An outline holds u = (x, y, z, h) at a segment's start, middle and end, then seven sizes in km:
HALF_CHORD = 12  # half the way from the start to the end
BEND = 13  # from the chord's midpoint to the middle sample
DEVIATION = 14  # how far u strays from the parabola through the samples
NORM = 15  # how long u gets
ALIASING = 16  # the product of two of these bounds the aliasing of u₁·u₂, in km²
LOWEST_HORIZON = 17
HIGHEST_HORIZON = 18
OUTLINE_SIZE = 19
UNBOUNDED = 1e15  # large, yet its square is finite in float32

# A site's axes: up, the sine of the lowest point of its horizon, and north.
SINE, NORTH, AXES_SIZE = 3, 4, 7

_CACHE_LINE_BYTES = 64


class Tracks(NamedTuple):
    """N satellites over T segments. Each segment of each satellite is made of polynomial pieces.

    Nearly all are one whole piece, stored at `segment * N + satellite`; the rest follow. Where a
    satellite has no data, or is inside the blocking body, it has no piece.
    """

    edges_s: Doubles  # (T + 1,)
    outlines: Singles  # (OUTLINE_SIZE, T, N)
    first_piece: Indices  # (T, N)
    piece_count: Indices  # (T, N)
    piece_bounds_s: Doubles  # (pieces, 2)
    pieces: Doubles  # (pieces, components, nodes)
    site_place: Indices = np.empty(0, dtype=np.int32)  # (N,), -1 for a satellite; empty in space
    site_axes: Doubles = np.empty((0, 0))  # (T, sites, AXES_SIZE, nodes)


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + _CACHE_LINE_BYTES, dtype=np.uint8)
    first = -room.ctypes.data % _CACHE_LINE_BYTES
    return room[first : first + size].view(dtype).reshape(shape)
