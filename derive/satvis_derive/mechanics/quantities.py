"""The quantities that a condition can name. To add one, write it here under `_named`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import sympy as sp

from satvis_derive.mechanics import constraints
from satvis_derive.mechanics.constraints import (
    relative_velocity,
    separation,
    shadow_km,
    shadow_stretch,
    surface_km,
)
from satvis_derive.mechanics.shorthands import (
    DEGREES,
    Square,
    angle_deg,
    cosine,
    cross,
    dot,
    greatest,
    least,
    norm,
    shorthand,
    squared,
)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_NORMAL_ROUNDS = 4  # each divides the error by 150 on the Earth, from 0.003 rad


class AllOf(NamedTuple):
    """A quantity that is true or false: true where none of these is negative."""

    margins: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class End:
    """One end of a link. Under light time, the second has the sky of the time of arrival."""

    number: int  # 1 or 2
    site: int = 0  # the number of the end that is a ground site, if one is
    moon_blocks: bool = False

    @property
    def sky(self) -> constraints.Sky:
        return constraints.SKIES[self.number - 1]

    @property
    def is_site(self) -> bool:
        return self.number == self.site

    @property
    def sight(self) -> sp.Matrix:
        return separation if self.number == 1 else -separation

    @property
    def up(self) -> sp.Matrix:
        return constraints.up if self.is_site else r(self)


# Each function is the quantity of its own name.
OF_PAIR: dict[str, Callable[[], Any]] = {}
OF_END: dict[str, Callable[[End], Any]] = {}


def _named(function: _Function) -> _Function:
    table: dict[str, Any] = OF_END if function.__code__.co_argcount else OF_PAIR
    table[function.__name__] = function
    return function


@_named
def los() -> sp.Matrix:
    return separation


@_named
def range_km() -> sp.Expr:
    return norm(separation)


@_named
def range_rate_km_s() -> sp.Expr:
    return dot(separation, relative_velocity) / range_km()


@_named
def slew_deg_s() -> sp.Expr:
    return norm(constraints.turning) / squared(separation) * DEGREES


@_named
def ray_height_km() -> sp.Expr:
    """The whole line's least distance, plus what lies beyond an end if its nearest point does."""
    start, chord = constraints.rounded(constraints.r1), constraints.rounded(separation)
    ahead, length_squared = dot(start, chord), squared(chord)
    beyond = greatest(ahead, 0) ** 2 + least(ahead + length_squared, 0) ** 2
    return sp.sqrt(Square((squared(cross(start, chord)) + beyond) / length_squared)) - surface_km


@_named
def sun() -> sp.Matrix:
    return End(1).sky.sun


@_named
def moon() -> sp.Matrix:
    return End(1).sky.moon


@_named
def r(end: End) -> sp.Matrix:
    return (constraints.r1, constraints.r2)[end.number - 1]


@_named
def v(end: End) -> sp.Matrix:
    return (constraints.v1, constraints.v2)[end.number - 1]


@_named
def altitude_km(end: End) -> sp.Expr:
    sine, off_axis_km, lifted_km = _geodetic(end)
    along_normal = (off_axis_km**2 + dot(r(end), end.sky.pole) * lifted_km) / sp.sqrt(
        shorthand("square", off_axis_km**2 + lifted_km**2, positive=True)
    )
    return along_normal - constraints.equator_km * sp.sqrt(_oblateness(sine))


@_named
def latitude_deg(end: End) -> sp.Expr:
    return sp.asin(_geodetic(end)[0]) * DEGREES


@_named
def longitude_deg(end: End) -> sp.Expr:
    east = cross(end.sky.pole, end.sky.meridian)
    return sp.atan2(dot(r(end), east), dot(r(end), end.sky.meridian)) * DEGREES


@_named
def sunlit(end: End) -> AllOf:
    if end.is_site:  # it may lie inside the blocking sphere, so its horizon takes that one's place
        margins = [dot(end.up, end.sky.sun - r(end))]
    else:
        own, far = (constraints.rounded(one, shadow_stretch) for one in (r(end), end.sky.sun))
        margins = [constraints.clears(own, far, shadow_km)]
        if end.site:  # a link between satellites is down anyway while one is inside
            margins.insert(0, squared(own) - shadow_km**2)
    if end.moon_blocks:
        own, far = r(end) - end.sky.moon, end.sky.sun - end.sky.moon
        margins.append(constraints.clears(own, far, constraints.MOON_KM))
    return AllOf(tuple(margins))


@_named
def sun_elevation_deg(end: End) -> sp.Expr:
    return sp.asin(cosine(end.up, end.sky.sun - r(end))) * DEGREES


@_named
def off_nadir_deg(end: End) -> sp.Expr:
    return angle_deg(-r(end), end.sight)


@_named
def elevation_deg(end: End) -> sp.Expr:
    return sp.asin(cosine(end.up, end.sight)) * DEGREES


@_named
def azimuth_deg(end: End) -> sp.Expr:
    """From north at a site, and from the direction of flight on a satellite. Dead ahead is 0."""
    if end.is_site:
        ahead = dot(end.sight, constraints.north)
        right = dot(end.sight, cross(constraints.north, end.up))
    else:
        starboard = cross(v(end), end.up)
        ahead = dot(end.sight, cross(end.up, starboard)) / norm(end.up)
        right = dot(end.sight, starboard)
    return 180 - sp.atan2(right, -ahead) * DEGREES


@_named
def sun_angle_deg(end: End) -> sp.Expr:
    return angle_deg(end.sight, end.sky.sun - r(end))


@_named
def moon_angle_deg(end: End) -> sp.Expr:
    return angle_deg(end.sight, end.sky.moon - r(end))


def _geodetic(end: End) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The sine of the latitude, and the normal's parts across and along the axis.

    The normal through a point meets the axis e²N sin φ below the centre. Iterating on that is
    smooth at the poles too.
    """
    north_km = dot(r(end), end.sky.pole)
    off_axis_km = norm(cross(r(end), end.sky.pole))
    lifted_km = north_km / (1 - constraints.flattening) ** 2
    for _ in range(_NORMAL_ROUNDS):
        sine = _sine(lifted_km, off_axis_km)
        normal_km = constraints.equator_km / sp.sqrt(_oblateness(sine))
        lifted_km = shorthand("lifted", north_km + _eccentricity_squared() * normal_km * sine)
    return _sine(lifted_km, off_axis_km), off_axis_km, lifted_km


def _sine(opposite: sp.Expr, adjacent: sp.Expr) -> sp.Expr:
    hypotenuse = sp.sqrt(shorthand("square", opposite**2 + adjacent**2, positive=True))
    return shorthand("sin_lat", opposite / hypotenuse)


def _eccentricity_squared() -> sp.Expr:
    return constraints.flattening * (2 - constraints.flattening)


def _oblateness(sine: sp.Expr) -> sp.Expr:
    return shorthand("oblateness", 1 - _eccentricity_squared() * sine**2, positive=True)
