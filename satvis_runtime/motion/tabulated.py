"""Motion by interpolation in an ephemeris, never across its segments."""

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.frames import EARTH_FIXED, to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.inputs.catalogue import check_centre, label, some_of
from satvis_runtime.inputs.plausibility import circular_rate_rad_s
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.motion.base import Motion, member_runs
from satvis_runtime.motion.hermite import Polynomials, joined
from satvis_runtime.motion.segment_fits import (
    NOTED_ERROR_KM,
    StepFits,
    fit_steps,
    velocity_mismatch_km_s,
)

_EARTH_AXES = ("EME2000", "GCRF", "B1950", "J2000_ECLIPTIC")


class _Piece(NamedTuple):
    """The part of the span for which one segment is used."""

    start_ns: int
    stop_ns: int
    segment: EphemerisSegment


class _Run(NamedTuple):
    """Steps in a row that can all be interpolated."""

    start_ns: int
    stop_ns: int
    polynomials: Polynomials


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
        self._note_coverage(name, segments, pieces)
        runs = self._runs(name, pieces)
        coverage_s = np.array(
            [[self._span.seconds_to(edge_ns) for edge_ns in run[:2]] for run in runs]
        ).reshape(-1, 2)
        if coverage_s.tolist() != [[0, self._span.duration_s]]:
            self.coverage_s[member] = coverage_s
        if not runs:
            return
        parts = [run.polynomials for run in runs]
        # Change segments in the middle of a gap, so that rounding at its edges does no harm.
        between_s = [*((coverage_s[:-1, 1] + coverage_s[1:, 0]) / 2), np.inf]
        switches_s = np.concatenate(
            [np.append(part.origins_s[1:], end) for part, end in zip(parts, between_s, strict=True)]
        )
        self._tracks[member] = joined(parts), switches_s
        self.knots_s[member] = np.concatenate([part.origins_s[1:] for part in parts])

    def _check_centre(self, name: str, segment: EphemerisSegment) -> None:
        if segment.centre:
            check_centre(
                segment.centre, self._body_name, f"{segment.source}: the ephemeris of {name}"
            )
        body = self._body_name.capitalize()
        if body != "Earth" and segment.frame in EARTH_FIXED:
            raise SatvisError(
                f"{segment.source}: {segment.frame} turns with the Earth, and cannot be centred "
                f"on {body}. Export the ephemeris in an inertial frame."
            )
        if body != "Earth" and segment.frame in _EARTH_AXES:
            self._note(
                f"ephemeris axes are taken as they are, as if equatorial for {body}",
                f"{name} in {segment.frame}",
            )

    def _runs(self, name: str, pieces: list[_Piece]) -> list[_Run]:
        """What is left of the pieces without their lost steps. Most of them must be left."""
        runs, faults = [], []
        for piece in pieces:
            edges_ns, fits = self._fit(name, piece)
            faults += self._judge(name, piece.segment, edges_ns, fits)
            changes = np.flatnonzero(np.diff(np.concatenate([[True], fits.is_lost, [True]])))
            inside_ns = edges_ns.clip(piece.start_ns, piece.stop_ns).tolist()
            runs += [
                _Run(inside_ns[first], inside_ns[end], fits.polynomials.take(slice(first, end)))
                for first, end in changes.reshape(-1, 2).tolist()
            ]
        kept_ns, given_ns = (sum(one[1] - one[0] for one in some) for some in (runs, pieces))
        if faults and (not runs or 2 * kept_ns < given_ns):
            raise SatvisError(faults[0])
        return runs

    def _fit(self, name: str, piece: _Piece) -> tuple[Ints, StepFits]:
        """The edges of the steps that meet the piece, and their fits."""
        segment = piece.segment
        last_step = len(segment.times_ns) - 2
        first = min(int(np.searchsorted(segment.times_ns, piece.start_ns, "right")) - 1, last_step)
        end = max(int(np.searchsorted(segment.times_ns, piece.stop_ns, "left")), first + 1)
        times_s, states = (segment.times_ns - self._span.start_ns) / 1e9, segment.states
        if states.shape[1] == 6 and (miss_km_s := velocity_mismatch_km_s(times_s, states)):
            states = states[:, :3]
            self._note(
                "velocities disagree with the positions, so the positions alone are interpolated",
                f"{name} by {miss_km_s:.3g} km/s",
            )
        frame = segment.frame if self._body_name == "earth" else "TEME"

        def states_of(samples: slice) -> Floats:
            return to_teme(frame, segment.times_ns[samples], states[samples], self._span.eop)

        edges_ns = segment.times_ns[first : end + 1]
        fits = fit_steps(times_s, states_of, range(first, end))
        if states.shape[1] == 3 and self._body_name == "earth":
            # Positions a revolution apart look like slow motion, and only gravity tells otherwise.
            radii_km = np.linalg.norm(states[first:end], axis=1)
            is_long = circular_rate_rad_s(radii_km) * np.diff(edges_ns) / 1e9 > np.pi
            fits.errors_km[is_long], fits.is_lost[is_long] = radii_km[is_long], True
        return edges_ns, fits

    def _judge(
        self, name: str, segment: EphemerisSegment, edges_ns: Ints, fits: StepFits
    ) -> list[str]:
        """Note the worst step of each kind, and return the refusal that each loss would give."""

        def worst(sizes_km: Floats) -> str:
            step, count = int(sizes_km.argmax()), np.count_nonzero(sizes_km)
            start_ns, stop_ns = edges_ns[step : step + 2].tolist()
            return (
                f"{sizes_km[step]:,.3f} km in the step of {(stop_ns - start_ns) / 1e9:,g} s after "
                f"{format_time(start_ns)}" + f" (the worst of {count:,})" * bool(count > 1)
            )

        faults = []
        subject = f"{segment.source}: the ephemeris of {name}"
        if (coarse_km := fits.errors_km * (fits.is_lost & (fits.jumps_km == 0))).any():
            self._note(
                "steps too coarse to interpolate are left as gaps; the error could be",
                f"{worst(coarse_km)} for {name}",
            )
            faults.append(
                f"{subject} is too coarse to interpolate over most of the span, or its states "
                f"disagree: the error could be {worst(coarse_km)}. Export it with a shorter step "
                "and more digits, and with a new segment after each gap or impulsive burn."
            )
        if fits.jumps_km.any():
            self._note(
                "a jump in an ephemeris starts a new segment, and its own step is left as a gap",
                f"{worst(fits.jumps_km)} for {name}",
            )
            faults.append(
                f"{subject} jumps by {worst(fits.jumps_km)}, which leaves little of the span. "
                "Choose times outside that step."
            )
        if (kept_km := fits.errors_km * ~fits.is_lost).max() > NOTED_ERROR_KM:
            noted_km = kept_km * (kept_km > NOTED_ERROR_KM)
            self._note("interpolation may be in error by", f"{worst(noted_km)} for {name}")
        return faults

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
