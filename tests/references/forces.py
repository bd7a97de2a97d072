"""A numerical model's forces in their textbook forms, in mpmath or, for integration, in floats."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import factorial, legendre

from tests.references import models
from tests.references.cases import MU, RADIUS, Case, grid, mp, slope

SUN_MU, MOON_MU = 132712440041.93938, 4902.800066
SUN_RADIUS, MOON_RADIUS, AU = 695700.0, 1737.4, 149597870.7
ZONALS = {2: 1.08262668e-3, 3: -2.53265649e-6, 4: -1.61962159e-6, 5: -2.27296083e-7}
# The atmosphere, as docs/numerical.md states it.
BENDS = [
    (12, 5, -0.04342583),
    (41, 5, 0.01467698),
    (61, 75, 0.2094193),
    (80, 41, -0.22233),
    (117, 21, 0.113459),
    (845, 256, 0.005932293),
    (2135, 309, 0.0003372206),
]

_SUN, _MOON = (1.3e8, 6.4e7, 2.8e7), (-2.2e5, 2.9e5, 1.1e5)
_PLACES = [
    (6578.0, 0.0, 0.0),
    (0.0, 0.0, -6900.0),
    (-5200.0, -3900.0, -2100.0),  # in the umbra
    (-1350.0, 120.0, -6755.0),
    (-30000.0, 29000.0, 400.0),
    (-2.17e5, 2.88e5, 1.1e5),  # near the Moon
    (-1.8e6, -8.861e5, -3.877e5),  # where the Earth's disc lies inside the Sun's
]


@dataclass(frozen=True, eq=False)
class Forces:
    zonals: dict = field(default_factory=dict)
    sun: bool = False
    moon: bool = False
    radiation: bool = False
    drag: bool = False
    extra: object = None  # a function of r, v, t and the library, that returns a vector
    mu: float = MU
    radius: float = RADIUS

    def acceleration(self, *arguments, lib=mp):
        r, v, t, sun, moon, (radiation, drag) = _grouped(arguments)
        parts = [self.gravity(r, lib)]
        if self.sun:
            parts.append(third_body(SUN_MU, r, sun, lib))
        if self.moon:
            parts.append(third_body(MOON_MU, r, moon, lib))
        if self.radiation:
            away = _minus(r, sun)
            distance = _length(away, lib)
            size = lit_share(r, sun, lib) * 4.56e-6 * radiation / 1000 * (AU / distance) ** 2
            parts.append([size * one / distance for one in away])
        if self.drag:
            wind, braking = _braking(r, v, drag, lib)
            parts.append([-braking * one / 2 for one in wind])
        if self.extra:
            parts.append(self.extra(r, v, t, lib))
        return [sum(axis) for axis in zip(*parts, strict=True)]

    def gravity(self, r, lib):
        distance = _length(r, lib)
        s, outward, northward = r[2] / distance, -1, 0
        before, legendre, derivative = 1, s, 1
        for n in range(2, max(self.zonals, default=1) + 1):
            derivative = n * legendre + s * derivative
            before, legendre = legendre, ((2 * n - 1) * s * legendre - (n - 1) * before) / n
            size = self.zonals.get(n, 0) * (self.radius / distance) ** n
            outward += size * ((n + 1) * legendre + s * derivative)
            northward -= size * derivative
        g = self.mu / distance**2
        return [g * (outward * one / distance + northward * (k == 2)) for k, one in enumerate(r)]

    def edges(self, *arguments):
        """But for the kinks of `extra`."""
        r, v, _, sun, moon, (_, drag) = _grouped(arguments)
        values = [(_length(r, mp) / self.radius) ** 2 - 1]
        if self.moon:
            values.append((_length(_minus(r, moon), mp) / MOON_RADIUS) ** 2 - 1)
        if self.drag:
            values.append(1 - _braking(r, v, drag, mp)[1])
        if self.radiation:
            a, b, c = disc_angles(r, sun, mp)
            size = _length(r, mp) * _length(_minus(sun, r), mp)
            values += [size * (mp.cos(b + sign * a) - mp.cos(c)) for sign in (1, -1)]
        return values

    def own_cases(self):
        places = [*_PLACES, *map(_in_penumbra, (-0.9, 0.0, 0.8))]
        inputs = grid(places, [(-1.1, 7.3, 2.0, 500.0, *_SUN, *_MOON, 30.0, 0.02)])

        def pull(exact, *arguments):
            """The Sun's tide is a difference of two pulls, and the shadow one of two angles."""
            return max(map(abs, exact)) + self.sun * 6e-6 + self.radiation * 1e-4

        def sizes(exact, *arguments):
            reach = _length(arguments[:3], mp) * AU
            scales = [(abs(one) + 1) * (400 if self.drag else 1) for one in exact]
            return scales[:-2] + [reach] * 2 if self.radiation else scales

        return {
            "acceleration": Case(self.acceleration, inputs, 64, pull),
            "edges": Case(self.edges, inputs, 16, sizes),
        }

    def cases(self):
        analytic = models.Field(self.zonals, True, mu=self.mu, radius=self.radius)
        return analytic.cases() | self.own_cases()


def third_body(mu, r, body, lib):
    towards = _minus(body, r)
    near, far = _length(towards, lib) ** 3, _length(body, lib) ** 3
    return [mu * (one / near - other / far) for one, other in zip(towards, body, strict=True)]


