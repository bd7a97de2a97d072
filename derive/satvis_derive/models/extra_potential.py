"""Splits a model file's extra potential into terms of the form constant × r**k × sin_lat**m."""

from collections.abc import Mapping
from typing import TypeAlias

import sympy as sp

from satvis_derive.language.arithmetic import parse_formula
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import r, sin_lat
from satvis_runtime.basics.errors import SatvisError

# A polynomial of this degree in sin i still keeps five digits in float64.
HIGHEST_DEGREE = 30
_HIGHEST_POWER = HIGHEST_DEGREE + 1  # of r, as in the highest zonal
_MOST_TERMS = 100
_FORM = "Write a sum of constant * r**k * sin_lat**m, with whole k and m, and m not negative."

_Sum: TypeAlias = dict[tuple[int, int], sp.Expr]  # coefficients by the powers of r and sin_lat


def extra_terms(
    formula: str, symbols: Mapping[str, sp.Expr], values: Mapping[sp.Symbol, sp.Rational]
) -> tuple[Term, ...]:
    terms = []
    for (k, m), coefficient in sorted(_multiplied_out(parse_formula(formula, symbols)).items()):
        size = coefficient.evalf(20, subs=dict(values))
        if not (coefficient.xreplace(values).is_real and abs(size) < 1e300):
            raise SatvisError(f"{coefficient} is not a finite real number. Check the constants.")
        if coefficient != 0:
            terms.append(Term(str(coefficient * r**k * sin_lat**m), coefficient, k, sin_lat**m))
    return tuple(terms)


def _multiplied_out(expression: sp.Expr) -> _Sum:
    """Like `expand`, but it refuses a form that cannot be averaged before the form can grow."""
    if not expression.has(r, sin_lat):
        return {(0, 0): expression}
    if expression.is_Symbol:
        return {(1, 0) if expression == r else (0, 1): sp.S.One}
    total: _Sum = {}
    if expression.is_Add:
        for part in expression.args:
            for powers, coefficient in _multiplied_out(part).items():
                total[powers] = total.get(powers, 0) + coefficient
        return _within_limits(total)
    base, exponent = expression.as_base_exp()
    if base == r and exponent.is_Integer:
        return _within_limits({(int(exponent), 0): sp.S.One})
    if expression.is_Mul:
        factors = [_multiplied_out(part) for part in expression.args]
    elif expression.is_Pow and exponent.is_Integer and exponent > 0:
        # One factor more than the limit allows is enough to be refused.
        factors = [_multiplied_out(base)] * min(int(exponent), _HIGHEST_POWER + 1)
    else:
        raise SatvisError(f"{expression} cannot be averaged in closed form. {_FORM}")
    total = {(0, 0): sp.S.One}
    for factor in factors:
        total = _within_limits(_product(total, factor))
    return total


def _product(first: _Sum, second: _Sum) -> _Sum:
    total: _Sum = {}
    for (k1, m1), one in first.items():
        for (k2, m2), other in second.items():
            total[k1 + k2, m1 + m2] = total.get((k1 + k2, m1 + m2), 0) + one * other
    return total


def _within_limits(total: _Sum) -> _Sum:
    if len(total) > _MOST_TERMS:
        raise SatvisError(f"it has more than {_MOST_TERMS} terms when multiplied out. Shorten it.")
    if any(abs(k) > _HIGHEST_POWER or m > HIGHEST_DEGREE for k, m in total):
        raise SatvisError(
            f"the limits are r**±{_HIGHEST_POWER} and sin_lat**{HIGHEST_DEGREE}. Lower the power."
        )
    return total
