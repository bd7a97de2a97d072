"""Tells a file's format from its content, and hands it to that format's reader."""

import re
from collections.abc import Callable, Iterator

from satvis_runtime.basics.limits import MAX_LINE_CHARACTERS
from satvis_runtime.inputs.decoding import NotOrbitData
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.tle import holds_tle, read_tle

_HEAD_CHARACTERS = 2**16
_START = re.compile(
    r"^[^\S\n]{0,200}(?:"
    r"(?P<xml><(?:\?xml|!DOCTYPE (?!html)|(?:\w+:)?(?:ndm|o[mepc]m)\b))"
    r'|(?P<json>(?:\[\s*)?\{\s*"|\[\s*[\[\]{])'
    r"|(?P<kvn>CCSDS_\w+_VERS\s*=|META_START|MEAN_MOTION\s*=)"
    r"|(?P<sp3>#[a-d][PV ]\d{4}\s+\d)"
    r"|(?P<stk>stk\.v\.\d|BEGIN\s+Ephemeris)"
    r"|(?P<starlink>ephemeris_start:)"
    r")",
    re.IGNORECASE | re.MULTILINE,
)
_FORMATS = (
    "TLE, OMM, OEM, SP3, STK and Starlink ephemerides, GeoJSON, and tables of sites, "
    "states or elements"
)


def read_any(text: str, report: Report) -> Iterator[Satellite]:
    """Most readers are imported on demand, which a small run's start-up notices."""
    start = _START.search(text, 0, _HEAD_CHARACTERS)
    above = _lines(text[: start.start()] if start else text, report)
    is_delimited = any(mark in line for line in above[:1000] for mark in ",;\t|")
    if is_delimited and (table := _table(above, text if start else None, report)):
        return table
    if holds_tle(above):
        return read_tle(enumerate(_lines(text, report) if start else above, 1), report)
    if not start:
        aligned = [re.sub(" {2,}", "\t", line.strip()) for line in above[:1000]]
        if _table(aligned, None, report):
            return read_any("\n".join(re.sub(" {2,}", "\t", s.strip()) for s in above), report)
        raise NotOrbitData(f"{report.file}: {_describe(text)}")
    if start.lastgroup in ("xml", "json"):
        report.ignore_all(1, text[: start.start()])
        if start.lastgroup == "xml":
            from satvis_runtime.inputs.xml_records import read_xml

            return read_xml(text, start.start(), report)
        from satvis_runtime.inputs.json_records import read_json

        return read_json(text, start.start(), report)
    return _line_reader(str(start.lastgroup))(_lines(text, report), report)


def _line_reader(name: str) -> Callable[[list[str], Report], Iterator[Satellite]]:
    if name == "kvn":
        from satvis_runtime.inputs.kvn import read_kvn

        return read_kvn
    if name == "sp3":
        from satvis_runtime.inputs.sp3 import read_sp3

        return read_sp3
    if name == "stk":
        from satvis_runtime.inputs.stk import read_stk

        return read_stk
    from satvis_runtime.inputs.starlink import read_starlink

    return read_starlink


def _table(above: list[str], whole: str | None, report: Report) -> Iterator[Satellite] | None:
    """If a table starts in the lines `above`, its reader. `whole` is the text, if it goes on."""
    from satvis_runtime.inputs.omm_tables import is_omm_table
    from satvis_runtime.inputs.tables import find_header, read_tables
    from satvis_runtime.inputs.tle_cells import delimiter_of_tle_table, lines_in_table

    header = find_header(above)
    delimiter = None if header and is_omm_table(header.titles) else delimiter_of_tle_table(above)
    lines = _lines(whole, report) if whole and (header or delimiter) else above
    if delimiter:
        return read_tle(lines_in_table(lines, delimiter, report), report)
    return read_tables(lines, header, report) if header else None


def _lines(text: str, report: Report) -> list[str]:
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_CHARACTERS:
        raise report.refusal(
            next(number for number, line in enumerate(lines, 1) if len(line) > MAX_LINE_CHARACTERS),
            f"the line is over the limit of {MAX_LINE_CHARACTERS:,} characters. "
            "Is this orbit data, and has it kept its line ends?",
        )
    return lines


def _describe(text: str) -> str:
    head = text.lstrip()[:1000]
    if not head:
        return "the file is empty. Did its download or export fail?"
    if "\0" in head:
        return f"this is a binary file, not orbit data. satvis reads {_FORMATS}."
    if re.search("<html|<!doctype html", head, re.IGNORECASE):
        return "this is a web page, not orbit data. Download the raw file."
    first_line = head.partition("\n")[0][:100]
    if re.search(r"\b(error|invalid|not found|no gp data|denied|forbidden)\b", head[:200].lower()):
        return f"this is an error reply, not orbit data: {first_line!r}. Download it again."
    return (
        f"no orbit data found; the file starts {first_line!r}. satvis reads {_FORMATS} "
        "with a header like name,lat_deg,lon_deg or "
        "name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg."
    )
