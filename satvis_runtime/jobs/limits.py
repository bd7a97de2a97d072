"""The options that limit a link become the criteria of a search."""

import math
from collections.abc import Mapping
from typing import Any

from satvis_runtime.basics.checks import chosen, number
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.motion.models import Model
from satvis_runtime.search.criteria import Condition, Criteria
from satvis_runtime.search.tolerances import TIE_KM

EARTHS = ("sphere", "wgs84")
CRITERIA = ("segment", "paper")

_WGS84_RADIUS_KM = 6378.137
_WGS84_FLATTENING = 1 / 298.257223563
_FARTHEST_KM = 1e12  # its square must fit in float32


def criteria_of(options: Mapping[str, Any], body: Model, is_ground: bool = False) -> Criteria:
    """On the ground the elevation takes the limb's place, and the body is the sites' ellipsoid."""
    equatorial_km = polar_km = body.radius_km
    if chosen(options, "earth", EARTHS) == "wgs84":
        _require_earth(body, "the WGS84 ellipsoid")
        equatorial_km, polar_km = _WGS84_RADIUS_KM, _WGS84_RADIUS_KM * (1 - _WGS84_FLATTENING)
    grazing_km = number(options, "grazing_km", -math.floor(polar_km / 2), _FARTHEST_KM) or 0.0
    if is_ground:
        equatorial_km, polar_km = body.radius_km, body.radius_km * (1 - body.flattening)
        grazing_km = 0.0
    radius_km = equatorial_km + grazing_km - TIE_KM
    conditions = [Condition("limb", radius_km)]

    farthest_km = number(options, "max_range_km", 0, _FARTHEST_KM)
    if farthest_km is not None:
        conditions.append(Condition("max_range", farthest_km + TIE_KM))
    if nearest_km := number(options, "min_range_km", 0, _FARTHEST_KM):
        if farthest_km is not None and nearest_km >= farthest_km:
            raise SatvisError(
                f"the least range, {nearest_km:g} km, is not below the greatest, "
                f"{farthest_km:g} km. Swap them, or leave one out."
            )
        conditions.append(Condition("min_range", max(nearest_km - TIE_KM, TIE_KM)))
    if chosen(options, "criterion", CRITERIA) == "paper" and not is_ground:
        conditions.append(Condition("beyond", radius_km))
    if angle_deg := number(options, "sun_exclusion_deg", 0, 180):
        _require_earth(body, "Sun exclusion")
        conditions += [Condition("sun_at_first", angle_deg), Condition("sun_at_second", angle_deg)]
    if (rate_deg_s := number(options, "max_slew_deg_s", 0, 1e9)) is not None:
        conditions.append(Condition("slew", rate_deg_s))
    stretch = (equatorial_km + grazing_km) / (polar_km + grazing_km)
    return Criteria(equatorial_km, radius_km, stretch, tuple(conditions))


def least_elevation_deg(options: Mapping[str, Any], has_ground: bool) -> float:
    """For the sites that give none of their own."""
    elevation_deg = number(options, "min_elevation_deg", -90, 90)
    if elevation_deg is not None and not has_ground:
        raise SatvisError(
            "--min-elevation-deg limits the pairs of a site and a satellite, and there is none. "
            "Add a site, or leave it out."
        )
    return elevation_deg or 0.0


def limit_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """The limits as they took effect, fit for JSON."""
    limits = ["min_range_km", "max_range_km", "sun_exclusion_deg", "max_slew_deg_s"]
    limits += ["min_elevation_deg"] * (options.get("min_elevation_deg") is not None)
    return {
        "earth": chosen(options, "earth", EARTHS),
        "grazing_km": float(options.get("grazing_km") or 0),
        "criterion": chosen(options, "criterion", CRITERIA),
    } | {name: None if options.get(name) is None else float(options[name]) for name in limits}


def _require_earth(body: Model, what: str) -> None:
    if not body.is_earth:
        raise SatvisError(
            f"{what} is for orbits of the Earth, and the model {body.name!r} is of another body. "
            "Leave that option out."
        )
