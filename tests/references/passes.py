"""Look angles sample by sample, from ERFA's geodetic conversion. It shares nothing with sites."""

import erfa
import numpy as np

from tests.references.brute_force import EARTH_KM

WGS84 = EARTH_KM, 1 / 298.257223563


def look_angles_deg(site, fixed_km, shape=WGS84):
    """Of (3, times) positions in the body's frame."""
    lat, lon = np.radians([site.lat_deg, site.lon_deg])
    sight_km = fixed_km - erfa.gd2gce(*shape, lon, lat, site.alt_km)[:, None]
    south, east, up = erfa.ry(np.pi / 2 - lat, erfa.rz(lon, np.eye(3))) @ sight_km
    return np.degrees(
        [np.arctan2(east, -south) % (2 * np.pi), np.arctan2(up, np.hypot(south, east))]
    )


def horizon_deg(site, azimuth_deg, default_deg):
    limit_deg = default_deg if site.min_elevation_deg is None else site.min_elevation_deg
    if not site.mask_deg:
        return limit_deg
    return np.maximum(limit_deg, np.interp(azimuth_deg, *np.array(site.mask_deg).T, period=360))
