"""The accelerations that a numerical model adds up, in km/s².

The axes are inertial at the instant, with z along the body's pole of date.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import sympy as sp

from satvis_derive.mechanics.atmosphere import density_kg_m3
from satvis_derive.mechanics.symbols import Re, mu, r, sin_lat, vector

position, velocity = vector(), vector(prefix="v")
sun, moon = vector(prefix="sun_"), vector(prefix="moon_")
t = sp.Symbol("t", real=True)  # seconds from the orbit's epoch
radiation_area = sp.Symbol("radiation", nonnegative=True)  # Cr·A/m, in m²/kg
drag_area = sp.Symbol("drag", nonnegative=True)  # Cd·A/m, in m²/kg

inverse_r = sp.Symbol("inverse_r", positive=True)
PLACE = {
    r: sp.sqrt(position.dot(position)),
    inverse_r: 1 / r,
    sin_lat: position[2] * inverse_r,
}
POLE = sp.Matrix([0, 0, 1])

SUN_MU_KM3_S2, MOON_MU_KM3_S2 = sp.Rational("132712440041.93938"), sp.Rational("4902.800066")
SUN_RADIUS_KM, MOON_RADIUS_KM = sp.Integer(695700), sp.Rational("1737.4")
AU_KM = sp.Rational("149597870.7")
PRESSURE_AT_AU_N_M2 = sp.Rational("4.56e-6")
EARTH_RATE_RAD_S = sp.Rational("7.292115e-5")
_M_PER_KM = 1000
# Air that takes an object's speed this fast has all but stopped it: it sinks at under 20 m/s.
_STALLING_PER_S = 1
# In place of zero under a root, so that the root has a derivative everywhere.
_TINY = sp.Rational(1, 10**60)


@dataclass(frozen=True)
class Force:
    label: str
    acceleration: sp.Matrix
    steps: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # Smooth functions. Where a kink changes sign the force is not smooth, so a step must end.
    kinks: tuple[sp.Expr, ...] = ()
    # Where an ending falls to zero, so does the orbit.
    endings: Mapping[str, sp.Expr] = field(default_factory=dict)


def attraction(disturbing_function: sp.Expr) -> Force:
    """The gradient of μ/r plus a function of r and the sine of the latitude, which is z/r."""
    potential = mu / r + disturbing_function
    along_pole = potential.diff(sin_lat) / r
    along_position = (potential.diff(r) - sin_lat * along_pole) / r
    outward, northward = sp.symbols("outward northward", real=True)
    steps = {
        outward: sp.expand(along_position).xreplace({r: 1 / inverse_r}),
        northward: sp.expand(along_pole).xreplace({r: 1 / inverse_r}),
    }
    ground = position.dot(position) / Re**2 - 1
    return Force("The body", outward * position + northward * POLE, steps, (), {"ground": ground})


def sun_attraction() -> Force:
    return Force("The Sun", _tide(SUN_MU_KM3_S2, sun))


def moon_attraction() -> Force:
    surface = (moon - position).dot(moon - position) / MOON_RADIUS_KM**2 - 1
    return Force("The Moon", _tide(MOON_MU_KM3_S2, moon), endings={"moon": surface})


def _tide(own_mu: sp.Expr, place: sp.Matrix) -> sp.Matrix:
    """A third body's pull on the satellite, less its pull on the Earth."""
    potential = own_mu * (1 / _norm(place - position) - position.dot(place) / _norm(place) ** 3)
    return sp.Matrix([potential.diff(axis) for axis in position])


def radiation_pressure() -> Force:
    """On a sphere, from the share of the Sun's disc that a spherical Earth leaves uncovered."""
    to_sun = sun - position
    distance, sun_tangent, earth_tangent = sp.symbols(
        "sun_distance sun_tangent earth_tangent", positive=True
    )
    a, b, c, lit = sp.symbols("sun_radius earth_radius separation lit", real=True)
    steps = {
        distance: _norm(to_sun),
        sun_tangent: sp.sqrt(distance**2 - SUN_RADIUS_KM**2),
        earth_tangent: _root(r**2 - Re**2),
        a: sp.atan2(SUN_RADIUS_KM, sun_tangent),
        b: sp.atan2(Re, earth_tangent),
        c: sp.atan2(_root(_squared(position.cross(sun))), -position.dot(to_sun)),
        lit: 1 - _overlap(a, b, c) / (sp.pi * a**2),
    }
    pressure = PRESSURE_AT_AU_N_M2 * (AU_KM / distance) ** 2
    # The discs touch where cos c = cos(a ± b): the two edges of the penumbra.
    kinks = tuple(
        position.dot(to_sun) + sun_tangent * earth_tangent + sign * SUN_RADIUS_KM * Re
        for sign in (-1, 1)
    )
    acceleration = -lit * pressure * radiation_area / _M_PER_KM * to_sun / distance
    return Force("Radiation pressure", acceleration, steps, kinks)


def _overlap(a: sp.Expr, b: sp.Expr, c: sp.Expr) -> sp.Expr:
    """The area common to discs of radii a and b, c apart: two sectors, less a kite.

    Where the circles do not cross, Heron's root is zero, and each angle is 0 or π as it should be.
    """
    heron = _root((a + b + c) * (a + b - c) * (c + a - b) * (c - a + b))
    return (
        a**2 * sp.atan2(heron, c**2 + a**2 - b**2)
        + b**2 * sp.atan2(heron, c**2 + b**2 - a**2)
        - heron / 2
    )


def drag(flattening: sp.Expr) -> Force:
    """In air that turns with the Earth. The height is geodetic to first order: within 30 m."""
    through_air = velocity - EARTH_RATE_RAD_S * POLE.cross(position)
    height, density, braking = sp.symbols("height density braking", real=True)
    steps = {
        height: r - Re * (1 - flattening * sin_lat**2),
        density: density_kg_m3(height),
        braking: _M_PER_KM * density * drag_area * _root(_squared(through_air)),
    }
    return Force("Drag", -braking / 2 * through_air, steps, (), {"air": _STALLING_PER_S - braking})


def given_force(acceleration: sp.Matrix) -> Force:
    """A user's own. It has a kink wherever `abs`, `min` or `max` changes its branch."""
    kinks = {one.args[0] for one in acceleration.atoms(sp.Abs, sp.sign)}
    for choice in acceleration.atoms(sp.Min, sp.Max):
        kinks |= {one - other for one, other in combinations(choice.args, 2)}
    return Force("The extra force", acceleration, {}, tuple(sorted(kinks, key=sp.default_sort_key)))


def _squared(column: sp.Matrix) -> sp.Expr:
    return column.dot(column)


def _norm(column: sp.Matrix) -> sp.Expr:
    return sp.sqrt(_squared(column))


def _root(value: sp.Expr) -> sp.Expr:
    return sp.sqrt(sp.Max(value, _TINY, evaluate=False))
