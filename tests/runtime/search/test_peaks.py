from dataclasses import replace

import numpy as np
import pytest

import satvis_runtime as sv
from tests.references import brute_force
from tests.runtime.scenes import MU, START, ephemeris_file, orbits, pair_states, random_orbits


def test_extremes_match_dense_sampling(backend):
    satellites = random_orbits(5, seed=4, highest_km=15000, most_e=0.4)
    windows = sv.find_windows(satellites, start=START, duration="8h", details=True, backend=backend)
    assert len(windows) > 15
    for window, (a, b, start_s, stop_s, _) in zip(
        windows, zip(*windows._fragments, strict=True), strict=True
    ):
        one, two = pair_states(windows, a, b, np.linspace(start_s, stop_s, 30_000))
        range_km = brute_force.length(two[:3] - one[:3])
        rate_km_s = ((two - one)[:3] * (two - one)[3:]).sum(axis=0) / range_km
        assert window.min_range_km == pytest.approx(range_km.min(), abs=2e-3)
        assert window.max_range_km == pytest.approx(range_km.max(), abs=2e-3)
        assert window.max_range_rate_km_s == pytest.approx(np.abs(rate_km_s).max(), abs=1e-5)
        nearest_s = (window.min_range_time - window.start).total_seconds()
        at_nearest = pair_states(windows, a, b, np.clip([start_s + nearest_s], start_s, stop_s))
        nearest_km = brute_force.length(np.diff(at_nearest, axis=0)[0, :3])
        assert window.min_range_km == pytest.approx(nearest_km[0], abs=2e-5)
        lowest_km = brute_force.clearance_km(one, two).min()
        assert window.min_ray_height_km == pytest.approx(lowest_km, abs=2e-3)


@pytest.mark.filterwarnings("ignore:ephemerides cover only part")
@pytest.mark.parametrize("options", [{}, {"max_range_km": 2500, "earth": "wgs84"}], ids=str)
def test_both_back_ends_find_the_same_extremes(tmp_path, options):
    halved = orbits((6578, 0.73, 7, 40, 180, -20), (6390, 0.01, 51, 120, 0, 0))
    with_a_hole = ephemeris_file(tmp_path / "hole.oem", (0, 3000), (4020, 12000))
    satellites = [*halved, *with_a_hole]
    satellites += [replace(one, id=f"r{one.id}") for one in random_orbits(70, 2, most_e=0.02)]
    one, two = (
        sv.find_windows(
            satellites, start=START, duration="3h", details=True, backend=backend, **options
        )
        for backend in ("numpy", "numba")
    )
    assert len(one) > 500
    for name in ("min_range_km", "max_range_km", "max_range_rate_km_s", "min_ray_height_km"):
        np.testing.assert_allclose(one[name], two[name], rtol=0, atol=1e-4, err_msg=name)
    assert np.abs(one.min_range_time - two.min_range_time).max() < np.timedelta64(50, "ms")


def test_a_head_on_pass_has_its_true_miss_distance_and_time(backend):
    satellites = orbits((7000, 0, 0, 0, 0, -7), (7000.005, 0, 180, 0, 0, -7))
    options = {"model": "two-body", "grazing_km": 100, "details": True, "backend": backend}
    windows = sv.find_windows(satellites, start=START, duration="20m", **options)
    (window,) = windows
    assert window.min_range_km == pytest.approx(0.005, abs=1e-6)
    assert window.min_ray_height_km == pytest.approx(100, abs=1e-5)  # from the surface
    meeting_s = np.radians(14) / (np.sqrt(MU / 7000**3) + np.sqrt(MU / 7000.005**3))
    found_s = (windows.min_range_time[0] - np.datetime64(START)) / np.timedelta64(1, "s")
    assert found_s == pytest.approx(meeting_s, abs=1e-5)


def test_a_ray_is_lowest_at_one_end_just_before_it_dips(real_data, backend):
    catalogue = sv.load(real_data / "tle/2026-07/active.tle")
    pair = [one for one in catalogue if one.id in ("27464", "61769")]
    limits = {"min_range_km": 500, "max_range_km": 4000}
    windows = sv.find_windows(
        pair, start="2026-07-24", duration="7h", details=True, backend=backend, **limits
    )
    times_s = np.linspace(windows.start_s[-1], windows.stop_s[-1], 3000)
    lowest_km = brute_force.clearance_km(*pair_states(windows, 0, 1, times_s)).min()
    assert windows.min_ray_height_km[-1] == pytest.approx(lowest_km, abs=1e-5)
