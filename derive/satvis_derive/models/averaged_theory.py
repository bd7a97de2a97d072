"""The parts of the averaged theory that a model file asks for."""

from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from satvis_derive.mechanics import mean_rates, normal_form
from satvis_derive.mechanics.normal_form import Part
from satvis_derive.mechanics.potential import Term, zonal_term
from satvis_derive.mechanics.symbols import sin_lat
from satvis_derive.models.model_file import ModelSpec
from satvis_runtime.basics.errors import SatvisError

# The work for a product with J2 grows as the fourth power of the degree, while its effect shrinks.
HIGHEST_COUPLED_DEGREE = 10


class Roles(NamedTuple):
    j2: list[Term]  # if the model has it
    coupled: list[Term]  # the terms whose products with J2 can be derived
    others: list[Term]


def terms_by_role(spec: ModelSpec) -> Roles:
    roles = Roles([], [], [])
    for term in spec.terms:
        degree = max(-term.power - 1, sp.degree(term.latitude, sin_lat))
        if term == zonal_term(2):
            roles.j2.append(term)
        elif normal_form.falls_off(term) and degree <= HIGHEST_COUPLED_DEGREE:
            roles.coupled.append(term)
        else:
            roles.others.append(term)
    return roles


def mean_parts(spec: ModelSpec) -> list[Part]:
    """The parts of the mean Hamiltonian."""
    parts = [normal_form.first_order(term) for term in spec.terms]
    if spec.j2_squared and spec.has_j2:
        (j2,), coupled, _ = terms_by_role(spec)
        parts += [normal_form.second_order(j2), normal_form.third_order(j2)]
        parts += [normal_form.product(j2, term) for term in coupled]
    if spec.long_period:
        return parts
    return [
        replace(part, hamiltonian=normal_form.without_periapsis(part.hamiltonian)) for part in parts
    ]


def periodic_parts(spec: ModelSpec) -> list[Part]:
    """The parts of the generating function."""
    return [
        part
        for part in mean_parts(spec)
        if part.generator and (spec.all_short_periods or set(part.factors) == {zonal_term(2)})
    ]


def rates_with_periapsis(spec: ModelSpec) -> dict[str, sp.Expr]:
    """The rates of the six mean elements, whether or not the model's motion has these terms."""
    return mean_rates.rates_with_periapsis(mean_parts(replace(spec, long_period=True)))


def frozen_eccentricity(spec: ModelSpec) -> sp.Expr:
    """Positive for a periapsis at 90°, and negative for one at 270°."""
    found = mean_rates.frozen_eccentricity(mean_parts(replace(spec, long_period=True)))
    if found is sp.nan:
        raise SatvisError(
            f"nothing in the model {spec.name} turns the periapsis of a nearly circular orbit, so "
            "it has no frozen eccentricity. Use a model with J2, such as zonal."
        )
    return found
