"""Whether a condition implies visibility, or blockage, of the segment between two satellites.

Each proof is an identity that turns the condition's margin into a distance from the sphere.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import sympy as sp

from satvis_derive.checking.comparison import compare
from satvis_derive.checking.numerics import Counterexample, context, value_at
from satvis_derive.mechanics.symbols import S
from satvis_derive.mechanics.visibility import chord_squared, rise_set_of_products
from satvis_derive.paper.judging import Check, Names, Test, Trial
from satvis_derive.paper.statements import Statement, Statements

_r1, _r2, _h1, _h2 = sp.symbols("r1 r2 h1 h2", positive=True)
_alpha, _along, _angle = sp.symbols("alpha lambda angle", real=True)
# Radii beyond the sphere, written through the lengths of their tangents to it.
_OUTSIDE = {_r1: sp.sqrt(_h1**2 + S**2), _r2: sp.sqrt(_h2**2 + S**2)}
_DIGITS = 30


def sign_checks() -> list[Check]:
    return [
        Check("sign-visible", "A negative R implies visibility", _implies(True, _prove_visible)),
        Check("sign-blocked", "A positive R implies blockage", _implies(False, _prove_blocked)),
    ]


def _implies(visible: bool, prove: Callable[[sp.Expr], Trial]) -> Test:
    def test(statements: Statements) -> Trial:
        margin = _margin(statements[0])
        if counterexample := _search(margin, visible):
            return Trial.refuted(counterexample)
        trial = prove(margin.xreplace(_OUTSIDE))
        return trial if trial.passed else Trial(False, "No proof was found, nor a counterexample.")

    return test


def _margin(condition: Statement) -> sp.Expr:
    """Positive where the condition is met."""
    names: Names = {
        "S": S,
        "r1": _r1,
        "r2": _r2,
        "r1_dot_r2": _alpha,
        "R": rise_set_of_products(_r1**2, _r2**2, _alpha, S),
    }
    excess = condition.left(names) - condition.right(names)
    return excess if condition.parts[1].startswith(">") else -excess


def _clearance(along: sp.Expr) -> sp.Expr:
    """|r|² − S² at the point r = r₁ + along·(r₂ − r₁)."""
    return (1 - along) ** 2 * _r1**2 + 2 * along * (1 - along) * _alpha + along**2 * _r2**2 - S**2


def _prove_visible(margin: sp.Expr) -> Trial:
    clearance = _clearance(_along)
    scaled = chord_squared(_r1**2, _r2**2, _alpha) * clearance
    square = (clearance.diff(_along) / 2) ** 2
    trial = Trial.of(compare(margin, (scaled - square).xreplace(_OUTSIDE), {}))
    reason = "At every point r of the chord, C²(r² − S²) is the condition's margin plus a square."
    return replace(trial, evidence=f"{reason} {trial.evidence}")


def _prove_blocked(margin: sp.Expr) -> Trial:
    along = _h1 / (_h1 + _h2)
    depth = -_clearance(along).xreplace(_OUTSIDE)
    trial = Trial.of(compare(2 * along * (1 - along) * margin, depth, {}))
    reason = (
        "At the point r that divides the chord in the ratio of the two tangent lengths, "
        "S² − r² is a positive multiple of the condition's margin."
    )
    return replace(trial, evidence=f"{reason} {trial.evidence}")


def _search(margin: sp.Expr, visible: bool) -> Counterexample | None:
    """Look for two satellites that meet the condition, and measure the segment between them."""
    in_angle = {_alpha: _r1 * _r2 * sp.cos(_angle)}
    slope = _clearance(_along).diff(_along).xreplace(in_angle)
    nearest = -slope.subs(_along, 0) / slope.diff(_along)
    clearance, margin = _clearance(_along).xreplace(in_angle), margin.xreplace(in_angle)
    for outer, tenths in itertools.product(("1.2", "6.6"), range(32)):
        point = {S: Decimal(1), _r1: Decimal("1.1"), _r2: Decimal(outer)}
        point[_angle] = Decimal(tenths) / 10
        if context(_DIGITS).re(value_at(margin, point, _DIGITS)) <= 0:
            continue
        along = Decimal(str(min(max(value_at(nearest, point, _DIGITS), 0), 1)))
        least = value_at(clearance, {**point, _along: along}, _DIGITS)
        if (least > 0) != visible:
            words = {True: "a clear line of sight", False: "a blocked line of sight"}
            return Counterexample(
                {symbol.name: str(value) for symbol, value in point.items()},
                words[visible],
                f"{words[not visible]}, whose least radius is {float(least + 1) ** 0.5:.4g}",
                "the rule",
            )
    return None
