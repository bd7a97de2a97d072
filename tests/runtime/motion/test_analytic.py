import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.inputs.satellites import Sgp4Elements
from tests.references import kepler, models
from tests.references.cases import MU, RADIUS, mp
from tests.references.orbits import state_after, state_at
from tests.runtime.motion.orbit_makers import (
    DAY_S,
    START_NS,
    distances_km,
    elements,
    motion,
    states,
    vector,
)

pytestmark = pytest.mark.filterwarnings("error")
CONICS = [0.0, 1e-4, 0.05, 0.74, 0.95, 1 - 1e-12, 1.0, 1 + 1e-12, 1.164, 8.0]
STEADY_MODELS = ["two-body", "j2", "j2-j4", "j2-periodic"]
CLOSED = CONICS[:5]


def assert_same(found, wanted, km=1e-6):
    np.testing.assert_allclose(found[:3], wanted[:3], rtol=0, atol=km)
    np.testing.assert_allclose(found[3:], wanted[3:], rtol=0, atol=km / 500)


@pytest.mark.parametrize("i_deg", [0.0, 53.0, 180.0])
@pytest.mark.parametrize("e", CONICS)
def test_two_body_motion_from_elements_and_from_a_state(e, i_deg):
    angles = [math.radians(angle) for angle in (i_deg, 40, 70)]
    times_s = [0.0, 899.5, 900.0, 5000.0, 86_400.0]
    exact = np.array([state_after(7000, e, *angles, t - 900) for t in times_s], dtype=float).T
    start = exact[:, 0].copy()
    if i_deg != 53:
        start[[2, 5]] = 0
    orbits = [elements(e, i_deg, phase=("since_periapsis_s", -900.0)), vector(start)]
    for found in states("two-body", orbits, times_s).transpose(1, 0, 2):
        assert_same(found, exact, km=1e-7)


@pytest.mark.parametrize("e", CONICS)
def test_every_kind_of_size_and_phase_gives_the_same_orbit(e):
    n = math.sqrt(MU / 7000**3 * (0.5 if e == 1 else abs(1 - e) ** 3))
    mean_anomaly = float(kepler.anomalies(mp.radians(-25), mp.mpf(e))[1])
    sizes = [("q_km", 7000.0), ("mean_motion_rev_day", n * 86_400 / math.tau)]
    if e != 1:
        sizes += [("a_km", 7000 / (1 - e)), ("altitude_km", 7000 / (1 - e) - RADIUS)]
    phases = [
        ("true_anomaly_deg", 335.0),
        ("mean_anomaly_deg", math.degrees(mean_anomaly)),
        ("since_periapsis_s", mean_anomaly / n),
    ]
    found = states("two-body", [elements(e, size=s, phase=p) for s in sizes for p in phases])
    assert_same(found, np.broadcast_to(found[:, :1], found.shape))


def test_an_open_orbit_does_not_wrap_its_mean_anomaly():
    found = states("two-body", [elements(2.0, phase=("mean_anomaly_deg", 720.0))], [0.0])
    exact, _ = kepler.polar(kepler.root(4 * mp.pi, 2), 7000, 2)
    assert np.linalg.norm(found[:3]) == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("name", ["j2", "j2-j4"])
@pytest.mark.parametrize("e", CLOSED)
def test_mean_elements_drift_from_their_epoch_at_the_secular_rates(name, e):
    field, i = models.BUILT_IN[name.replace("-", "_")], mp.radians(53)
    rates = field.secular_rates(7000 / (1 - mp.mpf(e)), mp.mpf(e), i)
    elapsed_s = 30 * 86_400 + 4000
    raan, argp, mean = (
        mp.radians(start) + rate * elapsed_s for start, rate in zip((40, 70, 0), rates, strict=True)
    )
    _, f = kepler.polar(kepler.root(mean, mp.mpf(e)), 7000, mp.mpf(e))
    exact = np.array(state_at(7000, e, i, raan, argp, f), dtype=float)
    orbits = [
        elements(e, phase=("mean_anomaly_deg", 0.0), epoch_ns=START_NS - 30 * 86_400 * 10**9),
        elements(e, phase=("since_periapsis_s", 30 * 86_400.0), epoch_ns=None),
    ]
    dated, timed = states(name, orbits, [4000.0])[:, :, 0].T
    assert distances_km(dated, exact) < 1e-6
    assert np.linalg.norm(timed[:3]) == pytest.approx(np.linalg.norm(exact[:3]), abs=1e-6)


@pytest.mark.parametrize("name", ["two-body", "j2", "j2-j4"])
def test_a_tle_keeps_its_anomalistic_period(name):
    tle = Sgp4Elements(START_NS, 14.0, 0.05, 30.0, 10.0, 20.0, 90.0, 0.0)
    radii = np.linalg.norm(states(name, [tle], [0.0, 86_400.0])[:3, 0], axis=0)
    assert radii[1] == pytest.approx(radii[0], abs=1e-7)


