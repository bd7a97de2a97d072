"""From the samples of any ephemeris format to segments, and from segments to a satellite."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import rotation_to_teme, turn
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.inputs.values import check_state_units


@dataclass(slots=True)
class Samples:
    """States, or positions alone, in km and km/s and in order of time."""

    times_ns: list[int] = field(default_factory=list)
    states: list[Sequence[float]] = field(default_factory=list)

    def add(self, time_ns: int, state: Sequence[float]) -> None:
        check_state_units(math.hypot(*state[:3]), math.hypot(*state[3:]))
        if self.times_ns and time_ns < self.times_ns[-1]:
            raise SatvisError("the time is earlier than the line above. Sort the states by time.")
        if not self.times_ns or (time_ns, state) != (self.times_ns[-1], self.states[-1]):
            self.times_ns.append(time_ns)
            self.states.append(state)

    def segments(self, frame: str, centre: str, source: str) -> list[EphemerisSegment]:
        """More than one where a time is repeated with another state, as at an impulsive burn."""
        if not self.times_ns or self.times_ns[0] == self.times_ns[-1]:
            raise SatvisError(
                "the ephemeris has fewer than two states to interpolate between. "
                "If the file is whole, give its state in a table, with the velocity."
            )
        times_ns, states = np.array(self.times_ns, np.int64), np.array(self.states)
        cuts = np.flatnonzero(np.diff(times_ns) == 0) + 1
        return [
            EphemerisSegment(
                times_ns[first:end],
                states[first:end],
                self.times_ns[first],
                self.times_ns[end - 1],
                frame,
                centre,
                source,
            )
            for first, end in pairwise([0, *cuts.tolist(), len(times_ns)])
            if end - first > 1
        ]


def thawed(segment: EphemerisSegment, epoch_ns: int, report: Report) -> EphemerisSegment:
    """Turn a segment whose axes are those of its frame at one epoch into GCRF."""
    if segment.centre != "earth":
        raise SatvisError(
            "a frame of epoch is read only about the Earth. "
            "Export the ephemeris in the body's own inertial frame."
        )
    frozen, fixed = (
        rotation_to_teme(frame, np.array(epoch_ns), report.eop) for frame in (segment.frame, "GCRF")
    )
    return replace(segment, states=turn(fixed.T @ frozen, segment.states), frame="GCRF")


def unlabelled_satellite(segments: Iterable[EphemerisSegment], name: str) -> Satellite:
    """An object of which only the data tells whether it is another file's too."""
    ephemeris = Ephemeris(tuple(segments))
    return Satellite(name, name, (ephemeris,), ephemeris.segments[0].source, "name_and_orbit")


def note_if_cut(last_words: Sequence[str], line: int, report: Report) -> None:
    """With no line end after it, a last number that is shorter than the others has lost digits."""
    if len(last_words) > 1 and len(last_words[-1]) < min(map(len, last_words[:-1])) - 1:
        report.note("a file ends within a value, which may be cut off", report.place(line))
