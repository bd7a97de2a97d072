"""Starlink's public ephemerides: states in EME2000 and UTC, each followed by its covariance."""

import re
from collections.abc import Iterator

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.element_sets import PLACEHOLDER_NUMBERS
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.inputs.segments import Samples, note_if_cut, unlabelled_satellite
from satvis_runtime.inputs.times import read_time
from satvis_runtime.inputs.values import read_number

_FILE_NAME = re.compile(r"MEME_(\d{1,9})_([^_]+)_", re.IGNORECASE)
_TIME = re.compile(r"(\d{4}|\d\d)(\d{3})(\d\d)(\d\d)(\d\d(?:\.\d*)?)", re.ASCII)
_COVARIANCE = re.compile(r"[-+]?\d\.\d")
_STOP = re.compile(r"ephemeris_stop:\s*(\S+ \S+)", re.IGNORECASE)
_HEADER = ("created:", "ephemeris_", "uvw", "rtn", "ric")  # the last three: the covariance's axes


def read_starlink(lines: list[str], report: Report) -> Iterator[Satellite]:
    line = 1
    try:
        samples, last_words, stop_ns = Samples(), [], None
        for line, text in enumerate(lines, 1):
            text = text.strip()
            if not text or _COVARIANCE.match(text):
                continue
            if re.match(r"\d{7}", text):
                words = text.split()
                samples.add(*_sample(words))
                last_words.append(words[-1])
                if line == len(lines):
                    note_if_cut(last_words, line, report)
            elif not text.lower().startswith(_HEADER):
                report.ignore(line, text)
            elif samples.times_ns:
                raise SatvisError(
                    "a second ephemeris starts here, and only a file's name tells its satellite. "
                    "Give the files one by one, or in a zip."
                )
            else:
                report.count_ignored(line)
                if stop := _STOP.search(text):
                    stop_ns = read_time(stop[1], "UTC")
        segments = samples.segments("EME2000", "earth", report.place(1))
    except SatvisError as error:
        report.reject(line, error)
        return
    if stop_ns is not None and segments[-1].stop_ns < stop_ns - 10**9:
        report.note("ephemeris data ends before its stated stop, so may be cut off", report.file)
    yield _satellite(segments, report.name_from_file())


def _sample(words: list[str]) -> tuple[int, list[float]]:
    time = _TIME.fullmatch(words[0])
    if not time or len(words) != 7:
        raise SatvisError(
            "a state is a time like 2026205003000.000 (year, day, hour, minute, second) and six "
            "numbers, and this line is not. Is it cut off?"
        )
    year, day, hour, minute, second = time.groups()
    shown = f"{year if len(year) == 4 else '20' + year}-{day}T{hour}:{minute}:{second}"
    return read_time(shown, "UTC"), [read_number("a value", word) for word in words[1:]]


def _satellite(segments: list[EphemerisSegment], file_name: str) -> Satellite:
    if not (found := _FILE_NAME.search(file_name)):
        return unlabelled_satellite(segments, file_name)
    number = int(found[1])
    return Satellite(
        str(number),
        found[2],
        (Ephemeris(tuple(segments)),),
        segments[0].source,
        "id_and_name" if number in PLACEHOLDER_NUMBERS else "id",
    )
