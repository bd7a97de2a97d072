import math

import numpy as np
import pytest

from satvis_runtime.motion import kepler
from tests.references import kepler as reference
from tests.references.cases import EPSILON, mp

ECCENTRICITIES = [
    *(0.0, 1e-12, 2e-4, 0.12, 0.65, 0.8),  # with the last that each number of steps serves
    *(0.8001, 0.99, 1 - 1e-6, 1 - 1e-12, 1.0, 1 + 1e-12, 1 + 1e-6, 1.164, 50.0),
]
MEAN_ANOMALIES = [0.0, 1e-25, 1e-18, 1e-9, 0.01, 0.16, 0.381, 0.8, 1.6, 2.3, math.pi, 119.0, 1e8]


def solved(mean_anomaly, e):
    e = np.array([e])
    (method,) = kepler.methods(e, 1 - e)
    return kepler.anomaly(method, np.asarray(mean_anomaly), e, 1 - e)


@pytest.mark.parametrize("e", ECCENTRICITIES)
def test_root_is_within_eight_units_in_the_last_place(e):
    means = [sign * mean for mean in MEAN_ANOMALIES for sign in (1, -1)]
    for mean, root in zip(means, solved(means, e), strict=True):
        exact = reference.root(mp.mpf(mean), mp.mpf(e))
        error, scale = root - exact, abs(exact)
        if e < 1 and abs(mean) > math.pi:  # whole turns are lost to the rounding of M itself
            error -= 2 * mp.pi * mp.nint(error / (2 * mp.pi))
            scale = abs(mean) / (1 - e * mp.cos(exact))
        assert abs(error) <= 8 * EPSILON * scale, mean


@pytest.mark.parametrize("e", ECCENTRICITIES)
def test_polar_coordinates_lead_back_to_the_mean_anomaly(e):
    means = np.geomspace(1e-24, 3, 3000) * np.resize([1, -1], 3000)
    if abs(1 - e) < 0.01 and e != 1:  # stay where f still tells points apart
        means = means[np.abs(means) < 1e3 * abs(1 - e) ** 1.5]
    q, e = np.full((2, len(means)), [[7000.0], [e]])
    r, f = kepler.polar(kepler.methods(e, 1 - e)[0], means, q, e, 1 - e)
    np.testing.assert_allclose(kepler.mean_anomaly_at(f, r, q, e, 1 - e), means, rtol=1e-13)


def test_wrapping_keeps_a_tiny_angle():
    assert kepler.wrapped(np.array([-1e-30, 719.5]), 360.0).tolist() == [-1e-30, -0.5]
