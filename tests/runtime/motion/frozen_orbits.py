"""A frozen orbit and its neighbour, set up from the derived frozen eccentricity as a user would."""

import math

import numpy as np

from satvis_derive.mechanics import symbols
from satvis_derive.models.averaged_theory import frozen_eccentricity
from satvis_derive.models.model_file import read_model
from satvis_runtime.inputs.satellites import KeplerElements
from tests.references.shapes import eccentricity_vector
from tests.runtime.motion.orbit_makers import START_NS, motion, span_for

DAYS = np.arange(0, 366, 5)
OFFSET = 3e-4  # the neighbour's, in eccentricity


def frozen_and_neighbour(model, a_km, i_deg):
    spec = read_model(str(model))
    given = {symbols.a: a_km, symbols.i: math.radians(i_deg), **spec.values}
    frozen = float(frozen_eccentricity(spec).xreplace(given))
    argp_deg, phase = math.copysign(90, frozen), ("mean_anomaly_deg", 0.0)
    return [
        KeplerElements(START_NS, "a_km", a_km, e, i_deg, 40.0, argp_deg, *phase)
        for e in (abs(frozen), abs(frozen) + OFFSET)
    ]


def year_under(model, orbits):
    """The starting states (6, orbits), and the eccentricity vectors (orbits, DAYS)."""
    times_s = (86_400 * DAYS[:, None] + np.linspace(0, 7200, 16)).ravel()
    moving = motion(model, orbits, span_for(times_s))
    found = moving.states(np.arange(len(orbits)), np.tile(times_s, (len(orbits), 1)), True)
    by_day = found.reshape(6, len(orbits), len(DAYS), -1).transpose(1, 2, 0, 3)
    return found[..., 0], np.array([list(map(eccentricity_vector, one)) for one in by_day])
