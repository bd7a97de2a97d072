"""A model's secular rates: Lagrange's equations applied to its averaged disturbing function."""

from functools import cache

import sympy as sp

from satvis_derive.mechanics.averaging import secular_part
from satvis_derive.mechanics.lagrange import PARTIALS, partial, planetary_equations
from satvis_derive.mechanics.lie_transform import second_order_secular_part
from satvis_derive.mechanics.symbols import Re, a, e, eta, i, mu, n, p
from satvis_derive.model_file import ModelSpec


def secular_parts(spec: ModelSpec) -> list[tuple[str, sp.Expr]]:
    """Each term's label and its share of the secular disturbing function, which may be 0."""
    parts = [(term.label, secular_part(term)) for term in spec.terms]
    if spec.j2_squared and spec.has_j2:
        parts.append(("J2²", second_order_secular_part()))
    return parts


def secular_rates(spec: ModelSpec) -> dict[str, sp.Expr]:
    """The rates of all six mean elements, strictly to the order of the model's theory."""
    unperturbed = dict.fromkeys(PARTIALS.values(), sp.S.Zero)
    shares = [rates_from(part) for _, part in secular_parts(spec)]
    return {
        name: equation.xreplace(unperturbed) + sp.Add(*(share[name] for share in shares))
        for name, equation in planetary_equations().items()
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
