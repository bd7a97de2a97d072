"""The quantities that a claim can be about, and the names that its formula can use."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import sympy as sp

from satvis_derive.checking.domain import CLOSED_ORBITS, Domain, Range
from satvis_derive.mechanics.averaging import mean_of_inverse_radius
from satvis_derive.mechanics.orientation import perifocal_axes
from satvis_derive.mechanics.symbols import (
    SHORTHANDS,
    Re,
    S,
    a,
    argp,
    e,
    eta,
    i,
    mu,
    n,
    p,
    raan,
    vector,
    zonal_coefficient,
)
from satvis_derive.mechanics.visibility import rise_set_of_products
from satvis_derive.models.model_file import ModelSpec
from satvis_derive.models.theory import secular_rates

HIGHEST_AVERAGED_POWER = 12

_first, _second = vector("1"), vector("2")
_r1, _r2 = sp.symbols("r1 r2", positive=True)
_alpha = sp.Symbol("alpha", real=True)
_WRITTEN_OUT = {**SHORTHANDS, _r1: _first.norm(), _r2: _second.norm(), _alpha: _first.dot(_second)}

_ELEMENTS = {symbol.name: symbol for symbol in (a, e, i, n, p, eta, mu, Re)}
_ANGLES = {"i": i, "raan": raan, "argp": argp, "Omega": raan, "omega": argp}
_POSITIONS = {symbol.name: symbol for symbol in (_r1, _r2, _alpha, S, *_first, *_second)}
_RATES = {
    "a_rate": "semi-major axis",
    "e_rate": "eccentricity",
    "i_rate": "inclination",
    "raan_rate": "ascending node",
    "argp_rate": "argument of periapsis",
    "mean_anomaly_rate": "mean anomaly, with n",
}


@dataclass(frozen=True)
class Quantity:
    meaning: str
    names: Mapping[str, sp.Symbol]
    derive: Callable[[ModelSpec], sp.Expr]
    is_rate: bool = False  # and so depends on the model, whose constants it may use


def _rate(name: str, model: ModelSpec) -> sp.Expr:
    return secular_rates(model)[name]


def _average(power: int, _model: ModelSpec) -> sp.Expr:
    return mean_of_inverse_radius(power)


def _component(axis: int, along: int, _model: ModelSpec) -> sp.Expr:
    return perifocal_axes(i, raan, argp)[axis][along]


def _rise_set(_model: ModelSpec) -> sp.Expr:
    return rise_set_of_products(_r1**2, _r2**2, _alpha, S)


QUANTITIES: Mapping[str, Quantity] = {
    **{
        name: Quantity(f"secular rate of the {element}", _ELEMENTS, partial(_rate, name), True)
        for name, element in _RATES.items()
    },
    **{
        f"{axis}_{along}": Quantity(
            f"{along} of the unit vector {direction}", _ANGLES, partial(_component, row, column)
        )
        for row, (axis, direction) in enumerate([("P", "to periapsis"), ("Q", "90° ahead of P")])
        for column, along in enumerate("xyz")
    },
    "R": Quantity("the paper's rise-set function", _POSITIONS, _rise_set),
    **{
        f"mean_{above}_over_{below}_{power}": Quantity(
            f"mean of ({above}/{below})**{power} over the mean anomaly",
            _ELEMENTS,
            partial(_average, sign * power),
        )
        for above, below, sign in (("a", "r", 1), ("r", "a", -1))
        for power in range(1, HIGHEST_AVERAGED_POWER + 1)
    },
}


def names_for(quantity: Quantity, model: ModelSpec) -> dict[str, sp.Symbol]:
    constants = model.values if quantity.is_rate else {}
    return {**quantity.names, **{symbol.name: symbol for symbol in constants}}


def written_out(expression: sp.Expr) -> sp.Expr:
    """In symbols that are independent of each other: no n, p, eta, r1, r2 or alpha."""
    return expression.xreplace(_WRITTEN_OUT)


def domain_of(model: ModelSpec) -> Domain:
    """A claim must hold for any value of the constants. The first tried is the model's own."""
    radius_km = float(model.radius_km)
    domain = {
        **CLOSED_ORBITS,
        a: Range(0, math.inf, (1.1 * radius_km, 7 * radius_km), float(f"{1.2 * radius_km:.2g}")),
    }
    for symbol, exact in model.values.items():
        value = float(exact) or 0.001
        low = 0 if symbol.is_positive else -math.inf
        domain[symbol] = Range(low, math.inf, (value / 2, value * 2), value)
    return domain


def orders_of(model: ModelSpec) -> dict[sp.Symbol, int]:
    """The theory's order in each small parameter: one parameter for each term of the potential."""
    orders = {zonal_coefficient(degree): 1 for degree in model.zonals}
    for constant in model.constants:
        holders = [term.coefficient for term in model.extra if term.coefficient.has(constant)]
        if holders and not any(
            one.has(*orders) or (one / constant).has(constant) for one in holders
        ):
            orders[constant] = 1
    if model.j2_squared and model.has_j2:
        orders[zonal_coefficient(2)] = 2
    return orders
