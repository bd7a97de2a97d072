"""Delimited tables as spreadsheets save them: elements, state vectors, or OMMs."""

import csv
import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import check_count
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.omm import OMM_KEYS, OMM_UNITS, read_omm
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.rows import (
    COLUMN_UNITS,
    COLUMNS,
    PHASES,
    SIZES,
    missing_columns,
    row_satellite,
)
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.values import is_unit, read_key, shows_decimal_comma

_HEADER_WITHIN_LINES = 1000
_ALIASES = {
    "time": "epoch",  # as `satvis ephemeris` writes it
    **dict.fromkeys(["time_utc", "time_utcg", "epoch_utc"], "epoch"),
    **dict.fromkeys(["ref_frame", "reference_frame", "coordinate_system"], "frame"),
    **{f"v{axis}_km_sec": f"v{axis}_km_s" for axis in "xyz"},
    "semi_major_axis_km": "a_km",
    "eccentricity": "e",
    "inclination_deg": "i_deg",
    "arg_of_perigee_deg": "argp_deg",
}
_TIME_SCALES = ("time_system", "time_scale", "timescale")
_KNOWN = {*COLUMNS, *_ALIASES, *(key.lower() for key in OMM_KEYS)}
_Row = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    delimiter: str
    titles: list[str]


def find_header(lines: list[str]) -> Header | None:
    """Return the line near the top with the most names of columns, if it has at least two."""
    best, best_count = None, 1
    for number, text in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        for delimiter in ",;\t|":
            if text[:10_000].count(delimiter) > 2:
                titles = next(csv.reader([text[:10_000]], delimiter=delimiter))
                titles = [title.strip() for title in titles]
                count = len({read_key(title) for title in titles} & _KNOWN)
                if count > best_count:
                    best, best_count = Header(number, delimiter, titles), count
        if best_count >= 7:  # enough for an orbit
            break
    return best


def read_table(lines: list[str], header: Header, report: Report) -> Iterator[Satellite]:
    for number, text in enumerate(lines[: header.line - 1], 1):
        if not text.lower().startswith("sep="):
            report.ignore(number, text)
    check_count(sum(header.delimiter in text for text in lines[header.line :]))
    keys = [read_key(title) for title in header.titles]
    own_count = sum(_ALIASES.get(key, key) in COLUMN_UNITS for key in keys)
    is_omm = sum(key.upper() in OMM_UNITS for key in keys) > own_count
    columns = [key.upper() if is_omm else _ALIASES.get(key, key) for key in keys]
    if "time" in keys and "epoch" in keys:
        raise report.refusal(header.line, "there is both an epoch and a time column. Join them.")
    known, units = (OMM_KEYS, OMM_UNITS) if is_omm else (COLUMNS, COLUMN_UNITS)
    _check_columns(header, columns, known, report)
    rows = list(_data_rows(lines, header, columns, units, report))
    used = [(index, column) for index, column in enumerate(columns) if column in known]
    decimal_comma = any(
        "," in cells[index] and shows_decimal_comma(cells[index])
        for index, column in used
        if column in units
        for _, cells in rows
    )
    if is_omm:
        records = (
            Fields(line, {column: cells[index] for index, column in used}, decimal_comma)
            for line, cells in rows
        )
        yield from read_omm(records, report)
        return
    _require_utc(columns, rows, report)
    for row_number, (line, cells) in enumerate(rows, 1):
        filled = {column: cells[index] for index, column in used if cells[index]}
        try:
            yield row_satellite(filled, row_number, report.place(line), decimal_comma)
        except SatvisError as error:
            report.reject(line, error)


def _require_utc(columns: list[str], rows: list[_Row], report: Report) -> None:
    for index in (index for index, column in enumerate(columns) if column in _TIME_SCALES):
        for line, cells in rows:
            if cells[index].upper() not in ("", "UTC"):
                raise report.refusal(
                    line,
                    f"the times are in {cells[index][:20]!r}, and a table's must be in UTC."
                    " Convert them, or give the states as an OEM.",
                )


