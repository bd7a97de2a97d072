"""The secular and short-period terms that a model file asks for."""

import sympy as sp

from satvis_derive.mechanics.averaging import secular_part
from satvis_derive.mechanics.lagrange import PARTIALS, planetary_equations
from satvis_derive.mechanics.lie_transform import first_order_terms, second_order_secular_part
from satvis_derive.mechanics.polar_nodal import phi
from satvis_derive.mechanics.secular import rates_from, turns_per_anomaly
from satvis_derive.mechanics.symbols import i, r, raan, u
from satvis_derive.models.model_file import ModelSpec


def secular_parts(spec: ModelSpec) -> list[tuple[str, sp.Expr]]:
    """Each term's label and its share of the secular disturbing function, which may be 0."""
    parts = [(term.label, secular_part(term)) for term in spec.terms]
    if spec.j2_squared and spec.has_j2:
        parts.append(("J2²", second_order_secular_part()))
    return parts


def secular_rates(spec: ModelSpec) -> dict[str, sp.Expr]:
    """The rates of all six mean elements, strictly to the order of the model's theory."""
    unperturbed = dict.fromkeys(PARTIALS.values(), sp.S.Zero)
    shares = [rates_from(part) for _, part in secular_parts(spec)]
    return {
        name: equation.xreplace(unperturbed) + sp.Add(*(share[name] for share in shares))
        for name, equation in planetary_equations().items()
    }


def short_period_terms(spec: ModelSpec) -> dict[sp.Symbol, sp.Expr]:
    """Osculating minus mean r, u, Ω and i under the model's J2."""
    if not spec.has_j2:
        return dict.fromkeys((r, u, raan, i), sp.S.Zero)
    terms = dict(first_order_terms())
    if spec.j2_squared:
        for angle, ratio in turns_per_anomaly().items():
            terms[angle] = terms[angle].subs(phi, 0) + ratio * phi
    return terms
