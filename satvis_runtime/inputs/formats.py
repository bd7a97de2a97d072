"""Tells a file's format from its content, and hands it to that format's reader."""

import re
from collections.abc import Iterator

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.tables import find_header, read_table
from satvis_runtime.inputs.tle import holds_tle, read_tle

_HEAD_CHARACTERS = 2**16
_START = re.compile(
    r"^[^\S\n]*(?:"
    r"(?P<xml><(?:\?xml|!DOCTYPE (?!html)|(?:\w+:)?(?:ndm|o[mepc]m)\b))"
    r'|(?P<json>(?:\[\s*)?\{\s*"|\[\s*[\[\]{])'
    r"|(?P<kvn>CCSDS_\w+_VERS\s*=|META_START|MEAN_MOTION\s*=)"
    r")",
    re.IGNORECASE | re.MULTILINE,
)
_FORMATS = "TLE, OMM (JSON, CSV, XML, KVN), OEM (KVN, XML), or a CSV of elements or states"


def read_any(text: str, report: Report) -> Iterator[Satellite]:
    """The rarer readers are imported on demand, which a small run's start-up notices."""
    start = _START.search(text, 0, _HEAD_CHARACTERS)
    above = text[: start.start()] if start else text
    lines = above.split("\n")
    if header := find_header(lines):
        return read_table(text.split("\n") if start else lines, header, report)
    if holds_tle(lines):
        return read_tle(text.split("\n") if start else lines, report)
    if not start:
        raise SatvisError(f"{report.file}: {_describe(text)}")
    if start.lastgroup == "kvn":
        from satvis_runtime.inputs.kvn import read_kvn

        return read_kvn(text.split("\n"), report)
    report.ignore_all(1, above)
    if start.lastgroup == "xml":
        from satvis_runtime.inputs.xml_records import read_xml

        return read_xml(text, start.start(), report)
    from satvis_runtime.inputs.json_records import json_records
    from satvis_runtime.inputs.omm import read_omm

    return read_omm(json_records(text, start.start(), report), report)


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
        "with a header like name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg."
    )
