"""Satellites from Python: arrays of elements or states, Satrec objects and Skyfield's."""

import math
from typing import Any

import numpy as np

from satvis_runtime.basics.dates import check_year
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import check_count
from satvis_runtime.basics.timescales import UNIX_JULIAN_DATE, from_posix_ns
from satvis_runtime.inputs.element_sets import catalogued_satellite, check_elements, check_theory
from satvis_runtime.inputs.identity import merge
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.rows import row_satellite
from satvis_runtime.inputs.satellites import Satellite, Sgp4Elements
from satvis_runtime.inputs.values import read_name

_WGS72_RADIUS_KM = 6378.135


def from_elements(
    *,
    e: object,
    i_deg: object,
    raan_deg: object,
    argp_deg: object,
    a_km: object = None,
    q_km: object = None,
    mean_motion_rev_day: object = None,
    mean_anomaly_deg: object = None,
    true_anomaly_deg: object = None,
    periapsis_time: object = None,
    epoch: object = None,
    name: object = None,
    id: object = None,
    frame: object = None,
    kind: object = None,
    radiation_m2_kg: object = None,
    drag_m2_kg: object = None,
) -> list[Satellite]:
    """Return satellites from the columns of an element table.

    Each argument is a sequence, or one value for all rows. None and NaN are empty cells. A row
    needs one size (`a_km`, `q_km`, `mean_motion_rev_day`) and one phase (`mean_anomaly_deg`,
    `true_anomaly_deg`, `periapsis_time`).
    """
    return _from_columns("from_elements", locals())


def from_states(
    *,
    epoch: object,
    x_km: object,
    y_km: object,
    z_km: object,
    vx_km_s: object,
    vy_km_s: object,
    vz_km_s: object,
    name: object = None,
    id: object = None,
    frame: object = None,
    radiation_m2_kg: object = None,
    drag_m2_kg: object = None,
) -> list[Satellite]:
    """Return satellites from state vectors. Each argument is a sequence, or one value for all."""
    return _from_columns("from_states", locals())


def is_satrec(source: object) -> bool:
    """Whether this is a Satrec or holds one, told without importing Skyfield."""
    return hasattr(getattr(source, "model", source), "no_kozai")


def satrec_satellite(source: Any, report: Report) -> Satellite:
    satrec = getattr(source, "model", source)
    place = f"{type(source).__name__} {satrec.satnum}"
    try:
        days = satrec.jdsatepoch - UNIX_JULIAN_DATE
        check_year(1970 + days // 365.2425, f"Julian date {satrec.jdsatepoch}")
        epoch_us = round(days * 86400e6) + round(satrec.jdsatepochF * 86400e6)
        elements = Sgp4Elements(
            epoch_ns=from_posix_ns(epoch_us * 1000),
            mean_motion_rev_day=satrec.no_kozai * 1440 / math.tau,
            e=satrec.ecco,
            i_deg=math.degrees(satrec.inclo),
            raan_deg=math.degrees(satrec.nodeo) % 360,
            argp_deg=math.degrees(satrec.argpo) % 360,
            mean_anomaly_deg=math.degrees(satrec.mo) % 360,
            bstar_per_earth_radius=satrec.bstar,
        )
        check_elements(elements, least_i_deg=-180)
        check_theory(str(getattr(satrec, "ephtype", 0)).strip(), "TLE", elements)
    except SatvisError as error:
        raise SatvisError(f"{place}: {error}") from None
    if satrec.radiusearthkm != _WGS72_RADIUS_KM:
        report.note("SGP4 runs with WGS-72 constants, not those that were chosen for", place)
    name = read_name(getattr(source, "name", None) or "")
    return catalogued_satellite(satrec.satnum, name, elements, place)


def _from_columns(function: str, arguments: dict[str, object]) -> list[Satellite]:
    columns = {
        column: _cells(f"{function}: {column}", value)
        for column, value in arguments.items()
        if value is not None
    }
    lengths = {column: len(cells) for column, cells in columns.items() if isinstance(cells, list)}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{column} has {length}" for column, length in lengths.items())
        raise SatvisError(f"{function}: the sequences differ in length: {listed}.")
    count = max(lengths.values(), default=1)
    check_count(count)
    satellites = []
    for index in range(count):
        row = {c: cells if isinstance(cells, str) else cells[index] for c, cells in columns.items()}
        source = f"{function}, index {index}"
        try:
            satellites.append(row_satellite({c: t for c, t in row.items() if t}, index + 1, source))
        except SatvisError as error:
            raise SatvisError(f"{source}: {error}") from None
    return merge(satellites)


def _cells(argument: str, value: object) -> str | list[str]:
    """Values go through text, which is exact, so that arrays mean just what a table means."""
    if hasattr(value, "unit") and not hasattr(value, "tz"):  # astropy's, but not pandas' times
        raise SatvisError(f"{argument} carries a unit. Give plain numbers in the unit of its name.")
    array = np.asarray(value, None if hasattr(value, "dtype") else object)
    if array.ndim > 1:
        raise SatvisError(f"{argument} has shape {array.shape}. Give one value for each satellite.")
    if array.dtype.kind == "f":
        array = array.astype(np.float64)
    if np.ma.is_masked(value):
        array = np.where(np.ma.getmaskarray(value), None, array)  # type: ignore[call-overload]
    return [_cell(item) for item in array] if array.ndim else _cell(array[()])


def _cell(item: object) -> str:
    if isinstance(item, str):
        return item.strip()
    text = item.decode(errors="replace") if isinstance(item, bytes) else str(item)
    return "" if text in ("None", "nan", "NaT", "<NA>") else text
