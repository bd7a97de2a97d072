"""When the chord between two satellites clears a sphere of radius S about the origin."""

import sympy as sp

from satvis_derive.mechanics.conics import conic_radius, perifocal_position


def horizon_squared(position: sp.Matrix, radius: sp.Expr, stretch: sp.Expr = sp.S.One) -> sp.Expr:
    """h², the squared length of the tangent to the sphere. Stretching z rounds an ellipsoid."""
    x, y, z = position
    return x**2 + y**2 + (stretch * z) ** 2 - radius**2


def chord_squared(r1_squared: sp.Expr, r2_squared: sp.Expr, alpha: sp.Expr) -> sp.Expr:
    """C² = (r₂ − r₁)·(r₂ − r₁), where α = r₁·r₂."""
    return _squared_distance(r1_squared, r2_squared, alpha, -1, 1)


def line_distance_squared(r1_squared: sp.Expr, r2_squared: sp.Expr, alpha: sp.Expr) -> sp.Expr:
    """d², the least squared distance from the centre to the whole line through both."""
    along, first, second, product = sp.symbols("along first second product", real=True)
    distance = _squared_distance(first, second, product, 1 - along, along)
    (nearest,) = sp.solve(distance.diff(along), along)
    least = sp.factor(distance.subs(along, nearest))
    return least.xreplace({first: r1_squared, second: r2_squared, product: alpha})


def rise_set_of_products(
    r1_squared: sp.Expr, r2_squared: sp.Expr, alpha: sp.Expr, radius: sp.Expr
) -> sp.Expr:
    """R = C²(S² − d²): negative when the whole line misses the sphere."""
    products = sp.symbols("first second product", real=True)
    size = sp.Symbol("size", positive=True)
    polynomial = sp.cancel(chord_squared(*products) * (size**2 - line_distance_squared(*products)))
    given = dict(zip((*products, size), (r1_squared, r2_squared, alpha, radius), strict=True))
    return sp.collect(polynomial, size).xreplace(given)


def rise_set(r1: sp.Matrix, r2: sp.Matrix, radius: sp.Expr) -> sp.Expr:
    """R in the two position vectors."""
    return rise_set_of_products(r1.dot(r1), r2.dot(r2), r1.dot(r2), radius)


def axis_products(
    first: tuple[sp.Matrix, sp.Matrix], second: tuple[sp.Matrix, sp.Matrix]
) -> tuple[sp.Expr, ...]:
    """A₁ … A₄ = P₁·P₂, Q₁·P₂, P₁·Q₂, Q₁·Q₂, from each orbit's (P, Q)."""
    return tuple(own.dot(other) for other in second for own in first)


def rise_set_of_anomalies(
    first: tuple[sp.Expr, sp.Expr, sp.Expr],
    second: tuple[sp.Expr, sp.Expr, sp.Expr],
    products: tuple[sp.Expr, ...],
    radius: sp.Expr,
) -> sp.Expr:
    """R in the true anomalies, from each orbit's (p, e, f) and their `axis_products`."""
    in_first, in_second = perifocal_position(*first)[:2, 0], perifocal_position(*second)[:2, 0]
    alpha = in_second.dot(sp.Matrix(2, 2, products) * in_first)
    return rise_set_of_products(
        conic_radius(*first) ** 2, conic_radius(*second) ** 2, alpha, radius
    )


def segment_margin(
    r1: sp.Matrix, r2: sp.Matrix, h1: sp.Expr, h2: sp.Expr, radius: sp.Expr
) -> sp.Expr:
    """g, the factor of R that is positive exactly when the segment clears the sphere."""
    return _factor_of_rise_set(+1, r1.dot(r2), h1, h2, radius)


def beyond_margin(
    r1: sp.Matrix, r2: sp.Matrix, h1: sp.Expr, h2: sp.Expr, radius: sp.Expr
) -> sp.Expr:
    """R's other factor. It vanishes when the line grazes the sphere beyond one satellite."""
    return _factor_of_rise_set(-1, r1.dot(r2), h1, h2, radius)


def _factor_of_rise_set(
    side: int, alpha: sp.Expr, h1: sp.Expr, h2: sp.Expr, radius: sp.Expr
) -> sp.Expr:
    """R is a quadratic in α. Return α minus the root at which the chord is h₁ + side·h₂ long.

    A grazing chord is as long as both tangents together when it touches between the satellites.
    """
    product = sp.Symbol("product", real=True)
    one, two, size = sp.symbols("one two size", positive=True)
    squares = (one**2 + size**2, two**2 + size**2)
    (root,) = (
        root
        for root in sp.solve(rise_set_of_products(*squares, product, size), product)
        if sp.expand(chord_squared(*squares, root) - (one + side * two) ** 2) == 0
    )
    return alpha - root.xreplace({one: h1, two: h2, size: radius})


def _squared_distance(
    r1_squared: sp.Expr, r2_squared: sp.Expr, alpha: sp.Expr, weight1: sp.Expr, weight2: sp.Expr
) -> sp.Expr:
    """|weight1·r₁ + weight2·r₂|²."""
    weights = sp.Matrix([weight1, weight2])
    return weights.dot(sp.Matrix([[r1_squared, alpha], [alpha, r2_squared]]) * weights)
