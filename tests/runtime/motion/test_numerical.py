"""Numerical models, against independent integration and against real orbits."""

import pickle
from dataclasses import replace

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import satvis_runtime as sv
from satvis_derive.generation import generate
from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.jobs.preparing import prepare
from satvis_runtime.motion.fleet import Fleet
from satvis_runtime.motion.numerical import backends, motion, stepping
from tests import integrated
from tests.references import flights, forces
from tests.references.cases import MU, RADIUS
from tests.references.integration import ORBITS
from tests.runtime.scenes import START, checked, orbits

CONICS = {name: ORBITS[name] for name in ("low", "transfer", "geostationary")} | flights.OPEN_ORBITS
AREAS = 0.03, 0.02
DAY_S = 86400
FALLING = (6900, 0.001, 53, 0, 0, 0), (6000, 0.3, 20, 0, 0, 180), (6900, 1.2, 70, 10, 20, 0)


@pytest.fixture(scope="module")
def every_force(tmp_path_factory):
    folder = tmp_path_factory.mktemp("every_force")
    return str(generate(integrated.every_force_file(folder), out=folder / "trial").folder)


def conics(rows, **more):
    q_km, e, i_deg = zip(*rows, strict=True)
    angles = {"raan_deg": 40, "argp_deg": 70, "true_anomaly_deg": -40}
    given = {"radiation_m2_kg": AREAS[0], "drag_m2_kg": AREAS[1], "kind": "osculating"} | more
    return sv.from_elements(epoch=START, q_km=q_km, e=e, i_deg=i_deg, **angles, **given)


def assert_follows(model, flight, names, reach_s, breaks_s=()):
    """On both back ends, forwards and backwards, to a tenth of the promised 0.1 m."""
    satellites, epoch_ns = conics([CONICS[name] for name in names]), parse_time(START)
    span = Span(epoch_ns - reach_s * 10**9, epoch_ns + reach_s * 10**9, earth_orientation("none"))
    fleets = [Fleet(satellites, model, span, backend) for backend in ("numpy", "numba")]
    for member, name in enumerate(names):
        for times_s in np.linspace(0, [reach_s, -reach_s], 97).T:
            found = [
                one.states(np.array([member]), reach_s + times_s[None], True)[:, 0]
                for one in fleets
            ]
            own_s = breaks_s if times_s[-1] > 0 else ()
            error = np.abs(found - flight.states(found[0][:, 0], times_s, AREAS, own_s))
            assert error[:, :3].max() < 1e-5 and error[:, 3:].max() < 1e-8, name


def test_every_conic_for_a_day_each_way():
    flight = flights.Flight(forces.BUILT_IN["numerical"], (2026, 3, 1), DAY_S)
    assert_follows("numerical", flight, list(CONICS), DAY_S)


@pytest.mark.parametrize(("name", "reach_s"), [("low", 10800), ("fast flyby", DAY_S)])
def test_every_force_at_once(every_force, name, reach_s):
    """The flyby meets the air for under a minute, which a step must not pass over."""
    field = forces.field_in_floats(integrated.coefficients(integrated.FIELD_DEGREE), MU, RADIUS)
    flight = flights.Flight(integrated.EVERY_FORCE, (2026, 3, 1), reach_s, field)
    assert_follows(every_force, flight, [name], reach_s, [integrated.FULL_THRUST_S])


def test_stella_stays_within_5_m_of_its_laser_ranged_orbit(real_data, tmp_path, monkeypatch):
    monkeypatch.setattr(motion, "_WORTH_COMPILING", np.inf)
    (tmp_path / "jgm3.toml").write_text(
        f"{integrated.EARTH}{integrated.NUMERICAL}[forces]\nsun = true\nmoon = true\n"
        f"[gravity]\nfile = '{real_data / 'gravity/JGM3.gfc'}'\ndegree = 40\n"
    )
    model = generate(tmp_path / "jgm3.toml", out=tmp_path / "jgm3").folder
    (stella,) = sv.load(real_data / "sp3/stella.sp3.gz")
    options = {"start": "2023-12-08", "duration": "4h57m", "step": "3m"}
    ranged = sv.ephemeris([stella], **options)
    first = [*ranged.position_km[0], *ranged.velocity_km_s[0]]
    state = dict(zip(integrated.STATE, first, strict=True))
    flown = sv.ephemeris(sv.from_states(epoch=options["start"], **state), model=model, **options)
    assert np.linalg.norm(flown.position_km - ranged.position_km, axis=1).max() < 0.005


