"""Many orbits as one table: a row for each element or rate, and a column for each orbit."""

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.motion import kepler
from satvis_runtime.motion.models import Model

# In km, radians and seconds. GAP is 1 − e, N the unperturbed mean motion; a parabola has A = 0.
Q, E, GAP, A, N, INCLINATION, RAAN, ARGP, MEAN_ANOMALY, RAAN_RATE, ARGP_RATE, MEAN_RATE = range(12)
ROWS = MEAN_RATE + 1
ANGLES = slice(RAAN, MEAN_ANOMALY + 1)
RATES = slice(RAAN_RATE, MEAN_RATE + 1)

# A perturbation that turns an orbit faster than this share of its mean motion is not small.
STRONGEST = 0.5


def set_kepler_motion(table: Floats, mu_km3_s2: float) -> None:
    """Fill in the semi-major axis and the rates on the conic itself, from Q and GAP."""
    table[A], table[N] = kernels.axis_and_mean_motion(mu_km3_s2, table[Q], table[GAP])
    if (on := table[GAP] == 0).any():
        table[A, on] = 0
        table[N, on] = kernels.parabolic_mean_motion(mu_km3_s2, table[Q, on])
    table[RAAN_RATE] = table[ARGP_RATE] = 0
    table[MEAN_RATE] = table[N]


def set_secular_rates(table: Floats, model: Model) -> Bools:
    """Give the model's rates to the orbits for which its theory holds, and say which they are."""
    rates = np.array(model.kernels.secular_rates(table[A], table[E], table[INCLINATION]))
    strength = np.abs(rates - table[RATES]).max(axis=0)
    holds: Bools = (table[GAP] > 0) & (strength < STRONGEST * table[N])
    np.copyto(table[RATES], rates, where=holds)
    return holds


def table_of_states(states: Floats, mu_km3_s2: float) -> Floats:
    """The conics through states of shape (6, n)."""
    table = np.empty((ROWS, states.shape[1]))
    table[Q], table[E], table[GAP], r_km, f = kernels.conic_of_state(mu_km3_s2, *states)
    table[INCLINATION], table[RAAN], u = kernels.angles_of_state(*states)
    table[ARGP] = u - f
    table[MEAN_ANOMALY] = kepler.mean_anomaly_at(f, r_km, table[Q], table[E], table[GAP])
    set_kepler_motion(table, mu_km3_s2)
    return table


def advance(table: Floats, elapsed_s: Floats) -> None:
    """Move each orbit's epoch. Small angles then keep the rounding of later steps small."""
    angles = table[ANGLES] + table[RATES] * elapsed_s
    table[ANGLES] = np.where(table[GAP] > 0, kepler.wrapped(angles), angles)
