"""Under a short range limit, lists the few pairs that can come within it in each segment.

A segment is taken in steps, over which each satellite stays near a straight stride. The strides are
sorted into the cubes of a grid, and only those in neighbouring cubes are compared.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from satvis_kernels.numpy_kernels import extremes, screens
from satvis_runtime.basics.arrays import Ints, Singles, Words
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.cells import expand
from satvis_runtime.search.plan import Block
from satvis_runtime.search.threads import Mapper
from satvis_runtime.search.tolerances import SCREEN_ROUNDING
from satvis_runtime.search.tracks import Tracks

STEPS = 5
SIDE = 32  # cubes along each axis. What lies beyond is put in the outermost but one.
# These two follow the cubes: strides too long for one, which meet all others, and those of nothing.
WIDE, ABSENT = SIDE**3, SIDE**3 + 1
# The middles of the rows of three cubes that, with the next cube, are half of a cube's neighbours.
ROWS = (SIDE, SIDE**2 - SIDE, SIDE**2, SIDE**2 + SIDE)
# A listed cell is a << 2 * TRACK_BITS | b << TRACK_BITS | segment.
TRACK_BITS = 21
TRACK_MASK = 2**TRACK_BITS - 1

# Screening every pair is quicker with fewer pairs for each satellite, or with more of them near.
_LEAST_PARTNERS = 500
_MOST_NEAR_SHARE = 1 / 250
_MOST_CELLS = 20_000_000  # in a chunk, for the sake of memory
_SEGMENTS_AT_ONCE = 4


class Grid(NamedTuple):
    outlines: Singles
    slack_km: Singles  # (T, N): half the limit, and how far a satellite can be from its stride
    place: Ints  # (T, N): WIDE, ABSENT, or 0 for one that goes into a cube
    cube_km: float

    @classmethod
    def of(cls, tracks: Tracks, range_km: float) -> "Grid":
        sizes = tracks.outlines[layout.HALF_CHORD : layout.ALIASING]
        settings: tuple[Any, ...] = 1 / STEPS, range_km, SCREEN_ROUNDING
        slack_km, extent_km = screens.stride_bounds(*[*sizes, *settings])
        usual_km = 1.5 * np.quantile(extent_km[0], 0.99)
        is_wide = extent_km > usual_km
        spread_km = 2 * np.median(tracks.outlines[layout.NORM, 0]) / SIDE
        cube_km = max(2 * extent_km.max(where=~is_wide, initial=0), spread_km, range_km, 1e-3)
        place = np.where(tracks.piece_count, is_wide * WIDE, ABSENT).astype(np.int32)
        return cls(tracks.outlines, slack_km.astype(np.float32), place, float(cube_km))


# The cells of some segments, in any order and some repeated, or None if they are more than so many.
Lister: TypeAlias = Callable[[Grid, range, int], Words | None]


def near_cells(
    tracks: Tracks, range_km: float, pair_count: int, lister: Lister, run_all: Mapper
) -> Words | None:
    """The cells in which a pair may be in range, both ways round and sorted, if they are few."""
    segments, count = tracks.piece_count.shape
    if pair_count < _LEAST_PARTNERS * count:
        return None
    most = int(min(pair_count * _MOST_NEAR_SHARE, _MOST_CELLS / segments))
    listed = partial(_listed, lister, Grid.of(tracks, range_km), most)
    found = [listed(range(1))]  # which tells, at little cost, if the range is too long
    if found[0] is not None:
        firsts = range(1, segments, _SEGMENTS_AT_ONCE)
        found += run_all(listed, [range(segments)[at : at + _SEGMENTS_AT_ONCE] for at in firsts])
    parts = [one for one in found if one is not None]
    if len(parts) < len(found):
        return None
    cells = np.concatenate(parts)
    a, b, segment = unpacked(cells)
    cells = np.sort(np.concatenate([cells, _packed(b, a, segment)]))
    distinct: Words = cells[np.diff(cells, prepend=-1) != 0]
    return distinct


def cells_of(strip: Block, cells: Words) -> Words:
    first, end = cells.searchsorted((strip.rows[[0, -1]] + np.array([0, 1])) << 2 * TRACK_BITS)
    a, b, _ = unpacked(cells := cells[first:end])
    is_own = np.isin(a, strip.rows) & np.isin(b, strip.columns)
    return cells[is_own & (a < b) if strip.triangular else is_own]


def unpacked(cells: Words) -> tuple[Ints, Ints, Ints]:
    a, b = cells >> 2 * TRACK_BITS, cells >> TRACK_BITS & TRACK_MASK
    return a.astype(np.int32), b.astype(np.int32), cells & TRACK_MASK


def list_near(grid: Grid, segments: range, most: int) -> Words | None:
    """The `Lister` in NumPy."""
    found = []
    for segment in segments:
        corners = grid.outlines[: layout.HALF_CHORD, segment].reshape(3, -1, len(grid.place[0]))
        for step in range(STEPS):
            x = (2 * step + 1) / STEPS - 1
            centre_km, stride_km = screens.stride(*[*corners[:, :3], x, 1 / STEPS])
            order, first, end = _neighbours(grid, segment, centre_km)
            if (end - first).sum() > 100 * most:
                return None
            one, two = expand(first.ravel(), (end - first).ravel())
            a, b = order[one % len(order)], order[two]
            apart = centre_km.take(b, axis=1) - centre_km.take(a, axis=1)
            drift = stride_km.take(b, axis=1) - stride_km.take(a, axis=1)
            products = extremes.sight_products(*drift, *apart)
            apart += drift * np.clip(extremes.nearest_along(*products), -1, 1)
            slack_km = grid.slack_km[segment, a] + grid.slack_km[segment, b]
            near = np.flatnonzero((apart * apart).sum(axis=0) <= slack_km * slack_km)
            found.append(_packed(a[near], b[near], segment))
            if sum(map(len, found)) > most:
                return None
    return np.concatenate(found)


def _neighbours(grid: Grid, segment: int, centre_km: Singles) -> tuple[Ints, Ints, Ints]:
    """The tracks by cube, and for each the runs of that order with which it is compared."""
    x, y, z = np.clip(centre_km / grid.cube_km + SIDE / 2, 1, SIDE - 2).astype(np.int32)
    cube = np.maximum(grid.place[segment], x + SIDE * (y + SIDE * z))
    order = np.argsort(cube)[: np.count_nonzero(cube < ABSENT)]
    cube, own = cube[order], np.arange(len(order))
    first = np.array([own + 1, *(cube.searchsorted(cube + row - 1) for row in ROWS)])
    end = np.array([cube.searchsorted(cube + row + 2) for row in (0, *ROWS)])
    is_wide = cube == WIDE
    first[:, is_wide] = end[:, is_wide] = 0
    end[0, is_wide] = own[is_wide]
    return order, first, end


def _listed(lister: Lister, grid: Grid, most: int, segments: range) -> Words | None:
    return lister(grid, segments, most * len(segments))


def _packed(a: Ints, b: Ints, segment: Ints | int) -> Words:
    cells: Words = (a.astype(np.int64) << TRACK_BITS | b) << TRACK_BITS | segment
    return cells
