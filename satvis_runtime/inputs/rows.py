"""The meaning of one row of elements or of one state vector, from a table or from arrays."""

import math
from collections.abc import Collection, Mapping
from typing import TypeVar

from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.frames import frame_name
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.satellites import (
    KeplerElements,
    PhaseKind,
    Satellite,
    SizeKind,
    StateVector,
)
from satvis_runtime.inputs.values import (
    check_inclination,
    check_not_metres,
    check_state_units,
    read_keyword,
    read_name,
    read_number,
)

SIZES: tuple[SizeKind, ...] = ("a_km", "q_km", "mean_motion_rev_day")
PHASES = ("mean_anomaly_deg", "true_anomaly_deg", "periapsis_time")
_SHAPE = ("e", "i_deg", "raan_deg", "argp_deg")
_STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_ELEMENTS = (*SIZES, *_SHAPE, *PHASES)
COLUMNS = ("id", "name", "epoch", "frame", "kind", *_ELEMENTS, *_STATE)
COLUMN_UNITS = {"e": ""} | {
    column: unit
    for ending, unit in {"_km": "km", "_km_s": "km/s", "_deg": "deg", "_day": "rev/day"}.items()
    for column in COLUMNS
    if column.endswith(ending)
}

_Column = TypeVar("_Column", bound=str)


def missing_columns(columns: Collection[str]) -> list[str]:
    """What these columns lack to describe orbits, as elements or as states, whichever is nearer."""
    needs: list[list[tuple[str, ...]]] = [
        [SIZES, *((column,) for column in _SHAPE), PHASES, ("epoch", "periapsis_time")],
        [(column,) for column in (*_STATE, "epoch")],
    ]
    lacking = [[group for group in need if not any(c in columns for c in group)] for need in needs]
    return [" or ".join(group) for group in min(lacking, key=len)]


def row_satellite(
    cells: Mapping[str, str], row_number: int, source: str, decimal_comma: bool = False
) -> Satellite:
    """`cells` holds the row's filled columns."""
    numbers = {
        column: read_number(column, text, COLUMN_UNITS[column], decimal_comma)
        for column, text in cells.items()
        if column in COLUMN_UNITS
    }
    frame = frame_name(read_keyword(cells["frame"])) if "frame" in cells else "TEME"
    kind = read_keyword(cells.get("kind", "")).lower()
    if kind not in ("", "mean", "osculating"):
        hint = suggestion(kind[:40], ("mean", "osculating"))
        raise SatvisError(f"kind is {cells['kind'][:40]!r}, but must be mean or osculating.{hint}")
    is_state = any(column in cells for column in _STATE)
    if is_state and any(column in cells for column in _ELEMENTS):
        raise SatvisError("the row has both elements and a state vector. Keep one of them.")
    if missing := missing_columns(cells):
        raise SatvisError(f"no value for {'; '.join(missing)}. Fill it in.")
    orbit = (_state if is_state else _elements)(cells, numbers, frame, kind)
    given_id, name = read_name(cells.get("id", "")), read_name(cells.get("name", ""))
    if given_id:
        return Satellite(given_id, name or given_id, (orbit,), source, "id_and_name")
    name = name or f"SAT-{row_number}"
    return Satellite(name, name, (orbit,), source, "name_and_orbit")


def _state(
    cells: Mapping[str, str], numbers: Mapping[str, float], frame: str, kind: str
) -> StateVector:
    if kind == "mean":
        raise SatvisError("kind is mean, but a state vector is osculating. Leave kind empty.")
    x, y, z, vx, vy, vz = (numbers[column] for column in _STATE)
    check_state_units(math.hypot(x, y, z), math.hypot(vx, vy, vz))
    return StateVector(_time(cells, "epoch"), (x, y, z), (vx, vy, vz), frame)


def _elements(
    cells: Mapping[str, str], numbers: Mapping[str, float], frame: str, kind: str
) -> KeplerElements:
    if frame == "ITRF":
        raise SatvisError(
            "elements need an inertial frame, and ITRF turns with the Earth. "
            "Give a state vector, or elements in TEME, EME2000, GCRF or TOD."
        )
    size_kind, phase_column = _only(SIZES, cells), _only(PHASES, cells)
    e, i_deg, raan_deg, argp_deg = (numbers[column] for column in _SHAPE)
    _check_conic(size_kind, numbers[size_kind], e)
    check_inclination("i_deg", i_deg)
    epoch_ns = _time(cells, "epoch" if "epoch" in cells else "periapsis_time")
    phase_kind: PhaseKind
    if phase_column == "periapsis_time":
        phase_kind, phase = "since_periapsis_s", (epoch_ns - _time(cells, phase_column)) / 10**9
    elif phase_column == "true_anomaly_deg":
        phase_kind, phase = "true_anomaly_deg", numbers[phase_column]
        if e * math.cos(math.radians(phase)) <= -1:
            raise SatvisError(
                f"true_anomaly_deg is {phase:g}, which an open orbit with e = {e:g} never reaches. "
                f"It stays within {math.degrees(math.acos(-1 / e)):.6g} degrees of periapsis."
            )
    else:
        phase_kind, phase = "mean_anomaly_deg", numbers[phase_column]
    return KeplerElements(
        epoch_ns=epoch_ns,
        size_kind=size_kind,
        size=numbers[size_kind],
        e=e,
        i_deg=i_deg,
        raan_deg=raan_deg,
        argp_deg=argp_deg,
        phase_kind=phase_kind,
        phase=phase,
        frame=frame,
        osculating=kind == "osculating",
    )


def _check_conic(size_kind: SizeKind, size: float, e: float) -> None:
    if e < 0:
        raise SatvisError(f"e is {e:g}, but an eccentricity cannot be negative.")
    if e == 1 and size_kind != "q_km":
        raise SatvisError(f"a parabola (e = 1) has no {size_kind}. Give its q_km.")
    if size_kind == "a_km" and e > 1:
        if size >= 0:
            raise SatvisError(
                f"a_km is {size:g}, but for a hyperbola (e = {e:g}) it is negative. "
                "Change its sign, or give q_km."
            )
    elif size <= 0:
        raise SatvisError(f"{size_kind} is {size:g}, but with e = {e:g} it must be above 0.")
    if size_kind == "q_km":
        check_not_metres("q_km", size)
    elif size_kind == "a_km":  # by the periapsis, as a near-parabola's a is rightly huge
        check_not_metres(f"with a_km = {size:.10g} the periapsis distance", size * (1 - e))


def _only(choices: tuple[_Column, ...], cells: Mapping[str, str]) -> _Column:
    filled = [column for column in choices if column in cells]
    if len(filled) > 1:
        raise SatvisError(f"{' and '.join(filled)} are both filled, and could disagree. Keep one.")
    return filled[0]


def _time(cells: Mapping[str, str], column: str) -> int:
    try:
        return parse_time(cells[column])
    except SatvisError as error:
        raise SatvisError(f"{column} {error}") from None
