"""The averaged theory's kernels, with no algebra: Fourier sums and numerical derivatives.

A point is (f, g, L, G, H): Delaunay's variables, with the true anomaly for the mean one. They are
singular at e = 0 and sin i = 0, so the references step a negligible way off those, and make up
for the cancellation with more digits. The third order comes from Brouwer's first-order function,
where the product takes it from the second-order one.
"""

from dataclasses import dataclass
from functools import cache

from tests.references.cases import cross, dot, mp, norm
from tests.references.models import ZONALS, Field
from tests.references.orbits import state_at

_DIGITS = 390
_OFF_SINGULARITY = "1e-15"
_STEP = "1e-82"
_COUNT = 32  # anomalies on an orbit: enough for e up to 0.3


@cache
def _waves():
    """The anomalies, and the cosines and sines of their multiples."""
    anomalies = [2 * mp.pi * k / _COUNT for k in range(_COUNT)]
    multiples = range(1, _COUNT // 2)
    return anomalies, [
        [[wave(j * f) for f in anomalies] for wave in (mp.cos, mp.sin)] for j in multiples
    ]


def _integral(values):
    """Of the periodic part of values at the anomalies, as a function with no mean over f."""
    terms = [[2 * dot(values, wave) / _COUNT for wave in pair] for pair in _waves()[1]]

    def at(f):
        turn, power, total = mp.expj(f), 1, 0
        for j, (of_cosine, of_sine) in enumerate(terms, start=1):
            power *= turn
            total += (of_cosine * power.imag - of_sine * power.real) / j
        return total

    return at


@cache
def _shape(big_l, big_g):
    return mp.sqrt(1 - (big_g / big_l) ** 2), big_g / big_l


@cache
def _cos_sin(angle):
    return mp.cos_sin(angle)


def _pace(f, big_l, big_g):
    """df/dM."""
    e, eta = _shape(big_l, big_g)
    return (1 + e * _cos_sin(f)[0]) ** 2 / eta**3


@cache
def _centre(f, big_l, big_g):
    """f − M."""
    (e, eta), (cosine, sine) = _shape(big_l, big_g), _cos_sin(f)
    return 2 * mp.atan(e * sine / (1 + eta + e * cosine)) + eta * e * sine / (1 + e * cosine)


def _moved(point, mean_anomaly, argp, big_l, big_g):
    """The point after a tiny change in Delaunay's variables."""
    f, g, old_l, old_g, big_h = point
    (e, eta), (cosine, sine) = _shape(old_l, old_g), _cos_sin(f)
    of_e = eta**2 / e * (big_l / old_l - big_g / old_g)
    f += _pace(f, old_l, old_g) * mean_anomaly + sine * (2 + e * cosine) / eta**2 * of_e
    return f, g + argp, old_l + big_l, old_g + big_g, big_h


def _brackets_with(generator):
    """Takes a function to its Poisson bracket with the generating function."""
    step = mp.mpf(_STEP)

    @cache
    def ahead(point):
        here = generator(point)
        by_l, by_g, by_big_l, by_big_g = (
            generator(_moved(point, *(step * (k == one) for k in range(4)))) - here
            for one in range(4)
        )
        return _moved(point, by_big_l, by_big_g, -by_l, -by_g)

    return lambda function: lambda point: (function(ahead(point)) - function(point)) / step


def _mean(function, orbit):
    return sum(function((f, *orbit)) / _pace(f, *orbit[1:3]) for f in _waves()[0]) / _COUNT


def _gradient(function, at):
    step, here = mp.mpf(_STEP), function(*at)
    return [
        (function(*(x + step * (k == one) for k, x in enumerate(at))) - here) / step
        for one in range(len(at))
    ]


@dataclass(frozen=True, eq=False)
class Averaged:
    """Zonals with all their short-period terms, and their products with J2."""

    field: Field

    def _hamiltonian(self, point, zonals):
        f, g, big_l, big_g, big_h = point
        r = big_g**2 / self.field.mu / (1 + _shape(big_l, big_g)[0] * _cos_sin(f)[0])
        sin_lat = _shape(big_g, big_h)[0] * _cos_sin(f + g)[1]
        return -Field(zonals, mu=self.field.mu, radius=self.field.radius).potential(r, sin_lat)

    def _of_j2(self, point):
        return self._hamiltonian(point, {2: self.field.zonals[2]})

    def _of_others(self, point):
        return self._hamiltonian(point, {n: j for n, j in self.field.zonals.items() if n > 2})

    def _mean_of_j2(self, point):
        _, _, big_l, big_g, big_h = point
        size = mp.mpf(self.field.mu) ** 4 * self.field.k2 / (big_l * big_g) ** 3
        return size * (1 - 3 * (big_h / big_g) ** 2) / 2

    def _first_generator(self, point, extra_centre=0):
        f, g, big_l, big_g, big_h = point
        e, c2 = _shape(big_l, big_g)[0], (big_h / big_g) ** 2
        (cosine, sine), (cos_u, sin_u) = _cos_sin(f), _cos_sin(f + g)
        waves = 2 * sin_u * cos_u * (3 + 4 * e * cosine) - 2 * e * sine * (2 * cos_u**2 - 1)
        steady = 2 * (3 * c2 - 1) * (_centre(f, big_l, big_g) + extra_centre + e * sine)
        return (
            -(mp.mpf(self.field.mu) ** 2)
            * self.field.k2
            / big_g**3
            * (steady + (1 - c2) * waves)
            / 4
        )

    def _second_generator(self, orbit):
        """Of J2² and the other zonals, as a function of f.

        The constant of integration is the one for which the terms without f − M have no mean
        over f. So the known part's factor of f − M is integrated first, by parts.
        """
        shape, anomalies = orbit[1:3], _waves()[0]
        plain = _brackets_with(self._first_generator)(self._both)
        shifted = _brackets_with(lambda point: self._first_generator(point, 1))(self._both)
        points, paces = [(f, *orbit) for f in anomalies], [_pace(f, *shape) for f in anomalies]
        factors = [(shifted(point) - plain(point)) / 2 for point in points]
        of_centre = _integral([one / pace for one, pace in zip(factors, paces, strict=True)])
        rest = [
            (plain(point) / 2 + self._of_others(point) - factor * _centre(f, *shape)) / pace
            - of_centre(f) * (1 - 1 / pace)
            for f, point, factor, pace in zip(anomalies, points, factors, paces, strict=True)
        ]
        steady, waves = sum(rest) / _COUNT, _integral(rest)
        n = mp.mpf(self.field.mu) ** 2 / shape[0] ** 3
        return lambda f: ((of_centre(f) + steady) * _centre(f, *shape) + waves(f)) / n

    def _both(self, point):
        return self._of_j2(point) + self._mean_of_j2(point)

    def _mean_hamiltonian(self, *orbit):
        """The mean of H along J2's flow, and what the second generating function's mean adds."""
        change = _brackets_with(self._first_generator)
        once = change(lambda point: self._both(point) / 2 + self._of_others(point))
        twice = change(change(lambda point: self._of_j2(point) / 3 + self._mean_of_j2(point) / 6))
        along = _mean(
            lambda at: self._of_j2(at) + self._of_others(at) + once(at) + twice(at), orbit
        )

        def mean_generator(g):
            generator = self._second_generator((g, *orbit[1:]))
            return _mean(lambda point: generator(point[0]), orbit)

        (by_argp,) = _gradient(mean_generator, orbit[:1])
        argp_rate = _gradient(lambda *actions: self._mean_of_j2((0, 0, *actions)), orbit[1:])[1]
        return along - argp_rate * by_argp

    def _delaunay(self, a, *vectors):
        """The two vectors as complex numbers, and (g, L, G, H)."""
        shape, tilt = (mp.mpc(*vectors[k : k + 2]) or mp.mpf(_OFF_SINGULARITY) for k in (0, 2))
        big_l = mp.sqrt(self.field.mu * a)
        big_g = big_l * (1 - abs(shape) ** 2 / 2)
        return shape, tilt, (mp.arg(shape / tilt), big_l, big_g, big_g - big_l * abs(tilt) ** 2 / 2)

    def averaged_potential(self, *variables):
        with mp.workdps(_DIGITS):
            return -self._mean_hamiltonian(*self._delaunay(*variables)[2])

    def averaged_rates(self, *variables):
        with mp.workdps(_DIGITS):
            shape, tilt, orbit = self._delaunay(*variables)
            by_argp, mean_rate, argp_rate, node_rate = _gradient(self._mean_hamiltonian, orbit)
            growth = by_argp / orbit[1]  # of half the square of the one vector, and less the other
            rates = [
                shape * (growth / abs(shape) ** 2 + 1j * (argp_rate + node_rate)),
                tilt * (-growth / abs(tilt) ** 2 + 1j * node_rate),
            ]
            parts = [part for rate in rates for part in (rate.real, rate.imag)]
            return [*parts, mean_rate + argp_rate + node_rate]

    def _flow(self, generator, state):
        def of_state(*state):
            mu, position, velocity = self.field.mu, state[:3], state[3:]
            pole, r = cross(position, velocity), norm(position)
            big_g, radial = norm(pole), dot(position, velocity) / r
            f = mp.atan2(radial * big_g / mu, big_g**2 / mu / r - 1)
            u = mp.atan2(position[2], cross(pole, position)[2] / big_g)
            big_l = mu / mp.sqrt(2 * mu / r - dot(velocity, velocity))
            return generator((f, u - f, big_l, big_g, pole[2]))

        with mp.workdps(_DIGITS):
            nudge = 1 + mp.mpf(_OFF_SINGULARITY)
            slopes = _gradient(
                of_state, [*(x * nudge + nudge - 1 for x in state[:5]), state[5] + nudge - 1]
            )
            return slopes[3:] + [-one for one in slopes[:3]]

    def j2_flow(self, *state):
        return self._flow(self._first_generator, state)

    def short_period_flow(self, *state):
        def generator(point):
            return self._first_generator(point) + self._second_generator(point[1:])(point[0])

        return self._flow(generator, state)

    def theory_limits(self, a, e):
        sizes = {
            n: (n + 1) ** 2 * abs(j) * (self.field.radius / (a * (1 - e))) ** n / 3
            for n, j in self.field.zonals.items()
        }
        large, small = sizes.pop(2), sum(sizes.values())
        drift = small**2 + 3 * large**2 * small + large**4
        return large + small, drift, small**2 + 2 * large * small + large**3

    def cases(self):
        mu, low = self.field.mu, self.field.radius * 1.1
        orbits = [(low, 0.0, 0.0, 0.6, -0.8), (low * 1.5, -0.2, 0.22, 0.3, 1.3)]
        places = [(0.0, 0.0, 0.0, 0.0, 1.0), (0.3, 2.5, 1.0, 4.7, 2.6)]
        states = [tuple(map(float, state_at(low, *place, mu=mu))) for place in places]

        def rate_scale(_, a, *__):
            return self.field.k2 * mp.sqrt(mu / a**7)

        def flow_scales(_, *state):
            return [self.field.k2 / low] * 3 + [self.field.k2 * mp.sqrt(mu / low**5)] * 3

        cases = self.field.cases()
        cases.add(orbits, 16, lambda _, a, *__: mu * self.field.k2 / a**3)(self.averaged_potential)
        cases.add(orbits, 64, rate_scale)(self.averaged_rates)
        cases.add(states, 128, flow_scales)(self.j2_flow)
        cases.add(states, 128, flow_scales)(self.short_period_flow)
        cases.add([(low, 0.0), (low * 4, 0.74)], 64)(self.theory_limits)
        return cases


BUILT_IN = {"zonal": Averaged(Field(ZONALS, j2_squared=True))}
