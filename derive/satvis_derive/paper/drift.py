"""How far a slip in section 4 moves the paper's satellites in a day, through its secular rates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TypeAlias

import numpy as np
import sympy as sp

from satvis_derive.checking.numerics import value_at
from satvis_derive.mechanics.averaging import secular_part
from satvis_derive.mechanics.lagrange import PARTIALS, planetary_equations
from satvis_derive.mechanics.potential import Term
from satvis_derive.mechanics.symbols import SHORTHANDS, a, e, i, in_elements, mu, n, r, sin_lat
from satvis_derive.models.model_file import read_model
from satvis_derive.paper import gravity, orbits
from satvis_derive.paper.judging import Names
from satvis_derive.paper.statements import Statements, all_corrected

Rates: TypeAlias = Mapping[str, sp.Expr]  # in Earth radii, by the keys of `planetary_equations`
Slip: TypeAlias = Callable[[Names], sp.Expr]  # the printed formula less the corrected one

_DIGITS = 30


def errors_km(id: str, statements: Statements) -> dict[str, float]:
    corrected = all_corrected()[id]
    rates = RATE_ERRORS[id](lambda names: statements[0].right(names) - corrected[0].right(names))
    earth = read_model("j2-j4")
    constants = {**earth.values, gravity.k: 1, gravity.m: earth.mu_km3_s2 / earth.radius_km**3}
    constants[mu] = constants[gravity.m]
    (size,) = sp.solve(SHORTHANDS[n] ** 2 - n**2, a)
    errors = {}
    for name, right in orbits.closed_orbits().items():
        given = {e: right.e, i: math.radians(right.i_deg), n: right.n_rad_s}
        point = {symbol: Decimal(float(value)) for symbol, value in (constants | given).items()}
        point[a] = Decimal(float(value_at(size, point, _DIGITS)))
        turned_deg = {
            key: math.degrees(value_at(rate, point, _DIGITS)) * orbits.DAY_S
            for key, rate in rates.items()
        }
        wrong = replace(
            right,
            i_deg=right.i_deg + turned_deg.get("i_rate", 0),
            raan_deg=right.raan_deg + turned_deg.get("raan_rate", 0),
            argp_deg=right.argp_deg + turned_deg.get("argp_rate", 0),
            mean_anomaly_deg=right.mean_anomaly_deg + turned_deg.get("mean_anomaly_rate", 0),
        )
        one_km, other_km = (
            orbits.positions_km(orbit.satellite(), orbits.DAY_S)[-1] for orbit in (right, wrong)
        )
        errors[name] = float(np.linalg.norm(one_km - other_km))
    return errors


def _slopes(disturbing: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    return {partial: in_elements(disturbing).diff(element) for element, partial in PARTIALS.items()}


def _rates_from(disturbing: sp.Expr) -> Rates:
    slopes = _slopes(disturbing)
    return {
        key: in_elements(sum(equation.diff(partial) * slope for partial, slope in slopes.items()))
        for key, equation in planetary_equations().items()
    }


def _of_potential(slip: Slip) -> Rates:
    term = slip(gravity.potential_names()).subs(sp.sin(gravity.delta), sin_lat)
    latitude, radial = sp.factor(term).as_independent(r, as_Add=False)
    return _rates_from(secular_part(Term("", sp.S.One, int(radial.as_base_exp()[1]), latitude)))


def _of_average(slip: Slip) -> Rates:
    names = gravity.average_names()
    return _rates_from(names["R_tilde"] * slip(names) / names["mean_a_over_r_cubed"])


def _of_lagrange(slip: Slip) -> sp.Expr:
    return slip(gravity.lagrange_names()).xreplace(_slopes(gravity.average_names()["R_tilde"]))


RATE_ERRORS: Mapping[str, Callable[[Slip], Rates]] = {
    "potential-J4": _of_potential,
    "average": _of_average,
    "4.1": lambda slip: _rates_from(slip(gravity.average_names())),
    "lagrange-argp": lambda slip: {"argp_rate": _of_lagrange(slip)},
    "lagrange-i": lambda slip: {"i_rate": _of_lagrange(slip)},
    "node-integral": lambda slip: {"raan_rate": slip(gravity.secular_names())},
    "secular-M": lambda slip: {"mean_anomaly_rate": slip(gravity.secular_names()).diff(gravity.t)},
}
