"""Expressions evaluated with mpmath, term by term, with none of SymPy's algebra."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

import mpmath
import sympy as sp

from satvis_derive.checking.domain import Point
from satvis_derive.checking.quadrature import integral_over_turn

_SHOWN_DIGITS = 6
_MOST_DIGITS = 800
_LARGEST_EXPONENT = 10**15
_LARGEST_ANGLE_BITS = 2**14


@dataclass(frozen=True)
class Counterexample:
    """Values of the symbols, and what each side gives there. All are text."""

    at: dict[str, str]
    claimed: str
    derived: str
    of: str = "the formula"  # or the part of it that differs

    def __str__(self) -> str:
        return self.against("the derivation")

    def against(self, other: str) -> str:
        place = ", ".join(f"{name} = {value}" for name, value in self.at.items())
        sides = f"{self.of} gives {self.claimed} where {other} gives {self.derived}"
        return f"at {place}, {sides}" if place else sides


@cache
def context(digits: int) -> Any:
    """An mpmath of our own, so that nobody else's precision changes."""
    own = mpmath.mp.clone()
    own.dps = digits
    return own


def value_at(expression: sp.Expr, point: Mapping[sp.Symbol, Any], digits: int) -> Any:
    """Raises ArithmeticError where there is no value, as at a pole."""
    mp = context(digits)

    @cache
    def value(part: sp.Expr) -> Any:
        if part.is_Symbol:
            return mp.convert(str(point[part]) if isinstance(point[part], Decimal) else point[part])
        if part.is_Rational:
            return mp.mpf(part.p) / part.q
        if part.is_Atom:
            return mp.convert(part.evalf(digits)._to_mpmath(mp.prec))
        if isinstance(part, sp.Integral):
            (angle,) = part.variables
            return integral_over_turn(
                lambda place: value_at(part.function, {**point, angle: place}, digits), mp
            )
        arguments = [value(argument) for argument in part.args]
        if part.is_Add:
            return mp.fsum(arguments)
        if part.is_Mul:
            return mp.fprod(arguments)
        if part.is_Pow:
            return arguments[0] ** arguments[1]
        return applied(type(part).__name__, arguments, mp)

    return value(expression)


def applied(function: str, arguments: list[Any], mp: Any) -> Any:
    """mpmath would spend hours, in a few lines of Python, on exp(exp(exp(9)))."""
    if function in ("Abs", "abs"):
        return abs(*arguments)
    growth = arguments[0].real if function in ("exp", "sinh", "cosh", "tanh") else arguments[0].imag
    if abs(growth) > _LARGEST_EXPONENT or mp.mag(arguments[0]) > _LARGEST_ANGLE_BITS:
        raise OverflowError
    if function == "atan2" and any(argument.imag for argument in arguments):
        raise FloatingPointError
    value = getattr(mp, function)(*(one if one.imag else one.real for one in arguments))
    if not mp.isfinite(value):
        raise FloatingPointError
    return value


def difference_at(
    claimed: sp.Expr, derived: sp.Expr, point: Point, digits: int
) -> Counterexample | None:
    """Rounding error shrinks when the precision doubles. A true difference stays.

    Raises ArithmeticError at a pole, and where the values do neither.
    """
    (rough_claim, rough_truth), (claim, truth) = (
        [value_at(side, point, precision) for side in (claimed, derived)]
        for precision in (digits, 2 * digits)
    )
    gap = claim - truth
    mp = context(2 * digits)
    if abs(gap - (rough_claim - rough_truth)) >= abs(gap) / 1000:
        if abs(gap) <= max(1, abs(truth)) / mp.mpf(10) ** digits:
            return None
        if digits < _MOST_DIGITS:
            return difference_at(claimed, derived, point, _MOST_DIGITS)
        raise FloatingPointError
    digits_alike = int(mp.log10(max(abs(claim), abs(truth)) / abs(gap)))
    shown = max(_SHOWN_DIGITS, digits_alike + 3)
    texts = (
        "0.0" if abs(fine) < abs(fine - rough) else mp.nstr(fine, shown)
        for fine, rough in ((claim, rough_claim), (truth, rough_truth))
    )
    return Counterexample(as_text(point), *texts)


def as_text(point: Point) -> dict[str, str]:
    return {symbol.name: format(value, "g") for symbol, value in point.items()}
