"""Measures of a link that are smooth through a close approach, so that a summit can be climbed."""

import sympy as sp

# Added to a squared range, so that craft in one place give 0 where they would give 0/0.
_VANISHING_KM2 = sp.Rational(1, 10**30)


def squared_length(vector: sp.Matrix, stretch: sp.Expr = sp.S.One) -> sp.Expr:
    x, y, z = vector
    return x**2 + y**2 + (stretch * z) ** 2


def along_sight(sight: sp.Matrix, other: sp.Matrix) -> sp.Expr:
    """The range rate, of the relative velocity. The sine of the elevation, of the zenith."""
    return sight.dot(other) / sp.sqrt(squared_length(sight) + _VANISHING_KM2)


def nearest_along(first: sp.Matrix, sight: sp.Matrix, stretch: sp.Expr) -> sp.Expr:
    """The multiple of `sight` that takes `first` nearest to the centre."""
    along = sp.Dummy(real=True)
    slope = squared_length(first + along * sight, stretch).diff(along) / 2
    return sp.expand(-slope.subs(along, 0)) / (sp.expand(slope.diff(along)) + _VANISHING_KM2)
