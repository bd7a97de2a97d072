"""The line of sight, by angles at the centre and cross products."""

import math

from tests.references.cases import RADIUS, Cases, cross, dot, grid, mp, norm
from tests.references.orbits import direction

CASES = Cases()
_POINTS = [
    (7000.0, 0.0, 0.0),
    (42164.0, 0.0, 0.0),  # straight above the first
    (-7000.0, 0.0, 0.0),
    (4100.0, -3900.0, 4400.0),
    (0.0, 0.0, 6378.2),
]
_WITH_HORIZONS = [(*one, float(mp.sqrt(dot(one, one) - mp.mpf(RADIUS) ** 2))) for one in _POINTS]


@CASES.add(
    grid([*_POINTS, (100.0, 0.0, 0.0)], [RADIUS], [1.0, 1.0033640898]),
    ulps=4,
    scale=lambda _, *given: dot(given[:4], given[:4]),
)
def horizon_squared(x, y, z, radius, stretch):
    distance = norm([x, y, z * stretch])
    return (distance - radius) * (distance + radius)


def _margin(sign, given):
    """r₁r₂ (cos θ − cos(θ₁ ± θ₂)): θ parts the satellites, θᵢ each from its horizon."""
    first, second, radius = given[:3], given[4:7], given[8]
    between = mp.atan2(norm(cross(first, second)), dot(first, second))
    reach = mp.acos(radius / norm(first)) + sign * mp.acos(radius / norm(second))
    return norm(first) * norm(second) * (mp.cos(between) - mp.cos(reach))


def _product_of_distances(_, *given):
    return norm(given[:3]) * norm(given[4:7])


@CASES.add(grid(_WITH_HORIZONS, _WITH_HORIZONS, [RADIUS]), ulps=4, scale=_product_of_distances)
def segment_margin(*given):
    return _margin(+1, given)


@CASES.add(grid(_WITH_HORIZONS, _WITH_HORIZONS, [RADIUS]), ulps=4, scale=_product_of_distances)
def beyond_margin(*given):
    return _margin(-1, given)


@CASES.add(
    grid(_POINTS, _POINTS, [RADIUS]),
    ulps=8,
    scale=lambda _, *given: (norm(given[:3]) * norm(given[3:6])) ** 2,
)
def rise_set(*given):
    """C² S² − (C d)², where C d is twice the area of the triangle with the centre."""
    first, second, radius = given[:3], given[3:6], given[6]
    chord = [b - a for a, b in zip(first, second, strict=True)]
    return (norm(chord) * radius) ** 2 - norm(cross(first, second)) ** 2


def _axis_products(i):
    """The second orbit's axes in the frame of the first."""
    axes = (direction(i, 0.4, argp)[:2] for argp in (1, 1 + mp.pi / 2))
    return tuple(float(value) for axis in axes for value in axis)


def _radius(p, e, f):
    return p / (1 + e * mp.cos(f))


@CASES.add(
    grid(
        [(7000.0, 0.0, 0.3), (14000.0, 1 - 1e-12, -1.5), (14000.0, 1 + 1e-12, 1.0)],
        [(7100.0, 0.0, -1e8), (12000.0, 0.74, math.pi), (16000.0, 1.164, 1.5)],
        [_axis_products(i) for i in (0, 0.9, mp.pi)],
        [RADIUS],
    ),
    ulps=16,
    scale=lambda _, *given: (_radius(*given[:3]) * _radius(*given[3:6])) ** 2,
)
def rise_set_of_anomalies(p1, e1, f1, p2, e2, f2, pp, qp, pq, qq, radius):
    x, y = pp * mp.cos(f2) + pq * mp.sin(f2), qp * mp.cos(f2) + qq * mp.sin(f2)
    second = [_radius(p2, e2, f2) * one for one in (x, y, mp.sqrt(mp.mpc(1 - x**2 - y**2)))]
    first = [_radius(p1, e1, f1) * one for one in (mp.cos(f1), mp.sin(f1), 0)]
    return mp.re(rise_set(*first, *second, radius))
