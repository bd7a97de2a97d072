"""The quantities that a claim can be about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import sympy as sp

from satvis_derive.mechanics.anomalies import E, derivative
from satvis_derive.mechanics.averaging import mean_of_inverse_radius
from satvis_derive.mechanics.conics import length, perifocal_velocity
from satvis_derive.mechanics.orientation import perifocal_axes, sine_of_latitude
from satvis_derive.mechanics.symbols import (
    M,
    Re,
    S,
    a,
    argp,
    e,
    eta,
    f,
    i,
    mu,
    n,
    p,
    r,
    raan,
    sin_lat,
    u,
    vector,
    zonal_coefficient,
)
from satvis_derive.mechanics.visibility import chord_squared, rise_set_of_products, segment_margin
from satvis_derive.models.averaged_theory import frozen_eccentricity, rates_with_periapsis
from satvis_derive.models.model_file import ModelSpec
from satvis_derive.models.theory import secular_rates

HIGHEST_AVERAGED_POWER = 12

_first, _second = vector("1"), vector("2")
r1, r2 = sp.symbols("r1 r2", positive=True)
alpha = sp.Symbol("alpha", real=True)
IN_COORDINATES = {r1: _first.norm(), r2: _second.norm(), alpha: _first.dot(_second)}

ELEMENTS = {symbol.name: symbol for symbol in (a, e, i, n, p, eta, mu, Re)}
ANGLES = {"i": i, "raan": raan, "argp": argp, "Omega": raan, "omega": argp}
POSITIONS = {symbol.name: symbol for symbol in (r1, r2, alpha, S, *_first, *_second)}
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
    is_rate: bool = False  # and so is compared to the order of the model's theory
    of_model: bool = False  # it depends on the model, yet is exact

    @property
    def uses_model(self) -> bool:
        return self.is_rate or self.of_model


def _rate(name: str, model: ModelSpec) -> sp.Expr:
    return secular_rates(model)[name]


def _rate_with_periapsis(name: str, model: ModelSpec) -> sp.Expr:
    return rates_with_periapsis(model)[name]


def _average(power: int, _model: ModelSpec) -> sp.Expr:
    return mean_of_inverse_radius(power)


def _component(axis: int, along: int, _model: ModelSpec) -> sp.Expr:
    return perifocal_axes(i, raan, argp)[axis][along]


def _rise_set(_model: ModelSpec) -> sp.Expr:
    return rise_set_of_products(r1**2, r2**2, alpha, S)


def _range(_model: ModelSpec) -> sp.Expr:
    return sp.sqrt(chord_squared(r1**2, r2**2, alpha))


def _greatest_range(model: ModelSpec) -> sp.Expr:
    """The range at which the segment's margin is zero."""
    tangents = sp.symbols("h1 h2", positive=True)
    margin = segment_margin(_first, _second, tangents[0], tangents[1], S).subs(
        _first.dot(_second), alpha
    )
    radii = {one: sp.sqrt(S**2 + h**2) for one, h in zip((r1, r2), tangents, strict=True)}
    grazing = _range(model).xreplace({alpha: alpha - margin, **radii})
    lengths = {h: sp.sqrt(one**2 - S**2) for one, h in zip((r1, r2), tangents, strict=True)}
    return sp.sqrt(sp.factor(grazing**2)).xreplace(lengths)


def _on_the_ellipse(symbol: sp.Symbol, _model: ModelSpec) -> sp.Expr:
    return n * derivative(symbol, M)


def _speed(_model: ModelSpec) -> sp.Expr:
    return length(perifocal_velocity(mu, p, e, f))


def _disturbing_function(model: ModelSpec) -> sp.Expr:
    whole = sp.Add(*(term.expression for term in model.terms))
    return whole.xreplace({sin_lat: sine_of_latitude(i, u)})


QUANTITIES: Mapping[str, Quantity] = {
    **{
        name: Quantity(f"secular rate of the {element}", ELEMENTS, partial(_rate, name), True)
        for name, element in _RATES.items()
    },
    **{
        f"mean_{name}": Quantity(
            f"{name}, with its terms in argp",
            {**ELEMENTS, "argp": argp},
            partial(_rate_with_periapsis, name),
            is_rate=True,
        )
        for name in _RATES
    },
    "frozen_eccentricity": Quantity(
        "e*sin(argp) of a nearly circular frozen orbit",
        ELEMENTS,
        frozen_eccentricity,
        of_model=True,
    ),
    **{
        f"{axis}_{along}": Quantity(
            f"{along} of the unit vector {direction}", ANGLES, partial(_component, row, column)
        )
        for row, (axis, direction) in enumerate([("P", "to periapsis"), ("Q", "90° ahead of P")])
        for column, along in enumerate("xyz")
    },
    "R": Quantity("the paper's rise-set function", POSITIONS, _rise_set),
    "range": Quantity("distance between two satellites", POSITIONS, _range),
    "max_range": Quantity("greatest range of a line of sight", POSITIONS, _greatest_range),
    **{
        f"{one}_dot": Quantity(
            f"rate of {one} on the ellipse", ELEMENTS, partial(_on_the_ellipse, one)
        )
        for one in (r, f, E)
    },
    "speed": Quantity("speed on the ellipse", ELEMENTS, _speed),
    "disturbing_function": Quantity(
        "the model's potential, less mu/r", ELEMENTS, _disturbing_function, of_model=True
    ),
    **{
        f"mean_{above}_over_{below}_{power}": Quantity(
            f"mean of ({above}/{below})**{power} over the mean anomaly",
            ELEMENTS,
            partial(_average, sign * power),
        )
        for above, below, sign in (("a", "r", 1), ("r", "a", -1))
        for power in range(1, HIGHEST_AVERAGED_POWER + 1)
    },
}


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
