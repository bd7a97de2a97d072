"""Secular rates: Lagrange's equations applied to an averaged disturbing function."""

from functools import cache

import sympy as sp

from satvis_derive.mechanics.averaging import secular_part
from satvis_derive.mechanics.lagrange import PARTIALS, partial, planetary_equations
from satvis_derive.mechanics.lie_transform import second_order_secular_part
from satvis_derive.mechanics.potential import zonal_term
from satvis_derive.mechanics.symbols import Re, a, e, eta, i, mu, n, p, raan, u


def turns_per_anomaly() -> dict[sp.Symbol, sp.Expr]:
    """How far J2 turns u and Ω per radian of anomaly, to second order.

    The turning keeps step with f, not with M. So to first order these ratios are the factors
    of φ = f − M in the short-period terms, and their second order is the largest part of what
    those terms leave out on an eccentric orbit.
    """
    first, second = rates_from(secular_part(zonal_term(2))), rates_from(second_order_secular_part())
    slowing = 1 - first["mean_anomaly_rate"] / n  # n over the rate of M, to first order
    return {
        angle: sp.factor_terms(first[name] / n * slowing + second[name] / n)
        for angle, name in ((u, "argp_rate"), (raan, "raan_rate"))
    }


@cache
def rates_from(part: sp.Expr) -> dict[str, sp.Expr]:
    """What one part of the disturbing function adds to each element's rate."""
    slopes = {symbol: _factored(partial(part, element)) for element, symbol in PARTIALS.items()}
    return {
        # The factors e and sin i of the slopes cancel the equations' divisors here.
        name: textbook_form(
            sp.Add(*(equation.diff(symbol) * slope for symbol, slope in slopes.items()))
        )
        for name, equation in planetary_equations().items()
    }


def textbook_form(expression: sp.Expr) -> sp.Expr:
    """Write μ through n, and a zonal's powers of a through Re/p, in front of one bracket."""
    expression = expression.subs(mu, n**2 * a**3)
    if expression.has(Re):
        expression = expression.subs(a, p / eta**2)
    front = sp.factor_terms(expression)
    return sp.Mul(*(_shorter(factor) for factor in sp.Mul.make_args(front)))


def _factored(expression: sp.Expr) -> sp.Expr:
    """A product of one polynomial in e and one in i stays one: multiplied out, it loses digits."""
    factors = sp.Mul.make_args(sp.factor_terms(sp.together(expression)))
    return sp.Mul(*(_expanded(factor) if factor.is_Add else factor for factor in factors))


def _expanded(bracket: sp.Expr) -> sp.Expr:
    squares = {sp.cos(i) ** 2: 1 - sp.sin(i) ** 2}
    if bracket.has(e):
        squares[eta**2] = 1 - e**2
    return sp.factor_terms(sp.expand(sp.expand(bracket).subs(squares)))


def _shorter(factor: sp.Expr) -> sp.Expr:
    return min(_expanded(factor), factor, key=sp.count_ops) if factor.is_Add else factor
