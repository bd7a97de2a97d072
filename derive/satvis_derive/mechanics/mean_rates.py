"""Lagrange's equations for a disturbing function that is averaged over the mean anomaly alone.

These keep the terms in the periapsis. They divide by e and sin i, so they are for people to read
and to check. The kernels take the same motion in Poincaré's variables.
"""

from collections.abc import Iterable

import sympy as sp

from satvis_derive.mechanics.lagrange import PARTIALS, partial, planetary_equations
from satvis_derive.mechanics.normal_form import Part
from satvis_derive.mechanics.series_forms import in_angles
from satvis_derive.mechanics.symbols import a, argp, e, eta, f, i, mu, n, p


def mean_disturbing_function(part: Part) -> sp.Expr:
    return -mu / p * part.size * in_angles(part.hamiltonian, f, argp)


def rates_with_periapsis(parts: Iterable[Part]) -> dict[str, sp.Expr]:
    """Under the keys of `planetary_equations`."""
    slopes = _slopes(sp.Add(*map(mean_disturbing_function, parts)))
    return {name: equation.xreplace(slopes) for name, equation in planetary_equations().items()}


def frozen_balance(parts: Iterable[Part]) -> tuple[sp.Expr, sp.Expr]:
    """A and B, where ω turns at n (A/e + B) on a nearly circular orbit with ω = 90°.

    There e and i stand still, since the field is the same on both sides of the orbit's apex.
    """
    times_e = sp.expand(e * planetary_equations()["argp_rate"] / n)
    on_circle = {e: sp.S.Zero, eta: sp.S.One, mu: n**2 * a**3}
    pushes, turns = [], []
    for part in parts:
        rate = times_e.xreplace(_slopes(mean_disturbing_function(part).subs(argp, sp.pi / 2)))
        pushes.append(_in_sine(rate.xreplace(on_circle)))
        turns.append(_in_sine(partial(rate, e).xreplace(on_circle)))
    return sp.Add(*pushes), sp.Add(*turns)


def frozen_eccentricity(parts: Iterable[Part]) -> sp.Expr:
    """e sin ω of the orbit that keeps its shape, to the first order in e. NaN if there is none."""
    push, turn = frozen_balance(parts)
    return sp.factor_terms(-push / turn) if turn != 0 else sp.nan


def _slopes(disturbing: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    written_out = disturbing.xreplace({p: a * eta**2})
    return {symbol: partial(written_out, element) for element, symbol in PARTIALS.items()}


def _in_sine(expression: sp.Expr) -> sp.Expr:
    return sp.factor(sp.expand(expression).subs(sp.cos(i) ** 2, 1 - sp.sin(i) ** 2))
