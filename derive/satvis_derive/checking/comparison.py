"""Compares a claimed formula with the derived one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from satvis_derive.checking.domain import Domain, Point
from satvis_derive.checking.numerics import Counterexample, as_text, difference_at
from satvis_derive.checking.proof import vanishes
from satvis_derive.checking.restriction import EVERYWHERE, Restriction
from satvis_derive.language.work_limit import TooMuchWork, work_limit

POINTS = 8
DIGITS = 50
QUADRATURE_DIGITS = 15
SEARCHING_POINTS = 200
SEARCHING_DIGITS = 400
_MAX_LINES_OF_PROOF = 10_000_000


@dataclass(frozen=True, slots=True)
class Comparison:
    """With neither a proof nor a counterexample, the two agree on numerical evidence alone."""

    proved: bool
    points: int  # at which both sides were evaluated and agree
    counterexample: Counterexample | None = None
    by_quadrature: bool = False

    def __str__(self) -> str:
        return self.described("the derivation", "The difference")

    def described(self, other_side: str, difference: str) -> str:
        if self.counterexample:
            return f"Counterexample: {self.counterexample.against(other_side)}."
        if self.proved:
            return f"{difference} reduces to zero, and mpmath confirms it at {self.points} points."
        cause = "a mean has no closed form" if self.by_quadrature else "the algebra found no proof"
        return (
            f"Numerical evidence only: mpmath finds no difference at {self.points} points, "
            f"but {cause}."
        )


def compare(
    claimed: sp.Expr, derived: sp.Expr, domain: Domain, within: Restriction = EVERYWHERE
) -> Comparison:
    """A proof counts only if the numbers confirm it. Without one, the search goes much further."""
    symbols = claimed.free_symbols | derived.free_symbols
    points = within.usual(symbols, domain, POINTS)
    try_points = partial(_try_points, claimed, derived, within)
    usual = try_points(points, _digits(claimed, derived))
    if usual.counterexample:
        return usual
    if any(_is_provable((claimed - derived).xreplace(chart), domain) for chart in _charts(within)):
        return Comparison(True, usual.points)
    if _digits(claimed, derived) == QUADRATURE_DIGITS:
        return replace(usual, by_quadrature=True)
    finer = try_points(points, SEARCHING_DIGITS)
    if finer.counterexample:
        return finer
    return try_points(within.searching(symbols, domain, SEARCHING_POINTS) or points, DIGITS)


def differs(one: sp.Expr, other: sp.Expr, domain: Domain, within: Restriction) -> bool:
    """By numbers alone, which is enough for a remark."""
    points = within.usual(one.free_symbols | other.free_symbols, domain, 3)
    return bool(_try_points(one, other, within, points, _digits(one, other)).counterexample)


def _digits(*sides: sp.Expr) -> int:
    return QUADRATURE_DIGITS if any(side.has(sp.Integral) for side in sides) else DIGITS


def _charts(within: Restriction) -> list[Mapping[sp.Symbol, sp.Expr]]:
    return [within.chart, {}] if within.chart else [{}]


def combined(comparisons: Iterable[Comparison]) -> Comparison:
    """The first counterexample, or else the weakest evidence."""
    agreeing = []
    for comparison in comparisons:
        if comparison.counterexample:
            return comparison
        agreeing.append(comparison)
    return min(agreeing, key=lambda one: (one.proved, one.points))


def _is_provable(difference: sp.Expr, domain: Domain) -> bool:
    try:
        with work_limit(_MAX_LINES_OF_PROOF):
            return vanishes(difference, domain)
    except TooMuchWork:
        return False


def _try_points(
    claimed: sp.Expr, derived: sp.Expr, within: Restriction, points: Iterable[Point], digits: int
) -> Comparison:
    agreeing, undefined = 0, []
    for point in points:
        try:
            counterexample = difference_at(claimed, derived, point, digits)
        except ArithmeticError:
            undefined.append(point)
            continue
        if counterexample:
            at = {**counterexample.at, **within.values_at(point)}
            return Comparison(False, agreeing, replace(counterexample, at=at))
        agreeing += 1
    if 4 * len(undefined) > agreeing:  # too many to be isolated poles
        nothing = Counterexample(as_text(undefined[0]), "no definite value", "a number")
        return Comparison(False, agreeing, nothing)
    return Comparison(False, agreeing)
