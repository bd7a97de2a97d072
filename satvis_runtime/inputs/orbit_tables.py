"""Tables of elements or states, with what their titles and captions say about them."""

import difflib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.captions import read_captions
from satvis_runtime.inputs.columns import Columns, Table
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.rows import (
    COLUMN_UNITS,
    PHASES,
    SIZES,
    STATE,
    Style,
    missing_columns,
    read_state,
    row_satellite,
)
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.titles import TIMES, Column
from satvis_runtime.inputs.units import factor
from satvis_runtime.inputs.values import read_key

_SPELLINGS = {
    "id": "id satid satelliteid objectid noradcatid noradid",
    "name": "name objectname satellitename satname satellite sat spacecraft object",
    "epoch": "",
    "frame": "frame refframe referenceframe coordinatesystem coordsystem coordinateframe",
    "time_scale": "timesystem timescale timezone tz",
    "centre": "centername center centre centralbody",
    "units": "units unit distanceunit lengthunit",
    "kind": "kind",
    "a_km": "a sma semimajoraxis",
    "q_km": "q",
    "mean_motion_rev_day": "meanmotion",
    "e": "e eccentricity ecc",
    "i_deg": "i inc incl inclination",
    "raan_deg": "raan raofascnode",
    "argp_deg": "argp aop argofperigee argumentofperigee argofperiapsis argofpericenter",
    "mean_anomaly_deg": "meananomaly",
    "true_anomaly_deg": "trueanomaly",
    **{f"{x}_km": f"{x} r{x} pos{x} position{x} {x}pos {x}position" for x in "xyz"},
    **{f"v{x}_km_s": f"v{x} {x}dot vel{x} velocity{x} {x}vel {x}velocity" for x in "xyz"},
    "radiation_m2_kg": "radiation",
    "drag_m2_kg": "drag",
}
ORBIT_COLUMNS = tuple(Column(c, COLUMN_UNITS.get(c, ""), names) for c, names in _SPELLINGS.items())
_PROBED_ROWS = 100
_Rows = list[tuple[int, dict[str, str]]]


def read_orbit_table(table: Table, rows_above: int, report: Report) -> Iterator[Satellite]:
    columns = Columns(table, ORBIT_COLUMNS, report)
    _check_columns(columns, report)
    rows = list(columns.filled_rows(may_lack=SIZES + PHASES))
    style = _style(columns, rows, report)
    satellites = []
    for row_number, (line, cells) in enumerate(rows, rows_above + 1):
        try:
            _check_units_cell(cells, style)
            satellites.append((line, row_satellite(cells, row_number, report.place(line), style)))
        except SatvisError as error:
            report.reject(line, error)
    if "x_km" not in columns.titles:
        return (satellite for _, satellite in satellites)
    from satvis_runtime.inputs.series import join_series

    nameless = {line for line, cells in rows if not ("id" in cells or "name" in cells)}
    return join_series(satellites, nameless, style.name, report)


def _check_columns(columns: Columns, report: Report) -> None:
    line, titles = columns.table.line, columns.titles
    unitless = [c for c, one in titles.items() if COLUMN_UNITS.get(c) and one.by is None]
    for column in set(unitless) - set(STATE):  # radians could not be told from degrees
        columns.unknown.append(columns.drop(column))
    if missing := missing_columns(titles):
        strangers = ", ".join(repr(title[:40]) for title in columns.unknown[:8])
        raise report.refusal(
            line,
            f"the table has no column {'; '.join(missing)}."
            + f" Not understood: {strangers}." * bool(strangers)
            + " Add or rename it. A title ends in its unit, or a time's in its scale, like UTC.",
        )
    for title in columns.unknown:
        # Ignoring a misspelt frame or kind would move the satellite.
        absent = {"frame", "kind", "time_scale"} - {*titles}
        if near := difflib.get_close_matches(read_key(title[:40]), absent, 1, 0.8):
            raise report.refusal(line, f"unknown column {title[:40]!r}. Did you mean {near[0]!r}?")
        report.note("ignored unknown columns", f"{title[:40]!r} in {report.file}")


def _style(columns: Columns, rows: _Rows, report: Report) -> Style:
    titles = columns.titles
    frames = {title.frame for title in titles.values()} - {""}
    if len(frames) > 1:
        raise report.refusal(
            columns.table.line, f"the titles name {' and '.join(sorted(frames))}. Keep one frame."
        )
    times = {column: titles[column] for column in TIMES if column in titles}
    scale = next((title.scale for title in times.values() if title.scale), "")
    stated = {"frame": frames, "scale": scale, "centre": ""}
    given = [
        kind
        for kind, column in (("frame", "frame"), ("scale", "time_scale"), ("centre", "centre"))
        if stated[kind] or all(column in cells for _, cells in rows)
    ]
    said = read_captions(columns.table.captions, given, report)
    style = Style(
        decimal_comma=columns.has_decimal_comma(COLUMN_UNITS),
        factors={column: title.by for column, title in titles.items() if title.by},
        scales={column: title.scale or scale or said.scale for column, title in times.items()},
        day_counts={column: title.day_count for column, title in times.items()},
        frame="".join(frames) or said.frame,
        centre=said.centre,
        name=said.name,
        has_velocity=any(column in titles for column in STATE[3:]),
        eop=report.eop,
    )
    unitless = [column for column in STATE if column in titles and titles[column].by is None]
    if unitless and any(column in cells for _, cells in rows for column in unitless):
        return _with_evident_unit(style, unitless, rows, columns.table.line, report)
    return style


def _with_evident_unit(
    style: Style, unitless: list[str], rows: _Rows, line: int, report: Report
) -> Style:
    from satvis_runtime.inputs.plausibility import are_orbits, inertial_states

    fitting, has_states = {}, False
    for unit, by in (("km", 1.0), ("m", 1e-3)):
        trial = replace(style, factors={**style.factors, **dict.fromkeys(unitless, by)})
        states = []
        for _, cells in rows[:: len(rows) // _PROBED_ROWS + 1]:
            with suppress(SatvisError):  # a broken row is reported when it is read for good
                if (cells.get("centre") or style.centre or "earth").lower() == "earth":
                    states.append(read_state(cells, trial))
                has_states = True
        if states and np.all(are_orbits(inertial_states(states))):
            fitting[unit] = trial
    if not has_states:
        return style
    names = ", ".join(column.partition("_")[0] for column in unitless)
    if len(fitting) != 1:
        verdict = "both km and m give" if fitting else "neither km nor m gives"
        raise report.refusal(
            line,
            f"{names} have no unit, and {verdict} an orbit of the Earth. "
            "Add units to the titles, as in x_km and vx_km_s, or x_m and vx_m_s.",
        )
    ((unit, style),) = fitting.items()
    report.note(
        f"states without units are read in {unit} and {unit}/s, as only those make an orbit",
        f"{names} in {report.file}",
    )
    return style


def _check_units_cell(cells: dict[str, str], style: Style) -> None:
    """A column of units may only confirm the titles."""
    if "units" not in cells:
        return
    used = {(COLUMN_UNITS[column], by) for column, by in style.factors.items() if column in cells}
    for name in re.split(r"[\s,;&]+", cells["units"]):
        if name != "and" and not any(factor(name, unit) == by for unit, by in used):
            raise SatvisError(
                f"the units are {cells['units'][:40]!r}, which the titles do not say. "
                "Put each unit in its title, as in x_m, and remove this column."
            )
