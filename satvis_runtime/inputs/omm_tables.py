"""Tables whose rows are OMMs."""

from collections.abc import Iterator

from satvis_runtime.inputs.captions import read_captions
from satvis_runtime.inputs.columns import Columns, Table
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.omm import OMM_KEYS, OMM_UNITS, read_omm
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.titles import Column
from satvis_runtime.inputs.values import read_key

OMM_COLUMNS = tuple(
    Column(key.lower(), OMM_UNITS.get(key, ""), key.lower().replace("_", "")) for key in OMM_KEYS
)


def is_omm_table(titles: list[str]) -> bool:
    """Whether it has two of the titles that a table of plain elements has not."""
    keys = {read_key(title) for title in titles}
    return len(keys & {"mean_motion", "ra_of_asc_node", "arg_of_pericenter", "bstar"}) > 1


def read_omm_table(table: Table, report: Report) -> Iterator[Satellite]:
    """Unknown columns get no notice: an OMM has dozens of fields that do not bear on the orbit."""
    columns = Columns(table, OMM_COLUMNS, report)
    if missing := [key for key in ("EPOCH", *OMM_UNITS) if key.lower() not in columns.titles]:
        strangers = ", ".join(repr(title[:40]) for title in columns.unknown[:8])
        raise report.refusal(
            table.line,
            f"the table has no column {'; '.join(missing)}."
            + f" Not understood: {strangers}." * bool(strangers)
            + " It was taken for an OMM; an element table's columns carry their units, "
            "as in name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg.",
        )
    for column, title in columns.titles.items():
        if title.by not in (None, 1) or title.day_count or title.frame not in ("", "TEME"):
            unit = columns.units.get(column) or "ISO 8601"
            raise report.refusal(table.line, f"in an OMM, {title.text!r} must be in {unit}.")
    said = read_captions(table.captions, (), report)
    stated = {
        "TIME_SYSTEM": columns.titles["epoch"].scale or said.scale,
        "REF_FRAME": said.frame,
        "CENTER_NAME": said.centre,
    }
    empty = {column.upper(): "" for column in columns.titles} | stated
    decimal_comma = columns.has_decimal_comma([key.lower() for key in OMM_UNITS])
    records = (
        Fields(line, empty | {key.upper(): text for key, text in cells.items()}, decimal_comma)
        for line, cells in columns.filled_rows()
    )
    return read_omm(records, report)