def _check_columns(
    header: Header, columns: list[str], known: tuple[str, ...], report: Report
) -> None:
    for column in known:
        if columns.count(column) > 1:
            raise report.refusal(header.line, f"the column {column} appears twice. Keep one.")
    absent = [column for column in known if column not in columns]
    if known is OMM_KEYS:
        missing = [key for key in ("EPOCH", *OMM_UNITS) if key in absent]
    else:
        missing = missing_columns(columns)
    unknown = {
        column: title[:40]
        for column, title in zip(columns, header.titles, strict=True)
        if column and column not in (*known, *_TIME_SCALES)
    }
    if missing:
        strangers = ", ".join(map(repr, list(unknown.values())[:8]))
        raise report.refusal(
            header.line,
            f"the table has no column {'; '.join(missing)}."
            + (f" Not understood: {strangers}." if unknown else "")
            + (
                " It was taken for an OMM; an element table's columns carry their units, "
                "as in name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg."
                if known is OMM_KEYS
                else " Add or rename it, with values in the unit that the name ends in."
            ),
        )
    if known is OMM_KEYS:  # an OMM has dozens of fields that do not bear on the orbit
        return
    for column, title in unknown.items():
        # Ignoring a misspelt frame or kind would move the satellite.
        if near := difflib.get_close_matches(column[:40], {"frame", "kind"} & {*absent}, 1, 0.75):
            raise report.refusal(
                header.line, f"unknown column {title!r}. Did you mean {near[0]!r}?"
            )
        report.note("ignored unknown columns", f"{title!r} in {report.file}")


def _data_rows(
    lines: list[str], header: Header, columns: list[str], units: dict[str, str], report: Report
) -> Iterator[_Row]:
    """Yield the rows that hold data, each with a cell for every column."""
    rows = [row for row in _split(lines, header, report) if row[1] != header.titles]
    while rows and not _has_data(rows[-1][1]):
        line, cells = rows.pop()
        report.ignore(line, " ".join(cells))
    if rows and _is_units_row(rows[0], columns, units, report):
        del rows[0]
    width = len(columns)
    for line, cells in rows:
        if any(cells[width:]) or any(c and c not in SIZES + PHASES for c in columns[len(cells) :]):
            cause = "Is it cut off?" if len(cells) < width else "Quote any value that holds one."
            report.reject(
                line,
                f"the row has {len(cells)} cells and the header {width}, "
                f"separated by {header.delimiter!r}. {cause}",
            )
        else:
            yield line, cells + [""] * (width - len(cells))


def _split(lines: list[str], header: Header, report: Report) -> Iterator[_Row]:
    body = ("\n" if _is_comment(text) else text + "\n" for text in lines[header.line :])
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True)
    line = header.line + 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cell.strip("-:=") for cell in cells):
                yield line, cells
            elif _is_comment(lines[line - 1]) and header.delimiter in lines[line - 1]:
                report.note("ignored rows that start with #", report.place(line))
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise report.refusal(line, f"the row cannot be split ({error}). Is a quote open?") from None


def _is_comment(text: str) -> bool:
    return text.startswith("#") and not text[1:2].isdigit()  # "#1" is a name


def _has_data(cells: list[str]) -> bool:
    if sum(map(bool, cells)) > 4 or "\n" in "".join(cells):  # an open quote swallows rows
        return True
    if any(re.match(r"[-+]?\.?\d", cell) for cell in cells[1:]):
        return True
    return len(re.findall(r"\d[.,]\d", cells[0])) > 2  # a row with another separator


def _is_units_row(row: _Row, columns: list[str], units: dict[str, str], report: Report) -> bool:
    line, cells = row
    pairs = zip(columns, cells, strict=False)
    given = [(column, cell) for column, cell in pairs if units.get(column) and cell.strip("-")]
    if any(re.search(r"\d", cell) for _, cell in given if not is_unit(cell, "1/ER")):
        return False
    if not any(is_unit(cell, units[column]) for column, cell in given):
        return False
    for column, cell in given:
        if not is_unit(cell, units[column]):
            raise report.refusal(line, f"{column} must be in {units[column]}, not {cell[:40]!r}.")
    return True
