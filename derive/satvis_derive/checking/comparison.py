"""Compares a claimed formula with the derived one."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from satvis_derive.checking.domain import Domain, Point, searching_points, usual_points
from satvis_derive.checking.numerics import Counterexample, as_text, difference_at
from satvis_derive.checking.proof import vanishes
from satvis_derive.language.work_limit import TooMuchWork, work_limit

POINTS = 8
DIGITS = 50
SEARCHING_POINTS = 200
SEARCHING_DIGITS = 400
_MAX_LINES_OF_PROOF = 10_000_000


@dataclass(frozen=True, slots=True)
class Comparison:
    """With neither a proof nor a counterexample, the two agree on numerical evidence alone."""

    proved: bool
    points: int  # at which both sides were evaluated and agree
    counterexample: Counterexample | None = None

    def __str__(self) -> str:
        if self.counterexample:
            return f"Counterexample: {self.counterexample}."
        if self.proved:
            return (
                f"The difference reduces to zero, and mpmath confirms it at {self.points} points."
            )
        return (
            f"Numerical evidence only: mpmath finds no difference at {self.points} points, "
            "but the algebra found no proof."
        )


def compare(claimed: sp.Expr, derived: sp.Expr, domain: Domain) -> Comparison:
    """A proof counts only if the numbers confirm it. Without one, the search goes much further."""
    symbols = claimed.free_symbols | derived.free_symbols
    points = usual_points(symbols, domain, POINTS)
    usual = _try_points(claimed, derived, points, DIGITS)
    if usual.counterexample:
        return usual
    if _is_provable(claimed - derived, domain):
        return Comparison(True, usual.points)
    finer = _try_points(claimed, derived, points, SEARCHING_DIGITS)
    if finer.counterexample:
        return finer
    wider = searching_points(symbols, domain, SEARCHING_POINTS)
    return _try_points(claimed, derived, wider, DIGITS)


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
    claimed: sp.Expr, derived: sp.Expr, points: Iterable[Point], digits: int
) -> Comparison:
    agreeing, undefined = 0, []
    for point in points:
        try:
            counterexample = difference_at(claimed, derived, point, digits)
        except ArithmeticError:
            undefined.append(point)
            continue
        if counterexample:
            return Comparison(False, agreeing, counterexample)
        agreeing += 1
    if 4 * len(undefined) > agreeing:  # too many to be isolated poles
        nothing = Counterexample(as_text(undefined[0]), "no definite value", "a number")
        return Comparison(False, agreeing, nothing)
    return Comparison(False, agreeing)
