"""Section 4: what the derivation gives for the potential, its averages and the rates."""

import math

import sympy as sp

from satvis_derive.checking.domain import CLOSED_ORBITS, Range
from satvis_derive.mechanics.averaging import mean_of_inverse_radius, mean_over_circle, secular_part
from satvis_derive.mechanics.conics import conic_radius, true_anomaly_rate
from satvis_derive.mechanics.lagrange import ELEMENTS, PARTIALS, planetary_equations
from satvis_derive.mechanics.orientation import sine_of_latitude
from satvis_derive.mechanics.potential import zonal_disturbing_function, zonal_term
from satvis_derive.mechanics.symbols import (
    SHORTHANDS,
    Re,
    a,
    argp,
    e,
    eta,
    f,
    i,
    in_elements,
    mu,
    n,
    p,
    r,
    raan,
    sin_lat,
    u,
    zonal_coefficient,
)
from satvis_derive.models.model_file import read_model
from satvis_derive.models.theory import secular_rates
from satvis_derive.paper.judging import Check, Names, Test, identity, own_names, substituted

k, m = sp.symbols("k m", positive=True)
t, t0, delta = sp.symbols("t t0 delta", real=True)
_ZONALS = {degree: zonal_coefficient(degree) for degree in range(2, 6)}
_J2 = _ZONALS[2]
DOMAIN = {
    **CLOSED_ORBITS,
    **{one: Range(0, math.inf, (1.1, 7), first=1.2) for one in (a, r)},
    **{one: Range(0, math.inf, (0.5, 2), first=1) for one in (k, m, n)},
    **{one: Range(-1, 1, (0.0001, 0.003), first=0.001) for one in _ZONALS.values()},
    _ZONALS[4]: Range(-1, 1, (-0.003, -0.0001), first=-0.002),
    delta: Range(-math.pi / 2, math.pi / 2, (-1.5, 1.5), first=0.9),
    t: Range(-math.inf, math.inf, (1, 100), first=100),
    t0: Range(-math.inf, math.inf, (-3, 1), first=0),
}
# The paper's name for each element, by the derivation's name for its rate.
RATES = {f"{name}_rate": "I" if one == i else one.name for name, one in ELEMENTS.items()}


def gravity_checks() -> list[Check]:
    potential = identity(potential_names(), DOMAIN)
    along_orbit = identity(_along_orbit(), DOMAIN)
    averages = identity(average_names(), DOMAIN)
    lagrange = lagrange_names()
    axial = substituted(lagrange, {PARTIALS[raan]: sp.S.Zero})
    rates = identity(secular_names(), DOMAIN, {_J2: 1})
    return [
        *(
            Check(f"potential-J{degree}", f"The J{degree} term of the potential", potential)
            for degree in _ZONALS
        ),
        Check("latitude", "The latitude along an orbit", along_orbit),
        *(
            Check(f"disturbing-J{degree}", f"The J{degree} term along an orbit", along_orbit)
            for degree in (2, 3, 4)
        ),
        Check("secular-part", "The terms to J4 that are free of f + ω", _steady(2, 3, 4)),
        Check("secular-part-J2", "The J2 terms that are free of f + ω", _steady(2)),
        Check("average-variable", "The change of variable from M to f", averages),
        Check("average", "The mean of (a/r)³ over an orbit", averages),
        Check("4.1", "The averaged disturbing function", averages),
        *(
            Check(f"lagrange-{id}", f"Lagrange's equation for {name}", identity(lagrange, DOMAIN))
            for id, name in {"a": "a", "e": "e", "argp": "ω", "raan": "Ω", "M": "M"}.items()
        ),
        Check(
            "lagrange-i",
            "Lagrange's equation for the inclination",
            identity(lagrange, DOMAIN),
            "the field is symmetric about the pole, as the paper's is",
            identity(axial, DOMAIN),
        ),
        Check("no-secular-a-e-i", "J2 causes no drift in a, e or i", rates),
        Check("mean-motion", "The perturbed mean motion", rates),
        Check("node-integral", "The integrand of the node's drift", rates),
        Check("secular-raan", "The drift of the node", rates),
        Check("secular-argp", "The drift of the perigee", rates),
        Check("secular-M", "The advance of the mean anomaly", rates),
    ]


def fixed_angles_check() -> Check:
    names = secular_names()
    return Check(
        "step-9",
        "The node and perigee stay as they were given",
        identity(names, DOMAIN, {_J2: 1}),
        "the motion is two-body, with J2 = 0",
        identity(substituted(names, {_J2: sp.S.Zero}), DOMAIN),
    )


def potential_names() -> Names:
    terms = {f"Phi_J{degree}": zonal_disturbing_function(degree) for degree in _ZONALS}
    return in_paper_units({"delta": delta, **substituted(terms, {sin_lat: sp.sin(delta)})})


def average_names() -> Names:
    return in_paper_units(
        {
            "r": conic_radius(p, e, f),
            "dM_df": n / true_anomaly_rate(mu, p, e, f),
            "mean_a_over_r_cubed": mean_of_inverse_radius(3),
            "R_tilde": secular_part(zonal_term(2)),
        }
    )


def lagrange_names() -> Names:
    """The partial derivatives are free symbols, so these hold for any disturbing function."""
    equations = substituted(planetary_equations(), {eta: SHORTHANDS[eta]})
    partials = zip(RATES.values(), PARTIALS.values(), strict=True)
    return {
        **own_names(a, e, n),
        "I": i,
        **{f"d{name}_dt": equations[rate] for rate, name in RATES.items()},
        **{f"dR_d{name}": partial for name, partial in partials},
    }


def secular_names() -> Names:
    rates = secular_rates(read_model("j2"))
    names = {"t": t, "t0": t0, "n0": n, "n_bar": rates["mean_anomaly_rate"]}
    for rate, name in RATES.items():
        names[f"d{name}_dt"] = rates[rate]
        if name in ("Omega", "omega", "M"):
            names[f"{name}0"] = start = sp.Symbol(f"{name}0", real=True)
            names[name] = start + rates[rate] * (t - t0)
    return in_paper_units(names)


def _along_orbit() -> Names:
    sine = sine_of_latitude(i, f + argp)
    terms = {f"R_tilde_J{degree}": zonal_disturbing_function(degree) for degree in _ZONALS}
    return in_paper_units({"delta": sp.asin(sine), **substituted(terms, {sin_lat: sine})})


def _steady(*degrees: int) -> Test:
    whole = sum(map(zonal_disturbing_function, degrees), sp.S.Zero)
    mean = mean_over_circle(whole.subs(sin_lat, sine_of_latitude(i, u)), sp.sin(u))
    return identity(in_paper_units({"R_tilde": mean}), DOMAIN)


def in_paper_units(derived: Names) -> Names:
    """The paper counts lengths in Earth radii, and writes k²m for μ."""
    names = {**own_names(a, e, i, f, argp, r, n, p, k, m, *_ZONALS.values()), "I": i, **derived}
    units = {Re: sp.S.One, mu: k**2 * m}
    return {name: in_elements(meaning).xreplace(units) for name, meaning in names.items()}
