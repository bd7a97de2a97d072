"""Motion in a zonal field by numerical integration, and the orbits that theories are tried on."""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import odeint

from tests.references.cases import MU, RADIUS
from tests.references.orbits import state_at

# Periapsis distance in km, eccentricity, inclination in degrees.
ORBITS = {
    "low": (6778.0, 0.001, 51.6),
    "sun-synchronous": (7070.0, 0.001, 98.2),
    "circular": (6928.0, 0.0, 53.0),
    "equatorial": (6678.0, 0.0, 0.0),
    "retrograde": (6900.0, 0.01, 141.0),
    "retrograde equatorial": (6678.0, 0.02, 180.0),
    "critically inclined": (6900.0, 0.05, 63.43494882292201),
    "transfer": (6578.0, 0.73, 7.0),
    "Molniya": (6916.0, 0.74, 63.4),
    "geostationary": (42164.0, 0.0, 0.0),
}
# Node, argument of periapsis and true anomaly, in radians.
PHASES = [(0.0, 0.0, 0.0), (1.0, 4.7, 1.3), (4.0, 2.2, 2.6)]


def initial_state(orbit, phase, mu: float = MU) -> list[float]:
    q_km, e, i_deg = orbit
    return [float(value) for value in state_at(q_km, e, math.radians(i_deg), *phase, mu=mu)]


def random_states(count: int):
    """Of shape (6, count). Periapsis height and eccentricity are even in their logarithms."""
    lowest, highest = (250, 1e-4), (20_000, 0.75)
    generator, states = np.random.default_rng(12), []
    for _ in range(count):
        height_km, e = np.exp(generator.uniform(np.log(lowest), np.log(highest)))
        i_deg, *phase = generator.uniform(0, [180, *[math.tau] * 3])
        states.append(initial_state((RADIUS + height_km, e, i_deg), phase))
    return np.transpose(states)


def integrate(state, times_s, zonals, mu: float = MU, radius_km: float = RADIUS):
    """States of shape (6, times), from `state` at the first time."""
    highest = max(zonals, default=1)

    def rates(now, _):
        x, y, z, vx, vy, vz = now.tolist()
        r = math.sqrt(x * x + y * y + z * z)
        s = z / r
        outward, northward = -1.0, 0.0
        before, legendre, slope = 1.0, s, 1.0
        for n in range(2, highest + 1):
            slope = n * legendre + s * slope
            before, legendre = legendre, ((2 * n - 1) * s * legendre - (n - 1) * before) / n
            size = zonals.get(n, 0.0) * (radius_km / r) ** n
            outward += size * ((n + 1) * legendre + s * slope)
            northward -= size * slope
        g = mu / (r * r)
        return vx, vy, vz, g * outward * x / r, g * outward * y / r, g * (outward * s + northward)

    return odeint(rates, state, times_s, rtol=1e-13, atol=1e-12, mxstep=10**6).T


def integrate_tightly(states, duration_s, force, mu: float = MU, steps_per_radian=1.3):
    """Times (orbits, n) and states (6, orbits, n), from states (6, orbits), to a metre a month.

    Gauss's method of 12 stages, in a variable that slows time near the periapsis. Each orbit has
    its own times, the last of which is repeated once it has come to the end. `force` takes
    positions (3, ...) to the acceleration that the point mass does not explain.
    """
    nodes, weights = legendre.leggauss(12)
    to_terms = np.linalg.inv(legendre.legvander(nodes, len(nodes) - 1))
    integrals = legendre.legval(nodes, legendre.legint(to_terms, lbnd=-1))
    half = np.copysign(0.5 / steps_per_radian, duration_s)

    def rates(at):
        r = np.sqrt((at[:3] ** 2).sum(axis=0))
        pull = force(at[:3]) - mu / r**3 * at[:3]
        return np.concatenate([at[3:6], pull, np.ones((1, *r.shape))]) * r * np.sqrt(r / mu)

    now = np.vstack([states, np.zeros(states.shape[1])])
    history, lost = [now], np.zeros_like(now)
    going = np.ones(now.shape[1], dtype=bool)
    while going.any():
        start = now[:, going, None]
        slopes = rates(start).repeat(len(nodes), axis=2)
        for _ in range(18):
            slopes = rates(start + half * slopes @ integrals)
        change = np.zeros_like(now)
        change[:, going] = half * slopes @ weights + lost[:, going]
        going &= np.abs(now[6] + change[6]) <= abs(duration_s)
        after = now + change * going
        lost, now = change - (after - now), after  # Kahan's summation
        history.append(now)
    found = np.stack(history, axis=2)
    return found[6], found[:6]


def zonal_force(zonals, mu: float = MU, radius_km: float = RADIUS):
    def force(position):
        r = np.sqrt((position**2).sum(axis=0))
        s, ratio = position[2] / r, radius_km / r
        outward = northward = 0.0
        before, value, slope, power = 1.0, s, 1.0, ratio
        for n in range(2, max(zonals) + 1):
            slope, power = n * value + s * slope, power * ratio
            before, value = value, ((2 * n - 1) * s * value - (n - 1) * before) / n
            size = zonals.get(n, 0.0) * power
            outward = outward + size * ((n + 1) * value + s * slope)
            northward = northward - size * slope
        pull = position * (outward / r)
        pull[2] += northward
        return pull * (mu / r**2)

    return force
