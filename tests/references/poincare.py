"""Poincaré's variables, from their definition by Delaunay's actions."""

import math

from tests.references.cases import Cases, grid, mp

CASES = Cases()
_TILTS = [(1.0, 0.0), (1.0, 1e-9), (1.0, math.pi / 2), (-1.0, 2.0), (-1.0, math.pi)]


@CASES.add(
    [
        (sense, e, i, 0.7, -0.4, 2.0)
        for e, (sense, i) in ((e, t) for e in (0.0, 1e-9, 0.74) for t in _TILTS)
    ],
    ulps=8,
    scale=lambda exact, *_: [mp.hypot(*exact[k : k + 2]) for k in (0, 0, 2, 2)] + [4],
)
def poincare_of_elements(sense, e, i, raan, argp, mean_anomaly):
    with mp.workdps(80):
        eta = mp.sqrt(1 - e**2)
        shape = mp.sqrt(2 * (1 - eta)) * mp.expj(argp + sense * raan)
        tilt = mp.sqrt(2 * eta * (1 - abs(mp.cos(i)))) * mp.expj(sense * raan)
        return shape.real, shape.imag, tilt.real, tilt.imag, mean_anomaly + argp + sense * raan


@CASES.add(
    grid([1.0, -1.0], [(0.0, 0.0), (1e-9, -2e-9), (-0.5, 0.6)], [(0.0, 0.0), (0.7, -0.8)], [2.0]),
    ulps=8,
    scale=lambda exact, *_: [exact[0], 4, 4, 4, 4],
)
def elements_of_poincare(sense, ex, ey, ix, iy, longitude):
    eta = 1 - (ex**2 + ey**2) / 2
    i = mp.acos(sense * (1 - (ix**2 + iy**2) / 2 / eta))
    periapsis, node = mp.atan2(ey, ex), mp.atan2(iy, ix)
    return mp.sqrt(1 - eta**2), i, sense * node, periapsis - node, longitude - periapsis
