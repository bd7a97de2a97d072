"""Line of sight by plain geometry, sample by sample. It shares nothing with the search."""

import numpy as np

EARTH_KM = 6378.137
POLAR_KM = EARTH_KM * (1 - 1 / 298.257223563)
EDGE_S = 1e-3
DEPTH_KM = 1e-4


def length(vectors):
    return np.sqrt((vectors**2).sum(axis=0))


def clearance_km(one, two, equatorial_km=EARTH_KM, polar_km=EARTH_KM, whole_line=False):
    """How far the segment's closest point is above the body. Positions are (3, times)."""
    scale = np.array([1, 1, equatorial_km / polar_km])[:, None]
    one, chord = one[:3] * scale, (two[:3] - one[:3]) * scale
    along = -(one * chord).sum(axis=0) / np.maximum((chord**2).sum(axis=0), 1e-300)
    return length(one + (along if whole_line else along.clip(0, 1)) * chord) - equatorial_km


def angle_deg(one, two):
    return np.degrees(np.arctan2(length(np.cross(one, two, axis=0)), (one * two).sum(axis=0)))


def depth(one, two, sun_km=None, radius_km=EARTH_KM, **options):
    """The least of all margins. Angles are scaled so that DEPTH_KM is a fair tolerance."""
    grazing_km = options.get("grazing_km", 0)
    polar_km = POLAR_KM if options.get("earth") == "wgs84" else radius_km
    whole_line = options.get("criterion") == "paper"
    depths = [clearance_km(one, two, radius_km + grazing_km, polar_km + grazing_km, whole_line)]
    sight, drift = two[:3] - one[:3], two[3:] - one[3:]
    if "max_range_km" in options:
        depths.append(options["max_range_km"] - length(sight))
    if "min_range_km" in options:
        depths.append(length(sight) - options["min_range_km"])
    if "sun_exclusion_deg" in options:
        nearest_deg = np.minimum(
            angle_deg(sight, sun_km - one[:3]), angle_deg(-sight, sun_km - two[:3])
        )
        depths.append(100 * (nearest_deg - options["sun_exclusion_deg"]))
    if "max_slew_deg_s" in options:
        rate_deg_s = np.degrees(length(np.cross(sight, drift, axis=0)) / length(sight) ** 2)
        depths.append(1e3 * (1 - rate_deg_s / options["max_slew_deg_s"]))
    return np.min(depths, axis=0)


def check_pair(depth_at, start_s, stop_s, span_s, step_s):
    """Assert the promise for one pair's windows. `depth_at` gives the depth at any times."""
    edges_s = np.column_stack([start_s, stop_s]).ravel()
    assert (np.diff(edges_s) > 0).all(), "windows overlap, touch or are out of order"
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    probes_s = [np.arange(0, span_s, step_s), middles_s, edges_s - EDGE_S, edges_s + EDGE_S]
    times_s = np.concatenate(probes_s)
    times_s = times_s[(times_s >= 0) & (times_s < span_s)]
    depths = depth_at(times_s)
    in_window = np.searchsorted(edges_s, times_s, side="right") % 2 == 1
    wrong = (in_window != (depths >= 0)) & (np.abs(depths) > DEPTH_KM)
    near_edge = np.searchsorted(edges_s, times_s - 0.999 * EDGE_S) != np.searchsorted(
        edges_s, times_s + 0.999 * EDGE_S
    )
    wrong &= ~near_edge
    assert not wrong.any(), f"wrong at {times_s[wrong][:3]} s, by {depths[wrong][:3]}"
