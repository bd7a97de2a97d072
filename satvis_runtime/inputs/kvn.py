"""OMMs and OEMs in keyword = value notation."""

import re
from collections.abc import Iterator

from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.oem import OEM_KEYS, RawSegment, read_oem
from satvis_runtime.inputs.omm import OMM_KEYS, read_omm
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite

_PAIR = re.compile(r"([A-Za-z]\w*)\s*=(.*)")
_VERSION = re.compile(r"CCSDS_(\w+)_VERS\s*=", re.IGNORECASE)
_LONGEST_OMM_LINES = 1000
_Line = tuple[int, str]


def read_kvn(lines: list[str], report: Report) -> Iterator[Satellite]:
    for kind, message in _messages(lines):
        if not kind:  # text above the first message, or a message without its header
            keys = {text.partition("=")[0].strip().upper() for _, text in message}
            kind = "OMM" if "MEAN_MOTION" in keys else "OEM" if "META_START" in keys else ""
        # With no line end after it, the file's last number may have lost digits.
        open_line = len(lines) if lines[-1].strip() else 0
        if kind == "OMM":
            yield from read_omm(_omm_records(message, open_line, report), report)
        elif kind == "OEM":
            yield from read_oem(_oem_segments(message, open_line, report), report)
        elif kind:
            report.reject(
                message[0][0],
                f"this is a CCSDS {kind[:20]}, and satvis reads OMM and OEM. "
                "Give its state or elements as a table.",
            )
        else:
            for line in message:
                report.ignore(*line)


def _messages(lines: list[str]) -> Iterator[tuple[str, list[_Line]]]:
    kind = ""
    message: list[_Line] = []
    for number, text in enumerate(lines, 1):
        text = text.strip()
        if not text or text[:7].upper() == "COMMENT":
            continue
        if version := _VERSION.match(text):
            yield kind, message
            kind, message = version[1].upper(), []
        message.append((number, text))
    yield kind, message


def _omm_records(message: list[_Line], open_line: int, report: Report) -> Iterator[Fields]:
    record = Fields(message[0][0])
    for number, text in message:
        if pair := _PAIR.match(text):
            key = pair[1].upper()
            if key == "OBJECT_NAME" and key in record.values and "BSTAR" in record.values:
                yield record  # the next object, without a header of its own
                record = Fields(number)
            record.add(key, pair[2].strip(), number)
            report.count_ignored(number, number - record.line > _LONGEST_OMM_LINES)
            if number == open_line and key in OMM_KEYS:
                report.note(
                    "a file ends within a value, which may be cut off", report.place(number)
                )
        elif text.upper() not in ("META_START", "META_STOP"):
            report.ignore(number, text)
    yield record


def _oem_segments(message: list[_Line], open_line: int, report: Report) -> Iterator[RawSegment]:
    segment = None
    block = "header"
    for number, text in message:
        word = text.upper()
        if word == "META_START":
            if segment:
                yield segment
            segment, block = RawSegment(Fields(number)), "metadata"
        elif word in ("META_STOP", "COVARIANCE_STOP"):
            block = "data"
        elif word == "COVARIANCE_START":
            block = "covariance"
        elif block == "covariance":
            continue
        elif pair := _PAIR.match(text):
            if segment and (block == "metadata" or pair[1].upper() in OEM_KEYS):
                segment.metadata.add(pair[1].upper(), pair[2].strip(), number)
        elif segment and (text[0].isdigit() or len(re.findall(r"\d\.\d", text)) > 3):
            segment.rows.append((number, text.split()))
            segment.may_be_cut = number == open_line
        else:
            report.ignore(number, text)
    if segment:
        yield segment
    else:
        report.reject(message[0][0], "the OEM has no META_START, and so no data. Is it cut off?")
