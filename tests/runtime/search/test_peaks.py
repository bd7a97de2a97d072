import numpy as np
import pytest

import satvis_runtime as sv
from tests.references import brute_force
from tests.runtime.scenes import START, orbits, pair_states, random_orbits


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
        lowest_km = brute_force.clearance_km(one, two).min()
        assert window.min_ray_height_km == pytest.approx(lowest_km, abs=2e-3)


def test_a_head_on_pass_has_its_true_miss_distance():
    satellites = orbits((7000, 0, 0, 0, 0, -7), (7000.5, 0, 180, 0, 0, -7))
    options = {"model": "two-body", "grazing_km": 100, "details": True}
    (window,) = sv.find_windows(satellites, start=START, duration="20m", **options)
    assert window.min_range_km == pytest.approx(0.5, abs=1e-5)
    assert window.min_ray_height_km == pytest.approx(100, abs=1e-5)  # from the surface