def test_artemis_feels_the_moon():
    assert integrated.artemis_miss_km("two-body", 6) > 18
    assert integrated.artemis_miss_km("numerical", 6) < 0.02


def test_another_bodys_field_turns_with_it(tmp_path):
    mu, radius, rate_rad_s = 42828.37, 3396.0, np.radians(350.9) / DAY_S
    (tmp_path / "field.gfc").write_text(integrated.gravity_text(3, mu, radius))
    (tmp_path / "mars.toml").write_text(
        f'name = "mars"\n{integrated.NUMERICAL}[gravity]\nfile = "field.gfc"\n[body]\n'
        f"mu_km3_s2 = {mu}\nradius_km = {radius}\nrotation_deg_day = 350.9\n"
        'prime_meridian_deg = 30\nprime_meridian_epoch = "2026-02-28"'
    )
    model = generate(tmp_path / "mars.toml", out=tmp_path / "mars").folder
    found = sv.ephemeris(conics([(3700, 0.1, 60)]), start=START, duration="7h", model=model)
    field = forces.field_in_floats(integrated.coefficients(3), mu, radius)

    def rates(time_s, state):
        turn = erfa.rz(np.radians(30) + rate_rad_s * (DAY_S + time_s), np.eye(3))
        central = -mu * state[:3] / np.linalg.norm(state[:3]) ** 3
        return [*state[3:], *(central + field(*turn @ state[:3]) @ turn)]

    first = [*found.position_km[0], *found.velocity_km_s[0]]
    last = solve_ivp(rates, (0, 7 * 3600), first, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    np.testing.assert_allclose(found.position_km[-1], last[:3], rtol=0, atol=1e-5)


def test_the_promise_holds_for_orbits_that_end(backend):
    with pytest.warns(sv.SatvisWarning, match="s1 reaches the ground; left out after 2026-03-01T"):
        windows = checked(orbits(*FALLING), model="numerical", backend=backend)
    fleet = windows._survey.scene.fleet
    end_s = fleet.coverage_s[1][0, 1]
    place_km = fleet.states(np.array([1]), np.array([[end_s]]), False)
    assert np.linalg.norm(place_km) == pytest.approx(RADIUS, abs=1e-6)


def test_an_orbit_can_come_from_the_ground_or_start_in_it():
    given = [*orbits(FALLING[1]), *conics([(6000, 0.3, 20)], name="buried")]
    with pytest.warns(sv.SatvisWarning) as told:
        states = sv.ephemeris(given, start="2026-02-28T22:00", duration="2h", model="numerical")
        sv.ephemeris(given, start=START, duration="1m", model="numerical")
    text = "\n".join(str(one.message) for one in told)
    assert "s0 comes from the ground; left out before 2026-02-28T23:02:3" in text
    assert "buried is within the ground at its epoch; left out" in text
    assert set(states.id) == {"s0"} and np.linalg.norm(states.position_km, axis=1).min() > RADIUS


def test_drag_brings_orbits_down(every_force):
    given = conics([(6500, 0, 50)] * 3, drag_m2_kg=[0, 0.02, 30], name=["bare", "craft", "foil"])
    with pytest.warns(sv.SatvisWarning, match="(?s)craft reaches the ground.*foil reaches air"):
        windows = checked(given, model=every_force, backend="numba", duration="2h")
    assert set(windows._survey.scene.fleet.coverage_s) == {1, 2}


def test_a_force_without_its_column_is_refused(every_force):
    with pytest.raises(sv.SatvisError, match="has drag, and SAT-1 has no drag_m2_kg"):
        sv.ephemeris(conics([CONICS["low"]], drag_m2_kg=None), start=START, model=every_force)


@pytest.mark.parametrize(
    ("acceleration", "cause"),
    [
        ("v * norm(v)", "the speed passes that of light"),
        ("1e-12 * r * sqrt(500 - t)", "00:08:20.000000Z .* a force is not finite"),
        ("1e-9 * r * tan(t / 1000)", "00:26:10.79.* grows without bound"),
        ("1e-9 * r * sin(1e4 * t)", "steps do not cover six hours"),
    ],
)
def test_a_force_that_blows_up_is_refused(tmp_path, monkeypatch, acceleration, cause):
    monkeypatch.setattr(stepping, "MOST_STEPS", 400)
    text = f'{integrated.EARTH}{integrated.NUMERICAL}[extra]\nacceleration = "{acceleration}"'
    (tmp_path / "wild.toml").write_text(text)
    model = generate(tmp_path / "wild.toml", out=tmp_path / "wild").folder
    with pytest.raises(sv.SatvisError, match=f"SAT-1 cannot be followed past .*{cause}"):
        sv.ephemeris(conics([CONICS["low"]]), start=START, model=model)


def test_mean_elements_keep_a_pattern_together():
    """Read as osculating, neighbours would drift apart by a thousand kilometres a day."""
    given = sv.walker("53:12/2/1@550")
    found, mean = (
        sv.ephemeris(given, start=START, step="6h", model=model).position_km
        for model in ("numerical", "j2-j4")
    )
    assert np.linalg.norm(found - mean, axis=1).max() < 20


def test_a_tle_starts_from_the_state_that_sgp4_gives(examples):
    for satellite in sv.load(examples / "paper.tle"):
        with pytest.warns(sv.SatvisWarning, match="no --start"):
            found, wanted = (
                sv.ephemeris([satellite], duration="0s", model=model).position_km
                for model in ("numerical", "sgp4")
            )
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-5)


