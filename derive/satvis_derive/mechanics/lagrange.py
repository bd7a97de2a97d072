"""Lagrange's planetary equations, from Hamilton's equations in Delaunay's variables."""

from functools import cache

import sympy as sp

from satvis_derive.mechanics.symbols import M, a, argp, e, eta, i, mu, n, raan

ELEMENTS = {"a": a, "e": e, "i": i, "raan": raan, "argp": argp, "mean_anomaly": M}
# ∂R/∂a … ∂R/∂M, as they stand in the equations.
PARTIALS = {element: sp.Symbol(f"R_{element.name}", real=True) for element in ELEMENTS.values()}


def partial(expression: sp.Expr, element: sp.Symbol) -> sp.Expr:
    """The derivative of an expression that may hold η = √(1 − e²), but not n or p."""
    through_eta = sp.sqrt(1 - e**2).diff(element).subs(1 - e**2, eta**2)
    return expression.diff(element) + expression.diff(eta) * through_eta


@cache
def planetary_equations() -> dict[str, sp.Expr]:
    """Each element's rate in terms of `PARTIALS`, under the keys a_rate … mean_anomaly_rate."""
    action = sp.sqrt(mu * a)
    momenta = [action, action * eta, action * eta * sp.cos(i)]  # L, G, H
    angles, shape = [M, argp, raan], [a, e, i]
    jacobian = sp.Matrix([[partial(momentum, one) for one in shape] for momentum in momenta])
    to_shape = jacobian.inv(method="LU")

    # The Hamiltonian is −μ/2a − R.
    by_angles = sp.Matrix([-PARTIALS[angle] for angle in angles])
    by_shape = sp.Matrix([partial(-mu / (2 * a), one) - PARTIALS[one] for one in shape])
    rates = dict(zip(shape, to_shape * -by_angles, strict=True))
    rates |= dict(zip(angles, to_shape.T * by_shape, strict=True))
    return {
        f"{name}_rate": sp.collect(
            sp.expand(rates[element].subs(mu, n**2 * a**3)), list(PARTIALS.values()), sp.factor
        )
        for name, element in ELEMENTS.items()
    }
