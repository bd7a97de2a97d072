"""The promise for ground pairs, against a scan of the look angles and against Skyfield."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import satvis_runtime as sv
from satvis_runtime.basics.frames import rotation_to_teme
from satvis_runtime.inputs.satellites import is_site
from satvis_runtime.inputs.sites import site
from satvis_runtime.search import plan
from tests.references import brute_force, passes
from tests.runtime.scenes import START, edges, ephemeris_file, orbits, random_orbits

LOW = 6928, 0.001, 53, 40, 0, 0
POLAR = 7000, 0, 90, 10, 0, 0
MOLNIYA = 6878, 0.74, 63.4, 0, 270, 0
SLOT = 42164.17, 0.0002, 0.05, 0, 0, 0
DEPTH_PER_DEG = brute_force.DEPTH_KM / 1e-6


def fixed_km(windows, member, times_s):
    """A satellite in the Earth's frame; NaN where it has no data."""
    scene = windows._survey.scene
    _, time, states = scene.fleet.sample(np.array([member]), times_s)
    places_km = np.full((3, len(times_s)), np.nan)
    places_km[:, time] = states[:3]
    times_ns = scene.span.start_ns + np.rint(times_s * 1e9).astype(np.int64)
    return np.einsum("tji,jt->it", rotation_to_teme("ITRF", times_ns, scene.span.eop), places_km)


def looks_deg(windows, member, place, times_s):
    return passes.look_angles_deg(
        place.orbits[0], fixed_km(windows, member, np.atleast_1d(times_s))
    )


def checked(satellites, sites, step_s=5.0, duration="12h", **options):
    """Search, assert the promise for every pair, and return the windows."""
    windows = sv.find_windows(satellites + sites, start=START, duration=duration, **options)
    scene, (a, b) = windows._survey.scene, windows._fragments[:2]
    assert [is_site(one) for one in scene.satellites].index(True) == len(satellites)
    for member in range(len(satellites)):
        for number, place in enumerate(sites, len(satellites)):

            def depth_at(times_s, member=member, place=place.orbits[0]):
                places_km = fixed_km(windows, member, times_s)
                azimuth_deg, elevation_deg = passes.look_angles_deg(place, places_km)
                least_deg = passes.horizon_deg(
                    place, azimuth_deg, options.get("min_elevation_deg", 0)
                )
                polar = np.array([1, 1, brute_force.EARTH_KM / brute_force.POLAR_KM])[:, None]
                height_km = brute_force.length(places_km * polar) - brute_force.EARTH_KM
                depths = np.minimum((elevation_deg - least_deg) * DEPTH_PER_DEG, height_km)
                return np.nan_to_num(depths, nan=-1)

            own = edges(windows)[(a == member) & (b == number)]
            brute_force.check_pair(depth_at, *own.T, scene.span.duration_s, step_s)
    return windows


def beneath(row, time_s, north_deg=0.0, **limits):
    """A site that has the orbit in its zenith at that time, or is so far north of that one."""
    import erfa

    windows = sv.find_windows(orbits(row) + site("any", 0, 0), start=START, duration="1d")
    lon, lat, _ = erfa.gc2gde(*passes.WGS84, fixed_km(windows, 0, np.array([time_s]))[:, 0])
    return site("beneath", np.degrees(lat) + north_deg, np.degrees(lon), **limits)


def highest(windows, place, bounds_s, sign=1):
    """The time and the elevation of the first satellite's summit, or with -1 its dip."""
    middle_s = np.mean(bounds_s)
    found = minimize_scalar(
        lambda shift_s: -sign * looks_deg(windows, 0, place, middle_s + shift_s)[1, 0],
        bounds=np.array(bounds_s) - middle_s,
        options={"xatol": 1e-6},
    )
    return middle_s + found.x, -sign * found.fun