def disc_angles(r, sun, lib):
    """The apparent radii of the Sun and the Earth, and the angle between their centres."""
    to_sun = _minus(sun, r)
    distance, height = _length(to_sun, lib), _length(r, lib)
    cosine = -sum(one * other for one, other in zip(r, to_sun, strict=True)) / (distance * height)
    return lib.asin(SUN_RADIUS / distance), lib.asin(min(RADIUS / height, 1)), lib.acos(cosine)


def lit_share(r, sun, lib):
    a, b, c = disc_angles(r, sun, lib)
    if c >= a + b:
        return 1
    if c <= abs(b - a):
        return max(0, 1 - b**2 / a**2)
    x = (c**2 + a**2 - b**2) / (2 * c)
    y = lib.sqrt(max(a**2 - x**2, 0))
    return 1 - (a**2 * lib.atan2(y, x) + b**2 * lib.asin(y / b) - c * y) / (lib.pi * a**2)


def density_kg_m3(height_km, lib=math):
    bends = sum(size * lib.hypot(height_km - middle, width) for middle, width, size in BENDS)
    return lib.exp(-19.55268 - 0.07958793 * height_km + bends)


def field_acceleration(coefficients, mu, radius, *place):
    """The slope of the potential, which is summed in latitude and longitude."""

    def potential(x, y, z):
        r, longitude = _length((x, y, z), mp), mp.atan2(y, x)
        total = 0
        for m in range(highest + 1):
            before, now = 0, mp.fac2(2 * m - 1) * (mp.hypot(x, y) / r) ** m
            cosine, sine = mp.cos_sin(m * longitude)
            for n in range(m, highest + 1):
                c, s = unnormalised.get((n, m), (0, 0))
                total += (radius / r) ** n * now * (c * cosine + s * sine)
                before, now = now, ((2 * n + 1) * z / r * now - (n + m) * before) / (n - m + 1)
        return mu / r * total

    def along(axis):
        return lambda step: [potential(*(x + step * (k == axis) for k, x in enumerate(place)))]

    highest = max(n for n, _ in coefficients)
    unnormalised = {
        (n, m): [
            one * mp.sqrt(mp.mpf((2 - (m == 0)) * (2 * n + 1)) / math.perm(n + m, 2 * m))
            for one in pair
        ]
        for (n, m), pair in coefficients.items()
    }
    return [slope(along(axis), "1e-12")[0] for axis in range(3)]


def field_in_floats(coefficients, mu, radius):
    """The same slope as a function for integration, by a complex step on SciPy's polynomials."""
    n, m = np.array(list(coefficients)).T
    scales = np.sqrt((2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m))
    c, s = (np.array(list(coefficients.values())).T * scales)[..., None]
    derived = np.zeros((len(n), n.max() + 1))
    for row, degree, order in zip(derived, n, m, strict=True):
        row[: degree - order + 1] = legendre(degree).deriv(order).coeffs[::-1]
    n, m, powers = n[:, None], m[:, None], np.arange(n.max() + 1)[:, None]

    def acceleration(*place):
        x, y, z = np.array(place)[:, None] + 1e-20j * np.eye(3)
        r = np.sqrt(x * x + y * y + z * z)
        turned = [(1 + 0 * r, 0 * r)]  # cosᵐ(latitude) times the cosine and sine of m longitudes
        for _ in range(m.max()):
            cosine, sine = turned[-1]
            turned.append(((cosine * x - sine * y) / r, (sine * x + cosine * y) / r))
        cosine, sine = np.array(turned)[m[:, 0]].swapaxes(0, 1)
        terms = (radius / r) ** n * (derived @ (z / r) ** powers) * (c * cosine + s * sine)
        return (mu / r * terms.sum(axis=0)).imag * 1e20

    return acceleration


def _braking(r, v, area, lib):
    wind = [v[0] + 7.292115e-5 * r[1], v[1] - 7.292115e-5 * r[0], v[2]]
    distance = _length(r, lib)
    height_km = distance - RADIUS * (1 - (r[2] / distance) ** 2 / 298.257223563)
    return wind, 1000 * density_kg_m3(height_km, lib) * area * _length(wind, lib)


def _in_penumbra(depth):
    """A low place from which the Sun's centre is `depth` of its radii above the limb."""
    away = [-one / math.hypot(*_SUN) for one in _SUN]
    aside = [one / math.hypot(*_SUN[:2]) for one in (-_SUN[1], _SUN[0], 0)]
    angle = math.asin(RADIUS / 7000) + depth * SUN_RADIUS / AU
    pairs = zip(away, aside, strict=True)
    return tuple(7000 * (one * math.cos(angle) + other * math.sin(angle)) for one, other in pairs)


def _grouped(arguments):
    return (
        arguments[:3],
        arguments[3:6],
        arguments[6],
        arguments[7:10],
        arguments[10:13],
        arguments[13:],
    )


def _minus(first, second):
    return [one - other for one, other in zip(first, second, strict=True)]


def _length(vector, lib):
    return lib.sqrt(sum(one * one for one in vector))


BUILT_IN = {"numerical": Forces(ZONALS, sun=True, moon=True)}
