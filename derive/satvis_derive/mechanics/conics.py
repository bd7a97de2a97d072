"""Position and velocity on any conic, in the orbit's own plane."""

import sympy as sp


def semi_latus_rectum(q: sp.Expr, e: sp.Expr) -> sp.Expr:
    return q * (1 + e)


def conic_radius(p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Expr:
    return p / (1 + e * sp.cos(f))


def perifocal_position(p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Matrix:
    """(ξ, η, 0): the components along P and Q."""
    return conic_radius(p, e, f) * sp.Matrix([sp.cos(f), sp.sin(f), 0])


def true_anomaly_rate(mu: sp.Expr, p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Expr:
    """The law of areas: r² df/dt is the angular momentum, √(μp)."""
    return sp.sqrt(mu * p) / conic_radius(p, e, f) ** 2


def perifocal_velocity(mu: sp.Expr, p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Matrix:
    """The time derivative of `perifocal_position`."""
    angle = sp.Symbol("angle", real=True)
    size = sp.Symbol("size", positive=True)
    velocity = perifocal_position(size, e, angle).diff(angle) * true_anomaly_rate(
        mu, size, e, angle
    )
    on_circle = {sp.sin(angle) ** 2: 1 - sp.cos(angle) ** 2}
    tidy = velocity.applyfunc(lambda part: sp.factor(sp.factor(part).subs(on_circle)))
    return tidy.xreplace({angle: f, size: p})