def random_sites(count, seed, masks=False):
    rng, found = np.random.default_rng(seed), []
    for number in range(count):
        corners = rng.integers(1, 30)
        mask = zip(rng.uniform(0, 360, corners), rng.uniform(-3, 35, corners), strict=True)
        place = rng.uniform([-80, -180, 0], [80, 180, 5000])
        limit = rng.choice([None, -4, 5, 25])
        found += site(f"g{number}", *place, min_elevation_deg=limit, mask=mask if masks else None)
    return found


@pytest.mark.parametrize("masks", [False, True])
def test_random_orbits_over_random_sites(backend, masks):
    satellites = random_orbits(3, seed=1) + [
        replace(one, id=f"high {one.id}") for one in random_orbits(2, 2, 30000, most_e=0.7)
    ]
    sites = random_sites(4, seed=3, masks=masks)
    assert len(checked(satellites, sites, 10, backend=backend, min_elevation_deg=2)) > 25


@pytest.mark.parametrize("limit_deg", [70, 0, -5, -60])
def test_steep_and_negative_limits(backend, limit_deg):
    sites = beneath(LOW, 1000, 1.0) + site("peak", 28, 87, 8848)
    assert len(checked(orbits(LOW), sites, min_elevation_deg=limit_deg, backend=backend))


def test_sites_at_the_poles_and_on_the_date_line(backend):
    mask = "0:20 90:5 200:30"
    sites = site("north", 90, 0, mask=mask) + site("south", -90, 135, 2835, mask=mask)
    sites += site("east", -16.8, 180) + site("west", -16.8, -180)
    windows = checked(orbits(POLAR), sites, duration="1d", backend=backend)
    east, west = (edges(windows)[windows.id_b == name] for name in ("east", "west"))
    assert len(east) > 1 and east == pytest.approx(west, abs=2e-6)
    assert min((windows.id_b == name).sum() for name in ("north", "south")) >= 14


def test_a_geostationary_satellite_is_always_up_never_up_or_at_the_limit(backend):
    (place,) = beneath(SLOT, 0, 50)
    lon_deg = place.orbits[0].lon_deg
    sites = [place, *site("far", 0, (lon_deg + 360) % 360 - 180)]
    (always,) = windows = checked(orbits(SLOT), sites, 60, "1d", backend=backend)
    assert (always.id_b, always.start_clipped, always.stop_clipped) == ("beneath", True, True)
    elevation_deg = looks_deg(windows, 0, place, np.arange(0, 86400.0, 60))[1]
    for limit_deg in (elevation_deg.mean(), elevation_deg.max() - 2e-5, elevation_deg.min() + 2e-5):
        found = checked(
            orbits(SLOT), [place], 60, "1d", min_elevation_deg=limit_deg, backend=backend
        )
        assert 1 <= len(found) <= 2 and 0 < found.duration_s.sum() < 86400


def test_a_satellite_that_hangs_exactly_on_the_limit_does_not_flicker(backend):
    from satvis_runtime.basics.frames import sidereal_rate_rad_s

    still = (398600.4418 / sidereal_rate_rad_s() ** 2) ** (1 / 3), 0, 0, 0, 0, 0
    options = {"model": "two-body", "eop": "none", "backend": backend}
    (place,) = site("pole", 90, 0)
    windows = checked(orbits(still), [place], 600, **options)
    limit_deg = looks_deg(windows, 0, place, 0.0)[1, 0]
    (window,) = checked(orbits(still), [place], 600, min_elevation_deg=limit_deg, **options)
    assert window.duration_s == 12 * 3600


def test_a_span_that_starts_and_ends_in_mid_pass(backend):
    (window,) = checked(orbits(LOW), beneath(LOW, 60), duration="100s", backend=backend)
    assert window.start_clipped and window.stop_clipped and window.duration_s == 100


