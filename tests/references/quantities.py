"""The quantities that conditions name, by plain geometry: in mpmath, or on NumPy's arrays.

A vector is an array whose first axis has three entries.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tests.references.brute_force import EARTH_KM
from tests.references.cases import mp

MOON_KM = 1737.4
FLATTENING = 1 / 298.257223563


def _function(name, own_name=None):
    def apply(*values):
        is_exact = any(isinstance(value, mp.mpf) for value in values)
        return getattr(mp, own_name or name)(*values) if is_exact else getattr(np, name)(*values)

    return apply


sqrt, sin, cos, degrees = map(_function, ("sqrt", "sin", "cos", "degrees"))
atan2 = _function("arctan2", "atan2")


def dot(one, two):
    return (one * two).sum(axis=0)


def cross(one, two):
    return one[[1, 2, 0]] * two[[2, 0, 1]] - one[[2, 0, 1]] * two[[1, 2, 0]]


def norm(vector):
    return sqrt(dot(vector, vector))


def unit(vector):
    return np.array([part / norm(vector) for part in vector])


def scaled(vector, factor):
    return np.array([part * factor for part in vector])


def angle_deg(one, two):
    return degrees(atan2(norm(cross(one, two)), dot(one, two)))


def least_distance_km(one, two):
    """From the origin to the segment."""
    along = -dot(one, two - one) / dot(two - one, two - one)
    return norm(one + scaled(two - one, np.minimum(np.maximum(along, 0), 1)))


@dataclass
class End:
    r: Any
    v: Any
    sun: Any
    moon: Any
    pole: Any
    meridian: Any
    is_site: bool = False
    los: Any = None  # towards the other end

    @property
    def _geodetic(self):
        """Latitude and height, by Bowring's iteration on the reduced latitude."""
        north_km, across_km = dot(self.r, self.pole), norm(cross(self.r, self.pole))
        ratio = 1 - FLATTENING + 0 * north_km
        polar_km, squared = EARTH_KM * ratio, 1 - ratio**2
        reduced = atan2(north_km, ratio * across_km)
        for _ in range(4):
            latitude = atan2(
                north_km + squared / ratio**2 * polar_km * sin(reduced) ** 3,
                across_km - squared * EARTH_KM * cos(reduced) ** 3,
            )
            reduced = atan2(ratio * sin(latitude), cos(latitude))
        over_km = across_km - EARTH_KM * cos(reduced), north_km - polar_km * sin(reduced)
        return latitude, over_km[0] * cos(latitude) + over_km[1] * sin(latitude)

    @property
    def up(self):
        if not self.is_site:
            return unit(self.r)
        outwards, latitude = unit(cross(cross(self.pole, self.r), self.pole)), self._geodetic[0]
        return scaled(outwards, cos(latitude)) + scaled(self.pole, sin(latitude))

    @property
    def north(self):
        """On a satellite, the direction of flight."""
        lead = self.pole if self.is_site else self.v
        return unit(lead - scaled(self.up, dot(lead, self.up)))

    @property
    def altitude_km(self):
        return self._geodetic[1]

    @property
    def latitude_deg(self):
        return degrees(self._geodetic[0])

    @property
    def longitude_deg(self):
        east = cross(self.pole, self.meridian)
        return degrees(atan2(dot(self.r, east), dot(self.r, self.meridian)))

    @property
    def sunlit(self):
        """Positive if so."""
        if self.is_site:
            return self.sun_elevation_deg
        return least_distance_km(self.r, self.sun) - EARTH_KM

    @property
    def sun_elevation_deg(self):
        return 90 - angle_deg(self.up, self.sun - self.r)

    @property
    def off_nadir_deg(self):
        return angle_deg(-self.r, self.los)

    @property
    def elevation_deg(self):
        return 90 - angle_deg(self.up, self.los)

    @property
    def azimuth_deg(self):
        right = cross(self.north, self.up)
        return degrees(atan2(dot(self.los, right), dot(self.los, self.north))) % 360

    @property
    def sun_angle_deg(self):
        return angle_deg(self.los, self.sun - self.r)

    @property
    def moon_angle_deg(self):
        return angle_deg(self.los, self.moon - self.r)


class Link:
    def __init__(self, first, second):
        self.first, self.second = first, second
        self.site, self.sat = (second, first) if second.is_site else (first, second)
        self.sun, self.moon = first.sun, first.moon
        self.los = first.los = second.r - first.r
        second.los = -self.los
        self.range_km = norm(self.los)
        drift = second.v - first.v
        self.range_rate_km_s = dot(unit(self.los), drift)
        sideways = drift - scaled(unit(self.los), self.range_rate_km_s)
        self.slew_deg_s = degrees(norm(sideways) / self.range_km)
        self.ray_height_km = least_distance_km(first.r, second.r) - EARTH_KM
        self.over_moon_km = (
            least_distance_km(first.r - first.moon, second.r - second.moon) - MOON_KM
        )
