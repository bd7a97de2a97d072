"""What every source of SGP4 element sets shares: catalogue numbers and sanity checks."""

import re

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import Identity, Satellite, Sgp4Elements
from satvis_runtime.inputs.values import check_inclination

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # 10 to 33
_PLACEHOLDERS = (0, 99999)  # given to any object that has no number yet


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


def check_type(ephemeris_type: str) -> None:
    if ephemeris_type.upper() not in ("", "0", "0.0", "1", "2", "3", "SGP", "SGP4", "SDP4"):
        theory = " (SGP4-XP)" if ephemeris_type == "4" else ""
        raise SatvisError(
            f"the ephemeris type is {ephemeris_type[:20]}{theory}, and SGP4 would give wrong "
            "positions from it. Use a set of type 0, or an OEM."
        )


def check_elements(elements: Sgp4Elements) -> None:
    if not 0 <= elements.e < 1:
        raise SatvisError(f"the eccentricity is {elements.e:g}, but SGP4 needs 0 to under 1.")
    if not 1e-8 <= elements.mean_motion_rev_day < 100:
        raise SatvisError(
            f"the mean motion is {elements.mean_motion_rev_day:g}, but must be in revolutions "
            "a day, above 0 and under 100."
        )
    check_inclination("the inclination", elements.i_deg)
    for angle_deg in (elements.raan_deg, elements.argp_deg, elements.mean_anomaly_deg):
        if not abs(angle_deg) <= 360:
            raise SatvisError(f"an angle is {angle_deg:g} degrees, but must be within 360.")
    if not abs(elements.bstar_per_earth_radius) < 1e10:
        raise SatvisError(f"the drag term is {elements.bstar_per_earth_radius:g}, which is absurd.")


def catalogued_satellite(number: int, name: str, elements: Sgp4Elements, source: str) -> Satellite:
    identity: Identity = "id"
    if number in _PLACEHOLDERS:
        identity = "id_and_name" if name or number else "name_and_orbit"
    return Satellite(str(number), name or str(number), (elements,), source, identity)
