"""SP3 precise orbits, versions a to d: many satellites, epoch by epoch, fixed to the Earth."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median_low

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import frame_name, known_frame
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.inputs.segments import Samples
from satvis_runtime.inputs.times import read_time, scale_name
from satvis_runtime.inputs.values import check_state_units

_KM_S_PER_DM_S = 1e-4
_FIRST_LINE = re.compile(r"(?:EOF)?(#[a-d][PV ]\d{4}\s.*)", re.IGNORECASE)
_EPOCH = re.compile(r"\*\s+(\d{4})" + r"\s+(\d\d?)" * 4 + r"\s+(\d{0,2})(\.\d*)?", re.ASCII)
_RECORD = re.compile(
    r"[PV]\s?([A-Z]?)\s{0,2}(\d\d?)" + r"(?:\s+|(?=-))(-?\d{0,9}\.\d{6,12})" * 3 + r"(?![\d.])",
    re.ASCII,
)
_MANOEUVRE_COLUMN = 78


@dataclass(slots=True)
class _Record:
    epoch: int  # its place among the file's
    line: int
    state: list[float]
    follows_manoeuvre: bool


@dataclass(slots=True)
class _File:
    line: int
    frame: str
    scale: str = ""
    has_ended: bool = False
    is_in_epoch: bool = False  # false after a broken epoch line, whose records have no time
    epochs_ns: list[int] = field(default_factory=list)
    records: dict[str, list[_Record]] = field(default_factory=dict)


def read_sp3(lines: list[str], report: Report) -> Iterator[Satellite]:
    """Files may have been joined, so each first line starts anew."""
    file = None
    for number, text in enumerate(lines, 1):
        text = text.replace("\xa0", " ").strip()
        if first := _FIRST_LINE.match(text):
            if file:
                file.has_ended |= text.startswith("EOF")
                yield from _satellites(file, report)
            file = _File(number, _frame(first[1], number, report))
        elif not file or file.has_ended:
            report.ignore(number, text)
        elif text.startswith("%c") and not file.scale:
            file.scale = _scale(text, number, report)
        elif text:
            try:
                _read_line(file, number, text, report)
            except SatvisError as error:
                report.reject(number, error)
    if file:
        yield from _satellites(file, report)


def _frame(text: str, line: int, report: Report) -> str:
    """The format is Earth-fixed, under many labels; a few makers name an inertial frame instead."""
    labels = [text[46:51].strip(), *text.split()[8:9]]
    for label in labels:
        if label.upper() in ("ECI", "INERT", "INRTL"):
            try:
                frame_name(label)
            except SatvisError as error:
                raise report.refusal(line, error) from None
    return next(filter(None, map(known_frame, labels)), "ITRF")


def _scale(text: str, line: int, report: Report) -> str:
    name = [*text.split(), "", "", ""][3].upper()
    if name in ("CCC", ""):  # versions a and b have no choice
        return "GPS"
    if name == "GLO":
        report.note("GLONASS time is read as UTC, as in RINEX, without Moscow's 3 h", report.file)
        return "UTC"
    try:
        return scale_name("the time system", name)
    except SatvisError as error:
        raise report.refusal(line, error) from None


def _read_line(file: _File, number: int, text: str, report: Report) -> None:
    if text[0] == "*":
        file.is_in_epoch = False
        file.epochs_ns.append(_epoch_ns(text, file, report))
        file.is_in_epoch = True
    elif text[0] in "PV" and re.search(r"\d", text[:5]):
        _add_record(file, number, text)
    elif text == "EOF":
        file.has_ended = True
    elif text.startswith(("##", "+", "%", "/*")):
        report.count_ignored(number)
    elif not text.startswith(("EP", "EV")):  # covariances
        report.ignore(number, text)


def _epoch_ns(text: str, file: _File, report: Report) -> int:
    if not (found := _EPOCH.fullmatch(text)):
        raise SatvisError(
            f"{text[:40]!r} is not an epoch like '*  2026  7 24  0 15  0.00000000'. Is it cut off?"
        )
    year, month, day, hour, minute, second, part = found.groups("")
    shown = f"{year}-{month}-{day}T{hour}:{minute:0>2}:{second:0>2}{part}"
    epoch_ns = read_time(shown, file.scale or "GPS", report.eop)
    if file.epochs_ns and epoch_ns <= file.epochs_ns[-1]:
        raise SatvisError("the epoch is not later than the one above. Sort the epochs by time.")
    return epoch_ns


def _add_record(file: _File, number: int, text: str) -> None:
    if not (found := _RECORD.match(text)):
        raise SatvisError(
            f"{text[:60]!r} is not a satellite's id and three numbers of six decimals. "
            "Is it cut off?"
        )
    if not file.is_in_epoch:
        raise SatvisError("the record has no epoch above it. Restore that line.")
    name, epoch = f"{found[1] or 'G'}{found[2]:0>2}", len(file.epochs_ns) - 1
    values = [float(value) for value in found.groups()[2:]]
    records = file.records.setdefault(name, [])
    is_current = bool(records) and records[-1].epoch == epoch
    if not any(values) or max(map(abs, values)) == 999999.999999:  # the marks of no value
        return
    if text[0] == "V" and is_current:
        velocity_km_s = [value * _KM_S_PER_DM_S for value in values]
        check_state_units(1, math.hypot(*velocity_km_s))
        records[-1].state[3:] = velocity_km_s
    elif text[0] == "P":
        if is_current:
            raise SatvisError(f"{name} has two positions at one epoch. Is an epoch's line lost?")
        check_state_units(math.hypot(*values), 0)
        records.append(_Record(epoch, number, values, text[_MANOEUVRE_COLUMN:][:1] == "M"))


def _satellites(file: _File, report: Report) -> Iterator[Satellite]:
    if not file.has_ended:
        report.note("an SP3 file has no EOF line, so may be cut off", report.place(file.line))
    steps_ns = [later - earlier for earlier, later in pairwise(file.epochs_ns)]
    if not steps_ns:
        report.reject(file.line, "the file has fewer than two epochs. Is it cut off?")
        return
    # Not the header's interval, which tools that thin a file out leave as it was.
    longest_ns = median_low(steps_ns) * 3 // 2
    for name, records in file.records.items():
        cuts = [
            index
            for index, (one, two) in enumerate(pairwise(records), 1)
            if two.epoch > one.epoch + 1
            or steps_ns[one.epoch] > longest_ns
            or two.follows_manoeuvre
        ]
        runs = [records[first:end] for first, end in pairwise([0, *cuts, len(records)])]
        if segments := [_segment(file, run, report) for run in runs if len(run) > 1]:
            yield Satellite(
                name, name, (Ephemeris(tuple(segments)),), segments[0].source, "id_and_name"
            )
        else:
            report.note(
                "satellites without two positions in a row are left out", f"{name} in {report.file}"
            )


def _segment(file: _File, run: list[_Record], report: Report) -> EphemerisSegment:
    width = min(len(record.state) for record in run)
    samples = Samples(
        [file.epochs_ns[one.epoch] for one in run], [one.state[:width] for one in run]
    )
    (segment,) = samples.segments(file.frame, "earth", report.place(run[0].line))
    return replace(segment, is_open=run[-1].epoch == len(file.epochs_ns) - 1)
