"""Cases whose answers follow from simple geometry."""

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.search import plan
from satvis_runtime.search.numba_sweep import sweep as numba_sweep
from tests.references.brute_force import EARTH_KM
from tests.runtime.scenes import MU, START, checked, edges, orbits, random_orbits

RADIUS_KM = 9000.0
RATE_RAD_S = np.sqrt(MU / RADIUS_KM**3)
LIMIT_RAD = 2 * np.arccos(EARTH_KM / RADIUS_KM)  # the widest angle at which such a pair is in view
PHASE_DEG = 37.0


def search(satellites, backend, duration="6h", **options):
    options = {"model": "two-body", "backend": backend} | options
    return sv.find_windows(satellites, start=START, duration=duration, **options)


def side_by_side(raan_rad, second_phase_deg=PHASE_DEG):
    """Two polar orbits. They are abreast of the equator at the times returned."""
    satellites = orbits(
        (RADIUS_KM, 0, 90, 0, 0, PHASE_DEG),
        (RADIUS_KM, 0, 90, np.degrees(raan_rad), 0, second_phase_deg),
    )
    return satellites, (np.radians(180 - PHASE_DEG) + np.pi * np.arange(5)) / RATE_RAD_S


@pytest.mark.parametrize("gap_s", [1.0, 0.5])
def test_a_gap_of_a_second(backend, gap_s):
    # In step, sin(angle/2) = sin(ΔΩ/2)·|cos u|.
    raan_rad = 2 * np.arcsin(np.sin(LIMIT_RAD / 2) / np.cos(RATE_RAD_S * gap_s / 2))
    satellites, middles_s = side_by_side(raan_rad)
    windows = search(satellites, backend)
    np.testing.assert_allclose(windows.stop_s[:-1], middles_s - gap_s / 2, rtol=0, atol=1e-3)
    np.testing.assert_allclose(windows.start_s[1:], middles_s + gap_s / 2, rtol=0, atol=1e-3)


@pytest.mark.parametrize("window_s", [0.5, 30])
def test_a_window_of_half_a_second(backend, window_s):
    # Half a turn apart, cos(angle/2) = sin(ΔΩ/2)·|cos u|.
    raan_rad = 2 * np.arcsin(np.cos(LIMIT_RAD / 2) / np.cos(RATE_RAD_S * window_s / 2))
    satellites, middles_s = side_by_side(raan_rad, PHASE_DEG + 180)
    expected_s = middles_s[:, None] + [-window_s / 2, window_s / 2]
    np.testing.assert_allclose(edges(search(satellites, backend)), expected_s, rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "half_s"),
    [
        # Head on, 2 km apart, they close at twice the orbital speed.
        ({"min_range_km": 3}, np.sqrt(5) / (2 * RADIUS_KM * RATE_RAD_S)),
        ({"max_range_km": 3}, np.sqrt(5) / (2 * RADIUS_KM * RATE_RAD_S)),
        (
            {"max_slew_deg_s": np.degrees(RADIUS_KM * RATE_RAD_S) / 2},
            1 / (RADIUS_KM * RATE_RAD_S),
        ),
    ],
    ids=["min range", "max range", "slew"],
)
def test_a_constraint_that_acts_for_a_fraction_of_a_second(backend, options, half_s):
    satellites = orbits((RADIUS_KM - 1, 0, 0, 0, 0, -5), (RADIUS_KM + 1, 0, 180, 0, 0, -5))
    meeting_s = np.radians(5) / RATE_RAD_S
    found_s = edges(search(satellites, backend, "3m", **options)).ravel()
    inner_s = found_s[(found_s > 0) & (found_s < 180)]
    np.testing.assert_allclose(inner_s, [meeting_s - half_s, meeting_s + half_s], rtol=0, atol=1e-3)


def test_a_brief_glance_at_the_sun(backend):
    satellites = orbits((RADIUS_KM, 0, 23.44, 0, 0, 0), (RADIUS_KM, 0, 23.44, 0, 0, 20))
    options = {"model": "two-body", "sun_exclusion_deg": 0.03, "backend": backend}
    windows = checked(satellites, step_s=0.25, duration="3h", **options)
    gaps_s = windows.start_s[1:] - windows.stop_s[:-1]
    assert len(gaps_s) >= 2 and (gaps_s < 1.5).all()


def test_windows_open_at_either_end_are_clipped(backend):
    windows = search(side_by_side(LIMIT_RAD + 0.1)[0], backend)
    assert (windows.start_s[0], windows.stop_s[-1]) == (0, 6 * 3600)
    assert np.flatnonzero(windows.start_clipped).tolist() == [0]
    assert np.flatnonzero(windows.stop_clipped).tolist() == [len(windows) - 1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"criterion": "paper", "sun_exclusion_deg": 20, "max_slew_deg_s": 0.01, "max_range_km": 1},
    ],
)
def test_identical_orbits_are_always_in_view(backend, options):
    twins = orbits(*[(6800, 0.01, 51, 10, 20, 30)] * 2)
    windows = search(twins, backend, details=True, **options)
    assert edges(windows).tolist() == [[0, 6 * 3600]]
    assert windows.max_range_km[0] == windows.max_range_rate_km_s[0] == 0
    assert windows.min_ray_height_km[0] == pytest.approx(6800 - EARTH_KM)
    assert len(search(twins, backend, min_range_km=0.001)) == 0


