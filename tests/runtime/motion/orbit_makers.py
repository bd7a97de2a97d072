"""Short ways to put orbits under a model."""

import math

import numpy as np

from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import KeplerElements, Satellite, StateVector
from satvis_runtime.motion.fleet import Fleet

START_NS = 1_784_851_237 * 10**9
SPAN = Span(START_NS, START_NS + 86_400 * 10**9)
DAY_S = np.linspace(0, 86_400, 721)


def elements(e=0.01, i_deg=53.0, *, size=("q_km", 7000.0), phase=None, epoch_ns=START_NS, **more):
    phase = phase or ("true_anomaly_deg", 25.0)
    return KeplerElements(epoch_ns, *size, e, i_deg, 40.0, 70.0, *phase, **more)


def vector(state, **more):
    return StateVector(START_NS, tuple(state[:3]), tuple(state[3:]), **more)


def motion(model, orbits, span=SPAN):
    satellites = [
        Satellite(str(k), f"craft {k}", (orbit,), f"orbits.csv, line {k + 2}")
        for k, orbit in enumerate(orbits)
    ]
    return Fleet(satellites, str(model), span)


def states(model, orbits, times_s=DAY_S):
    """Of shape (6, orbits, times)."""
    times_s = np.broadcast_to(times_s, (len(orbits), len(times_s)))
    return motion(model, orbits).states(np.arange(len(orbits)), times_s, True)


def span_for(times_s):
    """From the usual start, or from before it if some times are negative."""
    first_s, last_s = min(0, np.min(times_s)), max(1, np.max(times_s))
    return Span(START_NS + math.floor(first_s) * 10**9, START_NS + math.ceil(last_s) * 10**9)


def states_from(model, starts, times_s):
    """From states (6, orbits), at times (orbits, n) since their epoch."""
    span = span_for(times_s)
    moving = motion(model, [vector(start) for start in starts.T], span)
    return moving.states(np.arange(len(times_s)), times_s + span.seconds_to(START_NS), True)


def distances_km(first, second):
    return np.linalg.norm(first[:3] - second[:3], axis=0)
