"""Section 4's three kinds of variation: secular, long-period and short-period.

The paper states one form for any element q, and gives no k. So each part is tried on one element,
and each k is the derived factor of its wave. The form then fails if the derivation has other waves.
"""

import math
from functools import cache

import numpy as np
import sympy as sp

from satvis_derive.mechanics import normal_form
from satvis_derive.mechanics.lagrange import PARTIALS, planetary_equations
from satvis_derive.mechanics.lie_transform import first_order_terms
from satvis_derive.mechanics.mean_rates import mean_disturbing_function, rates_with_periapsis
from satvis_derive.mechanics.polar_nodal import kappa, sigma
from satvis_derive.mechanics.potential import zonal_term
from satvis_derive.mechanics.symbols import a, argp, e, f, i, u, zonal_coefficient
from satvis_derive.models.model_file import read_model
from satvis_derive.models.theory import secular_rates
from satvis_derive.paper import gravity, orbits
from satvis_derive.paper.judging import Check, Names, identity, substituted
from satvis_derive.paper.statements import Statements

_DEGREES = range(2, 6)
_ANGLES_RAD = np.linspace(0, math.tau, 360, endpoint=False)


def variation_checks() -> list[Check]:
    even = {zonal_coefficient(degree): sp.S.Zero for degree in _DEGREES if degree % 2}
    return [
        Check(
            "variation-secular",
            "The whole potential causes only periodic changes in a, e and i",
            identity(_secular_names(), gravity.DOMAIN),
        ),
        Check(
            "variation-long",
            "The long-period part of an element, tried on the eccentricity",
            identity(_long_names(), gravity.DOMAIN),
            "the odd zonals J3 and J5 are left out",
            identity(substituted(_long_names(), even), gravity.DOMAIN),
        ),
        Check(
            "variation-short",
            "The short-period part of an element, tried on the inclination under J2",
            identity(_short_names(), gravity.DOMAIN),
            "the orbit is circular",
            identity(substituted(_short_names(), {e: sp.S.Zero}), gravity.DOMAIN),
        ),
    ]


def left_out_km(id: str, statements: Statements) -> dict[str, float]:
    """The most that the form misses of its element at any f and ω, times the semi-major axis."""
    names, (form,) = NAMES[id](), statements
    earth = read_model("zonal")
    missed = (form.left(names) - form.right(names)).xreplace(earth.values)
    at = sp.lambdify([a, e, i, f, argp], missed.xreplace({gravity.k: 1, gravity.m: 1}))
    found = {}
    for name, orbit in orbits.closed_orbits().items():
        a_km = orbit.q_km / (1 - orbit.e)
        shape = (a_km / float(earth.radius_km), orbit.e, math.radians(orbit.i_deg))
        found[name] = a_km * float(np.abs(at(*shape, _ANGLES_RAD[:, None], _ANGLES_RAD)).max())
    return found


def _parts() -> list[normal_form.Part]:
    terms = [zonal_term(degree) for degree in _DEGREES]
    return [*map(normal_form.first_order, terms), normal_form.second_order(terms[0])]


def _mean_over_periapsis(expression: sp.Expr) -> sp.Expr:
    """Of an expression that is linear in its sines and cosines of ω."""
    waves = (one for one in expression.atoms(sp.sin, sp.cos) if one.has(argp))
    return expression.xreplace(
        {one: sp.integrate(one, (argp, 0, 2 * sp.pi)) / (2 * sp.pi) for one in waves}
    )


def _secular_names() -> Names:
    rates = rates_with_periapsis(_parts())
    return gravity.in_paper_units(
        {
            f"d{gravity.RATES[rate]}_dt": _mean_over_periapsis(rates[rate])
            for rate in ("a_rate", "e_rate", "i_rate")
        }
    )


@cache
def _long_names() -> Names:
    """de/dt is a multiple of ∂R/∂ω, and ω turns at J2's rate, so the integral is plain."""
    mean = sp.Add(*map(mean_disturbing_function, _parts()))
    factor = planetary_equations()["e_rate"].diff(PARTIALS[argp])
    factor /= secular_rates(read_model("j2"))["argp_rate"]
    k1, k3, k4 = sizes = sp.symbols("k1 k3 k4")
    by_wave = mean.xreplace({sp.cos(2 * argp): k1, sp.sin(argp): k3, sp.sin(3 * argp): k4})
    return gravity.in_paper_units(
        {
            "q_L": factor * (mean - _mean_over_periapsis(mean)),
            **{size.name: factor * by_wave.diff(size) for size in sizes},
        }
    )


@cache
def _short_names() -> Names:
    change = first_order_terms()[i]
    on_circle = change.xreplace({kappa: sp.S.Zero, sigma: sp.S.Zero, u: sp.S.Zero})
    along_orbit = {kappa: e * sp.cos(f), sigma: e * sp.sin(f), u: f + argp}
    return gravity.in_paper_units({"q_S": change.xreplace(along_orbit), "k2": on_circle})


NAMES = {"variation-long": _long_names, "variation-short": _short_names}
