"""The options that limit a link become the criteria of a search."""

import math
from collections.abc import Mapping
from typing import Any

from satvis_runtime.basics.checks import chosen, number
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.jobs.selection import PAIRS
from satvis_runtime.motion.models import Model
from satvis_runtime.search.criteria import Check, Condition, Criteria, Requirement
from satvis_runtime.search.tolerances import TIE_KM

EARTHS = ("sphere", "wgs84")
CRITERIA = ("segment", "paper")
BLOCKERS = ("moon",)

_WGS84_RADIUS_KM = 6378.137
_WGS84_FLATTENING = 1 / 298.257223563
_FARTHEST_KM = 1e12  # its square must fit in float32

_CHOICES = {"pairs": PAIRS, "earth": EARTHS, "criterion": CRITERIA, "blocker": BLOCKERS}
# The bounds of each number, and which of two values is the stricter.
_NUMBERS = {
    "grazing_km": (-_FARTHEST_KM, _FARTHEST_KM, max),
    "min_elevation_deg": (-90, 90, max),
    "min_range_km": (0, _FARTHEST_KM, max),
    "max_range_km": (0, _FARTHEST_KM, min),
    "sun_exclusion_deg": (0, 180, max),
    "max_slew_deg_s": (0, 1e9, min),
}
LIMITS = (*_CHOICES, *_NUMBERS, "light_time")


def checked_limits(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given."""
    limits: dict[str, Any] = {}
    for name in (name for name in LIMITS if options.get(name) is not None):
        if name in _CHOICES:
            limits[name] = chosen(options, name, _CHOICES[name])
        elif name in _NUMBERS:
            limits[name] = number(options, name, *_NUMBERS[name][:2])
        elif options[name] not in (True, False):
            raise SatvisError(f"{name} is {options[name]!r:.80}. Give true or false.")
        elif options[name]:
            limits[name] = True
    return limits


def stricter(own: Mapping[str, Any], common: Mapping[str, Any]) -> dict[str, Any]:
    """A rule's limits together with those of the options."""
    limits = {**own, **common}
    for name in (own.keys() & common.keys()) - {"pairs"}:
        if name in _NUMBERS:
            limits[name] = _NUMBERS[name][2](own[name], common[name])
        elif own[name] != common[name]:
            raise SatvisError(
                f"{name} is {own[name]!r}, and --{name} is {common[name]!r}. Leave one out."
            )
    return limits


def criteria_of(limits: Mapping[str, Any], body: Model, is_ground: bool = False) -> Criteria:
    """On the ground the elevation takes the limb's place, and the body is the sites' ellipsoid."""
    equatorial_km = polar_km = body.radius_km
    if limits.get("earth") == "wgs84":
        require_earth(body, "the WGS84 ellipsoid")
        equatorial_km, polar_km = _WGS84_RADIUS_KM, _WGS84_RADIUS_KM * (1 - _WGS84_FLATTENING)
    grazing_km = number(limits, "grazing_km", -math.floor(polar_km / 2), _FARTHEST_KM) or 0.0
    radius_km, stretch = shadow = _sphere(equatorial_km + grazing_km, polar_km + grazing_km)
    if is_ground:
        equatorial_km = body.radius_km
        radius_km, stretch = _sphere(equatorial_km, equatorial_km * (1 - body.flattening))
    conditions = Condition("limb", radius_km), *_range_limits(limits)
    requirements = tuple(_requirements(limits, body, is_ground))
    return Criteria(equatorial_km, radius_km, stretch, conditions, requirements, shadow)


def limit_settings(limits: Mapping[str, Any]) -> dict[str, Any]:
    """The limits as they took effect, fit for JSON."""
    unset = dict.fromkeys(["min_range_km", "max_range_km", "sun_exclusion_deg", "max_slew_deg_s"])
    defaults = {"earth": EARTHS[0], "grazing_km": 0.0, "criterion": CRITERIA[0], **unset}
    return defaults | {name: value for name, value in limits.items() if name != "pairs"}


def require_earth(body: Model, what: str) -> None:
    if not body.is_earth:
        raise SatvisError(
            f"{what} is for orbits of the Earth, and the model {body.name!r} is of another body. "
            "Leave that option out."
        )


def _sphere(equatorial_km: float, polar_km: float) -> tuple[float, float]:
    """The radius, and the stretch of z that makes a sphere of this ellipsoid."""
    return equatorial_km - TIE_KM, equatorial_km / polar_km


def _range_limits(limits: Mapping[str, Any]) -> list[Condition]:
    conditions = []
    if (farthest_km := limits.get("max_range_km")) is not None:
        conditions.append(Condition("max_range", farthest_km + TIE_KM))
    if nearest_km := limits.get("min_range_km"):
        if farthest_km is not None and nearest_km >= farthest_km:
            raise SatvisError(
                f"the least range, {nearest_km:g} km, is not below the greatest, "
                f"{farthest_km:g} km. Swap them, or leave one out."
            )
        conditions.append(Condition("min_range", max(nearest_km - TIE_KM, TIE_KM)))
    return conditions


def _requirements(limits: Mapping[str, Any], body: Model, is_ground: bool) -> list[Requirement]:
    found = []
    if limits.get("criterion") == "paper" and not is_ground:
        found.append(Requirement("criterion", (Check("beyond"),)))
    if angle_deg := limits.get("sun_exclusion_deg"):
        require_earth(body, "Sun exclusion")
        found.append(Requirement("sun_exclusion_deg", (Check("sun_exclusion"),), angle_deg))
    if (rate_deg_s := limits.get("max_slew_deg_s")) is not None:
        found.append(Requirement("max_slew_deg_s", (Check("slew"),), rate_deg_s))
    if "blocker" in limits:
        require_earth(body, "--blocker moon")
        outside = Check("first_off_moon", holds=1), Check("second_off_moon", holds=2)
        found.append(Requirement("moon", (*outside, Check("moon_limb"))))
    return found
