"""The Lie transform that removes J2's short-period terms from the Hamiltonian.

With H = H₀ + H₁, a generating function W that solves {H₀, W} + H₁ = K₁, the mean of H₁, gives
each osculating quantity as its mean value x plus {x, W}, and the second-order mean Hamiltonian
as the mean of {H₁ + K₁, W}/2.
"""

from functools import cache

import sympy as sp
from sympy.simplify.fu import TR8

from satvis_derive.mechanics.averaging import mean_of_inverse_radius, secular_part
from satvis_derive.mechanics.orientation import sine_of_latitude
from satvis_derive.mechanics.polar_nodal import (
    bracket,
    h,
    in_shorthands,
    kappa,
    kepler_hamiltonian,
    phi,
    reduced,
    shape_partials,
    sigma,
)
from satvis_derive.mechanics.potential import zonal_term
from satvis_derive.mechanics.symbols import a, argp, e, eta, f, i, mu, p, r, raan, sin_lat, u

_WAVES = [phi, sp.sin(2 * u), sp.cos(2 * u)]


@cache
def _perturbation() -> sp.Expr:
    """H₁."""
    along_orbit = zonal_term(2).expression.subs(sin_lat, sine_of_latitude(i, u))
    return in_shorthands(-along_orbit).subs(sp.sin(u) ** 2, TR8(sp.sin(u) ** 2))


@cache
def _mean_perturbation() -> sp.Expr:
    """K₁."""
    return in_shorthands(-secular_part(zonal_term(2)).subs(a, p / eta**2))


@cache
def generating_function() -> sp.Expr:
    """W = ∫(H₁ − K₁) dt along the unperturbed orbit, on which dt = r² df/h."""
    integrand = sp.cancel(_perturbation() * in_shorthands(r**2 / h))
    in_anomaly = sp.expand(integrand.xreplace({kappa: e * sp.cos(f), u: f + argp}))
    as_sums = (size * TR8(wave) for size, wave in _split_terms(in_anomaly))
    steady, waves = sp.expand(sum(as_sums)).as_independent(f, as_Add=True)
    periodic = sp.Add(*(size * sp.integrate(wave, f) for size, wave in _split_terms(waves)))
    # The steady part integrates to a multiple of f, and K₁ to the same multiple of M.
    double = sp.Symbol("double", real=True)
    in_latitude = sp.expand_trig(sp.expand(periodic.subs(argp, double / 2 - f)))
    regular = in_latitude.xreplace({sp.cos(f): kappa / e, sp.sin(f): sigma / e, double: 2 * u})
    return _by_waves(steady * phi + regular)


def _split_terms(series: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term of a sum as its size, and the factor that depends on f."""
    return [term.as_independent(f, as_Add=False) for term in series.args]


def defining_residual() -> sp.Expr:
    """{H₀, W} + H₁ − K₁, which is 0 if W is right."""
    change = bracket(kepler_hamiltonian(), generating_function())
    return reduced(change + _perturbation() - _mean_perturbation())


@cache
def first_order_terms() -> dict[sp.Symbol, sp.Expr]:
    """Osculating minus mean r, u, Ω and i. Nothing divides by e, sin i or 1 − 5 cos²i."""
    if defining_residual() != 0:
        raise ArithmeticError("the generating function does not satisfy its defining equation")
    return {
        quantity: _by_waves(bracket(in_shorthands(quantity), generating_function()))
        for quantity in (r, u, raan, i)
    }


def rate_along_mean_orbit(expression: sp.Expr, f_rate: sp.Expr, u_rate: sp.Expr) -> sp.Expr:
    """The time derivative while f and u advance, and the mean orbit keeps its shape."""
    turning = {kappa: -sigma, sigma: kappa}
    turning[phi] = reduced(sum(shape_partials()[phi][one] * turning[one] for one in turning))
    by_anomaly = sum(expression.diff(one) * change for one, change in turning.items())
    return by_anomaly * f_rate + expression.diff(u) * u_rate


@cache
def second_order_secular_part() -> sp.Expr:
    """What J2² adds to the secular disturbing function: −K₂, averaged over M and ω."""
    change = bracket(_perturbation() + _mean_perturbation(), generating_function()) / 2
    over_latitude = reduced(_mean_over_latitude(change))
    # What is left depends on f through p/r = 1 + κ alone.
    ratio = sp.Symbol("ratio", positive=True)
    above, below = sp.fraction(sp.cancel(over_latitude.subs(kappa, ratio - 1)))
    scale, lowest = sp.factor(below).as_coeff_exponent(ratio)
    mean = sum(
        factor * eta ** (2 * (power - lowest)) * mean_of_inverse_radius(int(power - lowest))
        for (power,), factor in sp.Poly(above, ratio).terms()
    )
    in_elements = (-mean / scale).subs(e**2, 1 - eta**2).subs(h, sp.sqrt(mu * p))
    return sp.factor(in_elements.subs(p, a * eta**2))


def _mean_over_latitude(expression: sp.Expr) -> sp.Expr:
    sine, cosine = _WAVES[1:]
    return sum(
        factor * sp.integrate(sine**first * cosine**second, (u, 0, sp.pi)) / sp.pi
        for (first, second), factor in _coefficients(expression, [sine, cosine]).items()
    )


def _coefficients(expression: sp.Expr, waves: list[sp.Expr]) -> dict[tuple[int, ...], sp.Expr]:
    """A polynomial's coefficients by their powers, without expanding the coefficients."""
    constant = (0,) * len(waves)
    if not expression.has(*waves):
        return {constant: expression}
    if expression in waves:
        return {tuple(int(wave == expression) for wave in waves): sp.S.One}
    found: dict[tuple[int, ...], sp.Expr] = {}
    if expression.is_Add:
        for term in expression.args:
            for powers, factor in _coefficients(term, waves).items():
                found[powers] = found.get(powers, 0) + factor
        return found
    first, rest = expression.as_two_terms()
    for left, one in _coefficients(first, waves).items():
        for right, other in _coefficients(rest, waves).items():
            powers = tuple(map(sum, zip(left, right, strict=True)))
            found[powers] = found.get(powers, 0) + one * other
    return found


def _by_waves(expression: sp.Expr) -> sp.Expr:
    """Gather the terms in φ, sin 2u and cos 2u, with their common factor in front."""
    return sp.factor_terms(
        sum(
            reduced(factor) * sp.Mul(*map(sp.Pow, _WAVES, powers))
            for powers, factor in _coefficients(expression, _WAVES).items()
        )
    )
