"""The Lie transform that removes the mean anomaly, and only it, from any potential.

Each order of the Hamiltonian has a known part P. Its mean K joins the mean Hamiltonian, and the
homological equation {H₀, W} + P = K gives the generating function W. The periapsis stays in K, so
nothing is ever divided by its rate.
"""

import math
from dataclasses import dataclass
from functools import cache

import sympy as sp

from satvis_derive.mechanics.delaunay import (
    MEAN_MOTION,
    bracket,
    mean,
    mean_and_integral,
    waves_integrated,
)
from satvis_derive.mechanics.poisson_series import (
    ETA,
    KAPPA,
    ONE,
    PSI,
    SIN_LAT,
    X_BAR,
    ZERO,
    H,
    Series,
    T,
    X,
    series_of,
)
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import mu, p, sin_lat

_KEPLER_HAMILTONIAN = -((ETA / H) ** 2) / 2
_LEAST_POWERS_OF_BETA = 12


@dataclass(frozen=True)
class Part:
    """What one term, or one product of terms, adds to the theory.

    At h = 1, K is (μ/p) × size × `hamiltonian`, and jW is √(μp) × size × `generator`.
    """

    label: str
    factors: tuple[Term, ...]
    hamiltonian: Series
    generator: Series = ZERO
    # In the generator, E and E + ω take the places of f and u.
    in_eccentric_anomaly: bool = False

    def __post_init__(self) -> None:
        if not (self.hamiltonian.is_regular and self.generator.is_regular):
            raise ArithmeticError(f"the theory of {self.label} divides by e or by sin i")

    @property
    def size(self) -> sp.Expr:
        return sp.Mul(*(term.coefficient * p ** (term.power + 1) / mu for term in self.factors))


def falls_off(term: Term) -> bool:
    """Whether the term times dM/df is a polynomial, as every zonal is."""
    return term.power <= -2


@cache
def first_order(term: Term) -> Part:
    if not falls_off(term):
        return _in_eccentric_anomaly(term)
    return _solved(term.label, (term,), _hamiltonian(term))


@cache
def second_order(term: Term) -> Part:
    """The term's square: P₂ = {H₁ + K₁, W₁}/2."""
    first = first_order(term)
    known = bracket(_hamiltonian(term) + first.hamiltonian, first.generator) / 2
    return _solved(f"{term.label}²", (term, term), known)


@cache
def third_order(term: Term) -> Part:
    """The mean of the term's cube. Its short-period motion is left out."""
    given, first, second = _hamiltonian(term), first_order(term), second_order(term)
    periodic_change = bracket(given - first.hamiltonian, first.generator)
    known = bracket(given + first.hamiltonian, second.generator) / 2 + bracket(
        second.hamiltonian / 2 + periodic_change / 12, first.generator
    )
    return Part(f"{term.label}³", (term,) * 3, mean(known))


@cache
def product(large: Term, small: Term) -> Part:
    """The mean of two terms' product. Its short-period motion is left out.

    By Jacobi's identity, ⟨{H₁ + K₁, W₂} + {H₂ + K₂, W₁}⟩/2 = ⟨{H₂, W₁}⟩ + {K₁, ⟨W₂⟩}, which is
    far less work if the small term has a high degree.
    """
    one, other = first_order(large), first_order(small)
    found = mean(bracket(_hamiltonian(small), one.generator))
    found += bracket(one.hamiltonian, mean(other.generator))
    return Part(f"{large.label}·{small.label}", (large, small), found.lowest_terms())


def without_periapsis(series: Series) -> Series:
    """The mean over ω."""
    return series.grouped(lambda powers: powers.in_periapsis).get(0, ZERO).lowest_terms()


def _hamiltonian(term: Term) -> Series:
    """−R, without its coefficient."""
    return -(H ** (2 * term.power)) * (1 + KAPPA) ** -term.power * _latitude(term)


def _latitude(term: Term) -> Series:
    return series_of(term.latitude, {sin_lat: SIN_LAT})


def _solved(label: str, factors: tuple[Term, ...], known: Series) -> Part:
    hamiltonian, integral = mean_and_integral(known)
    generator = (integral / MEAN_MOTION).lowest_terms()
    if bracket(_KEPLER_HAMILTONIAN, generator) + known - hamiltonian:
        raise ArithmeticError(f"the generating function of {label} fails its defining equation")
    return Part(label, factors, hamiltonian, generator)


def _in_eccentric_anomaly(term: Term) -> Part:
    """With x = β exp jE, r/a = dM/dE = (1 − x)(1 − x̄)/(1 + t), and z gains (1 − x̄)/(1 − x)."""
    power = term.power + 1
    waves = _latitude(term).grouped(lambda powers: powers.in_periapsis)
    along_orbit = (
        wave * _binomial(X, power - multiple, term) * _binomial(X_BAR, power + multiple, term)
        for multiple, wave in waves.items()
    )
    integrand = -sum(along_orbit, ZERO) * (H / ETA) ** (2 * term.power) * (ONE + T) ** -power
    steady, integral = waves_integrated(integrand)
    generator = ((integral + steady * PSI) / MEAN_MOTION).lowest_terms()
    return Part(term.label, (term,), steady.lowest_terms(), generator, in_eccentric_anomaly=True)


def _binomial(variable: Series, power: int, term: Term) -> Series:
    """(1 − variable)^power, cut short where it does not end."""
    if power >= 0:
        return (ONE - variable) ** power
    _, kept = series_cut(term)
    return sum((math.comb(k - power - 1, k) * variable**k for k in range(kept + 1)), ZERO)


def series_cut(term: Term) -> tuple[int, int]:
    """The order of the pole at β = 1 in a term's short-period motion, and the last power kept.

    Without a pole the motion is exact. With one, its closed form has logarithms over powers of e,
    which lose all their digits on a circle, so its series in β serves. The mean stays exact.
    """
    order = 0 if falls_off(term) else max(0, sp.degree(term.latitude, sin_lat) - term.power - 1)
    return int(order), max(_LEAST_POWERS_OF_BETA + 2 * int(order), term.power + 1)