@pytest.mark.parametrize("name", STEADY_MODELS)
def test_velocity_is_the_derivative_of_position(name):
    orbits = [elements(e, i_deg) for e in CLOSED for i_deg in (0.0, 53.0, 180.0)]
    far, near, found, near_after, far_after = (
        states(name, orbits, DAY_S[::24] + shift) for shift in (-1, -0.5, 0, 0.5, 1)
    )
    slope = (8 * (near_after - near) - (far_after - far))[:3] / 6
    np.testing.assert_allclose(found[3:], slope, rtol=0, atol=2e-9)


@pytest.mark.parametrize("name", ["two-body", "j2-periodic"])
@pytest.mark.parametrize("e", [*CLOSED, 1 - 1e-12])
def test_positions_are_smooth_to_rounding_ten_years_from_the_epoch(name, e):
    orbit = elements(e, epoch_ns=START_NS - (315_000_000 * 10**9 if e < 0.99 else 0))
    positions = states(name, [orbit], np.arange(0, 86_400, 4.0))[:3, 0]
    assert np.abs(np.diff(positions, 8)).max() / 2**8 < 1e-9


def test_a_position_does_not_depend_on_its_company_or_its_thread():
    moving = motion("two-body", [elements(e) for e in CONICS])
    members = np.repeat(np.arange(len(CONICS)), 2)[1:]
    times_s = np.random.default_rng(1).uniform(0, 86_400, (len(members), 9000))
    together = moving.states(members, times_s, False)

    def alone(row):
        return moving.states(members[[row]], times_s[[row], ::7], False)[:, 0]

    with ThreadPoolExecutor(2) as pool:
        for row, found in enumerate(pool.map(alone, range(len(members)))):
            np.testing.assert_array_equal(found, together[:, row, ::7])


def test_empty_requests():
    assert states("j2", [], DAY_S).shape == (6, 0, len(DAY_S))
    assert states("j2", [elements()], []).shape == (6, 1, 0)


@pytest.mark.parametrize("name", [*STEADY_MODELS[1:], "zonal"])
def test_open_orbits_keep_to_their_conic_with_one_notice(name):
    orbits = [elements(e, osculating=flag) for e in (1.0, 1.164) for flag in (False, True)]
    with pytest.warns(SatvisWarning, match="open orbits.*craft 2 and 1 more") as notices:
        found = states(name, orbits)
    assert len(notices) == 1
    np.testing.assert_array_equal(found, states("two-body", orbits))


@pytest.mark.parametrize("name", STEADY_MODELS[1:])
def test_orbits_that_dip_inside_the_body_stay_finite(name):
    shallow = [elements(0.3, size=("q_km", 5000.0), osculating=flag) for flag in (False, True)]
    assert np.isfinite(states(name, shallow)).all()
    plunging = [
        elements(0.999, size=("q_km", 5.0)),
        vector([7000, 0, 0, 1, 1e-7, 0]),
        Sgp4Elements(START_NS, 15.0, 0.9999, 30.0, 10.0, 20.0, 90.0, 0.0),
    ]
    with (
        pytest.warns(SatvisWarning, match="too strong.*craft 0, craft 1, craft 2"),
        pytest.warns(SatvisWarning, match=r"Is it an altitude\? craft 0, craft 1\."),
    ):
        found = states(name, plunging)
    with pytest.warns(SatvisWarning, match="Is it an altitude"):
        np.testing.assert_array_equal(found, states("two-body", plunging))
    assert_same(found[:, 1, 0], np.array([7000, 0, 0, 1, 1e-7, 0]), km=1e-2)


@pytest.mark.parametrize("e", [0.0, 0.3, 1.0])
def test_other_frames_are_turned_into_teme(e):
    given = states("two-body", [elements(e)], [0.0])[:, 0, 0]
    wanted = to_teme("GCRF", np.array([START_NS]), given[None])[0]
    assert distances_km(given, wanted) > 10
    orbits = [elements(e, frame="GCRF"), vector(given, frame="GCRF"), elements(e)]
    found = states("two-body", orbits, [0.0])[:, :, 0]
    assert_same(found, np.array([wanted, wanted, given]).T, km=1e-4)


@pytest.mark.parametrize(
    ("orbit", "words"),
    [
        (vector([7000, 0, 0, 2, 0, 0]), "line through the centre"),
        (vector([0, 0, 0, 2, 0, 0]), "line through the centre"),
        (elements(1.5, size=("a_km", 7000.0)), "a_km = 7000 does not go with e = 1.5"),
        (elements(1.5, phase=("true_anomaly_deg", 170.0)), "never reaches"),
        (elements(size=("a_km", 1e200)), "signs and units"),
    ],
)
def test_what_is_no_orbit_is_refused_with_its_line(orbit, words):
    with pytest.raises(SatvisError, match=f"orbits.csv, line 3: craft 1: .*{words}"):
        motion("j2", [elements(), orbit])


def test_moving_satellites_loads_nothing_heavy():
    script = (
        "import sys, satvis_runtime.motion.analytic, satvis_runtime.motion.models as m;"
        "m.load_model('j2'); print({'sympy', 'numba', 'pyarrow', 'erfa'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
