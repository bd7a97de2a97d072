"""What `--details` reports of each fragment: the columns of `Fragments.peaks`."""

import numpy as np

from satvis_kernels.numpy_kernels import extremes
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.search import basis, summits
from satvis_runtime.search.cells import Cells, cut_into_cells
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.ground import angles_deg, axes_curves
from satvis_runtime.search.summits import RATE_SHARE, SINE_SHARE
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, HORIZON, Tracks

LINK_NAMES = (
    "min_range_km",
    "max_range_km",
    "max_range_rate_km_s",
    "min_ray_height_km",
    "min_range_time",
)
GROUND_NAMES = ("max_elevation_deg", "max_elevation_time", "start_azimuth_deg", "stop_azimuth_deg")
# The first four are held so that the greater is the better: minus the squared range, that itself,
# the size of the range rate, and minus the squared distance of the ray from the centre.
_NEAREST, _NEAREST_TIME, _HIGHEST, _HIGHEST_TIME, _START_AZIMUTH, _STOP_AZIMUTH = 0, *range(4, 9)
_BATCH_CELLS = 4000


def link_peaks(tracks: Tracks, criteria: Criteria, fragments: Fragments) -> Floats:
    peaks = np.full((len(fragments.a), len(LINK_NAMES)), -np.inf)
    for cells in cut_into_cells(tracks, fragments, _BATCH_CELLS):
        first, second = cells.sampled(tracks, basis.NODES)
        apart, place = second - first, first[:HORIZON]
        vectors = np.concatenate([apart[:HORIZON], apart[GEOMETRY_COMPONENTS:]])
        of_ray = np.concatenate([apart[:HORIZON], place])
        powers, ends = _powers(*extremes.sight_products(*vectors)), _ends(cells)
        ray_powers = _powers(*extremes.ray_products(*[*of_ray, criteria.stretch]))
        with np.errstate(all="ignore"):  # a wild step is not taken
            x, far = (summits.of_range(powers, *ends, sign) for sign in (-1, 1))
            fast = [summits.of_along_sight(powers, *ends, sign, RATE_SHARE) for sign in (-1, 1)]
            low = summits.of_ray(ray_powers, *ends, -1)
        nearest, farthest, *fastest = (
            extremes.sight_products(*_at(vectors, one)) for one in (x, far, *fast)
        )
        rates = [extremes.along_sight(one, 0, two, 0)[0] for one, two in fastest]
        products = extremes.ray_products(*[*_at(of_ray, low), criteria.stretch])
        lowest = summits.lowest_km2(*products)
        greatest = -nearest[0], farthest[0], np.abs(rates).max(axis=0), -lowest
        for column, values in enumerate(greatest):
            np.maximum.at(peaks[:, column], cells.owner, values)
        best = _last_best(cells.owner, greatest[_NEAREST], peaks[:, _NEAREST])
        peaks[cells.owner[best], _NEAREST_TIME] = _time_at(cells, x)[best]
    return peaks


def ground_peaks(tracks: Tracks, fragments: Fragments) -> Floats:
    peaks = np.full((len(fragments.a), len(GROUND_NAMES)), -np.inf)
    highest_deg, highest_s, start_deg, stop_deg = peaks.T
    for cells in cut_into_cells(tracks, fragments, _BATCH_CELLS):
        site, satellite = cells.sampled(tracks, basis.NODES)
        curves = axes_curves(tracks, cells.segment, fragments.a[cells.owner])
        axes = curves.at(cells.start_s, basis.NODES[:, None] * (cells.stop_s - cells.start_s))
        sight = (satellite - site)[:HORIZON]
        powers = _powers(*extremes.sight_products(*sight, *axes[:HORIZON]))
        with np.errstate(all="ignore"):  # a wild step is not taken
            x = summits.of_along_sight(powers, *_ends(cells), 1, SINE_SHARE)
        elevation_deg = angles_deg(_at(sight, x), _at(axes, x))[1]
        np.maximum.at(highest_deg, cells.owner, elevation_deg)
        best = _last_best(cells.owner, elevation_deg, highest_deg)
        highest_s[cells.owner[best]] = _time_at(cells, x)[best]
        for node, azimuth_deg, at_edge in (
            (0, start_deg, cells.start_s == fragments.start_s[cells.owner]),
            (-1, stop_deg, cells.stop_s == fragments.stop_s[cells.owner]),
        ):
            looking = sight[:, node, at_edge], axes[:, node, at_edge]
            azimuth_deg[cells.owner[at_edge]] = angles_deg(*looking)[0]
    return peaks


def joined_peaks(earlier: Floats, later: Floats, is_ground: bool) -> Floats:
    """Of windows that are made of two fragments. Any further column keeps its greater value."""
    joined = np.maximum(earlier, later)
    for peak, time in [(_NEAREST, _NEAREST_TIME), *[(_HIGHEST, _HIGHEST_TIME)] * is_ground]:
        is_earlier = earlier[:, peak] > later[:, peak]
        joined[:, time] = np.where(is_earlier, earlier[:, time], later[:, time])
    if is_ground:
        joined[:, _START_AZIMUTH] = earlier[:, _START_AZIMUTH]
        joined[:, _STOP_AZIMUTH] = later[:, _STOP_AZIMUTH]
    return joined


def reported(peaks: Floats, criteria: Criteria) -> list[Floats]:
    """The columns in their own units. Times are seconds from the span's start."""
    nearest, farthest, rate_km_s, lowest, *others = peaks.T
    height_km = np.sqrt(np.abs(lowest)) - criteria.surface_km
    return [np.sqrt(-nearest), np.sqrt(farthest), rate_km_s, height_km, *others]


def _powers(*products: Floats) -> Floats:
    """From (nodes, cells) values."""
    return np.concatenate([basis.TO_POWERS @ values for values in products])


def _at(values: Floats, x: Floats) -> Floats:
    """(components, nodes, cells) values at each cell's x."""
    found: Floats = np.einsum("cnk,kn->ck", values, basis.interpolation_weights(x + 0.5))
    return found


def _ends(cells: Cells) -> tuple[Floats, Floats]:
    return np.full(len(cells.owner), -0.5), np.full(len(cells.owner), 0.5)


def _time_at(cells: Cells, x: Floats) -> Floats:
    return np.minimum(cells.start_s + (x + 0.5) * (cells.stop_s - cells.start_s), cells.stop_s)


def _last_best(owner: Ints, values: Floats, greatest: Floats) -> Ints:
    """For each fragment whose greatest value so far is among these cells, the last such cell."""
    best = np.flatnonzero(values == greatest[owner])
    last: Ints = best[np.diff(owner[best], append=-1) != 0]
    return last
