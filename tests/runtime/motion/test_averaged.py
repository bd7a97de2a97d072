"""The averaged theory against integration of its forces, and what it says where it cannot hold."""

import itertools
import math
import warnings
from pathlib import Path

import numpy as np
import pytest

from satvis_derive.generation import generate
from satvis_runtime.basics.errors import SatvisWarning
from satvis_runtime.inputs.satellites import Sgp4Elements
from satvis_runtime.motion.models import load_model
from tests.references.integration import (
    ORBITS,
    PHASES,
    initial_state,
    integrate_tightly,
    random_states,
    zonal_force,
)
from tests.references.models import J2, ZONALS
from tests.references.shapes import circling
from tests.runtime.motion.frozen_orbits import DAYS, OFFSET, frozen_and_neighbour, year_under
from tests.runtime.motion.orbit_makers import (
    DAY_S,
    START_NS,
    distances_km,
    elements,
    motion,
    span_for,
    states,
    states_from,
    vector,
)

EXAMPLES = Path(__file__).parents[3] / "examples"
MOON_MU, MOON_KM, MOON_ZONALS = 4902.8, 1738.0, {2: 2.0e-4, 3: 1.0e-4, 7: -2.2e-5}
TIDE, PUSH = 1.75e-12, 1e-9
MOON = f"""
name = "lumpy"
body = {{ mu_km3_s2 = {MOON_MU}, radius_km = {MOON_KM} }}
gravity = {{ {", ".join(f"J{degree} = {value}" for degree, value in MOON_ZONALS.items())} }}
theory = {{ long_period = true, short_period = "all" }}
extra.potential = "{TIDE} * r**2 * (1 - 3*sin_lat**2) + {PUSH} * r * sin_lat"
"""


def moon_force(position):
    pull = zonal_force(MOON_ZONALS, MOON_MU, MOON_KM)(position) + 2 * TIDE * position
    pull[2] += PUSH - 6 * TIDE * position[2]
    return pull


@pytest.fixture(scope="module")
def moon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lumpy")
    (folder / "model.toml").write_text(MOON)
    return generate(folder / "model.toml", out=folder / "out").folder


@pytest.mark.parametrize("days", [1, -1])
def test_zonal_stays_within_a_metre_for_a_day(days):
    awkward = [(6900, 0.0, 90.0), (6900, 0.1, 90.0001), (6900, 1e-9, 180 - 1e-7), (6900, 0.9, 30)]
    named = list(map(initial_state, [*ORBITS.values(), *awkward], itertools.cycle(PHASES)))
    starts = np.hstack([np.transpose(named), random_states(20)])
    times_s, truth = integrate_tightly(starts, 86_400 * days, zonal_force(ZONALS))
    found = states_from("zonal", starts, times_s)
    assert distances_km(found, truth).max() < 0.001
    assert distances_km(found, truth)[:, 0].max() < 1e-6
    assert distances_km(found[3:], truth[3:]).max() < 1e-6


def test_zonal_stays_within_two_metres_for_a_month_at_the_critical_inclination_and_off_it():
    starts = np.transpose(
        [initial_state(ORBITS[one], PHASES[1]) for one in ("Molniya", "transfer")]
    )
    times_s, truth = integrate_tightly(starts, 86_400 * 30, zonal_force(ZONALS))
    assert distances_km(states_from("zonal", starts, times_s), truth).max() < 0.002


@pytest.mark.parametrize(
    ("file", "a_km", "i_deg", "j2"),
    [(None, 7078, 98.2, J2), ("mars-zonal.toml", 3775, 93, 1.9566e-3)],
)
def test_a_frozen_orbit_stays_for_a_year_and_a_neighbour_circles_it(
    tmp_path, file, a_km, i_deg, j2
):
    model = generate(EXAMPLES / file, out=tmp_path).folder if file else "zonal"
    _, (frozen, near) = year_under(model, frozen_and_neighbour(model, a_km, i_deg))
    assert np.abs(frozen - frozen[0]).max() < 0.002 * abs(frozen[0])
    centre, radius, period_days = circling(DAYS, near)
    assert abs(centre - frozen[0]) < 0.03 * OFFSET
    assert radius == pytest.approx(OFFSET, rel=0.02)
    body = load_model(model)
    turning = (
        0.75 * j2 * (body.radius_km / a_km) ** 2 * (1 - 5 * math.cos(math.radians(i_deg)) ** 2)
    )
    turning *= math.sqrt(body.mu_km3_s2 / a_km**3) * 86_400
    assert period_days == pytest.approx(math.tau / turning, rel=0.03)  # J4 changes it by less


