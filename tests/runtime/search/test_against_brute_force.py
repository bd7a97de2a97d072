import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec, jday

import satvis_runtime as sv
from tests.references import brute_force
from tests.runtime.scenes import START, checked, edges, orbits, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")

ANGLE = st.floats(0, 360)
ORBIT = st.tuples(
    st.floats(5500, 9000) | st.floats(9000, 45000),
    st.floats(0, 0.02) | st.floats(0, 0.95) | st.sampled_from([0, 1, 1.5]),
    st.floats(0, 180),
    ANGLE,
    ANGLE,
    st.floats(-180, 180),
)
OPTIONS = st.fixed_dictionaries(
    {"model": st.sampled_from(["two-body", "j2", "j2-periodic"])},
    optional={"earth": st.just("wgs84"), "grazing_km": st.floats(0, 500)},
)


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@settings(max_examples=60)
@given(st.lists(ORBIT, min_size=2, max_size=3), OPTIONS)
def test_any_orbits(backend, rows, options):
    checked(orbits(*rows), backend=backend, **options)


CONSTRAINTS = [
    {"criterion": "paper"},
    {"criterion": "paper", "earth": "wgs84", "grazing_km": 80},
    {"max_range_km": 1500},
    {"max_range_km": 6000, "earth": "wgs84"},
    {"max_range_km": 30000},
    {"min_range_km": 3000},
    {"min_range_km": 4000, "max_range_km": 4010},
    {"sun_exclusion_deg": 2},
    {"sun_exclusion_deg": 40},
    {"sun_exclusion_deg": 88},
    {"max_slew_deg_s": 0.02},
    {"max_slew_deg_s": 0.3},
    {
        "min_range_km": 1000,
        "max_range_km": 9000,
        "sun_exclusion_deg": 30,
        "max_slew_deg_s": 0.1,
        "criterion": "paper",
    },
]


@pytest.mark.parametrize("options", CONSTRAINTS, ids=str)
def test_constraints(backend, options):
    rng = np.random.default_rng(5)
    low = rng.uniform((6700, 0, 0, 0, 0, 0), (7600, 0.02, 180, 360, 360, 360), (6, 6))
    satellites = orbits(*low, (6900, 0.72, 63.4, 20, 270, -20), (42164, 0, 0, 0, 0, 150))
    free = sv.find_windows(satellites, start=START, duration="6h")
    windows = checked(satellites, backend=backend, **options)
    assert 0 < windows.duration_s.sum() < free.duration_s.sum()


def test_a_set_that_fills_several_tiles_is_the_same_on_both_back_ends():
    satellites = random_orbits(280, seed=1)
    for options in ({}, {"max_range_km": 6500, "min_range_km": 900}):
        one, two = (
            sv.find_windows(satellites, start=START, duration="3h", backend=backend, **options)
            for backend in ("numpy", "numba")
        )
        assert len(one) > 10_000
        assert (one.id_a == two.id_a).all() and (one.id_b == two.id_b).all()
        np.testing.assert_allclose(edges(one), edges(two), rtol=0, atol=1e-5)


def test_the_check_itself_notices_a_lost_window_and_a_late_edge():
    def depth_at(times_s):
        return np.sin(times_s / 100)

    start_s = np.array([0, 200 * np.pi])
    stop_s = start_s + 100 * np.pi
    brute_force.check_pair(depth_at, start_s, stop_s, 1000, 1)
    for wrong in ((start_s[:1], stop_s[:1]), (start_s, stop_s + 0.05)):
        with pytest.raises(AssertionError):
            brute_force.check_pair(depth_at, *wrong, 1000, 1)


def test_tles_against_the_sgp4_package_itself(backend, examples):
    lines = (examples / "paper.tle").read_text().splitlines()
    records = [Satrec.twoline2rv(*lines[first : first + 2]) for first in (1, 4)]
    day, fraction = jday(2008, 5, 22, 12, 0, 0)

    def depth_at(times_s):
        days = np.full(len(times_s), day), fraction + times_s / 86400
        return brute_force.clearance_km(*(record.sgp4_array(*days)[1].T for record in records))

    satellites = sv.load(examples / "paper.tle")[:2]
    windows = sv.find_windows(satellites, start="2008-05-22T12:00", backend=backend)
    assert len(windows) > 20
    brute_force.check_pair(depth_at, windows.start_s, windows.stop_s, 86400, 1)


@pytest.mark.parametrize(
    ("file", "start", "every"),
    [("2026-07/active.tle", "2026-07-24", 1500), ("2026-04/decaying.tle", "2026-05-03", 7)],
)
def test_real_satellites(real_data, backend, file, start, every):
    satellites = sv.load(real_data / "tle" / file)[::every]
    assert len(checked(satellites, 10, start, "12h", backend=backend)) > 10


def test_an_ephemeris_with_uneven_steps_beside_tles(real_data, backend):
    satellites = sv.load(real_data / "oem/iss-nasa-2023-04-26.oem")
    satellites += sv.load(real_data / "tle/2026-07/gps-ops.tle")[:2]
    assert len(checked(satellites, 5, "2023-04-26T06:00", "24h", backend=backend)) > 10
