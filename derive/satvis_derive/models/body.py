"""The shape and the spin of a model file's body, which place its ground sites."""

import math
from datetime import date

import sympy as sp

from satvis_derive.models.tables import Table
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.models import WGS84_FLATTENING, Rotation

_RATE, _ANGLE, _EPOCH = "rotation_deg_day", "prime_meridian_deg", "prime_meridian_epoch"
BODY_KEYS = ("name", "mu_km3_s2", "radius_km", "flattening", _RATE, _ANGLE, _EPOCH)

_EARTH_MU_KM3_S2 = 398600.4418
_SAME_BODY = 1e-3  # published values of the Earth's μ differ by far less, other bodies' by far more


def is_earth(mu_km3_s2: sp.Rational) -> bool:
    return abs(float(mu_km3_s2) / _EARTH_MU_KM3_S2 - 1) < _SAME_BODY


def read_flattening(body: Table) -> float:
    if _is_earth_without(body, ["flattening"]):
        return WGS84_FLATTENING
    flattening = float(body.number("flattening")) if "flattening" in body.entries else 0.0
    if not 0 <= flattening < 1:
        raise body.error(
            "flattening",
            f"must be at least 0 and below 1, not {flattening:g}. "
            "Give 1 - polar radius / equatorial radius, not its inverse.",
        )
    return flattening


def read_rotation(body: Table) -> Rotation | None:
    keys = [_RATE, _ANGLE, _EPOCH]
    if _is_earth_without(body, keys) or not body.entries.keys() & keys:
        return None
    for key in keys:
        if key not in body.entries:
            raise body.error(key, f"missing. A rotation needs all of {', '.join(keys)}.")
    epoch = body.entries[_EPOCH]
    try:
        epoch_ns = parse_time(epoch if isinstance(epoch, date) else str(epoch))
    except SatvisError as error:
        raise body.error(_EPOCH, str(error)) from None
    return Rotation(
        rate_rad_s=math.radians(body.number(_RATE)) / 86400,
        prime_meridian_rad=math.radians(body.number(_ANGLE)),
        epoch_ns=epoch_ns,
    )


def _is_earth_without(body: Table, keys: list[str]) -> bool:
    """Whether the body is the Earth, for which none of these keys may be given."""
    if not is_earth(body.number("mu_km3_s2", positive=True)):
        return False
    for key in keys:
        if key in body.entries:
            raise body.error(
                key, "the Earth has the WGS84 ellipsoid and its real rotation. Remove this key."
            )
    return True
