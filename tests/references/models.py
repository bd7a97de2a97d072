"""A model's kernels: first-order averages by quadrature, the rest from Brouwer's 1959 theory.

Everything is a numerical derivative in Delaunay's variables, in which the product does not work.
They are singular at e = 0 and sin i = 0, so the references step a negligible way off those, and
make up for the cancellation with more digits.
"""

from dataclasses import dataclass, field
from functools import cache

from tests.references import kepler
from tests.references.cases import INCLINATIONS, MU, RADIUS, Cases, grid, mp, slope

_DIGITS = 150
_OFF_SINGULARITY = "1e-20"
_STEP = "1e-65"


@dataclass(frozen=True, eq=False)
class Field:
    zonals: dict = field(default_factory=dict)
    j2_squared: bool = False
    extra: tuple = ()  # of (constant, power of r, power of sin_lat)
    mu: float = MU
    radius: float = RADIUS

    def potential(self, r, sin_lat):
        return sum(c * r**k * latitude(sin_lat) for c, k, latitude in self.terms())

    def terms(self):
        zonals = [
            (
                -mp.mpf(self.mu) * j * mp.mpf(self.radius) ** n,
                -n - 1,
                lambda s, n=n: _legendre(n, s),
            )
            for n, j in self.zonals.items()
        ]
        return zonals + [(mp.mpf(c), k, lambda s, m=m: s**m) for c, k, m in self.extra]

    def first_order(self, big_l, big_g, big_h):
        """Means over evenly spaced f (or E) and ω, enough of them to be exact."""
        a, eta = big_l**2 / self.mu, big_g / big_l
        e, sin_i = mp.sqrt(1 - eta**2), mp.sqrt(1 - (big_h / big_g) ** 2)
        degree = max([0, *self.zonals, *(max(abs(k), m) for _, k, m in self.extra)])
        cosines = _cosines(degree + 2)
        total = 0
        for c, k, latitude in self.terms():
            if k <= -2:
                weighted = [(eta**2 / (1 + e * cosine)) ** (k + 2) / eta for cosine in cosines]
            else:
                weighted = [(1 - e * cosine) ** (k + 1) for cosine in cosines]
            total += c * a**k * sum(weighted) * sum(latitude(sin_i * one) for one in cosines)
        return total / mp.mpf(len(cosines)) ** 2

    def second_order(self, big_l, big_g, big_h):
        if not self.j2_squared:
            return mp.zero
        ratio, c2 = big_l / big_g, (big_h / big_g) ** 2
        bracket = (
            3 * ratio**5 * (5 - 18 * c2 + 5 * c2**2)
            + 12 * ratio**6 * (1 - 3 * c2) ** 2
            - 15 * ratio**7 * (1 - 2 * c2 - 7 * c2**2)
        )
        return mp.mpf(self.mu) ** 6 * self.k2**2 / big_l**10 * bracket / 32

    @property
    def k2(self):
        return self.zonals.get(2, 0) * mp.mpf(self.radius) ** 2 / 2

    def actions(self, a, e, i):
        off = mp.mpf(_OFF_SINGULARITY)
        big_l = mp.sqrt(self.mu * a)
        big_g = big_l * mp.sqrt(1 - max(e, off) ** 2)
        return [big_l, big_g, big_g * mp.cos(max(i, off))]

    def mean_potential(self, a, e, i):
        with mp.workdps(_DIGITS):
            actions = self.actions(a, e, i)
            return self.first_order(*actions) + self.second_order(*actions)

    def secular_rates(self, a, e, i):
        with mp.workdps(_DIGITS):
            mean, argp, raan = _gradient(
                lambda *at: -self.first_order(*at) - self.second_order(*at), self.actions(a, e, i)
            )
            return raan, argp, mean + mp.sqrt(self.mu / a**3)

    def _polar(self, mean, argp, raan, big_l, big_g, big_h):
        e = mp.sqrt(1 - (big_g / big_l) ** 2)
        r, f = kepler.polar(kepler.root(mean, e), big_l**2 / self.mu * (1 - e), e)
        return [r, mp.acos(big_h / big_g), raan, argp + f]

    def _determining_function(self, mean, argp, raan, big_l, big_g, big_h):
        e, c2 = mp.sqrt(1 - (big_g / big_l) ** 2), (big_h / big_g) ** 2
        f = self._polar(mean, argp, raan, big_l, big_g, big_h)[3] - argp
        one, two, three = (mp.sin(2 * argp + j * f) for j in (1, 2, 3))
        bracket = 2 * (3 * c2 - 1) * (f - mean + e * mp.sin(f))
        bracket += (1 - c2) * (3 * two + 3 * e * one + e * three)
        return mp.mpf(self.mu) ** 2 * self.k2 / big_g**3 * bracket / 4

    def short_period(self, a, e, i, f, u):
        with mp.workdps(_DIGITS):
            actions = self.actions(a, e, i)
            _, mean = kepler.anomalies(f, mp.sqrt(1 - (actions[1] / actions[0]) ** 2))
            at = mp.matrix([mean, u - f, 0, *actions])
            gradient = _gradient(self._determining_function, at)
            change = mp.matrix([-one for one in gradient[3:]] + gradient[:3])
            terms = slope(lambda t: self._polar(*(at + t * change)), _STEP)
            if self.j2_squared:  # the second order of each angle's rate over that of M
                n = mp.sqrt(self.mu / a**3)
                j2 = Field({2: self.zonals[2]}, mu=self.mu, radius=self.radius)
                first = _gradient(j2.first_order, actions)
                second = _gradient(self.second_order, actions)
                for term, angle in ((3, 1), (2, 2)):
                    terms[term] -= (f - mean) * (second[angle] + first[angle] * first[0] / n) / n
            return terms

    def short_period_rates(self, a, e, i, f, u, f_rate, u_rate):
        return slope(lambda t: self.short_period(a, e, i, f + t * f_rate, u + t * u_rate), "1e-9")

    def cases(self):
        """Bounds are against the size of the terms, since each passes through zero somewhere."""
        low = self.radius * 1.1
        shapes = [(low, 0.0), (low, 1e-9), (low * 1.2, 0.1), (low * 4, 0.74)]
        orbits = grid(shapes, INCLINATIONS)
        places = [(*orbit, *((-2.0, 0.3), (0.6, 400.0))[k % 2]) for k, orbit in enumerate(orbits)]
        # Polynomials in sin i lose digits as their coefficients grow.
        ulps = 4 * 2.5 ** max([2, *self.zonals])

        def size_at(r):
            return sum(abs(c) * r**k for c, k, _ in self.terms())

        def size(a, e):
            return max(size_at(a * (1 - e)), size_at(a * (1 + e)))

        def rate_scales(exact, a, e, i):
            perturbation = size(a, e) / mp.sqrt(self.mu * a)
            return [perturbation, perturbation, perturbation + exact[2] / ulps * 4]

        def periodic_scales(_, a, e, *__):
            p = a * (1 - e**2)
            return [self.k2 / p] + [self.k2 / p**2] * 3

        def periodic_rate_scales(*given):
            return [one * given[-1] / (1 - given[2]) for one in periodic_scales(*given)]

        cases = Cases()
        points = grid([low, low * 7], [-1.0, 0.0, 0.3])
        cases.add(points, ulps, lambda _, r, s: size_at(r))(self.potential)
        cases.add(orbits, ulps, lambda _, a, e, i: size(a, e))(self.mean_potential)
        cases.add(orbits, 4 * ulps, rate_scales)(self.secular_rates)
        cases.add(places, 64, periodic_scales)(self.short_period)
        moving = [(*place, 1e-3, 1.001e-3) for place in places[::2] + places[-1:]]
        cases.add(moving, 64, periodic_rate_scales)(self.short_period_rates)
        return cases


def _legendre(degree, x):
    before, now = 1, x
    for n in range(1, degree):
        before, now = now, ((2 * n + 1) * x * now - n * before) / (n + 1)
    return now


@cache
def _cosines(count):
    with mp.workdps(_DIGITS):
        return [mp.cospi(mp.mpf(2 * k) / count) for k in range(count)]


def _gradient(function, at):
    def along(index):
        return lambda t: [function(*(x + t * (k == index) for k, x in enumerate(at)))]

    return [slope(along(index), _STEP)[0] for index in range(len(at))]


J2, J3, J4, J5 = 1.08262668e-3, -2.53265649e-6, -1.61962159e-6, -2.27296083e-7
ZONALS = {2: J2, 3: J3, 4: J4, 5: J5}
BUILT_IN = {
    "two_body": Field(),
    "j2": Field({2: J2}),
    "j2_j4": Field({2: J2, 4: J4}, j2_squared=True),
    "j2_periodic": Field({2: J2}, j2_squared=True),
}
