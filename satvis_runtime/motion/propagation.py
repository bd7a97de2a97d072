"""A table of elements and rates becomes states: the order in which the kernels are called."""

from collections.abc import Sequence

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.motion import kepler
from satvis_runtime.motion.elements import GAP, E
from satvis_runtime.motion.models import Model

# How much of a model applies to an orbit.
CONIC, SECULAR, PERIODIC = range(3)
_LEVELS = 3

# Positions computed at once: enough to hide NumPy's overhead, few enough to stay in cache.
_CHUNK = 8000


def recipes_for(table: Floats, levels: Ints | int) -> Ints:
    """A number for each orbit. Orbits with the same number go through the same calls."""
    return kepler.methods(table[E], table[GAP]) * _LEVELS + levels


def propagate(
    table: Floats, recipes: Ints, times_s: Floats, model: Model, velocity: bool
) -> Floats:
    """States of shape (3 or 6, n, m), for n orbits and times of shape (n, m) since their epochs."""
    states = np.empty((6 if velocity else 3, *times_s.shape))
    width = max(1, min(times_s.shape[1], _CHUNK))
    height = _CHUNK // width
    for recipe in set(recipes.tolist()):
        method, level = divmod(recipe, _LEVELS)
        alike = np.flatnonzero(recipes == recipe)
        for top in range(0, len(alike), height):
            rows = _as_slice(alike[top : top + height])
            orbits = table[:, rows, None]
            for left in range(0, times_s.shape[1], width):
                columns = slice(left, left + width)
                found = _states(orbits, method, level, times_s[rows, columns], model, velocity)
                for component, values in enumerate(found):
                    states[component, rows, columns] = values
    return states


def states_at_epoch(table: Floats, level: int, model: Model) -> Floats:
    """States of shape (6, n)."""
    times_s = np.zeros((table.shape[1], 1))
    return propagate(table, recipes_for(table, level), times_s, model, True)[..., 0]


def _as_slice(rows: Ints) -> Ints | slice:
    """A slice copies nothing."""
    first, last = int(rows[0]), int(rows[-1])
    return slice(first, last + 1) if last - first + 1 == len(rows) else rows


def _states(
    orbits: Floats, method: int, level: int, t: Floats, model: Model, velocity: bool
) -> Sequence[Floats]:
    q, e, gap, a, n, i, raan, argp, mean_anomaly, raan_rate, argp_rate, mean_rate = orbits
    if method == kepler.CIRCULAR:
        r, f = q, e  # a circle has no periapsis, so the true anomaly may as well stay 0
        u = (argp + mean_anomaly) + (argp_rate + mean_rate) * t
    else:
        r, f = kepler.polar(method, mean_anomaly + mean_rate * t, q, e, gap)
        u = f + (argp if level == CONIC else argp + argp_rate * t)
    place = [r, i, raan if level == CONIC else raan + raan_rate * t, u]
    if level == PERIODIC:
        place = _sums(place, model.kernels.short_period(a, e, i, f, u))
    if not velocity:
        return kernels.position(*place)

    r_rate, f_rate = kernels.polar_rates(model.mu_km3_s2, q, e, mean_rate / n, r, f)
    u_rate = f_rate + argp_rate
    rates = [r_rate, np.zeros_like(i), raan_rate, u_rate]
    if level == PERIODIC:
        rates = _sums(rates, model.kernels.short_period_rates(a, e, i, f, u, f_rate, u_rate))
    return kernels.state(*place, *rates)


def _sums(means: Sequence[Floats], corrections: Sequence[Floats]) -> list[Floats]:
    return [mean + correction for mean, correction in zip(means, corrections, strict=True)]
