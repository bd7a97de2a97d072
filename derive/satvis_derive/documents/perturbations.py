"""The sections that depend on the model: its potential, averages, rates and periodic terms."""

import sympy as sp

from satvis_derive.documents import averaged
from satvis_derive.documents.document import Equation, Section, Step, mean_of, named, rate_of
from satvis_derive.documents.forces import force_section
from satvis_derive.mechanics import averaging, lie_transform
from satvis_derive.mechanics.kepler import equation_of_centre
from satvis_derive.mechanics.lagrange import ELEMENTS, planetary_equations
from satvis_derive.mechanics.orientation import sine_of_latitude
from satvis_derive.mechanics.polar_nodal import h, kappa, sigma
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import argp, e, eta, f, i, mu, p, sin_lat, u
from satvis_derive.models import theory
from satvis_derive.models.model_file import ModelSpec


def model_sections(spec: ModelSpec) -> list[Section]:
    if spec.is_numerical:
        return [force_section(spec)]
    if spec.is_averaged:
        return [
            _potential(spec),
            averaged.normal_form_section(spec),
            _rates(spec),
            *([averaged.long_period_section(spec)] if spec.long_period else []),
            averaged.state_section(spec),
        ]
    sections = [_potential(spec), _averages(spec)] if spec.terms else []
    if spec.has_j2:
        sections.append(_lie_transform(spec))
    return [*sections, _rates(spec)]


def _potential(spec: ModelSpec) -> Section:
    steps = [
        Step(
            "The energy is `v²/2 - mu/r - R`, where `R` is the disturbing function. With `Re` the "
            "body's radius, a zonal term of degree `j` is `-mu/r J_j (Re/r)**j` times the Legendre "
            "polynomial of that degree in the sine of the latitude, `sin_lat`. That follows from "
            "the rotations above.",
            [named(sin_lat.name, sine_of_latitude(i, u)), named(u.name, f + argp)],
        )
    ]
    steps += [
        Step(f"The term `{term.label}`.", [named("R", term.expression)]) for term in spec.terms
    ]
    return Section("The disturbing function", steps)


def _averages(spec: ModelSpec) -> Section:
    powers = sorted({-term.power for term in spec.terms})
    radii = Step(
        "Means over `M` of the powers of `a/r`. From the second power up, integrate in the true "
        "anomaly; below it, in the eccentric anomaly. Either way the integrand is a polynomial.",
        [mean_of(f"(a/r)**{k}", averaging.mean_of_inverse_radius(k)) for k in powers],
    )
    return Section("Averages", [radii, *map(_average, spec.terms)])


def _average(term: Term) -> Step:
    over_anomaly = averaging.mean_over_anomaly(term)
    first = mean_of("R", over_anomaly)
    if not over_anomaly.has(argp):
        return Step(f"The mean of `{term.label}` over `M`. It is all secular.", [first])
    part = averaging.secular_part(term)
    outcome = "It has no secular part." if part == 0 else "The long-period part is left out."
    return Step(
        f"The mean of `{term.label}` over `M`, then over the argument of periapsis. {outcome}",
        [first, named("R_sec", part)],
    )


def _lie_transform(spec: ModelSpec) -> Section:
    terms = theory.short_period_terms(spec)
    use = "Positions include them." if spec.short_period else "Positions leave them out."
    if spec.j2_squared:
        use += (
            " The factors of `phi` are the secular turning of `u` and of the node per radian of "
            "anomaly, and are taken to second order."
        )
    steps = [
        Step(
            "Work in polar-nodal variables, with shorthands that are regular on a circle.",
            [
                named(h.name, sp.sqrt(mu * p)),
                named(kappa.name, e * sp.cos(f)),
                named(sigma.name, e * sp.sin(f)),
                named("phi = f - M", equation_of_centre(kappa, sigma, eta)),
            ],
        ),
        Step(
            "Let `H1 = -R` for J2, and `K1` its mean. The generating function is the integral of "
            "`H1 - K1` along the unperturbed orbit. Its defining equation is then checked.",
            [
                named("W", lie_transform.generating_function()),
                named("{H0, W} + H1 - K1", lie_transform.defining_residual()),
            ],
        ),
        Step(
            "The short-period terms, osculating minus mean, are Poisson brackets with `W`. "
            f"They convert osculating elements to mean ones. {use}",
            [
                Equation(f"delta {one.name}", rf"\Delta {sp.latex(one)}", value)
                for one, value in terms.items()
            ],
        ),
    ]
    if spec.j2_squared:
        steps.append(
            Step(
                "J2² adds the mean of `-{H1 + K1, W}/2` to the secular disturbing function.",
                [named("R_sec", lie_transform.second_order_secular_part())],
            )
        )
    return Section("Short-period terms of J2, by a Lie transform", steps)


def _rates(spec: ModelSpec) -> Section:
    def equations(rates: dict[str, sp.Expr]) -> list[Equation]:
        return [rate_of(element, rates[f"{name}_rate"]) for name, element in ELEMENTS.items()]

    only = (
        " Of the products above, only J2² is shown here."
        if spec.is_averaged and spec.j2_squared and spec.has_j2
        else ""
    )
    return Section(
        "Secular rates",
        [
            Step(
                "Hamilton's equations in Delaunay's variables give Lagrange's planetary "
                "equations. They hold the derivatives of `R` by the elements, such as `R_a`.",
                equations(planetary_equations()),
            ),
            Step(
                "Put in the secular disturbing function. It holds none of the three angles, so "
                f"`a`, `e` and `i` do not change.{only}",
                equations(theory.secular_rates(spec)),
            ),
        ],
    )
