"""The meaning of an Orbit Ephemeris Message's segments, in whichever syntax they came."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.frames import frame_name, frozen_frame
from satvis_runtime.inputs.fields import Fields, object_label
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Identity, Satellite
from satvis_runtime.inputs.segments import Samples, note_if_cut, thawed
from satvis_runtime.inputs.times import read_time, scale_name
from satvis_runtime.inputs.values import read_keyword, read_number

OEM_KEYS = (
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
    *("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE", "COMMENT"),
)
_OF_DATE = ("TEME", "TOD", "MOD", "CIRS", "TRUE_ECLIPTIC")
_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}


@dataclass(slots=True)
class RawSegment:
    metadata: Fields
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # line; time and numbers
    may_be_cut: bool = False  # the file ends right after the last number


def read_oem(raw_segments: Iterable[RawSegment], report: Report) -> Iterator[Satellite]:
    """Yield a satellite for each object of one message."""
    objects: dict[tuple[str, str, Identity], list[EphemerisSegment]] = {}
    for raw in raw_segments:
        try:
            label = object_label(raw.metadata, is_ephemeris=True)
            segments = _segments(raw, report)
        except SatvisError as error:
            report.reject(raw.metadata.current_line, error)
        else:
            objects.setdefault(label, []).extend(segments)
    for (object_id, name, identity), segments in objects.items():
        ephemeris = Ephemeris(tuple(segments))
        yield Satellite(object_id, name, (ephemeris,), segments[0].source, identity)


def _segments(raw: RawSegment, report: Report) -> list[EphemerisSegment]:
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
    scale = scale_name("TIME_SYSTEM", read_keyword(metadata.require("TIME_SYSTEM")))
    stated_ns = {
        key: read_time(text, scale, report.eop)
        for key in OEM_KEYS
        if key.endswith(("_TIME", "_EPOCH")) and (text := metadata.get(key))
    }
    frame, is_frozen = _frame(metadata, centre)
    samples = _samples(raw, scale, report)
    metadata.current_line = metadata.line
    whole = samples.segments(frame, centre, source)
    if samples.times_ns[-1] < stated_ns.get("STOP_TIME", samples.times_ns[-1]) - 10**9:
        report.note("ephemeris data ends before its STOP_TIME, so may be cut off", source)
    segments = []
    for segment in whole:
        start_ns = max(segment.start_ns, stated_ns.get("USEABLE_START_TIME", segment.start_ns))
        stop_ns = min(segment.stop_ns, stated_ns.get("USEABLE_STOP_TIME", segment.stop_ns))
        if start_ns < stop_ns:
            segments.append(replace(segment, start_ns=start_ns, stop_ns=stop_ns))
    if not segments:
        raise SatvisError(
            "the segment has no data between USEABLE_START_TIME and USEABLE_STOP_TIME. Mend those."
        )
    if is_frozen:
        return [thawed(segment, stated_ns["REF_FRAME_EPOCH"], report) for segment in segments]
    return segments


def _frame(metadata: Fields, centre: str) -> tuple[str, bool]:
    """The frame, and whether it keeps the axes that it had at REF_FRAME_EPOCH."""
    has_epoch = bool(metadata.get("REF_FRAME_EPOCH"))
    text = read_keyword(metadata.require("REF_FRAME"))
    if text in ("MCI", "INERTIAL_CB") and centre != "earth":  # the body's own equatorial frame
        return text, False
    if has_epoch and (frozen := frozen_frame(text)):
        return frozen, True
    frame = frame_name(text)
    return frame, has_epoch and frame in _OF_DATE


def _samples(raw: RawSegment, scale: str, report: Report) -> Samples:
    """A broken line rejects its whole segment, since a hole would be interpolated across."""
    samples = Samples()
    for line, words in raw.rows:
        raw.metadata.current_line = line
        if len(words) in (8, 11) and ":" in words[1]:  # a space between date and time
            words = [f"{words[0]}T{words[1]}", *words[2:]]
        if len(words) not in (7, 10):
            raise SatvisError(
                f"a data line has a time and 6 or 9 numbers, but this has {len(words) - 1}. "
                "Is it cut off?"
            )
        time_ns = read_time(words[0], scale, report.eop)
        numbers = zip(_UNITS.items(), words[1:], strict=False)
        samples.add(time_ns, [read_number(key, word, unit) for (key, unit), word in numbers])
    if raw.may_be_cut:
        note_if_cut([words[-1] for _, words in raw.rows], raw.rows[-1][0], report)
    return samples
