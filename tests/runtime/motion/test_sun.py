from datetime import datetime

import numpy as np
import pytest
from skyfield.api import load as skyfield

from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.sun import sun_km
from tests.references import brute_force


@pytest.mark.parametrize("day", [(1998, 7, 4), (2026, 3, 1), (2041, 11, 20)])
def test_the_sun_agrees_with_the_almanac_s_short_formula(day):
    days = skyfield.timescale().utc(*day).tt - 2451545
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 4e-7 * days)
    expected = np.array(
        [
            [np.cos(longitude)],
            [np.cos(tilt) * np.sin(longitude)],
            [np.sin(tilt) * np.sin(longitude)],
        ]
    )
    start_ns = parse_time(datetime(*day))
    found_km = sun_km(Span(start_ns, start_ns), np.zeros(1))
    assert brute_force.angle_deg(found_km, expected)[0] < 0.02
    assert 1.47e8 < np.linalg.norm(found_km) < 1.53e8
