"""Walker constellations, from the notation inclination:total/planes/phasing@altitude."""

import re
from datetime import date, datetime

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import check_count
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.satellites import KeplerElements, Satellite
from satvis_runtime.inputs.values import check_not_metres

_NUMBER, _COUNT = r"\s*(-?(?:\d{1,12}(?:\.\d*)?|\.\d+))\s*", r"\s*(-?\d{1,18})\s*"
_NOTATION = rf"{_NUMBER}(?:°|deg)?:{_COUNT}/{_COUNT}/{_COUNT}@{_NUMBER}(?:km)?"


def walker(
    pattern: str,
    *,
    star: bool = False,
    epoch: str | datetime | date | np.datetime64 | None = None,
    prefix: str | None = None,
) -> list[Satellite]:
    """Return the circular orbits of a Walker pattern such as "53:1584/72/39@550".

    The planes' nodes are spread over 360°, or over 180° if `star`. The first satellite is at its
    node, on the x axis, at `epoch` (by default the start of the span). Ids and names are
    PREFIX-P01-S01, by plane and slot; the default prefix spells out the pattern.
    """
    source = f"Walker pattern {pattern!r}"
    try:
        i_deg, total, planes, phasing, altitude_km = _parse(pattern)
    except SatvisError as error:
        raise SatvisError(f"{source}: {error}") from None
    if prefix is None:
        kind = "WS" if star else "W"
        prefix = f"{kind}{i_deg:.15g}:{total}/{planes}/{phasing}@{altitude_km:.15g}"
    epoch_ns = None if epoch is None else parse_time(epoch)
    slots = total // planes
    plane_digits, slot_digits = (max(2, len(str(count))) for count in (planes, slots))
    satellites = []
    for plane in range(planes):
        for slot in range(slots):
            name = f"{prefix}-P{plane + 1:0{plane_digits}}-S{slot + 1:0{slot_digits}}"
            orbit = KeplerElements(
                epoch_ns=epoch_ns,
                size_kind="altitude_km",
                size=altitude_km,
                e=0.0,
                i_deg=i_deg,
                raan_deg=(180 if star else 360) * plane / planes,
                argp_deg=0.0,
                phase_kind="mean_anomaly_deg",
                phase=360 * ((slot * planes + plane * phasing) % total) / total,
            )
            satellites.append(Satellite(name, name, (orbit,), source))
    return satellites


def _parse(pattern: str) -> tuple[float, int, int, int, float]:
    found = re.fullmatch(_NOTATION, str(pattern).strip().lower())
    if not found:
        raise SatvisError(
            "write it as inclination:total/planes/phasing@altitude in km, like 53:1584/72/39@550."
        )
    i_deg, altitude_km = float(found[1]), float(found[5])
    total, planes, phasing = int(found[2]), int(found[3]), int(found[4])
    if not 0 <= i_deg <= 180:
        raise SatvisError("the inclination must be from 0 to 180 degrees.")
    if total < 1 or planes < 1:
        raise SatvisError("it needs at least one satellite and one plane.")
    check_count(total)
    if total % planes:
        raise SatvisError(
            f"{total} satellites do not divide evenly among {planes} planes. "
            "The first count is the total, not the number in each plane."
        )
    if not 0 <= phasing < planes:
        raise SatvisError(f"with {planes} planes the phasing must be from 0 to {planes - 1}.")
    if altitude_km <= 0:
        raise SatvisError("the altitude must be above 0 km.")
    check_not_metres("the altitude", altitude_km)
    return i_deg, total, planes, phasing, altitude_km
