"""How the ellipse ties r, u and the three anomalies to the elements.

The anomalies run on together past ±π, so that f − M is periodic.
"""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from satvis_derive.mechanics.conics import conic_radius
from satvis_derive.mechanics.kepler import elliptic_mean_anomaly, equation_of_centre
from satvis_derive.mechanics.symbols import SHORTHANDS, M, a, argp, e, eta, f, n, p, r, u

E = sp.Symbol("E", real=True)  # eccentric anomaly
ANOMALIES = (f, E, M)
MOVING = (r, u, *ANOMALIES)

_MEAN_ANOMALY = elliptic_mean_anomaly(E, e)
RADIUS_OVER_A = _MEAN_ANOMALY.diff(E)  # which is also dM/dE
# The ellipse is its circle, flattened by η and moved by e from the centre to the focus.
TRUE_WAVES = {
    sp.cos(f): (sp.cos(E) - e) / RADIUS_OVER_A,
    sp.sin(f): eta * sp.sin(E) / RADIUS_OVER_A,
}
_HALF_WAVES = (
    sp.sqrt(1 - e) * sp.cos(E / 2) / sp.sqrt(RADIUS_OVER_A),
    sp.sqrt(1 + e) * sp.sin(E / 2) / sp.sqrt(RADIUS_OVER_A),
)
_HIGHEST_MULTIPLE = 24  # of f, that is multiplied out


def free_anomaly(symbols: set[sp.Symbol]) -> sp.Symbol:
    """The one anomaly in which formulas in these symbols can be written in closed form."""
    if symbols & set(MOVING) == {M}:
        return M
    return E if symbols & {E, M} else f


def in_anomaly(expression: sp.Expr, anomaly: sp.Symbol) -> sp.Expr:
    """With no r, u or other anomaly. `anomaly` is E, or else what `free_anomaly` allows."""
    expression = expression.xreplace({u: f + argp})
    if anomaly != E:
        return expression.xreplace({r: conic_radius(p, e, f)})
    expression = expression.xreplace({r: a * RADIUS_OVER_A, M: _MEAN_ANOMALY})
    in_waves = as_sines_and_cosines(expression).replace(
        lambda part: isinstance(part, sp.sin | sp.cos) and part.has(f), _in_eccentric_waves
    )
    return in_waves.xreplace({f: _true_anomaly()})


def as_sines_and_cosines(expression: sp.Expr) -> sp.Expr:
    expression = expression.replace(sp.tan, lambda angle: sp.sin(angle) / sp.cos(angle))
    return expression.replace(sp.cot, lambda angle: sp.cos(angle) / sp.sin(angle))


def _in_eccentric_waves(wave: sp.Expr) -> sp.Expr:
    argument = sp.expand(wave.args[0])
    multiple = argument.coeff(f)
    if not (2 * multiple).is_Integer or abs(multiple) > _HIGHEST_MULTIPLE:
        return wave
    unit, rest = sp.Dummy(real=True), sp.Dummy(real=True)
    expanded = sp.expand_trig(wave.func(multiple.p * unit + rest))
    waves = TRUE_WAVES.values() if multiple.is_Integer else _HALF_WAVES
    known = dict(zip((sp.cos(unit), sp.sin(unit)), waves, strict=True))
    return expanded.xreplace(known).xreplace({rest: argument - multiple * f})


@cache
def _true_anomaly() -> sp.Expr:
    cosine, sine = TRUE_WAVES.values()
    centre = equation_of_centre(e * cosine, e * sine, eta)
    (lead,) = centre.atoms(sp.atan)  # half of f − E
    return E + 2 * sp.atan(_reduced(lead.args[0]))


def eccentric_anomaly_at(true_anomaly: sp.Expr) -> sp.Expr:
    """E follows from f as f does from E, with the sign of e changed."""
    return _true_anomaly().xreplace({E: true_anomaly, e: -e})


def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """With the other elements of (a, e, i, Ω, ω, M) held.

    A symbol that moves with just one element stands in for it: f for M, n for a, η for e.
    """
    element = {f: M, E: M, u: M, n: a, eta: e}.get(variable, variable)
    slopes = {element: sp.S.One, **_slopes(element)}
    total = sp.Add(*(expression.diff(symbol) * slope for symbol, slope in slopes.items()))
    return total / slopes[variable]


@cache
def _slopes(element: sp.Symbol) -> dict[sp.Symbol, sp.Expr]:
    """The derivatives of all the tied symbols by one element."""
    slopes = {
        symbol: symbol * sp.factor(meaning.diff(element) / meaning)
        for symbol, meaning in SHORTHANDS.items()
    }
    slopes[E] = -(_MEAN_ANOMALY - M).diff(element) / RADIUS_OVER_A

    def slope(of: sp.Expr) -> sp.Expr:
        return of.diff(element) + of.diff(E) * slopes[E] + of.diff(eta) * slopes[eta]

    cosine, sine = TRUE_WAVES.values()
    slopes[r] = _reduced(slope(a * RADIUS_OVER_A))
    slopes[f] = _reduced(cosine * slope(sine) - sine * slope(cosine))
    slopes[u] = slopes[f] + argp.diff(element)
    return slopes


def _reduced(expression: sp.Expr) -> sp.Expr:
    """Cancel what sin²E + cos²E = 1 and e² + η² = 1 allow."""
    squares = {sp.sin(E): 1 - sp.cos(E) ** 2, eta: 1 - e**2}
    above, below = (without_squares(one, squares) for one in sp.fraction(sp.together(expression)))
    return sp.factor(above / below)


def without_squares(expression: sp.Expr, squares: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Multiplied out, with each even power of a key written in the given value of its square."""
    return sp.expand(expression).replace(
        lambda part: part.is_Pow and part.base in squares and part.exp.is_Integer,
        lambda part: squares[part.base] ** (part.exp // 2) * part.base ** (part.exp % 2),
    )
