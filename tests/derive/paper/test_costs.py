import math

import numpy as np
import pytest

from satvis_derive.paper import drift, orbits
from satvis_derive.paper.algorithm import Run
from satvis_derive.paper.costs import cost_of, run_hourly
from satvis_derive.paper.statements import all_corrected, corrections, printed

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.08262668e-3


def test_the_corrected_algorithm_agrees_with_the_runtime_on_every_conic():
    for orbit in [*orbits.closed_orbits().values(), *orbits.open_orbits().values()]:
        found_km, steps = run_hourly(all_corrected(), orbit)
        satellite = orbits.real_satellites().get(orbit.name) or orbit.satellite()
        np.testing.assert_allclose(found_km, orbits.positions_km(satellite, 3600), atol=1e-5)
        assert steps <= 5


def test_the_printed_algorithm_rounds_and_overflows_as_floats_do():
    inbound = Run(printed(), {"M": -1e6})
    inbound.solve(6)
    assert float(inbound.values["B"]) == pytest.approx(
        (math.sqrt(1.5e6**2 + 1) - 1.5e6) ** (1 / 3), rel=1e-15, abs=0
    )
    slow = Run(printed(), {"e": 1.164, "M": 118})
    slow.solve(5)
    assert slow.newton_steps == pytest.approx(6 * 118, abs=10)
    with pytest.raises(OverflowError):
        math.sinh(6 * 119)
    with pytest.raises(OverflowError):
        Run(printed(), {"e": 1.164, "M": 119}).solve(5)


def test_the_cost_of_the_wrong_bracket_is_its_drift_along_a_circle():
    orbit = orbits.closed_orbits()["TRMM"]
    n = orbit.n_rad_s
    a = (MU / n**2) ** (1 / 3)
    drift_rad = 1.5 * J2 * (RADIUS / a) ** 2 * math.cos(math.radians(orbit.i_deg)) ** 2 * n * 86400
    found_km = drift.errors_km("secular-M", printed()["secular-M"])["TRMM"]
    assert found_km == pytest.approx(a * drift_rad, rel=0.002)


def test_the_cost_of_the_sign_in_qx_is_twice_that_term():
    orbit = orbits.closed_orbits()["GOES 3"]
    i, raan, argp = np.radians([orbit.i_deg, orbit.raan_deg, orbit.argp_deg])
    expected_km = 2 * orbit.q_km * math.cos(argp) * math.sin(raan) * math.cos(i)
    right_km, wrong_km = (
        run_hourly(all_corrected() | slip, orbit)[0] for slip in ({}, {"3.1.4": printed()["3.1.4"]})
    )
    assert np.abs(right_km - wrong_km).max() == pytest.approx(expected_km, rel=0.01)


@pytest.mark.parametrize(
    ("id", "nothing"),
    [("lagrange-argp", "under 1 m"), ("step-5d", "under 1 m"), ("3.5-psi", "for 0 s")],
)
def test_a_correction_costs_nothing(id, nothing):
    assert nothing in cost_of(id, corrections()[id].statements)
    assert nothing not in cost_of(id, printed()[id])
