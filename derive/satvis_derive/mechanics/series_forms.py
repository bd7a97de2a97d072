"""A Poisson series in real terms: as steps for a kernel, and in the elements for a reader."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import sympy as sp

from satvis_derive.mechanics.poisson_series import Series
from satvis_derive.mechanics.symbols import e, eta, i

Complex: TypeAlias = tuple[sp.Expr, sp.Expr]
_Polynomial: TypeAlias = tuple[tuple[int, int], ...]  # powers, with their coefficients


class _Wave(NamedTuple):
    """ψ^centre x^in_x z^in_z, where a negative power stands for one of the conjugate."""

    centre: int
    in_z: int
    in_x: int


def _waves(series: Series) -> dict[_Wave, dict[int, dict[int, int]]]:
    """Each wave's factor by the powers of t, then of sin²i. Its conjugate is counted with it."""
    waves: dict[_Wave, dict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for powers, size in series.terms():
        wave = _Wave(powers.psi, powers.in_periapsis, powers.x - powers.x_bar)
        if wave[1:] >= (0, 0):
            of_t, of_sine = min(powers.x, powers.x_bar), min(powers.z, powers.z_bar)
            waves[wave][of_t][of_sine] = size if wave[1:] == (0, 0) else 2 * size
    return waves


def _primitive(sizes: Mapping[int, int]) -> tuple[int, _Polynomial]:
    """A number, and a polynomial that is the same for all its multiples."""
    content = math.gcd(*sizes.values()) * (1 if sizes[min(sizes)] > 0 else -1)
    return content, tuple((power, sizes[power] // content) for power in sorted(sizes))


class WaveSteps:
    """Writes series at h = 1 as sums of (a function of z) × (a function of x).

    Multiplied out, the terms of degree n would number n⁴ where these number n².
    """

    def __init__(self, prefix: str, x: Complex, z: Complex, centre: sp.Expr = sp.S.Zero) -> None:
        """The arguments are symbols or zeros. `centre` is ψ/j."""
        self.steps: dict[sp.Symbol, sp.Expr] = {}
        self._prefix, self._centre = prefix, centre
        self._names: dict[sp.Expr, sp.Symbol] = {}
        self._x_powers, self._z_powers = ([(sp.S.One, sp.S.Zero), one] for one in (x, z))
        self._t, self._sine2 = (self._named(one[0] ** 2 + one[1] ** 2) for one in (x, z))

    def value(self, series: Series, is_generator: bool = False) -> sp.Expr:
        """A generating function is held multiplied by j, so it is the imaginary part."""
        groups: dict[tuple[int, int, _Polynomial], dict[int, dict[int, int]]] = {}
        for wave, by_t in _waves(series).items():
            for power, by_sine in by_t.items():
                size, of_sine = _primitive(by_sine)
                group = groups.setdefault((wave.centre, wave.in_z, of_sine), {})
                group.setdefault(wave.in_x, {})[power] = size
        by_centre = defaultdict(list)
        for (centre, in_z, of_sine), by_x in groups.items():
            real, imaginary = self._function_of_x(by_x, series.divisor)
            for _ in range((centre - is_generator) % 4):
                real, imaginary = -imaginary, real
            z_real, z_imaginary = self._power(self._z_powers, in_z)
            waves = z_real * self._named(real) - z_imaginary * self._named(imaginary)
            by_centre[centre].append(self._polynomial(of_sine, self._sine2) * self._named(waves))
        total = (
            self._centre**power * self._named(sp.Add(*by_centre[power])) for power in by_centre
        )
        return (
            self._named(sp.Add(*total))
            / self._named(1 + self._t) ** series.plus
            / self._named(1 - self._t) ** series.minus
        )

    def _function_of_x(self, by_x: Mapping[int, Mapping[int, int]], divisor: int) -> Complex:
        real, imaginary = [], []
        for in_x, by_t in by_x.items():
            size, of_t = _primitive(by_t)
            factor = self._polynomial(of_t, self._t)
            parts = [self._named(factor * one) for one in self._power(self._x_powers, abs(in_x))]
            real.append(sp.Rational(size, divisor) * parts[0])
            imaginary.append(sp.Rational(size if in_x > 0 else -size, divisor) * parts[1])
        return sp.Add(*real), sp.Add(*imaginary)

    def _polynomial(self, polynomial: _Polynomial, variable: sp.Expr) -> sp.Expr:
        return self._named(sp.Add(*(size * variable**power for power, size in polynomial)))

    def _power(self, known: list[Complex], power: int) -> Complex:
        while len(known) <= power:
            (a, b), (c, d) = known[-1], known[1]
            known.append((self._named(a * c - b * d), self._named(a * d + b * c)))
        return known[power]

    def _named(self, value: sp.Expr) -> sp.Expr:
        if value.as_coeff_Mul()[1].is_Atom:
            return value
        if value not in self._names:
            self._names[value] = sp.Symbol(f"_{self._prefix}{len(self.steps)}")
            self.steps[self._names[value]] = value
        return self._names[value]


def in_angles(
    series: Series,
    anomaly: sp.Expr,
    periapsis: sp.Expr,
    centre: sp.Expr = sp.S.Zero,
    is_generator: bool = False,
) -> sp.Expr:
    """The series at h = 1 as sines and cosines, with factors in e, η and sin i."""
    ring, root, sine = sp.ring([eta, sp.sin(i)], sp.ZZ)
    terms = []
    for wave, by_t in _waves(series).items():
        # t = (1 − η)/(1 + η), so 1 + t = 2/(1 + η) and 1 − t = 2η/(1 + η).
        highest = max(by_t)
        top = ring.zero
        for power, by_sine in by_t.items():
            of_sine = sum(size * sine ** (2 * one) for one, size in by_sine.items())
            top += of_sine * (1 - root) ** power * (1 + root) ** (highest - power)
        below = series.plus + series.minus
        angle = (wave.in_x + wave.in_z) * anomaly + wave.in_z * periapsis
        quarter_turns = wave.centre - is_generator - wave.in_z
        terms.append(
            sp.Mul(
                sp.S(2) ** -below / series.divisor,
                *_factors(top),
                (1 + eta) ** (below - highest - abs(wave.in_x)),
                eta**-series.minus * e ** abs(wave.in_x) * sp.sin(i) ** wave.in_z,
                centre**wave.centre * sp.cos(angle + quarter_turns % 4 * sp.pi / 2),
            )
        )
    return sp.Add(*terms)


def _factors(top: sp.polys.rings.PolyElement) -> list[sp.Expr]:
    content, factors = top.factor_list()
    return [sp.S(int(content)), *(factor.as_expr() ** power for factor, power in factors)]
