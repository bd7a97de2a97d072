"""The conditions on a link. Each is a margin: smooth in time, and negative when the link is down.

Squares stand in for lengths and angles, so that no margin has a corner at a close approach.
"""

from collections.abc import Callable

import sympy as sp

from satvis_derive.mechanics import visibility
from satvis_derive.mechanics.symbols import vector

r1, r2 = vector("1"), vector("2")
v1, v2 = vector("1", "v"), vector("2", "v")
h1, h2 = sp.symbols("h1 h2", positive=True)  # distances to the horizon
sun = vector(prefix="sun_")
stretch = sp.Symbol("stretch", positive=True)  # multiplies z, to make the ellipsoid a sphere

separation = r2 - r1
relative_velocity = v2 - v1
RADIANS_PER_DEGREE = sp.pi / 180
# Craft closer than this have no direction between them, only rounding noise. Each margin that
# depends on direction has a floor that lets them pass, and that fades as the square of the range.
DOCKED_KM = sp.Rational(1, 10**6)
DOCKED_KM_S = DOCKED_KM / 1000  # the speed of that offset on a low orbit
LIGHT_KM_S = sp.Rational(299_792_458, 1000)


def limb(radius_km: sp.Expr) -> sp.Expr:
    """The segment between the satellites clears the body."""
    return visibility.segment_margin(_rounded(r1), _rounded(r2), h1, h2, radius_km)


def beyond(radius_km: sp.Expr) -> sp.Expr:
    """The line beyond either satellite clears the body too, as the sign of R demands."""
    # −R/g, with S² taken from the horizons: differences keep their digits when the two are close.
    margin = -visibility.beyond_margin(_rounded(r1), _rounded(r2), h1, h2, radius_km)
    for position, horizon in ((r1, h1), (r2, h2)):
        margin += (visibility.horizon_squared(position, radius_km, stretch) - horizon**2) / 2
    chord = _rounded(separation)
    in_differences = (chord.dot(chord) - (h2 - h1) ** 2) / 2
    if sp.expand(margin - in_differences) != 0:
        raise ArithmeticError("the two forms of R's second factor differ")
    return in_differences + DOCKED_KM**2


def max_range(range_km: sp.Expr) -> sp.Expr:
    """The satellites are no farther apart than the limit."""
    return range_km**2 - separation.dot(separation)


def min_range(range_km: sp.Expr) -> sp.Expr:
    """The satellites are no closer than the limit."""
    return -max_range(range_km)


def sun_at_first(angle_deg: sp.Expr) -> sp.Expr:
    """The first satellite looks no closer to the Sun than the limit."""
    return _looks_away(separation, sun - r1, angle_deg)


def sun_at_second(angle_deg: sp.Expr) -> sp.Expr:
    """The second satellite looks no closer to the Sun than the limit."""
    return _looks_away(-separation, sun - r2, angle_deg)


def slew(rate_deg_s: sp.Expr) -> sp.Expr:
    """The line of sight turns no faster than the limit."""
    turning = separation.cross(relative_velocity)  # range² times the angular velocity
    allowed = rate_deg_s * RADIANS_PER_DEGREE * separation.dot(separation)
    return allowed**2 - turning.dot(turning) + (DOCKED_KM * DOCKED_KM_S) ** 2


# The one list of margins. Each takes its limit, under a name that carries the unit.
MARGINS: list[Callable[[sp.Expr], sp.Expr]] = [
    limb,
    max_range,
    min_range,
    beyond,
    sun_at_first,
    sun_at_second,
    slew,
]


def link_range() -> sp.Expr:
    return sp.sqrt(separation.dot(separation))


def range_rate() -> sp.Expr:
    """The time derivative of the range: positive while the satellites part."""
    moving = sp.Matrix([link_range()]).jacobian([*r1, *r2])
    return sp.factor_terms(moving.dot([*v1, *v2]))


def ray_height(along: sp.Expr, radius_km: sp.Expr) -> sp.Expr:
    """The height of the point that is the fraction `along` of the way from first to second."""
    point = _rounded(r1 + along * separation)
    return sp.sqrt(point.dot(point)) - radius_km


def lowest_point() -> sp.Expr:
    """The `along` at which the whole line is lowest: there it is square to the radius."""
    along = sp.Symbol("along", real=True)
    slope = _rounded(r1 + along * separation).dot(_rounded(separation))
    return -slope.subs(along, 0) / slope.diff(along)


def _rounded(position: sp.Matrix) -> sp.Matrix:
    return sp.diag(1, 1, stretch) * position


def _looks_away(sight: sp.Matrix, to_sun: sp.Matrix, angle_deg: sp.Expr) -> sp.Expr:
    """cos(angle seen) ≤ cos(limit), both sides squared with their signs kept."""
    limit = _signed_square(sp.cos(angle_deg * RADIANS_PER_DEGREE))
    allowed = limit * sight.dot(sight) + 2 * DOCKED_KM**2
    return allowed * to_sun.dot(to_sun) - _signed_square(sight.dot(to_sun))


def _signed_square(value: sp.Expr) -> sp.Expr:
    return value * sp.Abs(value, evaluate=False)