@pytest.mark.parametrize(
    "options", [{"criterion": "paper"}, {"sun_exclusion_deg": 30}, {"max_slew_deg_s": 0.05}]
)
def test_one_orbit_written_in_two_ways_does_not_flicker(backend, options):
    for rows in (
        [(7000, 0.001, 53, -10, 20, 0), (7000, 0.001, 53, 350, 20, 0)],
        [(42164, 0, 0, 0, 0, 40), (42164, 0, 0, 40, 0, 0)],
    ):
        assert edges(search(orbits(*rows), backend, **options)).tolist() == [[0, 6 * 3600]]


def test_passing_through_each_other_opens_no_window_on_the_sun(backend):
    windows = search(sv.walker("90:12/3/0@1500"), backend, "3h", sun_exclusion_deg=60)
    assert len(windows) > 10 and windows.duration_s.min() > 0.01


def test_a_window_of_exactly_the_least_duration_is_kept(backend):
    twins = orbits(*[(7000, 0, 0, 0, 0, 0)] * 2)
    assert len(search(twins, backend, "1.1h", min_duration="1.1h")) == 1
    assert len(search(twins, backend, "1.1h", min_duration="3960.000001s")) == 0


def test_one_straight_above_the_other_is_in_view_though_r_denies_it(backend):
    stacked = orbits((7000, 0, 0, 0, 0, 0), (7500, 0, 0, 0, 0, 0))
    assert edges(search(stacked, backend, "60s")).tolist() == [[0, 60]]
    assert len(search(stacked, backend, "60s", criterion="paper")) == 0


@pytest.mark.parametrize(("above_km", "count"), [(1e-4, 1), (0, 1), (-1e-4, 0)])
def test_neighbours_that_sit_at_the_limit_all_day(backend, above_km, count):
    apart_deg = 2 * np.degrees(np.arccos((EARTH_KM + above_km) / RADIUS_KM))
    pair = orbits((RADIUS_KM, 0, 53, 0, 0, 0), (RADIUS_KM, 0, 53, 0, 0, apart_deg))
    assert edges(search(pair, backend, "24h")).tolist() == [[0, 86400]] * count


HARD_ORBITS = {
    "Molniya perigee": ((6878, 0.74, 63.4, 0, 270, -10), {}),
    "limb above perigee": ((6578, 0.1, 30, 0, 0, -90), {"grazing_km": 400}),
    "limb touching perigee": ((6578.137, 0.1, 30, 0, 0, -90), {"grazing_km": 200}),
    "dips inside the Earth": ((5000, 0.4, 30, 0, 0, -90), {}),
    "hyperbolic flyby": ((6700, 2.5, 100, 0, 0, -400), {}),
    "parabola": ((6700, 1, 100, 0, 0, -100), {}),
}


@pytest.mark.parametrize("case", HARD_ORBITS)
def test_hard_orbits(backend, case):
    row, options = HARD_ORBITS[case]
    satellites = orbits(row, (7200, 0, 98, 40, 0, 0), (42164, 0, 0, 0, 0, 0))
    windows = checked(satellites, step_s=0.5, model="two-body", backend=backend, **options)
    assert (windows.id_a == "s0").sum() >= 2


def test_a_satellite_inside_the_earth_sees_nothing(backend):
    satellites = orbits((3000, 0, 0, 0, 0, 0), (42164, 0, 0, 0, 0, 0))
    for options in ({}, {"max_range_km": 41000}):
        with pytest.warns(sv.SatvisWarning, match="Is it an altitude"):
            assert len(search(satellites, backend, **options)) == 0


def test_a_to_b_equals_b_to_a(backend):
    satellites = random_orbits(2, seed=8, highest_km=12000, most_e=0.3)
    options = {"earth": "wgs84", "sun_exclusion_deg": 25, "max_slew_deg_s": 0.05}
    there, back = (search(order, backend, **options) for order in (satellites, satellites[::-1]))
    assert len(there) > 0 and (there.id_a == back.id_b).all()
    np.testing.assert_allclose(edges(there), edges(back), rtol=0, atol=1e-6)


def test_chunks_and_sectors_change_nothing(backend, monkeypatch):
    satellites = random_orbits(70, seed=2, highest_km=20000)
    whole = search(satellites, backend, "4h", details=True, min_duration="10m")
    monkeypatch.setattr(plan, "_CHUNK_SEGMENTS", 7)
    monkeypatch.setattr(plan, "_SECTOR_SATELLITES", 40)
    monkeypatch.setattr("satvis_runtime.search.engine.SECTOR_PAIRS", 500)
    divided = search(satellites, backend, "4h", details=True, min_duration="10m")
    assert whole.duration_s.max() == 4 * 3600 and whole.duration_s.min() >= 600
    for column in ("start_s", "stop_s", "min_range_km", "min_ray_height_km"):
        np.testing.assert_allclose(getattr(divided, column), getattr(whole, column), atol=1e-5)


def test_a_strip_with_more_windows_than_room_is_searched_again(monkeypatch):
    satellites = random_orbits(5, seed=3)
    expected = search(satellites, "numba", "48h")
    monkeypatch.setattr(numba_sweep, "_SEGMENTS_PER_FRAGMENT", 10**6)
    assert len(expected) > 2 * 25
    assert (edges(search(satellites, "numba", "48h")) == edges(expected)).all()