@pytest.mark.parametrize(
    ("orbit", "is_doubted"),
    [
        ((1900, 0.0, 90), False),
        ((1900, 0.0, 0), False),
        ((2100, 0.3, 63.4), False),
        ((2500, 0.1, 180), False),
        ((10_000, 0.3, 40), True),
        ((20_000, 0.2, 30), True),
    ],
)
def test_any_field_is_followed_to_100_m_a_day_or_a_notice_bounds_the_error(moon, orbit, is_doubted):
    """J3 is half of J2, and two extra terms grow with distance."""
    start = np.transpose([initial_state(orbit, PHASES[1], MOON_MU)])
    times_s, truth = integrate_tightly(start, 2 * 86_400, moon_force, MOON_MU, steps_per_radian=2)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        error_km = distances_km(states_from(moon, start, times_s), truth).max()
    assert len(notices) == is_doubted
    stated = [str(one.message).split("up to ")[1].split(" km a day")[0] for one in notices]
    assert error_km / 2 < max(map(float, stated), default=0.1)


def test_a_periapsis_that_sinks_into_the_body_is_reported_for_the_spans_that_reach_it(moon):
    start = np.transpose([initial_state((1900, 0.0, 90), PHASES[0], MOON_MU)])
    times_s, truth = integrate_tightly(start, 86_400 * 2, moon_force, MOON_MU)
    assert np.linalg.norm(truth[:3], axis=0).min() > MOON_KM
    states_from(moon, start, times_s)
    with pytest.warns(SatvisWarning) as notices:
        states_from(moon, start, times_s * 50)
    assert "sinks inside the body" in str(notices[0].message)


def test_long_period_motion_alone_turns_a_circle_into_an_ellipse_and_back(tmp_path):
    model = generate(EXAMPLES / "pear.toml", out=tmp_path).folder
    _, (vectors,) = year_under(model, [elements(0.0, 98.0, size=("a_km", 7000.0))])
    frozen = -ZONALS[3] / J2 / 2 * 6378.137 / 7000 * math.sin(math.radians(98))
    centre, radius, _ = circling(DAYS, vectors)
    assert (centre, radius) == pytest.approx((1j * frozen, frozen), rel=1e-3)


def test_plunging_orbits_keep_to_their_conic():
    plunging = [elements(0.99, size=("q_km", 100.0)), vector([9000, 0, 0, 1, 0.1, 0]), elements()]
    with pytest.warns(SatvisWarning) as notices:
        found, conics = states("zonal", plunging), states("two-body", plunging)
    assert any("two-body conic: craft 0, craft 1." in str(one.message) for one in notices)
    np.testing.assert_allclose(found[:, :2], conics[:, :2], atol=1e-6)
    np.testing.assert_array_equal(found[:, 2], states("zonal", plunging[2:])[:, 0])


def test_velocity_is_the_derivative_of_position_to_the_third_order():
    orbits = [elements(e, i_deg) for e in (0.0, 0.1, 0.74) for i_deg in (0.0, 53.0, 180.0)]
    times_s = DAY_S[1:-1:24]
    far, near, found, near_after, far_after = (
        states("zonal", orbits, times_s + shift) for shift in (-1, -0.5, 0, 0.5, 1)
    )
    slope = (8 * (near_after - near) - (far_after - far))[:3] / 6
    np.testing.assert_allclose(found[3:], slope, rtol=0, atol=5e-7)


def test_many_times_at_once_agree_with_each_alone_to_two_millimetres():
    """Many times are summed from a fit, and few are computed one by one."""
    orbits = [elements(e, i_deg) for e in (0, 0.02, 0.09, 0.19, 0.5) for i_deg in (0, 63.4, 120)]
    times_s = np.linspace(0, 86_400, 2000)
    gaps_km = distances_km(
        states("zonal", orbits, times_s)[..., ::40], states("zonal", orbits, times_s[::40])
    )
    assert 0 < gaps_km.max() < 2e-6


def test_a_path_does_not_depend_on_the_span_or_on_its_company():
    old = elements(epoch_ns=START_NS - 400 * 86_400 * 10**9)
    times_s = np.array([[0.0, 5000.0, 86_400.0]])
    alone = motion("zonal", [old]).states(np.arange(1), times_s, True)
    wide = span_for([-500 * 86_400, 90 * 86_400])
    together = motion("zonal", [elements(0.7), old], wide)
    found = together.states(np.array([1]), times_s + wide.seconds_to(START_NS), True)
    assert distances_km(found, alone).max() < 1e-6


def test_a_tle_starts_from_the_state_that_sgp4_gives_it():
    tle = Sgp4Elements(START_NS, 14.5, 0.002, 98.0, 10.0, 20.0, 90.0, 0.0)
    gaps_km = distances_km(states("zonal", [tle]), states("sgp4", [tle]))[0]
    assert gaps_km[0] < 1e-6
    assert (
        gaps_km.max() < distances_km(states("j2-periodic", [tle]), states("sgp4", [tle])).max() / 5
    )


def test_empty_requests():
    assert states("zonal", [elements()], []).shape == (6, 1, 0)
    assert motion("zonal", [elements()]).states(np.arange(0), np.empty((0, 3)), True).size == 0
