"""Which condition opened each window, and which closed it."""

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.search.cells import cut_into_cells
from satvis_runtime.search.criteria import Criteria, range_km
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.sieve.signs import Parts
from satvis_runtime.search.tracks import HORIZON, Tracks

LIMB = 1  # its number among the causes; for a ground pair, that of the horizon
_MOST_CAUSES = 1024
_AROUND_S = np.array([[-1e-3], [1e-3]])  # an edge is right to this, or
_DEPTH_KM = 1e-4  # to this


def encoded(tracks: Tracks, criteria: Criteria, parts: Parts) -> Floats:
    """(parts, 2) numbers whose greatest, over a window's parts, are the window's own.

    Each cause rides on its edge's time, so that the earliest start and the latest stop win.
    """
    columns = np.empty((len(parts.a), 2))
    edges = (-1, parts.start_s, parts.opened), (1, parts.stop_s, parts.closed)
    for column, (side, time_s, cause) in zip(columns.T, edges, strict=True):
        if len(criteria.conditions) > 1 and not criteria.light_time:
            _mark_range_limits(tracks, criteria, parts, side, time_s, cause)
        column[:] = np.rint(time_s * (side * 1e3)) * _MOST_CAUSES + cause
    return columns


def decoded(column: Floats) -> Ints:
    """Places in `Criteria.causes`."""
    return column.astype(np.int64) & (_MOST_CAUSES - 1)


def _mark_range_limits(
    tracks: Tracks, criteria: Criteria, parts: Parts, side: int, time_s: Floats, cause: Ints
) -> None:
    """The sweep does not say which margin made an edge, but the range there does."""
    own = np.flatnonzero(cause == LIMB)
    bounds_s = time_s[own], np.nextafter(time_s[own], -side * np.inf)
    edges = Fragments.of(parts.a[own], parts.b[own], *bounds_s[::-side])
    for cells in cut_into_cells(tracks, edges):
        ends = (
            one.at(cells.start_s, _AROUND_S) for one in cells.curves(tracks, components=HORIZON)
        )
        ranges_km = range_km(*ends)
        middle_km, reach_km = ranges_km.mean(axis=0), np.ptp(ranges_km, axis=0) / 2 + _DEPTH_KM
        for number, condition in enumerate(criteria.conditions[1:], LIMB + 1):
            at_limit = np.abs(middle_km - condition.limit) <= reach_km
            cause[own[cells.owner[at_limit]]] = number
