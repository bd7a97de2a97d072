"""The meaning of one row of elements or of one state vector, from a table or from arrays."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from satvis_runtime.basics.earth_orientation import EarthOrientation
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.frames import EARTH_FIXED, frame_name, known_frame
from satvis_runtime.inputs.satellites import (
    KeplerElements,
    PhaseKind,
    Satellite,
    SizeKind,
    StateVector,
)
from satvis_runtime.inputs.times import calendar_text, read_time, scale_name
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
_CLOCK_ALONE = re.compile(r"\d\d?:")
STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_ELEMENTS = (*SIZES, *_SHAPE, *PHASES)
_AREAS = ("radiation_m2_kg", "drag_m2_kg")
_ENDINGS = {"_km": "km", "_km_s": "km/s", "_deg": "deg", "_day": "rev/day", "_kg": "m2/kg"}
COLUMN_UNITS = {"e": ""} | {
    column: unit
    for ending, unit in _ENDINGS.items()
    for column in (*_ELEMENTS, *STATE, *_AREAS)
    if column.endswith(ending)
}

_Column = TypeVar("_Column", bound=str)


@dataclass(frozen=True, slots=True)
class Style:
    """What a table says of all its rows. The mappings go by column."""

    decimal_comma: bool = False
    factors: Mapping[str, float] = field(default_factory=dict)
    scales: Mapping[str, str] = field(default_factory=dict)
    day_counts: Mapping[str, str] = field(default_factory=dict)
    frame: str = ""
    centre: str = ""
    name: str = ""
    has_velocity: bool = True
    eop: EarthOrientation | None = None


def missing_columns(columns: Collection[str], needs_velocity: bool = False) -> list[str]:
    """What these columns lack to describe orbits, as elements or as states, whichever is nearer."""
    given = {*columns, "epoch"} if "date" in columns else columns
    state = STATE if needs_velocity or any(c in given for c in STATE[3:]) else STATE[:3]
    needs: list[list[tuple[str, ...]]] = [
        [SIZES, *((column,) for column in _SHAPE), PHASES, ("epoch", "periapsis_time")],
        [(column,) for column in (*state, "epoch")],
    ]
    lacking = [[group for group in need if not any(c in given for c in group)] for need in needs]
    if not any(column in given for column in STATE):
        del lacking[1:]
    return [" or ".join(group) for group in min(lacking, key=len)]


def row_satellite(
    cells: Mapping[str, str], row_number: int, source: str, style: Style | None = None
) -> Satellite:
    """`cells` holds the row's filled columns."""
    style = style or Style()
    kind = read_keyword(cells.get("kind", "")).lower()
    if kind not in ("", "mean", "osculating"):
        hint = suggestion(kind[:40], ("mean", "osculating"))
        raise SatvisError(f"kind is {cells['kind'][:40]!r}, but must be mean or osculating.{hint}")
    orbit: StateVector | KeplerElements
    if not any(column in cells for column in STATE):
        orbit = _elements(cells, style, kind)
    elif any(column in cells for column in _ELEMENTS):
        raise SatvisError("the row has both elements and a state vector. Keep one of them.")
    elif kind == "mean":
        raise SatvisError("kind is mean, but a state vector is osculating. Leave kind empty.")
    else:
        orbit = read_state(cells, style)
        check_state_units(math.hypot(*orbit.position_km), math.hypot(*orbit.velocity_km_s))
    given_id, name = read_name(cells.get("id", "")), read_name(cells.get("name", ""))
    name = name or given_id or f"SAT-{row_number}"
    radiation_m2_kg, drag_m2_kg = (_area(cells, column, style) for column in _AREAS)
    return Satellite(
        *(given_id or name, name, (orbit,), source),
        identity="id_and_name" if given_id else "name_and_orbit",
        radiation_m2_kg=radiation_m2_kg,
        drag_m2_kg=drag_m2_kg,
        centre=" ".join((cells.get("centre") or style.centre).lower().split()),
    )


def read_state(cells: Mapping[str, str], style: Style) -> StateVector:
    _check_filled(cells, style)
    values = tuple(_number(cells, column, style) for column in STATE if column in cells)
    return StateVector(_time(cells, "epoch", style), values[:3], values[3:], _frame(cells, style))


def _check_filled(cells: Mapping[str, str], style: Style) -> None:
    if missing := missing_columns(cells, style.has_velocity):
        raise SatvisError(f"no value for {'; '.join(missing)}. Fill it in.")


def _number(cells: Mapping[str, str], column: str, style: Style) -> float:
    by = style.factors.get(column, 1)
    return read_number(column, cells[column], COLUMN_UNITS[column], style.decimal_comma, by)


def _area(cells: Mapping[str, str], column: str, style: Style) -> float | None:
    if column not in cells:
        return None
    if not 0 <= (area := _number(cells, column, style)) <= 1000:
        raise SatvisError(
            f"{column} is {area:g}, but an area over a mass is from 0 to 1,000 m²/kg."
        )
    return area


def _frame(cells: Mapping[str, str], style: Style) -> str:
    frame = frame_name(read_keyword(cells.get("frame") or style.frame or "TEME"))
    if (titled := known_frame(style.frame) if style.frame else None) not in (None, frame):
        raise SatvisError(f"the frame is {frame}, but the table's titles say {titled}. Keep one.")
    return frame


def _elements(cells: Mapping[str, str], style: Style, kind: str) -> KeplerElements:
    _check_filled(cells, style)
    numbers = {column: _number(cells, column, style) for column in cells if column in COLUMN_UNITS}
    if (frame := _frame(cells, style)) in EARTH_FIXED:
        raise SatvisError(
            f"elements need an inertial frame, and {frame} turns with the Earth. "
            "Give a state vector, or elements in TEME, EME2000, GCRF or TOD."
        )
    size_kind, phase_column = _only(SIZES, cells), _only(PHASES, cells)
    e, i_deg, raan_deg, argp_deg = (numbers[column] for column in _SHAPE)
    _check_conic(size_kind, numbers[size_kind], e)
    check_inclination("i_deg", i_deg)
    epoch_ns = _time(
        cells, "epoch" if "epoch" in cells or "date" in cells else "periapsis_time", style
    )
    phase_kind: PhaseKind
    if phase_column == "periapsis_time":
        phase_kind, phase = (
            "since_periapsis_s",
            (epoch_ns - _time(cells, phase_column, style)) / 10**9,
        )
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


def _time(cells: Mapping[str, str], column: str, style: Style) -> int:
    text = cells.get(column, "")
    if column == "epoch" and "date" in cells and (not text or _CLOCK_ALONE.match(text)):
        column, text = "date", f"{cells['date']} {text}".strip()
    scale = style.scales.get(column, "")
    if "time_scale" in cells:
        if (own := scale_name("the time scale", cells["time_scale"])) != (scale or own):
            raise SatvisError(f"the time scale is {own}, but the titles say {scale}. Keep one.")
        scale = own
    try:
        if count := style.day_counts.get(column):
            text = calendar_text(text, count)
        return read_time(text, scale, style.eop)
    except SatvisError as error:
        raise SatvisError(f"{column} {error}") from None
