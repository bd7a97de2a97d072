"""The mean of any formula over one orbit, M running from −π to π.

With ρ = r/a and s = sin E, the sines and cosines of f and E are polynomials in ρ, 1/ρ and s, and
so is most of what orbit theory averages. What has no closed form stays an integral.
"""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from satvis_derive.mechanics.anomalies import (
    MOVING,
    RADIUS_OVER_A,
    TRUE_WAVES,
    E,
    as_sines_and_cosines,
    in_anomaly,
    without_squares,
)
from satvis_derive.mechanics.averaging import mean_of_inverse_radius, mean_over_circle
from satvis_derive.mechanics.symbols import M, a, argp, e, eta, f, p, r, u

_rho = sp.Dummy("rho", positive=True)
_sine, _lead = sp.Dummy("s", real=True), sp.Dummy("lead", real=True)  # sin E, and f − E
_COSINE = (1 - _rho) / e
_turn = sp.Dummy("x", real=True)


class _NoClosedForm(Exception):
    pass


def mean_over_orbit(expression: sp.Expr) -> sp.Expr:
    means = []
    for term in sp.Add.make_args(expression):
        steady, moving = term.as_independent(*MOVING, as_Add=False)
        means.append(steady * _mean(moving))
    return sp.Add(*means)


def mean_over_turn(expression: sp.Expr, angle: sp.Symbol) -> sp.Expr:
    """Closed for a polynomial in the angle, its sine and its cosine."""
    gens = (angle, sp.sin(angle), sp.cos(angle))
    cosine = sp.Dummy()
    try:
        terms = _terms(sp.expand_trig(expression), gens, [angle])
        if any(power < 0 for powers in terms for power in powers):
            raise _NoClosedForm
    except _NoClosedForm:
        divisors = {one.base for one in expression.atoms(sp.Pow) if one.exp < 0 and one.has(angle)}
        if divisors <= {RADIUS_OVER_A} and expression.xreplace({angle: -angle}) == -expression:
            return sp.S.Zero
        return sp.Integral(expression.xreplace({angle: _turn}), (_turn, -sp.pi, sp.pi)) / (
            2 * sp.pi
        )
    total = sp.S.Zero
    for (bare, sines, cosines), factor in terms.items():
        if (bare + sines) % 2:
            continue
        if bare:
            wave = angle**bare * gens[1] ** sines * gens[2] ** cosines
            total += factor * sp.integrate(wave, (angle, 0, sp.pi)) / sp.pi
        else:
            polynomial = (1 - cosine**2) ** (sines // 2) * cosine**cosines
            total += factor * mean_over_circle(polynomial, cosine)
    return total


def _mean(expression: sp.Expr) -> sp.Expr:
    if expression.free_symbols & set(MOVING) <= {M}:
        return mean_over_turn(expression, M)
    try:
        return _tidied(_mean_of_polynomial(_in_radius(expression)))
    except _NoClosedForm:
        return mean_over_turn(in_anomaly(expression, E) * RADIUS_OVER_A, E)


def _in_radius(expression: sp.Expr) -> sp.Expr:
    expression = expression.xreplace({u: f + argp, r: a * _rho, M: in_anomaly(M, E), p: a * eta**2})
    squares = {
        wave(angle / 2) ** 2: (1 + side * sp.cos(angle)) / 2
        for angle in (f, E)
        for wave, side in ((sp.cos, 1), (sp.sin, -1))
    }
    waves = sp.expand_trig(as_sines_and_cosines(expression).subs(squares))
    eccentric = {sp.cos(E): _COSINE, sp.sin(E): _sine}
    true = {wave: sp.expand(value.xreplace(eccentric)) for wave, value in TRUE_WAVES.items()}
    in_radius = waves.xreplace(eccentric | true).xreplace({f: E + _lead})
    return in_radius.replace(
        lambda part: (
            part.is_Pow and part.base.is_Add and not (part.exp.is_Integer and part.exp > 0)
        ),
        lambda part: _tidied(part.base.subs(_sine**2, 1 - _COSINE**2)) ** part.exp,
    )


def _mean_of_polynomial(expression: sp.Expr) -> sp.Expr:
    gens = (_rho, _sine, _lead, E)
    total = sp.S.Zero
    for (radii, sines, leads, bare), factor in _terms(expression, gens, gens).items():
        if min(sines, leads, bare) < 0:
            raise _NoClosedForm
        if (sines + leads + bare) % 2:
            continue  # odd in time
        if bare or leads > 1:
            raise _NoClosedForm
        even = _rho**radii * (1 - _COSINE**2) ** (sines // 2)
        if leads:
            # By parts, as s dM = ρ dρ/e and d(f − E) = (η/ρ − 1) dM/ρ.
            even = -sp.integrate(sp.expand(even * _rho / e), _rho) * (eta / _rho - 1) / _rho
        for (power,), size in _terms(even, [_rho], [_rho]).items():
            total += factor * size * mean_of_inverse_radius(-power)
    return total


def _terms(
    expression: sp.Expr, gens: Sequence[sp.Expr], moving: Sequence[sp.Symbol]
) -> dict[tuple[int, ...], sp.Expr]:
    """The factor of each product of whole powers, negative ones included."""
    found: dict[tuple[int, ...], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand(expression)):
        factor, rest = sp.factor_terms(term).as_independent(*moving, as_Add=False)
        powers = rest.as_powers_dict() if rest != 1 else {}
        if not all(base in gens and sp.S(power).is_Integer for base, power in powers.items()):
            raise _NoClosedForm
        found[tuple(int(powers.get(gen, 0)) for gen in gens)] += factor
    return found


def _tidied(expression: sp.Expr) -> sp.Expr:
    """With e² as 1 − η², the divisors e cancel, and a circle is no special case."""
    squares = {cosine: 1 - sp.sin(*cosine.args) ** 2 for cosine in expression.atoms(sp.cos)}
    return sp.factor(without_squares(expression, {e: 1 - eta**2, **squares}))