def test_the_notice_on_open_orbits_points_here():
    with pytest.warns(sv.SatvisWarning, match="open orbits .* The model numerical integrates"):
        sv.ephemeris(orbits(FALLING[2]), start=START, duration="1h")


def test_legs_beyond_the_memory_budget_are_flown_again_alike(monkeypatch):
    options = {"start": START, "duration": "15h", "step": "10m", "model": "numerical"}
    kept = sv.ephemeris(conics(CONICS.values()), **options)
    monkeypatch.setattr(motion, "KEPT_BYTES", 0)
    again = sv.ephemeris(conics(CONICS.values()), **options)
    np.testing.assert_array_equal(again.position_km, kept.position_km)


def test_the_numpy_back_end_compiles_nothing(monkeypatch):
    monkeypatch.setattr(motion, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(backends, "compiled", None)
    assert len(
        sv.find_windows(orbits(*FALLING[::2]), start=START, model="numerical", backend="numpy")
    )


@pytest.mark.parametrize("history", [False, True])
def test_pickles_and_parts_integrate_nothing_again(monkeypatch, examples, history):
    given = sv.load(examples / "paper.tle")
    if history:
        (first,) = given[1].orbits
        later = replace(first, epoch_ns=parse_time("2008-05-22T13:00"))
        given[1] = replace(given[1], orbits=(first, later))
    options = {"start": "2008-05-21", "duration": "2d", "model": "numerical", "history": history}
    windows, job = sv.find_windows(given, **options), prepare(given, options)
    assert ("history" in job.scene.fleet.methods) == history
    monkeypatch.setattr(motion, "fly", None)

    members, times_s = np.array([1, 3]), np.linspace(0, 2 * DAY_S, 50)
    wanted = job.scene.fleet.sample(members, times_s).states
    unpickled = pickle.loads(pickle.dumps(windows))._survey.scene.fleet
    np.testing.assert_array_equal(unpickled.sample(members, times_s).states, wanted)
    own, saved = [job.scene.satellites[one] for one in members], job.scene.fleet.saved(members)
    part = Fleet(own, "numerical", job.scene.span, saved=saved)
    np.testing.assert_array_equal(part.sample(np.arange(2), times_s).states, wanted)
