"""Sections 2 and 3: what the derivation gives for each name in the paper's geometry."""

import math

import sympy as sp

from satvis_derive.checking.domain import CLOSED_ORBITS, Range
from satvis_derive.mechanics import visibility
from satvis_derive.mechanics.conics import conic_radius, perifocal_position
from satvis_derive.mechanics.orientation import perifocal_axes, to_inertial
from satvis_derive.mechanics.symbols import S, a, argp, e, f, i, in_elements, p, raan, vector
from satvis_derive.paper.judging import Check, Names, identity, own_names, substituted
from satvis_derive.paper.sign_rule import sign_checks

PRODUCTS = sp.symbols("A1:5", real=True)
ORBITS = [(sp.Symbol(f"p{k}", positive=True), *sp.symbols(f"e{k} f{k}", real=True)) for k in (1, 2)]
_DOMAIN = {
    **CLOSED_ORBITS,
    S: Range(0, math.inf, (0.5, 1), first=1),
    **{
        product: Range(-1, 1, (-0.7, 0.7), first)  # first, those of two planes 60° apart
        for product, first in zip(PRODUCTS, (0.6, 0.8, -0.4, 0.3), strict=True)
    },
    **{orbit[1]: Range(0, math.inf, (0.01, 0.9)) for orbit in ORBITS},
}


def geometry_checks() -> list[Check]:
    chord, orbit, reduced = (
        identity(names, _DOMAIN) for names in (_chord(), _orbit(), in_anomalies(PRODUCTS))
    )
    components = enumerate((f"{axis}{along}" for axis in "PQ" for along in "xyz"), start=1)
    first_perigee, second_perigee = sp.symbols("omega1 omega2", real=True)
    coplanar = _coplanar(first_perigee, second_perigee)
    return [
        Check("2.4", "The nearest point of the chord", chord),
        Check("2.5", "The length of the chord", chord),
        Check("2.6", "R = C²(S² − d²), d being the line's distance from the centre", chord),
        *sign_checks(),
        Check("conic", "The equation of a conic", orbit),
        Check("perifocal", "Position along P and Q (also steps 10 and 11)", orbit),
        *(Check(f"3.1.{k}", f"The component {name}", orbit) for k, name in components),
        Check("3.2", "r₁·r₂ in the orbits' own axes", identity(_scalar_product(), _DOMAIN)),
        Check("3.3", "The coefficients A₁ to A₄", identity(_scalar_product(), _DOMAIN)),
        Check("3.4", "r₁·r₂ in the true anomalies, with Ψ corrected", reduced),
        Check("3.5-gamma", "The phase γ", reduced),
        Check("3.5-psi", "The phase Ψ", reduced),
        Check("3.5-D", "The amplitudes D₁ and D₂", reduced),
        Check("3.6", "R in the true anomalies", reduced),
        Check(
            "coplanar",
            "Two satellites in one plane",
            identity(coplanar, _DOMAIN),
            "the two orbits also share their direction of perigee",
            identity(substituted(coplanar, {second_perigee: first_perigee}), _DOMAIN),
        ),
    ]


def in_anomalies(products: tuple[sp.Expr, ...]) -> Names:
    """r₁·r₂ is two sinusoids in f₁. D, γ and Ψ are their amplitudes and phases."""
    first, second = (perifocal_position(*orbit)[:2, 0] for orbit in ORBITS)
    table = sp.Matrix(2, 2, products)  # a row for each axis of the second orbit
    return {
        **own_names(S, *ORBITS[0], *ORBITS[1]),
        **{f"A{k}": product for k, product in enumerate(products, start=1)},
        "D1": table[0, :].norm(),
        "D2": table[1, :].norm(),
        "gamma1": sp.atan2(table[0, 1], table[0, 0]),
        "Psi1": sp.atan2(table[1, 1], table[1, 0]),
        "r1_dot_r2": second.dot(table * first),
        "R": visibility.rise_set_of_anomalies(ORBITS[0], ORBITS[1], products, S),
    }


def _chord() -> Names:
    first, second = vector("1"), vector("2")
    along = sp.Symbol("along", real=True)
    point = first + along * (second - first)
    (nearest,) = sp.solve(point.dot(point).diff(along), along, simplify=False, check=False)
    foot = point.subs(along, nearest)
    return {
        "S": S,
        "r1": first.norm(),
        "r2": second.norm(),
        "alpha": first.dot(second),
        "r1_dot_r2": first.dot(second),
        "C": (second - first).norm(),
        "R": visibility.rise_set(first, second, S),
        "S_dot_chi1": foot.dot(first - foot),
        "S_dot_chi2": foot.dot(second - foot),
    }


def _orbit() -> Names:
    towards_perigee, ahead = perifocal_axes(i, raan, argp)
    in_plane = perifocal_position(p, e, f)
    direction = vector(prefix="w")  # vectors are equal if they are along every direction
    names = {
        **own_names(a, e, p, f, raan, argp),
        "I": i,
        "r": conic_radius(p, e, f),
        "xi": in_plane[0],
        "eta": in_plane[1],
        "r_vec": direction.dot(to_inertial(in_plane, i, raan, argp)),
        "P_vec": direction.dot(towards_perigee),
        "Q_vec": direction.dot(ahead),
        **{f"P_{along}": part for along, part in zip("xyz", towards_perigee, strict=True)},
        **{f"Q_{along}": part for along, part in zip("xyz", ahead, strict=True)},
    }
    return {name: in_elements(meaning) for name, meaning in names.items()}


def _scalar_product() -> Names:
    """For any four vectors. The A's of (3.3) are read off the product, multiplied out."""
    axes = {f"{axis}{k}": vector(str(k), axis) for k in (1, 2) for axis in "PQ"}
    xi1, eta1, xi2, eta2 = coordinates = sp.symbols("xi1 eta1 xi2 eta2", real=True)
    product = (xi1 * axes["P1"] + eta1 * axes["Q1"]).dot(xi2 * axes["P2"] + eta2 * axes["Q2"])
    pairs = [(own, other) for other in (xi2, eta2) for own in (xi1, eta1)]
    return {
        **own_names(*coordinates),
        "r1_dot_r2": product,
        **{f"A{k}": product.diff(*pair) for k, pair in enumerate(pairs, start=1)},
        **{f"{one}_dot_{two}": axes[one].dot(axes[two]) for one in axes for two in axes},
    }


def _coplanar(first_perigee: sp.Symbol, second_perigee: sp.Symbol) -> Names:
    axes = (perifocal_axes(i, raan, perigee) for perigee in (first_perigee, second_perigee))
    on_circle = {sp.sin(angle) ** 2: 1 - sp.cos(angle) ** 2 for angle in (i, raan)}
    products = tuple(
        sp.trigsimp(product.expand().subs(on_circle).expand())
        for product in visibility.axis_products(*axes)
    )
    return {**in_anomalies(products), **own_names(first_perigee, second_perigee)}
