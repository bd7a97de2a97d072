"""The sections of the averaged theory: the normal form, the long-period motion and the state."""

import sympy as sp

from satvis_derive.documents.document import Section, Step, mean_of, named, rate_of
from satvis_derive.mechanics import mean_rates, normal_form, poincare
from satvis_derive.mechanics.normal_form import Part
from satvis_derive.mechanics.poisson_series import Series
from satvis_derive.mechanics.polar_nodal import h, phi
from satvis_derive.mechanics.series_forms import in_angles
from satvis_derive.mechanics.symbols import argp, e, eta, f, i, mu, p
from satvis_derive.models import averaged_theory
from satvis_derive.models.model_file import ModelSpec

_s, _E, _size, _w, _k = sp.symbols("s E epsilon w k", real=True)
_LONGEST_BRACKET = 7  # terms that fit a printed line


def normal_form_section(spec: ModelSpec) -> Section:
    kept = "stay in" if spec.long_period else "are then averaged out of"
    steps = [
        Step(
            "A Lie transform removes `M`, and only `M`. Each order of the Hamiltonian has a known "
            "part `P`. Its mean `K` joins the mean Hamiltonian, and `{H0, W} + P = K` gives the "
            f"generating function `W`. The terms in `omega` {kept} `K`, so nothing is divided by "
            "the rate of `omega`, which vanishes at the critical inclination. Each part below has "
            "a size `epsilon`, a mean `k` and a generating function `w`, exact in `e`.",
            [
                mean_of("R", -mu / p * _size * _k),
                named("W", h * _size * _w),
                named(h.name, sp.sqrt(mu * p)),
                named(_s.name, sp.sin(i)),
                named(phi.name, f - sp.Symbol("M")),
            ],
        )
    ]
    periodic = averaged_theory.periodic_parts(spec)
    steps += [_part(part, part in periodic) for part in averaged_theory.mean_parts(spec)]
    return Section("Averaging over the mean anomaly", steps, {"P": r"\mathcal{P}"})


def _part(part: Part, with_generator: bool) -> Step:
    equations = [named(_size.name, part.size), named(_k.name, _readable(part.hamiltonian, f))]
    remark = f"`{part.label}`: {_known_part(part)}."
    if not with_generator:
        return Step(f"{remark} Its short-period motion is left out.", equations)
    anomaly, centre = (_E, e * sp.sin(_E)) if part.in_eccentric_anomaly else (f, phi)
    if part.in_eccentric_anomaly:
        remark += " It does not fall off as a zonal does, so it is integrated in `E`."
        order, last = normal_form.series_cut(part.factors[0])
        if order:
            remark += f" Here `w` is a series in `e/(1 + eta)`, cut after the power {last}."
    return Step(remark, [*equations, named(_w.name, _readable(part.generator, anomaly, centre))])


def _known_part(part: Part) -> str:
    if len(part.factors) == 1:
        return "`P = -R`"
    if part.factors[0] != part.factors[1]:
        return "`K` is the mean of `{H', W1} + {K1, <W'>}`, where a prime marks the smaller term"
    if len(part.factors) == 2:
        return "`P = {H1 + K1, W1}/2`"
    return "`P = {H1 + K1, W2}/2 + {K2/2 + {H1 - K1, W1}/12, W1}`"


def _readable(series: Series, anomaly: sp.Expr, centre: sp.Expr | None = None) -> sp.Expr:
    """A generating function comes with its equation of the centre."""
    whole = in_angles(series, anomaly, argp, centre or sp.S.Zero, centre is not None)
    return sp.Add(*map(_by_powers, sp.Add.make_args(whole.xreplace({sp.sin(i): _s}))))


def _by_powers(term: sp.Expr) -> sp.Expr:
    """A term with a long bracket, as one term for each power of s in that."""
    factors = sp.Mul.make_args(term)
    long = max(factors, key=lambda one: len(sp.Add.make_args(one)))
    if len(sp.Add.make_args(long)) <= _LONGEST_BRACKET:
        return term
    others = [one for one in factors if one != long]
    groups = sp.collect(long, _s, evaluate=False)
    return sp.Add(*(sp.Mul(*others, power, bracket) for power, bracket in groups.items()))


def long_period_section(spec: ModelSpec) -> Section:
    variables = [*poincare.VECTORS, poincare.longitude]
    slopes = [sp.Symbol(f"K_{one}") for one in ("a", *poincare.VECTORS)]
    rates = poincare.hamiltons_equations(slopes[0], slopes[1:])
    rates[-1] += sp.Symbol("n")
    steps = [
        Step(
            "Poincare's variables are canonical, and regular on circular and equatorial orbits. "
            "A retrograde orbit is followed as its mirror image: `sense` is the sign of `cos(i)`.",
            [
                named(one.name, value)
                for one, value in zip(variables, poincare.of_elements(eta), strict=True)
            ],
        ),
        Step(
            "Hamilton's equations for `K = -<R>`, summed over the parts above, hold the secular "
            "and the long-period motion together. They hold the derivatives of `K`, such as "
            "`K_ex`. The mean `a` is constant. The equations are integrated in steps of days.",
            [rate_of(one, rate) for one, rate in zip(variables, rates, strict=True)],
        ),
    ]
    first_order = [part for part in averaged_theory.mean_parts(spec) if len(part.factors) == 1]
    push, turn = mean_rates.frozen_balance(first_order)
    if push != 0 and turn != 0:
        steps.append(
            Step(
                "On a nearly circular orbit whose `omega` is a right angle, `e` and `i` stand "
                "still, and `omega` turns at `n (A/e + B)`. So the orbit with "
                "`e sin(omega) = -A/B` is frozen. To the first order in each term:",
                [named("A", push), named("B", turn)],
            )
        )
    letters = {one.name: rf"{one.name[0]}_{{{one.name[1]}}}" for one in poincare.VECTORS}
    for name, letter in {"a": "a", **letters}.items():
        letters[f"K_{name}"] = rf"\frac{{\partial{{K}}}}{{\partial{{{letter}}}}}"
    return Section("Long-period motion", steps, letters | {"longitude": r"\lambda", "sense": "I"})


def state_section(spec: ModelSpec) -> Section:
    x, generator, first = sp.symbols("x W W_1")
    flow = sp.Function("F")
    energy = sp.Symbol("v") ** 2 / 2 - mu / sp.Symbol("r") - sp.Symbol("R")
    use = "Positions include it." if spec.short_period else "Positions leave it out."
    return Section(
        "Between mean elements and a state",
        [
            Step(
                "Let `x` be the position and velocity on the ellipse of the mean elements, and "
                "`F(W, x)` their Poisson brackets with `W`, the sum of the generating functions "
                "above. The short-period motion is that flow for unit time. The midpoint rule, "
                f"with `W1` the first order of J2, gives it to the second order. {use}",
                [named("x_osc", x + flow(generator, x + flow(first, x) / 2))],
            ),
            Step(
                "A given state is turned into mean elements by iterating on this map. The mean `a` "
                "comes from the energy, which the transform keeps, so it is as exact as the rates.",
                [named("-mu/(2*a) - <R>", energy)],
            ),
        ],
        {"x": "X", "x_osc": r"X_{\mathrm{osc}}", "F": r"\mathcal{F}"},
    )
