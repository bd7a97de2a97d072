"""What every source of SGP4 element sets shares: catalogue numbers and sanity checks."""

import math
import re
from functools import lru_cache
from typing import Literal, TypeAlias

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.fields import NO_VALUE
from satvis_runtime.inputs.satellites import Identity, Satellite, Sgp4Elements
from satvis_runtime.inputs.values import check_inclination

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # 10 to 33
PLACEHOLDER_NUMBERS = (0, 99999)  # given to any object that has no number yet

Standard: TypeAlias = Literal["TLE", "OMM"]
_COMMON = {"0": "", "SGP/SGP4": "", "SGP4/SDP4": "", "1": "SGP", "2": "SGP4", "4": "SGP4-XP"}
_THEORIES = {
    "TLE": _COMMON | {"3": "SDP4", "5": "SDP8", "6": "special perturbations", "H": "a hybrid"},
    "OMM": _COMMON | {"3": "PPT3", "6": "special perturbations"},  # as CCSDS 502.0-B-3 has them
}
_REACH = {"SGP4": "near-Earth", "SDP4": "deep-space"}
_RETYPE = {
    "TLE": "put 0 in column 63 and give --ignore-checksums",
    "OMM": "make its EPHEMERIS_TYPE 0",
}


def read_catalogue_number(text: str) -> int:
    text = text.strip().upper()
    if found := re.fullmatch(r"(\d{1,9})(?:\.0*)?", text):
        return int(found[1])
    if re.fullmatch(rf"[{_ALPHA_5}]\d{{4}}", text):
        return (10 + _ALPHA_5.index(text[0])) * 10_000 + int(text[1:])
    raise SatvisError(
        f"{text[:40]!r} is not a catalogue number: up to nine digits, or a letter other than I "
        "and O with four digits."
    )


@lru_cache(maxsize=16)
def check_type(ephemeris_type: str, standard: Standard) -> str:
    """Return the theory that a set asks for, or "" if it leaves that to its period."""
    code = ephemeris_type.upper().removesuffix(".0")
    theory = _THEORIES[standard].get(code, code)
    if theory not in ("", "SGP4", "SDP4"):
        raise SatvisError(
            f"the ephemeris type is {ephemeris_type[:20]}{f' ({theory})' * (theory != code)}, and "
            "SGP4 would give wrong positions from it. Use a set of type 0, or an ephemeris. "
            f"If the set was made for SGP4 after all, {_RETYPE[standard]}."
        )
    return theory if code.isdigit() else ""


def check_theory(ephemeris_type: str, standard: Standard, elements: Sgp4Elements) -> None:
    """The `sgp4` package takes the near-Earth or the deep-space theory by the period alone."""
    if not (asked := check_type(ephemeris_type, standard)):
        return
    from sgp4.api import WGS72, Satrec

    satrec, i_rad = Satrec(), math.radians(elements.i_deg)
    rate_rad_min = elements.mean_motion_rev_day * math.tau / 1440
    satrec.sgp4init(
        WGS72, "i", 0, 0.0, 0.0, 0.0, 0.0, elements.e, 0.0, i_rad, 0.0, rate_rad_min, 0.0
    )
    if asked != (run := "SDP4" if satrec.method == "d" else "SGP4"):
        raise SatvisError(
            f"the ephemeris type is {ephemeris_type}, which asks for the {_REACH[asked]} theory, "
            f"but a period of {1440 / elements.mean_motion_rev_day:,.0f} minutes is run with the "
            f"{_REACH[run]} one. Use an ephemeris, or to accept that, {_RETYPE[standard]}."
        )


def check_elements(elements: Sgp4Elements, least_i_deg: float = 0) -> None:
    if not 0 <= elements.e < 1:
        raise SatvisError(f"the eccentricity is {elements.e:g}, but SGP4 needs 0 to under 1.")
    if not 1e-8 <= elements.mean_motion_rev_day < 100:
        raise SatvisError(
            f"the mean motion is {elements.mean_motion_rev_day:g}, but must be in revolutions "
            "a day, above 0 and under 100."
        )
    if not least_i_deg <= elements.i_deg < 0:
        check_inclination("the inclination", elements.i_deg)
    for angle_deg in (elements.raan_deg, elements.argp_deg, elements.mean_anomaly_deg):
        if not abs(angle_deg) <= 360:
            raise SatvisError(f"an angle is {angle_deg:g} degrees, but must be within 360.")
    if not abs(elements.bstar_per_earth_radius) < 1e10:
        raise SatvisError(f"the drag term is {elements.bstar_per_earth_radius:g}, which is absurd.")


def catalogued_satellite(
    number: int, name: str, elements: Sgp4Elements, source: str, files: tuple[str, ...] = ()
) -> Satellite:
    identity: Identity = "id"
    if number in PLACEHOLDER_NUMBERS:
        identity = "name_and_orbit" if name.upper() in NO_VALUE else "id_and_name"
    return Satellite(str(number), name or str(number), (elements,), source, identity, files)
