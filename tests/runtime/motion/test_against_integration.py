"""The theories against numerical integration of the forces that they stand for."""

import math
from functools import cache

import numpy as np
import pytest

from satvis_runtime.motion.models import load_model
from tests.references.cases import MU
from tests.references.integration import ORBITS, PHASES, initial_state, integrate
from tests.references.models import J2, J4
from tests.runtime.motion.orbit_makers import DAY_S, distances_km, elements, states, vector


@cache
def integrated(name, j4=0.0):
    starts = [initial_state(ORBITS[name], phase) for phase in PHASES]
    return np.stack([integrate(start, DAY_S, {2: J2, 4: j4}) for start in starts], axis=1)


def predicted(model, truth):
    return states(model, [vector(start) for start in truth[:, :, 0].T])


@pytest.mark.parametrize("name", ORBITS)
def test_j2_periodic_stays_within_60_m_for_a_day(name):
    truth = integrated(name)
    found = predicted("j2-periodic", truth)
    assert distances_km(found, truth).max() < 0.06
    assert distances_km(found, truth)[:, 0].max() < 1e-6
    assert np.linalg.norm(found[3:] - truth[3:], axis=0).max() < 1e-4


@pytest.mark.parametrize("name", ORBITS)
def test_secular_models_convert_osculating_input(name):
    """What is left is the short-period motion. Unconverted, the error grows to hundreds of km."""
    bound_km = 30 if ORBITS[name][1] > 0.5 else 12
    for model, truth in (("j2", integrated(name)), ("j2-j4", integrated(name, J4))):
        assert distances_km(predicted(model, truth), truth).max() < bound_km


def test_osculating_elements_are_their_state_and_not_mean_elements():
    start = states("two-body", [elements()], [0.0])[:, 0, 0]
    osculating, state, mean = states(
        "j2", [elements(osculating=True), vector(start), elements()]
    ).transpose(1, 0, 2)
    assert distances_km(osculating, state).max() < 1e-6
    assert distances_km(osculating, mean).max() > 100


def osculating_elements(trajectory):
    """a, e, i, then the node, the argument of periapsis and the mean anomaly, unwrapped."""
    r, v = trajectory[:3].T, trajectory[3:].T
    distance, h = np.linalg.norm(r, axis=1), np.cross(r, v)
    a = 1 / (2 / distance - (v * v).sum(axis=1) / MU)
    laplace = np.cross(v, h) / MU - r / distance[:, None]
    pole, node = h / np.linalg.norm(h, axis=1)[:, None], np.cross([0, 0, 1], h)
    argp = np.arctan2((np.cross(node, laplace) * pole).sum(axis=1), (node * laplace).sum(axis=1))
    e_sin = (r * v).sum(axis=1) / np.sqrt(MU * a)
    mean = np.arctan2(e_sin, 1 - distance / a) - e_sin
    angles = np.unwrap([np.arctan2(node[:, 1], node[:, 0]), argp, mean])
    return np.array([a, np.linalg.norm(laplace, axis=1), np.arccos(pole[:, 2]), *angles])


@pytest.mark.parametrize(("e", "i_deg"), [(0.1, 30.0), (0.15, 98.0), (0.3, 135.0)])
def test_j2_rates_are_the_drift_of_the_integrated_elements(e, i_deg):
    """No formula of the theory enters: mean elements are smoothed osculating ones."""
    times_s = np.linspace(0, 3 * 86_400, 4001)
    history = osculating_elements(
        integrate(initial_state((7000, e, i_deg), PHASES[1]), times_s, {2: J2})
    )
    window = np.hanning(len(times_s)) ** 2
    drift, start = np.polyfit(times_s - times_s.mean(), history.T, 1, w=window)
    n = math.sqrt(MU / start[0] ** 3)
    drift[5] -= n
    rates = np.array(load_model("j2").kernels.secular_rates(*start[:3])) - [0, 0, n]
    size = np.abs(rates).max()
    np.testing.assert_allclose(rates, drift[3:], rtol=0, atol=3e-3 * size)  # a few times J2
    assert np.abs(drift[:3] / [start[0], 1, 1]).max() < 1e-3 * size


def test_j4_accounts_for_the_node_drift_that_it_adds():
    def node_after_a_day(trajectory):
        return osculating_elements(trajectory[:, 0])[3, -1]

    with_j4, without = integrated("low", J4), integrated("low")
    added = node_after_a_day(with_j4) - node_after_a_day(without)
    a, e, i = osculating_elements(without[:, 0])[:3].mean(axis=1)
    full, partial = (
        load_model(name).kernels.secular_rates(a, e, i)[0] for name in ("j2-j4", "j2-periodic")
    )
    assert (full - partial) * DAY_S[-1] == pytest.approx(added, rel=0.1)
