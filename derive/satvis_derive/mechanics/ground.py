"""A site on an ellipsoid, and how it sees a satellite. `sight` runs from the site to it."""

import sympy as sp

DEGREE = sp.pi / 180


def zenith(latitude: sp.Expr, longitude: sp.Expr) -> sp.Matrix:
    """The ellipsoid's unit normal, which is what geodetic coordinates describe."""
    across = sp.cos(latitude)
    return sp.Matrix([across * sp.cos(longitude), across * sp.sin(longitude), sp.sin(latitude)])


def northward(latitude: sp.Expr, longitude: sp.Expr) -> sp.Matrix:
    """At a pole it is what it was on the way there, along the site's meridian."""
    free = sp.Dummy(real=True)
    return zenith(free, longitude).diff(free).subs(free, latitude)


def site_position(
    latitude: sp.Expr, longitude: sp.Expr, height: sp.Expr, radius: sp.Expr, flattening: sp.Expr
) -> sp.Matrix:
    """The ellipsoid r·A⁻²r = 1 has the normal n at r = A²n / |An|."""
    up, axes = zenith(latitude, longitude), sp.diag(1, 1, 1 - flattening)
    length = sp.sqrt(sp.cos(latitude) ** 2 + ((1 - flattening) * sp.sin(latitude)) ** 2)
    return radius * axes**2 * up / length + height * up


def look_angles(
    sight: sp.Matrix, up: sp.Matrix, north: sp.Matrix, bearing: sp.Expr = sp.S.Zero
) -> tuple[sp.Expr, sp.Expr]:
    """The azimuth, clockwise from `bearing` and within ±π, and the elevation."""
    right, ahead = (
        clockwise(sight, up, north, bearing),
        clockwise(sight, up, north, bearing - sp.pi / 2),
    )
    return sp.atan2(right, ahead), sp.atan2(sight.dot(up), sp.sqrt(right**2 + ahead**2))


def clockwise(sight: sp.Matrix, up: sp.Matrix, north: sp.Matrix, bearing: sp.Expr) -> sp.Expr:
    """How far the satellite is to the right of the upright plane through a bearing."""
    east = north.cross(up)
    return sight.dot(east) * sp.cos(bearing) - sight.dot(north) * sp.sin(bearing)


def above_slope(
    sight: sp.Matrix,
    up: sp.Matrix,
    north: sp.Matrix,
    bearing: sp.Expr,
    level: sp.Expr,
    slope: sp.Expr,
) -> sp.Expr:
    """The margin over one straight line of a mask, which is at `level` on the bearing."""
    turn, elevation = look_angles(sight, up, north, bearing)
    return elevation - level - slope * turn


def slant_range(distance_squared: sp.Expr, depth: sp.Expr, sine: sp.Expr) -> sp.Expr:
    """The range at which a ray of elevation asin(`sine`) leaves a sphere.

    The sphere's centre is `depth` below the site, and the site is inside it.
    """
    reach, squared, below, rising = sp.symbols("reach squared below rising", real=True)
    law_of_cosines = reach**2 + 2 * below * rising * reach + below**2 - squared
    (farther,) = (
        root for root in sp.solve(law_of_cosines, reach) if root.subs({squared: 1, below: 0}) == 1
    )
    return farther.xreplace({squared: distance_squared, below: depth, rising: sine})


def elevation_margin(sight: sp.Matrix, up: sp.Matrix, sine: sp.Expr, depth: sp.Expr) -> sp.Expr:
    """Positive while the elevation is above asin(`sine`).

    With no depth this is sight·up − |sight|·sine, which has a sharp peak in a low pass. But at a
    given distance from a point below the site, the elevation rises with sight·up alone, so the
    range may be that at the limit instead. Near the body's centre that distance hardly changes, and
    the margin is as smooth as the orbit. The satellite must be farther from there than the site is.
    """
    from_below = sight + depth * up
    return sight.dot(up) - sine * slant_range(from_below.dot(from_below), depth, sine)


def doppler_shift(range_rate: sp.Expr, frequency: sp.Expr, light_speed: sp.Expr) -> sp.Expr:
    """To first order: positive while the two close."""
    return -frequency * range_rate / light_speed
