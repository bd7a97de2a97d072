"""Motion by interpolation in an ephemeris, never across its segments."""

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.motion.base import Motion, member_runs
from satvis_runtime.motion.hermite import Polynomials, fit, stencils

_REFUSED_ERROR_KM = 1.0
_NOTED_ERROR_KM = 0.1


class _Piece(NamedTuple):
    """The part of the span for which one segment is used."""

    start_ns: int
    stop_ns: int
    segment: EphemerisSegment


class TabulatedMotion(Motion):
    """Each satellite has one Ephemeris, centred on the body of that name."""

    def __init__(self, satellites: Sequence[Satellite], span: Span, body_name: str) -> None:
        super().__init__()
        self._span = span
        self._body_name = body_name.lower()
        self._notes: dict[str, dict[str, None]] = {}
        # For each member with data: its polynomials, and the times of changing to the next.
        self._tracks: dict[int, tuple[Polynomials, Floats]] = {}
        for member, satellite in enumerate(satellites):
            (ephemeris,) = satellite.orbits
            if not isinstance(ephemeris, Ephemeris):
                raise TypeError(f"{satellite!r} has no ephemeris")
            self._add(member, label(satellite), ephemeris.segments)
        for cause, subjects in self._notes.items():
            notify(f"{cause}: {some_of(list(subjects))}.")

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        states = np.empty((6 if velocity else 3, *times_s.shape))
        for member, rows in member_runs(members):
            polynomials, switches_s = self._tracks[member]
            steps = np.searchsorted(switches_s, times_s[rows], side="right")
            states[:, rows] = polynomials.evaluate(steps, times_s[rows], velocity)
        return states

    def _add(self, member: int, name: str, segments: Sequence[EphemerisSegment]) -> None:
        for segment in segments:
            self._check_centre(name, segment)
        pieces = _pieces(segments, self._span)
        coverage_s = np.array(
            [[self._span.seconds_to(edge_ns) for edge_ns in piece[:2]] for piece in pieces]
        ).reshape(-1, 2)
        if coverage_s.tolist() != [[0, self._span.duration_s]]:
            self.coverage_s[member] = coverage_s
        self._note_coverage(name, segments, pieces)
        if not pieces:
            return
        parts = [self._fit(name, piece) for piece in pieces]
        # Change segments in the middle of a gap, so that rounding at its edges does no harm.
        between_s = [*((coverage_s[:-1, 1] + coverage_s[1:, 0]) / 2), np.inf]
        switches_s = np.concatenate(
            [np.append(part.origins_s[1:], end) for part, end in zip(parts, between_s, strict=True)]
        )
        joined = Polynomials(*(np.concatenate(arrays, -1) for arrays in zip(*parts, strict=True)))
        self._tracks[member] = joined, switches_s
        self.knots_s[member] = np.concatenate([part.origins_s[1:] for part in parts])

    def _check_centre(self, name: str, segment: EphemerisSegment) -> None:
        # The barycentre of Mars is within a metre of its centre; the Earth's is 4,700 km away.
        centre = "mars" if segment.centre.startswith("mars barycent") else segment.centre
        if centre != self._body_name:
            mend = (
                "Leave out --model."
                if centre == "earth"
                else f"Generate a model named {centre!r} with 'satvis generate', and give --model."
            )
            raise SatvisError(
                f"{segment.source}: the ephemeris of {name} is centred on "
                f"{segment.centre.upper()}, but the model's body is "
                f"{self._body_name.capitalize()}. {mend}"
            )
        if centre != "earth" and segment.frame == "ITRF":
            raise SatvisError(
                f"{segment.source}: ITRF turns with the Earth, and cannot be centred on "
                f"{centre.capitalize()}. Export the ephemeris in an inertial frame."
            )
        if centre != "earth" and segment.frame in ("EME2000", "GCRF"):
            self._note(
                f"ephemeris axes are taken as they are, as if equatorial for {centre.capitalize()}",
                f"{name} in {segment.frame}",
            )

    def _fit(self, name: str, piece: _Piece) -> Polynomials:
        segment = piece.segment
        last_step = len(segment.times_ns) - 2
        first = min(int(np.searchsorted(segment.times_ns, piece.start_ns, "right")) - 1, last_step)
        end = max(int(np.searchsorted(segment.times_ns, piece.stop_ns, "left")), first + 1)
        times_s = (segment.times_ns - self._span.start_ns) / 1e9
        samples = stencils(times_s, np.arange(first, end))
        used = (samples >= 0).sum(axis=0)
        samples = np.where(samples >= 0, samples, samples[0])
        needed = slice(samples.min(), samples.max() + 1)
        states = segment.states[needed]
        if self._body_name == "earth":
            states = to_teme(segment.frame, segment.times_ns[needed], states, self._span.eop)
        polynomials, errors_km = fit(times_s[samples], states[samples - needed.start], used)
        worst = int(errors_km.argmax())
        if errors_km[worst] > _NOTED_ERROR_KM:
            start_ns, stop_ns = segment.times_ns[first + worst : first + worst + 2].tolist()
            where = (
                f"{errors_km[worst]:,.3f} km in the step of {(stop_ns - start_ns) / 1e9:,g} s "
                f"after {format_time(start_ns)}"
            )
            if errors_km[worst] > _REFUSED_ERROR_KM:
                raise SatvisError(
                    f"{segment.source}: the ephemeris of {name} is too coarse to interpolate, or "
                    f"its states disagree: the error could be {where}. Export it with a shorter "
                    "step, and with a new segment after each gap or impulsive burn."
                )
            self._note("interpolation may be in error by", f"{where} for {name}")
        return polynomials

    def _note_coverage(
        self, name: str, segments: Sequence[EphemerisSegment], pieces: list[_Piece]
    ) -> None:
        span = self._span
        covered_ns = sum(piece.stop_ns - piece.start_ns for piece in pieces)
        if not pieces or covered_ns < span.stop_ns - span.start_ns:
            first_ns = min(segment.start_ns for segment in segments)
            last_ns = max(segment.stop_ns for segment in segments)
            has_gaps = any(one.stop_ns < two.start_ns for one, two in pairwise(pieces))
            self._note(
                "ephemerides cover only part of the span, and results are clipped to it"
                if pieces
                else "ephemerides have no data in the span, and their objects are left out",
                f"{name} from {format_time(first_ns)} to {format_time(last_ns)}"
                + " with gaps" * (has_gaps or (not pieces and first_ns < span.start_ns < last_ns)),
            )
        offered_ns = sum(
            max(min(segment.stop_ns, span.stop_ns) - max(segment.start_ns, span.start_ns), 0)
            for segment in segments
        )
        if offered_ns > covered_ns:
            self._note("where ephemeris segments overlap, the one given later is used", name)

    def _note(self, cause: str, subject: str) -> None:
        self._notes.setdefault(cause, {})[subject] = None


def _pieces(segments: Sequence[EphemerisSegment], span: Span) -> list[_Piece]:
    """Share the span out among the segments. Where they overlap, the one given later has it."""
    inside = [
        _Piece(max(segment.start_ns, span.start_ns), min(segment.stop_ns, span.stop_ns), segment)
        for segment in segments
        if segment.start_ns <= span.stop_ns and segment.stop_ns >= span.start_ns
    ]
    waiting = sorted(range(len(inside)), key=lambda index: -inside[index].start_ns)
    begun: list[int] = []  # a heap of negated indices
    pieces: list[_Piece] = []
    for start_ns, stop_ns in pairwise(sorted({edge for piece in inside for edge in piece[:2]})):
        while waiting and inside[waiting[-1]].start_ns <= start_ns:
            heapq.heappush(begun, -waiting.pop())
        while begun and inside[-begun[0]].stop_ns <= start_ns:
            heapq.heappop(begun)
        if begun:
            segment = inside[-begun[0]].segment
            if pieces and pieces[-1].segment is segment:
                start_ns = pieces.pop().start_ns
            pieces.append(_Piece(start_ns, stop_ns, segment))
    return pieces or inside[-1:]  # the span may meet the data at one instant only
