"""Averages over an orbit, in closed form in the eccentricity."""

from functools import cache

import sympy as sp

from satvis_derive.mechanics.orientation import sine_of_latitude
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import a, argp, e, eta, i, sin_lat, u

_x = sp.Symbol("x", real=True)


def mean_over_circle(polynomial: sp.Expr, wave: sp.Expr, harmonic: int = 0) -> sp.Expr:
    """The mean over a turn of cos jx times a polynomial in `wave`: cos x, or for j = 0, sin x."""
    terms = sp.Poly(polynomial, wave).terms()
    return sp.Add(*(factor * _harmonic_share(power, harmonic) for (power,), factor in terms))


def _harmonic_share(power: int, harmonic: int) -> sp.Expr:
    """The mean of cosᵐx cos jx: the coefficient of zʲ in ((z + 1/z)/2)ᵐ."""
    if (power - harmonic) % 2:
        return sp.S.Zero
    return sp.binomial(power, (power - harmonic) // 2) / 2**power


@cache
def mean_of_inverse_radius(power: int) -> sp.Expr:
    """The mean of (a/r)^power over the mean anomaly, for any whole power.

    The variable of integration is the one that makes the integrand a polynomial in its cosine.
    """
    if power >= 2:
        return _in_true_anomaly(power, 0)
    # In the eccentric anomaly: r/a = 1 − e cos E, and dM = (r/a) dE by Kepler's equation.
    return mean_over_circle((1 - e * _x) ** (1 - power), _x)


def _in_true_anomaly(power: int, harmonic: int) -> sp.Expr:
    """a/r = (1 + e cos f)/η², and dM = (r/a)² df/η by the law of areas."""
    integrand = sp.Poly(1 + e * _x, _x) ** (power - 2)
    return mean_over_circle(integrand, _x, harmonic) / eta ** (2 * power - 3)


def mean_with_harmonic(power: int, harmonic: int) -> sp.Expr:
    """The mean of (a/r)^power cos jf. That of the sine is zero, since r is even in f."""
    if power >= 2:
        return _in_true_anomaly(power, harmonic)
    if harmonic == 0:
        return mean_of_inverse_radius(power)
    # cos jf is a polynomial in cos f, and so, by the conic's equation, in a/r.
    in_radius = sp.Poly(sp.chebyshevt(harmonic, eta**2 * _x / e - 1 / e), _x)
    scaled = sum(
        sp.expand(factor * e**harmonic) * mean_of_inverse_radius(power + extra)
        for (extra,), factor in in_radius.terms()
    )
    # The mean is of order eʲ. Cancel the e²ʲ that it now holds, so that e = 0 is no special case.
    regular = sp.factor(sp.expand(scaled).subs(e**2, 1 - eta**2) / (1 - eta**2) ** harmonic)
    return e**harmonic * regular


def mean_over_anomaly(term: Term) -> sp.Expr:
    """The mean over M alone: the secular part, plus long-period terms in ω."""
    total = sp.S.Zero
    # sin u = cos(u − π/2), and cos j(f + ω − π/2) averages to ⟨cos jf⟩ cos j(ω − π/2).
    along_orbit = _along_orbit(term)
    for harmonic in range(along_orbit.degree() + 1):
        weight = (2 if harmonic else 1) * mean_over_circle(along_orbit, _x, harmonic)
        if weight != 0:
            wave = sp.cos(harmonic * (argp - sp.pi / 2))
            total += sp.factor_terms(weight) * mean_with_harmonic(-term.power, harmonic) * wave
    return term.coefficient * a**term.power * total


@cache
def secular_part(term: Term) -> sp.Expr:
    """The mean over M and ω. As ω turns, u = f + ω takes all values at each r, so it separates."""
    return (
        term.coefficient
        * a**term.power
        * mean_of_inverse_radius(-term.power)
        * mean_over_circle(_along_orbit(term), _x)
    )


def _along_orbit(term: Term) -> sp.Poly:
    """The term's dependence on latitude, as a polynomial in x = sin u."""
    return sp.Poly(term.latitude.subs(sin_lat, sine_of_latitude(i, u).subs(sp.sin(u), _x)), _x)
