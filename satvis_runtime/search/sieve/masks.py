"""The margin over a site's mask, for where the sweep's own cannot serve: under light time."""

import numpy as np

from satvis_kernels.numpy_kernels.ground import look_angles
from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.sites import Sites
from satvis_runtime.search.sieve.margins import Inputs, Margin

_PARAMETERS = [
    *(
        pattern.format(axis)
        for pattern in ("{}1_km", "{}2_km", "up_{}", "north_{}")
        for axis in "xyz"
    ),
    "site_number",
    "direction",
]
_TURN_DEG = 360.0
_CLEAR_DEG = 90.0  # the margin of a site that has no mask


class MaskMargin(Margin):
    compiles = False

    def __init__(self, sites: Sites, direction: float) -> None:
        """`direction` is 1 if the site is the first end, and -1 if it is the second."""
        super().__init__(self._margin, _PARAMETERS, {"limit": direction})
        self._sites = sites
        lowest_deg, highest_deg = sites.limits_deg(sites.members, -_CLEAR_DEG)
        self._masked = sites.members[lowest_deg < highest_deg]
        self._climbs = {int(member): self._climb(member) for member in self._masked}

    def doubt(self, inputs: Inputs) -> Floats:
        """With a corner in the cell, all that the mask climbs and falls over its azimuths."""
        member, masked, azimuth_deg, _ = self._look(*self._arguments(inputs))
        doubt_deg = np.zeros(masked.shape[1])
        for site in np.unique(member[0, masked[0]]).tolist():
            own = np.flatnonzero(member[0] == site)
            corners_deg, climbed_deg = self._climbs[site]
            turned_deg = np.unwrap(azimuth_deg[:, own], period=_TURN_DEG, axis=0)
            bounds_deg = np.array([turned_deg.min(axis=0), turned_deg.max(axis=0)])
            low, high = np.interp(bounds_deg, corners_deg, climbed_deg)
            first, last = np.searchsorted(corners_deg, bounds_deg)
            doubt_deg[own] = np.where(first == last, 0, high - low)
        return doubt_deg

    def _margin(self, *arguments: Floats) -> Floats:
        member, masked, azimuth_deg, elevation_deg = self._look(*arguments)
        margin_deg = elevation_deg * 0 + _CLEAR_DEG
        if masked.any():
            left_deg, _, level_deg, slope = self._sites.wedges(member[masked], azimuth_deg[masked])
            mask_deg = level_deg + slope * (azimuth_deg[masked] - left_deg)
            margin_deg[masked] = elevation_deg[masked] - mask_deg
        return margin_deg

    def _look(self, *arguments: Floats) -> tuple[Ints, Bools, Floats, Floats]:
        *values, number, direction = np.broadcast_arrays(*arguments)
        sight = direction * (np.array(values[3:6]) - values[:3])
        azimuth_deg, elevation_deg = look_angles(*sight, *values[6:])
        member = np.rint(np.nan_to_num(number)).astype(np.int32)
        azimuth_deg = np.nan_to_num(azimuth_deg) % _TURN_DEG
        return member, np.isin(member, self._masked), azimuth_deg, elevation_deg

    def _climb(self, member: int) -> tuple[Floats, Floats]:
        """The corners over three turns, and the distance that the mask has gone up and down."""
        points = [(0.0, 0.0)]
        while points[-1][0] < _TURN_DEG:
            wedge = self._sites.wedges(np.array([member]), np.array([points[-1][0]]))
            left_deg, right_deg, level_deg, slope = (float(column[0]) for column in wedge)
            points += [
                (left_deg, level_deg),
                (right_deg, level_deg + slope * (right_deg - left_deg)),
            ]
        corners_deg, levels_deg = np.array(points[1:]).T
        around_deg = np.concatenate([corners_deg + turn * _TURN_DEG for turn in (-1, 0, 1)])
        return around_deg, np.cumsum(np.abs(np.diff(np.tile(levels_deg, 3), prepend=0)))
