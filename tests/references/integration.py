"""Motion in a zonal field by numerical integration, and the orbits that theories are tried on."""

import math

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
