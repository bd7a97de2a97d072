"""Elements and states, by spherical trigonometry and the vector integrals of two-body motion."""

import math

from tests.references import kepler
from tests.references.cases import INCLINATIONS, MU, Cases, cross, dot, grid, mp, norm, slope

CASES = Cases()
_GAPS = [1.0, 0.3, 1e-12, -1e-12, -39.0]
_CONICS = [0.0, 0.7, 1 - 1e-12, 1.0, 1 + 1e-12, 1.164]
_PLACES = grid([7000.0], INCLINATIONS, [-2.0, 0.0, math.pi], [-1e8, 0.0, 0.7, math.pi])


def direction(i, raan, u):
    return [
        mp.cos(raan) * mp.cos(u) - mp.sin(raan) * mp.sin(u) * mp.cos(i),
        mp.sin(raan) * mp.cos(u) + mp.cos(raan) * mp.sin(u) * mp.cos(i),
        mp.sin(u) * mp.sin(i),
    ]


def state_at(q, e, i, raan, argp, f, mu=MU):
    """The state at a true anomaly, through the hodograph."""
    q, e, i, raan, argp, f = map(mp.mpf, (q, e, i, raan, argp, f))
    p = q * (1 + e)
    ahead, aside = (direction(i, raan, angle + mp.pi / 2) for angle in (argp + f, argp))
    velocity = [
        mp.sqrt(mu / p) * (one + e * other) for one, other in zip(ahead, aside, strict=True)
    ]
    return [p / (1 + e * mp.cos(f)) * one for one in direction(i, raan, argp + f)] + velocity


def state_after(q, e, i, raan, argp, since_periapsis_s, mu=MU):
    q, e = mp.mpf(q), mp.mpf(e)
    n = mp.sqrt(mu / (2 * q**3)) if e == 1 else mp.sqrt(mu * abs((1 - e) / q) ** 3)
    _, f = kepler.polar(kepler.root(n * since_periapsis_s, e), q, e)
    return state_at(q, e, i, raan, argp, f, mu)


def _states(eccentricities, inclinations):
    return [
        tuple(map(float, state_at(7000, e, i, 2.0, -1.0, f)))
        for e, i, f in grid(eccentricities, inclinations, [-1.9, 0.3])
    ]


_STATES = _states(_CONICS, [0.0, 0.9, math.pi])


@CASES.add([(7000.0, 1.0), (7e15, 1e-12), (-42000.0, -0.164)], ulps=1)
def periapsis_of_axis(a, gap):
    return a * gap


@CASES.add(grid([MU], [7000.0], _GAPS), ulps=4)
def axis_and_mean_motion(mu, q, gap):
    return q / gap, mp.sqrt(mu / abs(q / gap) ** 3)


@CASES.add(grid([MU], [1.0, 7000.0]), ulps=4)
def parabolic_mean_motion(mu, q):
    return mp.sqrt(mu / (2 * q**3))


@CASES.add(grid([MU], [1e-21, 7e-5, 1e-3], _GAPS), ulps=16)
def periapsis_of_mean_motion(mu, n, gap):
    return mp.cbrt(mu / n**2) * abs(gap)


@CASES.add(grid([MU], [7e-5, 1e-3]), ulps=8)
def parabolic_periapsis(mu, n):
    return mp.cbrt(mu / (2 * n**2))


@CASES.add(grid([7000.0], _CONICS, [-2.0, 0.0, 0.7]), ulps=4)
def conic_radius(q, e, f):
    return norm(state_at(q, e, 0, 0, 0, f)[:3])


@CASES.add([place[1:] for place in _PLACES], ulps=2, scale=lambda *_: 1)
def perifocal_axes(i, raan, argp):
    return direction(i, raan, argp) + direction(i, raan, argp + mp.pi / 2)


@CASES.add(
    [
        (MU, 7000.0, e, 1.001, float(norm(state_at(7000, e, 0, 0, 0, f)[:3])), f)
        for e, f in grid(_CONICS, [-2.0, 0.0, 0.7])
    ],
    ulps=4,
    scale=lambda exact, mu, q, *_: [mp.sqrt(mu / q), exact[1]],
)
def polar_rates(mu, q, e, pace, r, f):
    x, y, _, vx, vy, _ = state_at(q, e, 0, 0, 0, f, mu)
    return pace * (x * vx + y * vy) / r, pace * (x * vy - y * vx) / r**2


@CASES.add(_PLACES, ulps=4, scale=lambda _, r, *__: r)
def position(r, i, raan, u):
    return [r * one for one in direction(i, raan, u)]


@CASES.add(
    grid(_PLACES, [(0.4, 2e-7, -1e-6, 1e-3)]),
    ulps=4,
    scale=lambda exact, *_: [norm(exact[:3])] * 3 + [norm(exact[3:])] * 3,
)
def state(*arguments):
    place, rates = mp.matrix(arguments[:4]), mp.matrix(arguments[4:])
    return position(*place) + slope(lambda t: position(*(place + t * rates)), "1e-12")


# An error of one unit in the state moves e by as much, and f by that over e.
@CASES.add(
    grid([MU], _STATES),
    ulps=8,
    scale=lambda exact, *_: [exact[0], 1, 1, exact[3], 1 + 1 / exact[1]],
)
def conic_of_state(mu, *given):
    r, v = given[:3], given[3:]
    h = cross(r, v)
    laplace = [one / mu - other / norm(r) for one, other in zip(cross(v, h), r, strict=True)]
    e = norm(laplace)
    f = mp.atan2(dot(cross(laplace, r), h) / norm(h), dot(laplace, r))
    return dot(h, h) / mu / (1 + e), e, 1 - e, norm(r), f


# Exactly equatorial states have no one right answer. The tests of motion cover them.
@CASES.add(_states(_CONICS, [1e-9, 0.9, 2.5, math.pi]), ulps=8, scale=lambda *_: 1)
def angles_of_state(*given):
    r, h = given[:3], cross(given[:3], given[3:])
    node = cross([0, 0, 1], h)
    u = mp.atan2(dot(cross(node, r), h) / norm(h), dot(node, r))
    return mp.acos(h[2] / norm(h)), mp.atan2(node[1], node[0]), u


@CASES.add([one[:3] for one in _STATES] + [(0.0, 0.0, -7000.0)], ulps=2)
def distance_and_latitude(x, y, z):
    return norm([x, y, z]), mp.sin(mp.atan2(z, mp.hypot(x, y)))


@CASES.add(grid([MU], [0.02], _STATES), ulps=4, scale=lambda _, mu, __, *s: mu / norm(s[:3]))
def energy(mu, potential, *given):
    return dot(given[3:], given[3:]) / 2 - mu / norm(given[:3]) - potential


@CASES.add(grid([MU], [0.02], [-10.0, 3.0], _STATES), ulps=8, scale=lambda exact, *_: norm(exact))
def velocity_for_energy(mu, potential, wanted, *given):
    speed = mp.sqrt(2 * (wanted + potential + mu / norm(given[:3])))
    return [speed * one / norm(given[3:]) for one in given[3:]]
