"""What sites add to the search: their axes, and the screen of their elevation."""

import numpy as np

from satvis_kernels.numpy_kernels import ground
from satvis_runtime.basics.arrays import Floats, Ints, Singles
from satvis_runtime.motion.fleet import Fleet
from satvis_runtime.motion.sites import Sites
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.cells import Curves
from satvis_runtime.search.tracks import Tracks

_MIDDLE = basis.interpolation_weights(np.array(0.5))
_SAMPLES = np.array([np.eye(basis.NODE_COUNT)[0], _MIDDLE, np.eye(basis.NODE_COUNT)[-1]])
# A satellite this near to the sites' own sphere is searched with the plain margin.
_LOW_KM = 20.0
_LEVEL, _SPREAD = layout.HORIZON, layout.LOWEST_HORIZON


class Horizons:
    """The sites among the tracks of one sector, and the elevations that they need."""

    def __init__(self, sites: Sites, members: Ints, default_deg: float) -> None:
        is_site = np.isin(members, sites.members)
        self.sites = sites
        self.tracks = np.flatnonzero(is_site)
        self.members = members[is_site]
        self.places = np.where(is_site, np.cumsum(is_site) - 1, -1).astype(np.int32)
        self.lowest_deg, self.highest_deg = sites.limits_deg(self.members, default_deg)
        self._sines = eased_sine(self.lowest_deg)
        place_km, *self._axes = sites.fixed(self.members).swapaxes(0, 1)
        self._levels_km = (place_km * self._axes[0]).sum(axis=1)
        # The points this far below the sites are all within `_offset_km` of the centre.
        self.depth_km = float(self._levels_km.min() + self._levels_km.max()) / 2
        self._offset_km = np.linalg.norm(place_km - self.depth_km * self._axes[0], axis=1).max()

    def with_axes(self, tracks: Tracks) -> Tracks:
        turning = self._turning(tracks).transpose(0, 3, 2, 1).reshape(-1, 3, 3 * basis.NODE_COUNT)
        shape = len(turning), len(self.members), layout.AXES_SIZE, basis.NODE_COUNT
        axes = layout.aligned_empty(shape, np.float64)
        for first, fixed in zip((0, layout.NORTH), self._axes, strict=True):
            axes[:, :, first : first + 3] = (fixed @ turning).reshape(*shape[:2], 3, -1)
        axes[:, :, layout.SINE] = self._sines[:, None]
        return tracks._replace(site_place=self.places, site_axes=axes)

    def outlines(self, tracks: Tracks) -> Singles:
        """The outlines for the elevation's screen, with a level in place of each horizon.

        A site's is of its zenith, and its level is its own height along that. A satellite's level
        is the height over the site's that it needs, give or take the spread.
        """
        outlines = tracks.outlines.copy()
        corners = outlines[: layout.HALF_CHORD].reshape(3, -1, *outlines.shape[1:])
        nearest_km, farthest_km = _distances_km(tracks)
        nearest_km -= self._offset_km
        least_km, most_km = self._rises_km(nearest_km, farthest_km + self._offset_km)
        corners[:, _LEVEL] = np.where(
            tracks.piece_count, (least_km + most_km) / 2, layout.UNBOUNDED
        )
        outlines[_SPREAD] = (most_km - least_km) / 2
        is_plain = outlines[layout.ALIASING] >= layout.UNBOUNDED
        outlines[layout.ALIASING] = layout.UNBOUNDED * (
            is_plain | (nearest_km < self.depth_km + _LOW_KM)
        )

        turning = self._turning(tracks).reshape(-1, basis.NODE_COUNT, 9)
        zenith = (_SAMPLES @ turning).reshape(-1, 3, 3, 3) @ self._axes[0].T
        corners[:, :_LEVEL, :, self.tracks] = zenith.transpose(1, 2, 0, 3)
        corners[:, _LEVEL][..., self.tracks] = self._levels_km
        # No unit vector moves by more than the whole matrix does.
        terms = np.linalg.norm(basis.TO_CHEBYSHEV @ turning, axis=-1).T
        sizes = np.zeros((layout.OUTLINE_SIZE, len(turning), 1))
        sizes[layout.HALF_CHORD, :, 0] = terms[1::2].sum(axis=0)
        sizes[layout.BEND, :, 0] = 2 * terms[2::2].sum(axis=0)
        sizes[layout.DEVIATION, :, 0] = basis.STRAYING @ terms
        sizes[layout.NORM] = 1
        outlines[layout.HALF_CHORD :, :, self.tracks] = sizes[layout.HALF_CHORD :]
        return outlines

    def _rises_km(self, nearest_km: Floats, farthest_km: Floats) -> tuple[Floats, Floats]:
        """Below the first height over its level no site sees a satellite. Above the second, all."""
        nearest_km, farthest_km = np.maximum([nearest_km, farthest_km], self.depth_km + 1e-6)
        least, most = float(self._sines.min()), float(self._sines.max())
        return (
            ground.least_rise(nearest_km if least >= 0 else farthest_km, least, self.depth_km),
            ground.least_rise(farthest_km, max(most, 0.0), self.depth_km),
        )

    def _turning(self, tracks: Tracks) -> Floats:
        edges_s = tracks.edges_s
        return self.sites.turning(edges_s[:-1, None] + np.diff(edges_s)[:, None] * basis.NODES)


def eased_sine(elevation_deg: Floats) -> Floats:
    sine: Floats = np.sin(np.radians(elevation_deg - tolerances.TIE_DEG))
    return sine


def axes_curves(tracks: Tracks, segment: Ints, site: Ints) -> Curves:
    values = tracks.site_axes[segment, tracks.site_place[site]]
    return Curves.of(values, tracks.edges_s[segment], tracks.edges_s[segment + 1])


def angles_deg(sight_km: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Azimuth, from 0 up to 360, and elevation. `axes` starts with up and ends with north."""
    azimuth_deg, elevation_deg = ground.look_angles(*sight_km[:3], *axes[:3], *axes[-3:])
    return azimuth_deg % 360 % 360, elevation_deg  # rounding can make the first one 360


def look_angles_deg(
    fleet: Fleet, sites: Ints, times_s: Floats, site_states: Floats, satellite_states: Floats
) -> tuple[Floats, Floats]:
    """The azimuth and elevation of each row's satellite from its site."""
    axes = fleet.sites.axes(sites, np.array(times_s)[:, None])[..., 0]
    return angles_deg(satellite_states[:3] - site_states[:3], axes)


def _distances_km(tracks: Tracks) -> tuple[Floats, Floats]:
    """(T, N) bounds on each track's distance from the centre."""
    first, count = tracks.first_piece.ravel(), tracks.piece_count.ravel()
    places = tracks.pieces[: max(len(first), (first + count).max()), :3]
    terms = basis.TO_CHEBYSHEV @ np.einsum("pcn,pcn->np", places, places)
    swing = np.abs(terms[1:]).sum(axis=0) + tolerances.SCREEN_ROUNDING * terms[0]
    bounds = np.array([swing - terms[0], terms[0] + swing])
    if len(split := np.flatnonzero(first >= len(first))):
        bounds[:, split] = np.maximum.reduceat(bounds, first[split], axis=1)
    nearest_km2, farthest_km2 = bounds[:, : len(first)].reshape(2, *tracks.piece_count.shape)
    return np.sqrt(np.maximum(-nearest_km2, 0)), np.sqrt(farthest_km2)
