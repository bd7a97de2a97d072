"""Solves Kepler's equation on every conic: which generated step to take, and how often.

The number of steps depends on the eccentricity alone, and is enough for full precision at every
mean anomaly. So there is no test of convergence to make a trajectory jump, and a satellite's
positions do not depend on which others are computed with it. `gap` is 1 − e.
"""

import math

import numpy as np

from satvis_kernels.numpy_kernels import kepler as kernels
from satvis_runtime.basics.arrays import Floats, Ints

# A method is a number. Up to the k-th of these eccentricities, it is k steps from E = M.
_REACH_OF_STEPS = np.array([0.0, 2e-4, 0.12, 0.65, 0.8])
CIRCULAR = 0
ECCENTRIC, PARABOLIC, HYPERBOLIC = range(len(_REACH_OF_STEPS), len(_REACH_OF_STEPS) + 3)
_STEPS_FROM_CUBIC = 3
_SERIES_REACH = 1.0  # below this anomaly the closed forms cancel when e is near 1


def methods(e: Floats, gap: Floats) -> Ints:
    """The cheapest method that serves each orbit."""
    return np.where(gap > 0, np.searchsorted(_REACH_OF_STEPS, e), PARABOLIC + (gap < 0))


def wrapped(angle: Floats, turn: float = math.tau) -> Floats:
    """The same angle within half a turn of zero. A tiny one keeps all its digits."""
    rest: Floats = np.fmod(angle, turn)
    turns: Floats = np.rint(rest / turn)
    return rest - turn * turns


def polar(
    method: int, mean_anomaly: Floats, q_km: Floats, e: Floats, gap: Floats
) -> tuple[Floats, Floats]:
    """Distance and true anomaly, for orbits that share a method."""
    root = anomaly(method, mean_anomaly, e, gap)
    if method == PARABOLIC:
        return kernels.parabolic_polar(root, q_km)
    if method == HYPERBOLIC:
        return kernels.hyperbolic_polar(root, q_km, e, gap)
    return kernels.elliptic_polar(root, q_km, e, gap)


def anomaly(method: int, mean_anomaly: Floats, e: Floats, gap: Floats) -> Floats:
    """E (up to whole turns), tan(f/2) or F."""
    if method == PARABOLIC:
        return kernels.parabolic_step(kernels.parabolic_start(mean_anomaly), mean_anomaly)
    if method == HYPERBOLIC:
        above = kernels.cubic_start(mean_anomaly, e, gap)
        start = kernels.hyperbolic_start(above, mean_anomaly, e)
        return _refined(method, start, mean_anomaly, e, gap)
    if method == ECCENTRIC:
        mean_anomaly = wrapped(mean_anomaly)
        return _refined(method, kernels.cubic_start(mean_anomaly, e, gap), mean_anomaly, e, gap)
    root = mean_anomaly
    for _ in range(method):
        root = kernels.elliptic_step(root, mean_anomaly, e)
    return root


def _refined(method: int, root: Floats, mean_anomaly: Floats, e: Floats, gap: Floats) -> Floats:
    e, gap = np.broadcast_to(e, root.shape), np.broadcast_to(gap, root.shape)
    near = np.abs(root) < _SERIES_REACH
    closed_form = kernels.hyperbolic_step if method == HYPERBOLIC else kernels.elliptic_step
    for chosen, step, given in (
        (near, kernels.near_parabolic_step, (mean_anomaly, e, gap)),
        (~near, closed_form, (mean_anomaly, e)),
    ):
        if chosen.any():
            part, arguments = root[chosen], [values[chosen] for values in given]
            for _ in range(_STEPS_FROM_CUBIC):
                part = step(part, *arguments)
            root[chosen] = part
    return root


def mean_anomaly_at(f: Floats, r_km: Floats, q_km: Floats, e: Floats, gap: Floats) -> Floats:
    """The inverse of `polar`, for one place on each of any mixture of conics."""
    root, mean_anomaly = np.full((2, len(f)), np.nan)
    if (on := gap > 0).any():
        root[on], mean_anomaly[on] = kernels.elliptic_anomalies(f[on], e[on], gap[on])
    if (on := gap < 0).any():
        given = (values[on] for values in (f, r_km, q_km, e, gap))
        root[on], mean_anomaly[on] = kernels.hyperbolic_anomalies(*given)
    if (on := (np.abs(root) < _SERIES_REACH) & (e > _REACH_OF_STEPS[-1])).any():
        mean_anomaly[on] = kernels.near_parabolic_mean_anomaly(root[on], e[on], gap[on])
    if (on := gap == 0).any():
        _, mean_anomaly[on] = kernels.parabolic_anomalies(f[on])
    found: Floats = mean_anomaly
    return found
