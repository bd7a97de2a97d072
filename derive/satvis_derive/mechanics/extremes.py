"""A link's measures in scalar products, which stay smooth through a close approach."""

import sympy as sp

# Added to a squared range, so that craft in one place give 0 where they would give 0/0.
_VANISHING_KM2 = sp.Rational(1, 10**30)


def product(one: sp.Matrix, two: sp.Matrix, stretch: sp.Expr = sp.S.One) -> sp.Expr:
    return one[0] * two[0] + one[1] * two[1] + stretch**2 * one[2] * two[2]


def along_sight(sight_sight: sp.Expr, sight_other: sp.Expr) -> sp.Expr:
    """The range rate, of the relative velocity. The sine of the elevation, of the zenith."""
    return sight_other / sp.sqrt(sight_sight + _VANISHING_KM2)


def squared_distance(
    sight_sight: sp.Expr, sight_first: sp.Expr, first_first: sp.Expr, along: sp.Expr
) -> sp.Expr:
    """Of first + along · sight from the centre."""
    return first_first + along * (2 * sight_first + along * sight_sight)


def nearest_along(sight_sight: sp.Expr, sight_first: sp.Expr) -> sp.Expr:
    """Where that is least."""
    along = sp.Dummy(real=True)
    slope = sp.expand(squared_distance(sight_sight, sight_first, sp.S.Zero, along).diff(along) / 2)
    return -slope.subs(along, 0) / (slope.diff(along) + _VANISHING_KM2)
