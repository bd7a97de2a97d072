"""The meaning of an Orbit Ephemeris Message's segments, in whichever syntax they came."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.frames import frame_name
from satvis_runtime.basics.timescales import TIME_SYSTEMS, parse_time_in
from satvis_runtime.inputs.fields import Fields, object_label
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.inputs.values import check_state_units, read_keyword, read_number

OEM_KEYS = (
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
    *("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE", "COMMENT"),
)
_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}


@dataclass(slots=True)
class RawSegment:
    metadata: Fields
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # line; time and numbers
    may_be_cut: bool = False  # the file ends right after the last number


def read_oem(raw_segments: Iterable[RawSegment], report: Report) -> Iterator[Satellite]:
    """Yield a satellite for each object of one message."""
    objects: dict[tuple[str, str], list[EphemerisSegment]] = {}
    for raw in raw_segments:
        try:
            object_id, name, _ = object_label(raw.metadata)
            segments = _segments(raw, report)
        except SatvisError as error:
            report.reject(raw.metadata.current_line, error)
        else:
            objects.setdefault((object_id, name), []).extend(segments)
    for (object_id, name), segments in objects.items():
        ephemeris = Ephemeris(tuple(segments))
        yield Satellite(object_id, name, (ephemeris,), segments[0].source, "id_and_name")


def _segments(raw: RawSegment, report: Report) -> list[EphemerisSegment]:
    """More than one where a time is repeated with another state, as at an impulsive burn."""
    metadata = raw.metadata
    source = report.place(metadata.line)
    metadata.check_unique(OEM_KEYS[:-1])
    for key in metadata.values:
        if key not in OEM_KEYS:
            metadata.get(key)
            if hint := suggestion(key[:40], [k for k in OEM_KEYS if k not in metadata.values]):
                raise SatvisError(f"unknown keyword {key[:40]!r}.{hint}")
            report.note("ignored unknown keywords", f"{key[:40]} in {source}")
    centre = " ".join(read_keyword(metadata.require("CENTER_NAME")).lower().split())
    frame = _frame(metadata, centre)
    time_system = read_keyword(metadata.require("TIME_SYSTEM"))
    if time_system not in TIME_SYSTEMS:
        raise SatvisError(
            f"TIME_SYSTEM is {time_system[:40]!r}, not one of {', '.join(TIME_SYSTEMS)}."
        )
    bounds_ns = {
        key: parse_time_in(text, time_system)
        for key in ("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME")
        if (text := metadata.get(key))
    }
    times_ns, states = _samples(raw, time_system, report)
    metadata.current_line = metadata.line
    if len(times_ns) < 2:
        raise SatvisError(
            "the segment has fewer than two states to interpolate between. "
            "If the file is whole, give its state in a table."
        )
    if times_ns[-1] < bounds_ns.get("STOP_TIME", times_ns[-1]) - 10**9:
        report.note("ephemeris data ends before its STOP_TIME, so may be cut off", source)
    segments = []
    cuts = np.flatnonzero(np.diff(times_ns) == 0) + 1
    for first, end in pairwise([0, *cuts.tolist(), len(times_ns)]):
        start_ns, stop_ns = int(times_ns[first]), int(times_ns[end - 1])
        start_ns = max(start_ns, bounds_ns.get("USEABLE_START_TIME", start_ns))
        stop_ns = min(stop_ns, bounds_ns.get("USEABLE_STOP_TIME", stop_ns))
        if start_ns < stop_ns:
            samples = times_ns[first:end], states[first:end]
            segments.append(EphemerisSegment(*samples, start_ns, stop_ns, frame, centre, source))
    if not segments:
        raise SatvisError(
            "the segment has no data between USEABLE_START_TIME and USEABLE_STOP_TIME. Mend those."
        )
    return segments


def _frame(metadata: Fields, centre: str) -> str:
    text = read_keyword(metadata.require("REF_FRAME"))
    if text == "MCI" and centre != "earth":  # the body's own equatorial inertial frame
        return text
    frame = frame_name(text)
    if frame in ("TOD", "TEME") and metadata.get("REF_FRAME_EPOCH"):
        raise SatvisError(
            f"REF_FRAME_EPOCH freezes {frame} at one date, and satvis reads it only as of each "
            "state's own date. Export the ephemeris in EME2000 or GCRF."
        )
    return frame


def _samples(raw: RawSegment, time_system: str, report: Report) -> tuple[Ints, Floats]:
    """A broken line rejects its whole segment, since a hole would be interpolated across."""
    times_ns: list[int] = []
    states: list[list[float]] = []
    for line, words in raw.rows:
        raw.metadata.current_line = line
        if len(words) in (8, 11) and ":" in words[1]:  # a space between date and time
            words = [f"{words[0]}T{words[1]}", *words[2:]]
        if len(words) not in (7, 10):
            raise SatvisError(
                f"a data line has a time and 6 or 9 numbers, but this has {len(words) - 1}. "
                "Is it cut off?"
            )
        time_ns = parse_time_in(words[0], time_system)
        state = [
            read_number(key, word, unit)
            for (key, unit), word in zip(_UNITS.items(), words[1:], strict=False)
        ]
        check_state_units(math.hypot(*state[:3]), math.hypot(*state[3:]))
        if times_ns and time_ns < times_ns[-1]:
            raise SatvisError(
                f"{words[0]} is earlier than the line above. Sort the states by time."
            )
        if not times_ns or (time_ns, state) != (times_ns[-1], states[-1]):
            times_ns.append(time_ns)
            states.append(state)
    if raw.may_be_cut and len(raw.rows) > 1:
        *others, last = (len(words[-1]) for _, words in raw.rows)
        if last < min(others) - 1:
            report.note("a file ends within a value, which may be cut off", report.place(line))
    return np.array(times_ns, np.int64), np.array(states)