@pytest.mark.parametrize("north_deg", [1.0, 12.0])
@pytest.mark.parametrize("as_mask", [False, True])
def test_a_pass_that_barely_clears_the_limit(backend, north_deg, as_mask):
    (place,) = beneath(LOW, 1000, north_deg)
    windows = checked(orbits(LOW), [place], duration="40m", backend=backend)
    time_s, top_deg = highest(windows, place, edges(windows)[0])
    for depth_deg, count in ((1.1e-5, 1), (-1.1e-5, 0)):
        level_deg = top_deg - depth_deg
        azimuth_deg = looks_deg(windows, 0, place, time_s)[0, 0]
        mask = [((azimuth_deg + turn) % 360, level_deg) for turn in (-120, 120)]
        limits = (
            {"mask": [*mask, ((azimuth_deg + 180) % 360, 0)]}
            if as_mask
            else {"min_elevation_deg": level_deg}
        )
        sites = beneath(LOW, 1000, north_deg, **limits)
        found = edges(checked(orbits(LOW), sites, duration="40m", backend=backend))
        found = found[(found[:, 0] < time_s) & (time_s < found[:, 1])]
        assert len(found) == count and (np.diff(found) < 1).all()


def test_a_molniya_pass_has_two_peaks_and_a_shallow_gap_between_them(backend):
    (place,) = beneath(MOLNIYA, 9000, -8)
    windows = checked(orbits(MOLNIYA), [place], 30, details=True, backend=backend)
    times_s = np.arange(*edges(windows)[0], 10)
    elevation_deg = looks_deg(windows, 0, place, times_s)[1]
    first, dip, second = times_s[1:-1][np.diff(np.sign(np.diff(elevation_deg))) != 0]
    assert windows[0].max_elevation_deg == pytest.approx(elevation_deg.max(), abs=1e-3)
    dip, dip_deg = highest(windows, place, (first, second), sign=-1)
    split = checked(
        orbits(MOLNIYA), [place], 30, min_elevation_deg=dip_deg + 1.1e-5, backend=backend
    )
    assert len(split) == 2 and split.stop_s[0] < dip < split.start_s[1] < split.stop_s[0] + 60


def test_a_pass_through_the_zenith_under_a_mask(backend):
    for mask in ("0:5 90:12 200:3", "0:89.9 100:10 170:89.99 300:60"):
        sites = beneath(LOW, 1000, mask=mask)
        windows = checked(orbits(LOW), sites, 0.5, "30m", details=True, backend=backend)
        (window,) = windows[(windows.start_s < 1000) & (windows.stop_s > 1000)]
        assert window.max_elevation_deg == pytest.approx(90, abs=2e-5)


@pytest.mark.parametrize("is_spike", [True, False])
def test_the_tip_of_a_corner_at_azimuth_zero(backend, is_spike):
    """A spike just cuts the pass, and a notch just shows it."""
    (place,) = beneath(LOW, 1400, -6)
    windows = checked(orbits(LOW), [place], duration="40m", backend=backend)
    north_s = brentq(
        lambda t: (looks_deg(windows, 0, place, t)[0, 0] + 180) % 360 - 180, 1350, 1450
    )
    tip_deg = looks_deg(windows, 0, place, north_s)[1, 0] + (2e-5 if is_spike else -2e-5)
    side_deg = 0 if is_spike else 80
    sites = beneath(LOW, 1400, -6, mask=[(0, tip_deg), (20, side_deg), (340, side_deg)])
    found = edges(checked(orbits(LOW), sites, duration="40m", backend=backend)).ravel()
    assert len(found) == (4 if is_spike else 2)
    assert (np.abs(found - north_s) < 1e-3).sum() == 2


def test_a_mask_of_a_point_for_each_degree(backend):
    levels_deg = np.random.default_rng(5).uniform(5, 25, 360)
    sites = beneath(LOW, 1000, 8, mask=list(enumerate(levels_deg)))
    assert len(checked(orbits(LOW), sites, 0.1, "30m", backend=backend)) > 5


