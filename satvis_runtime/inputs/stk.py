"""STK ephemeris files (.e): keywords, then a table of Cartesian states."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.dates import check_year
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.frames import frame_name, frozen_frame
from satvis_runtime.basics.timescales import ahead_of_tt_s
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import EphemerisSegment, Satellite
from satvis_runtime.inputs.segments import Samples, thawed, unlabelled_satellite
from satvis_runtime.inputs.times import calendar_text, known_scale, read_time
from satvis_runtime.inputs.units import KM_PER
from satvis_runtime.inputs.values import read_number

_USED = (
    "ScenarioEpoch",
    "CentralBody",
    "CoordinateSystem",
    "CoordinateSystemEpoch",
    "DistanceUnit",
    "TimeFormat",
    "TimeScale",
    "NumberOfEphemerisPoints",
)
_KEYS = {key.lower(): key for key in _USED}
_HARMLESS = re.compile(
    "stk\\.v|interpolation|blockingfactor|messagelevel|computevelocity|smoothdata"
    "|.*covariance|stateerror|trendingcontrol"
)
_TABLE = re.compile(r"ephemeris(eci|ecf|)time(pos|posvel|posvelacc)")
_SECONDS_PER = {"epsec": 1, "epmin": 60, "ephr": 3600, "epday": 86400}
_Row = tuple[int, str]


@dataclass(slots=True)
class _Block:
    """What stands between BEGIN Ephemeris and END Ephemeris."""

    keywords: Fields
    table: str = ""
    rows: list[_Row] = field(default_factory=list)
    boundaries: list[_Row] = field(default_factory=list)
    has_ended: bool = False


def read_stk(lines: list[str], report: Report) -> Iterator[Satellite]:
    for block in _blocks(lines, report):
        try:
            yield unlabelled_satellite(_segments(block, report), report.name_from_file())
        except SatvisError as error:
            report.reject(block.keywords.current_line, error)


def _blocks(lines: list[str], report: Report) -> Iterator[_Block]:
    block = None
    rows: list[_Row] | None = None  # where lines of numbers go; a list of its own discards them
    for number, text in enumerate(lines, 1):
        if not (text := text.strip()):
            continue
        if rows is not None and text[0] in "0123456789+-.":
            rows.append((number, text))
            continue
        word, *rest = text.split(maxsplit=1)
        key, value = word.lower(), "".join(rest)
        phrase = f"{key} {value.lower()}"
        if phrase == "begin ephemeris":
            if block:
                yield block
            block, rows = _Block(Fields(number)), None
        elif key[0] == "#" or key.startswith("stk.v"):
            report.count_ignored(number)
        elif not block or block.has_ended:
            report.ignore(number, text)
        elif phrase.startswith("end ephemeris"):
            block.has_ended, rows = True, None
        elif phrase == "begin segmentboundarytimes":
            rows = block.boundaries
        elif key in _KEYS:
            block.keywords.add(_KEYS[key], value, number)
        elif key.startswith("ephemeris"):
            block.keywords.add("the table's format", word, number)
            block.table, rows = key, block.rows
        elif key in ("begin", "end") or _HARMLESS.match(key):
            report.count_ignored(number)
            rows = []
        elif rows is block.rows and len(re.findall(r"\d\.\d", text)) > 1:
            rows.append((number, text))  # a damaged row must not become a hole
        elif hint := suggestion(word[:40], [k for k in _USED if k not in block.keywords.values]):
            raise report.refusal(number, f"unknown keyword {word[:40]!r}.{hint}")
        else:
            report.ignore(number, text)
    if not block:
        raise SatvisError(
            f"{report.file}: this STK file has no 'BEGIN Ephemeris'. Export an ephemeris (.e)."
        )
    yield block


def _segments(block: _Block, report: Report) -> list[EphemerisSegment]:
    keywords = block.keywords
    source = report.place(keywords.line)
    keywords.check_unique((*_USED, "the table's format"))
    named = keywords.get("the table's format")
    if not (table := _TABLE.fullmatch(block.table)):
        raise SatvisError(
            f"{f'the table is {named[:40]}' if named else 'there is no table'}, and satvis reads "
            "EphemerisTimePos, EphemerisTimePosVel and EphemerisTimePosVelAcc. Export one of those."
        )
    centre = (keywords.get("CentralBody") or "Earth").lower()
    frame, frame_epoch_ns = _frame(keywords, table[1], centre, report)
    clock = _Clock(keywords, report)
    samples = _samples(block, len(table[2]), clock)  # "pos", "vel" and "acc" are three numbers each
    boundaries_ns = []
    for keywords.current_line, text in block.boundaries:
        boundaries_ns.append(clock.instant_ns(text))
    stated = keywords.get("NumberOfEphemerisPoints")
    if stated and read_number("NumberOfEphemerisPoints", stated) != len(block.rows):
        report.note(
            "NumberOfEphemerisPoints is not the number of rows, all of which are used",
            f"{stated[:20]} and {len(block.rows)} in {source}",
        )
    if not block.has_ended:
        report.note("an STK file has no 'END Ephemeris', so may be cut off", source)
    keywords.current_line = keywords.line
    edges_ns = np.unique(np.array(boundaries_ns, np.int64))
    whole = samples.segments(frame, centre, source)
    if not (segments := [part for segment in whole for part in _split(segment, edges_ns)]):
        raise SatvisError("no segment has two states to interpolate between. Export more points.")
    if frame_epoch_ns is not None:
        return [thawed(segment, frame_epoch_ns, report) for segment in segments]
    return segments


def _frame(keywords: Fields, implied: str, centre: str, report: Report) -> tuple[str, int | None]:
    """The frame, and the epoch at which it is frozen, if it is."""
    name = keywords.get("CoordinateSystem") or {"eci": "J2000", "ecf": "Fixed"}.get(implied, "")
    if not name:
        name = "Fixed"
        report.note("without a CoordinateSystem, STK's default Fixed is used in", report.file)
    if centre != "earth" and name.lower() == "fixed":
        raise SatvisError(
            f"the frame Fixed turns with {centre[:40].capitalize()}. Export it in Inertial."
        )
    if name.lower() == "inertial":  # the body's own, which for the Earth is ICRF
        return "GCRF" if centre == "earth" else "INERTIAL_CB", None
    if frame := frozen_frame(name):
        return frame, read_time(keywords.require("CoordinateSystemEpoch"), "", report.eop)
    return frame_name(name), None


class _Clock:
    def __init__(self, keywords: Fields, report: Report) -> None:
        self._eop = report.eop
        self._format = (keywords.get("TimeFormat") or "EpSec").lower()
        self._is_dated = self._format.startswith("iso-y") or bool(known_scale(self._format))
        if not self._is_dated and self._format not in (*_SECONDS_PER, "jdate"):
            raise SatvisError(
                f"TimeFormat is {keywords.get('TimeFormat')[:40]!r}, which satvis does not read. "
                "Export the ephemeris with EpSec, UTCG, ISO-YMD or JDate."
            )
        self._scale = keywords.get("TimeScale").upper() or "TAI"
        if self._scale not in ("TAI", "TDB"):
            raise SatvisError(f"TimeScale is {self._scale[:40]!r}, but must be TAI or TDB.")
        if self._format in _SECONDS_PER:
            self._epoch_ns = read_time(keywords.require("ScenarioEpoch"), "", self._eop)

    @property
    def word_count(self) -> int:
        return 4 if known_scale(self._format) else 1  # as in 24 Jul 2026 00:00:00

    def instant_ns(self, text: str) -> int:
        if self._is_dated:
            return read_time(text, known_scale(self._format) or "", self._eop)
        if self._format == "jdate":
            return read_time(calendar_text(text, "JD"))
        elapsed_s = read_number("the time", text) * _SECONDS_PER[self._format]
        check_year(1970 + int((self._epoch_ns / 1e9 + elapsed_s) // 31_556_952), text)
        instant_ns = self._epoch_ns + round(elapsed_s * 1e9)
        if self._scale == "TDB":
            then_s, now_s = ahead_of_tt_s("TDB", np.array([self._epoch_ns, instant_ns])).tolist()
            instant_ns -= round((now_s - then_s) * 1e9)
        return instant_ns


def _samples(block: _Block, count: int, clock: _Clock) -> Samples:
    unit = block.keywords.get("DistanceUnit") or "Meters"
    if not (km_per_unit := KM_PER.get(unit.lower())):
        raise SatvisError(f"DistanceUnit is {unit[:40]!r}. Export it in Meters or Kilometers.")
    samples, time_words = Samples(), clock.word_count
    for line, text in block.rows:
        block.keywords.current_line = line
        words = text.split()
        if len(words) != time_words + count:
            raise SatvisError(
                f"a row of this table has a time and {count} numbers, but this has "
                f"{max(len(words) - time_words, 0)}. Is it cut off?"
            )
        state = [read_number("a value", word) * km_per_unit for word in words[time_words:][:6]]
        samples.add(clock.instant_ns(" ".join(words[:time_words])), state)
    return samples


def _split(segment: EphemerisSegment, edges_ns: Ints) -> Iterator[EphemerisSegment]:
    """A state that is given once at a boundary serves both sides."""
    inside = slice(*np.searchsorted(edges_ns, [segment.start_ns + 1, segment.stop_ns]))
    for start_ns, stop_ns in pairwise([segment.start_ns, *edges_ns[inside], segment.stop_ns]):
        own = slice(*np.searchsorted(segment.times_ns, [start_ns, stop_ns + 1]))
        if len(times_ns := segment.times_ns[own]) > 1:
            yield replace(
                segment,
                times_ns=times_ns,
                states=segment.states[own],
                start_ns=int(times_ns[0]),
                stop_ns=int(times_ns[-1]),
            )
