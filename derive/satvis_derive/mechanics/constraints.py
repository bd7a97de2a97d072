"""The conditions on a link. Each is a margin: smooth in time, and negative when the link is down.

Squares stand in for lengths and angles, so that no margin has a corner at a close approach.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from satvis_derive.mechanics import ground, shorthands, visibility
from satvis_derive.mechanics.symbols import vector


class Sky(NamedTuple):
    """The Sun and the Moon from the centre, and the body's own z and x axes."""

    sun: sp.Matrix
    moon: sp.Matrix
    pole: sp.Matrix
    meridian: sp.Matrix


# At the first end's time, and at the second's, which under light time is later.
SKIES = [Sky._make(vector(prefix=f"{when}{one}_") for one in Sky._fields) for when in ("", "late_")]

r1, r2 = vector("1"), vector("2")
v1, v2 = vector("1", "v"), vector("2", "v")
h1, h2 = sp.symbols("h1 h2", positive=True)  # distances to the horizon
up, north = vector(prefix="up_"), vector(prefix="north_")  # at the end that is a ground site
sin_horizon = sp.Symbol("sin_horizon", real=True)
sun = SKIES[0].sun
stretch = sp.Symbol("stretch", positive=True)  # multiplies z, to make the ellipsoid a sphere
surface_km = sp.Symbol("surface_km", positive=True)  # below the grazing height
# What blocks sunlight, and the body's own ellipsoid.
shadow_km, shadow_stretch = sp.symbols("shadow_km shadow_stretch", positive=True)
equator_km, flattening = sp.symbols("equator_km flattening", positive=True)

separation = r2 - r1
relative_velocity = v2 - v1
turning = separation.cross(relative_velocity)  # range² times the angular velocity
RADIANS_PER_DEGREE = sp.pi / 180
# Craft closer than this have no direction between them, only rounding noise. Each margin that
# depends on direction has a floor that lets them pass, and that fades as the square of the range.
DOCKED_KM = sp.Rational(1, 10**6)
DOCKED_KM_S = DOCKED_KM / 1000  # the speed of that offset on a low orbit
LIGHT_KM_S = sp.Rational(299_792_458, 1000)
MOON_KM = sp.Rational(17374, 10)


def limb(radius_km: sp.Expr) -> sp.Expr:
    """The segment between the satellites clears the body."""
    return visibility.segment_margin(rounded(r1), rounded(r2), h1, h2, radius_km)


def beyond(radius_km: sp.Expr) -> sp.Expr:
    """The line beyond either satellite clears the body too, as the sign of R demands."""
    # −R/g, with S² taken from the horizons: differences keep their digits when the two are close.
    margin = -visibility.beyond_margin(rounded(r1), rounded(r2), h1, h2, radius_km)
    for position, horizon in ((r1, h1), (r2, h2)):
        margin += (visibility.horizon_squared(position, radius_km, stretch) - horizon**2) / 2
    chord = rounded(separation)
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


def sun_exclusion(angle_deg: sp.Expr) -> sp.Expr:
    """Neither end looks closer to the Sun than the limit."""
    # The ends look opposite ways, so the lesser margin is all but smooth: just parallax is left.
    to_sun = sun - r1
    length, distance = shorthands.squared(separation), shorthands.squared(to_sun)
    towards = shorthands.dot(separation, to_sun)
    allowed = _signed_square(sp.cos(angle_deg * RADIANS_PER_DEGREE)) * length + 2 * DOCKED_KM**2
    # cos(angle seen) ≤ cos(limit), both sides squared with their signs kept.
    first = allowed * distance - _signed_square(towards)
    second = allowed * (distance - 2 * towards + length) - _signed_square(length - towards)
    return sp.Min(first, second, evaluate=False)


def slew(rate_deg_s: sp.Expr) -> sp.Expr:
    """The line of sight turns no faster than the limit."""
    allowed = rate_deg_s * RADIANS_PER_DEGREE * separation.dot(separation)
    return allowed**2 - turning.dot(turning) + (DOCKED_KM * DOCKED_KM_S) ** 2


def first_off_moon(_: sp.Expr) -> sp.Expr:
    """The first end is outside the Moon."""
    return shorthands.squared(r1 - SKIES[0].moon) - MOON_KM**2


def second_off_moon(_: sp.Expr) -> sp.Expr:
    """The second end is outside the Moon."""
    return shorthands.squared(r2 - SKIES[1].moon) - MOON_KM**2


def moon_limb(_: sp.Expr) -> sp.Expr:
    """The ray clears the Moon, given that both ends are outside it."""
    # Each end is taken from where the Moon is at its own time: the ray is straight in that frame.
    return clears(r1 - SKIES[0].moon, r2 - SKIES[1].moon, MOON_KM)


def clears(one: sp.Matrix, two: sp.Matrix, radius_km: sp.Expr) -> sp.Expr:
    """As `limb`, for any two points outside a sphere about the origin."""
    near, far = (
        sp.sqrt(shorthands.Square(shorthands.squared(point) - radius_km**2)) for point in (one, two)
    )
    margin = visibility.segment_margin(one, two, near, far, radius_km)
    return margin - one.dot(two) + shorthands.dot(one, two)


def above_horizon(direction: sp.Expr) -> sp.Expr:
    """The satellite is above the site's lowest limit. `direction` is 1 if the site is first."""
    return ground.elevation_margin(direction * separation, up, sin_horizon, sp.S.Zero)


# The margins of the built-in limits. Each takes its limit, under a name that carries the unit.
MARGINS: list[Callable[[sp.Expr], sp.Expr]] = [
    limb,
    max_range,
    min_range,
    beyond,
    sun_exclusion,
    slew,
    first_off_moon,
    second_off_moon,
    moon_limb,
    above_horizon,
]


def link_range() -> sp.Expr:
    return sp.sqrt(separation.dot(separation))


def range_rate() -> sp.Expr:
    """The time derivative of the range: positive while the satellites part."""
    moving = sp.Matrix([link_range()]).jacobian([*r1, *r2])
    return sp.factor_terms(moving.dot([*v1, *v2]))


def ray_height(along: sp.Expr, radius_km: sp.Expr) -> sp.Expr:
    """The height of the point that is the fraction `along` of the way from first to second."""
    point = rounded(r1 + along * separation)
    return sp.sqrt(point.dot(point)) - radius_km


def lowest_point() -> sp.Expr:
    """The `along` at which the whole line is lowest: there it is square to the radius."""
    along = sp.Symbol("along", real=True)
    slope = rounded(r1 + along * separation).dot(rounded(separation))
    return -slope.subs(along, 0) / slope.diff(along)


def rounded(position: sp.Matrix, factor: sp.Expr = stretch) -> sp.Matrix:
    return sp.diag(1, 1, factor) * position


def _signed_square(value: sp.Expr) -> sp.Expr:
    return value * sp.Abs(value, evaluate=False)