def test_a_falling_satellite_and_one_with_a_hole_in_its_data(backend, tmp_path):
    falling = 6300, 0.02, 30, 160, 0, 180
    satellites = orbits(falling) + ephemeris_file(tmp_path / "t.oem", (0, 3000), (4020, 7200))
    sites = [
        replace(beneath(falling, time_s, min_elevation_deg=limit)[0], id=str(time_s))
        for time_s, limit in ((1700, 10), (1800, -3), (1900, 0))
    ]
    assert len(checked(satellites, sites + random_sites(3, seed=2), 1, "2h", backend=backend)) > 4


def test_range_limits_apply_to_a_pass(backend):
    (place,) = sites = beneath(LOW, 1000)
    limits = {"min_range_km": 700, "max_range_km": 1500, "details": True, "backend": backend}
    windows = sv.find_windows(orbits(LOW) + sites, start=START, duration="30m", **limits)
    assert windows.min_range_km == pytest.approx([700, 700], abs=1e-4)
    assert windows.max_range_km == pytest.approx([1500, 1500], abs=1e-4)
    assert (looks_deg(windows, 0, place, edges(windows).ravel())[1] > 10).all()


def test_details_of_passes_that_span_several_chunks(backend, monkeypatch):
    monkeypatch.setattr(plan, "_CHUNK_SEGMENTS", 8)
    (place,) = site("Kiruna", 67.86, 20.96, 400, mask="0:5 90:12 200:3")
    windows = checked(
        orbits((9000, 0.1, 80, 0, 0, 0)), [place], 20, "1d", details=True, backend=backend
    )
    assert len(windows) > 5
    for window, bounds_s in zip(windows, edges(windows), strict=True):
        time_s, top_deg = highest(windows, place, bounds_s)
        assert window.max_elevation_deg == pytest.approx(top_deg, abs=2e-6)
        after_s = (window.max_elevation_time - window.start).total_seconds()
        assert bounds_s[0] + after_s == pytest.approx(time_s, abs=2e-3)
        azimuths_deg = window.start_azimuth_deg, window.stop_azimuth_deg
        assert azimuths_deg == pytest.approx(looks_deg(windows, 0, place, bounds_s)[0], abs=2e-6)


def test_edges_agree_with_skyfield_on_real_element_sets(backend, examples):
    import astropy_iers_data
    from skyfield.api import EarthSatellite, Timescale, wgs84
    from skyfield.data import iers

    with open(astropy_iers_data.IERS_A_FILE, "rb") as stream:  # noqa: PTH123
        finals = iers.parse_x_y_dut1_from_finals_all(stream)
    daily_tt, daily_delta_t, *leaps = iers.build_timescale_arrays(finals["utc_mjd"], finals["dut1"])
    scale = Timescale((daily_tt, daily_delta_t), *leaps)
    iers.install_polar_motion_table(scale, finals)
    lines = (examples / "paper.tle").read_text().splitlines()
    satellites = sv.load(examples / "paper.tle")
    count = 0
    for place in (78.23, 15.39, 450), (-33.9, 18.4, 20):
        options = {"start": "2008-05-22T12:00", "min_elevation_deg": 10, "backend": backend}
        windows = sv.find_windows(satellites + site("here", *place), **options)
        for number, one in enumerate(satellites):
            sight = EarthSatellite(
                *lines[3 * number + 1 : 3 * number + 3], ts=scale
            ) - wgs84.latlon(*place)
            edges_s = edges(windows)[windows.id_a == one.id].ravel()
            edges_s = edges_s[(edges_s > 0) & (edges_s < 86400)]
            if len(edges_s):
                before, after = (
                    sight.at(scale.utc(2008, 5, 22, 12, 0, edges_s + shift_s)).altaz()[0].degrees
                    - 10
                    for shift_s in (-1e-3, 1e-3)
                )
                assert (before * after < 0).all()
            scan_s = np.arange(0, 86400.0, 240)
            is_up = sight.at(scale.utc(2008, 5, 22, 12, 0, scan_s)).altaz()[0].degrees > 10
            assert (is_up == (edges_s.searchsorted(scan_s) % 2 != is_up[0])).all()
            count += len(edges_s)
    assert count > 50
