"""Motion of TLE and OMM element sets, by the `sgp4` package."""

import math
from collections.abc import Sequence

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import notify
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import DAY_NS, format_time, to_posix_ns
from satvis_runtime.inputs.catalogue import label
from satvis_runtime.inputs.satellites import Satellite, Sgp4Elements
from satvis_runtime.motion.base import Motion, member_runs
from satvis_runtime.motion.sgp4_failures import Failure, first_failure, propagate

_DAYS_BEFORE_1970 = 7306  # SGP4 counts its epoch from 1949-12-31
_LISTED_IN_FULL = 20
_CAUSES = SGP4_ERRORS | {1: "eccentricity out of range", 6: "decayed"}


class Sgp4Motion(Motion):
    """Each satellite has one Sgp4Elements, and exists only as far as SGP4's first failure."""

    def __init__(self, satellites: Sequence[Satellite], span: Span) -> None:
        super().__init__()
        self._satrecs: list[Satrec] = []
        self._epochs_s: list[float] = []
        failed = []
        for member, satellite in enumerate(satellites):
            (elements,) = satellite.orbits
            if not isinstance(elements, Sgp4Elements):
                raise TypeError(f"{satellite!r} has no SGP4 element set")
            self._satrecs.append(_satrec(elements))
            self._epochs_s.append(span.seconds_to(elements.epoch_ns))
            if account := self._limit_coverage(member, satellite, span):
                failed.append((satellite, account))
        if failed:
            _tell(failed)

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        states = np.empty((6 if velocity else 3, *times_s.shape))
        for member, rows in member_runs(members):
            since_epoch_s = (times_s[rows] - self._epochs_s[member]).ravel()
            codes, position, speed = propagate(self._satrecs[member], since_epoch_s)
            if np.count_nonzero(codes):
                self._bridge(member, since_epoch_s, position, speed)
            states[:3, rows] = position.T.reshape(3, *times_s[rows].shape)
            if velocity:
                states[3:, rows] = speed.T.reshape(3, *times_s[rows].shape)
        return states

    def _limit_coverage(self, member: int, satellite: Satellite, span: Span) -> str:
        """Cut the coverage at the failures on either side of the epoch, and describe them."""
        satrec, epoch_s = self._satrecs[member], self._epochs_s[member]
        start_s, stop_s = map(span.seconds_to, satellite.used_ns(span))
        after = before = None
        if stop_s >= epoch_s:
            after = first_failure(satrec, max(start_s - epoch_s, 0), stop_s - epoch_s)
        if start_s < epoch_s:
            before = first_failure(satrec, min(stop_s - epoch_s, 0), start_s - epoch_s)
        accounts = []
        for failure, word in ((before, "before"), (after, "after")):
            if failure is None:
                continue
            if failure.last_good_s is None:
                self.coverage_s[member] = np.empty((0, 2))
                if satellite.turn_ns:
                    start, stop = map(format_time, satellite.turn_ns)
                    return f"{_cause(failure)}; left out from {start} to {stop}"
                return f"{_cause(failure)}; left out for the whole span"
            edge_s = min(max(epoch_s + failure.last_good_s, start_s), stop_s)
            start_s, stop_s = (start_s, edge_s) if failure is after else (edge_s, stop_s)
            self.coverage_s[member] = np.array([[start_s, stop_s]])
            edge = format_time(span.start_ns + round(edge_s * 1e9))
            accounts.append(f"{_cause(failure)}; left out {word} {edge}")
        within = ", while that set is the nearest" * bool(accounts and satellite.turn_ns)
        return ", and ".join(accounts) + within

    def _bridge(self, member: int, since_epoch_s: Floats, position: Floats, speed: Floats) -> None:
        """Carry on from a state nearer the epoch, across a failure too brief for the scan."""
        satrec = self._satrecs[member]
        for index in np.flatnonzero(~np.isfinite(position).all(axis=1)):
            time_s = float(since_epoch_s[index])
            back_s = 1e-6
            while True:
                lead_s = math.copysign(min(back_s, abs(time_s)), time_s)
                _, place, rate = satrec.sgp4_tsince((time_s - lead_s) / 60)
                if math.isfinite(place[0]) or back_s >= abs(time_s):
                    break
                back_s *= 2
            position[index], speed[index] = np.add(place, np.multiply(rate, lead_s)), rate


def state_at_epoch(elements: Sgp4Elements) -> tuple[float, ...]:
    """Position and velocity in TEME, or NaN where SGP4 fails even there."""
    code, position, velocity = _satrec(elements).sgp4_tsince(0.0)
    return (math.nan,) * 6 if code else (*position, *velocity)


def _satrec(elements: Sgp4Elements) -> Satrec:
    satrec = Satrec()
    satrec.sgp4init(
        WGS72,
        "i",
        0,  # the catalogue number, which SGP4 does not use and the package limits to 339999
        to_posix_ns(elements.epoch_ns) / DAY_NS + _DAYS_BEFORE_1970,
        elements.bstar_per_earth_radius,
        0.0,  # nor does it use the derivatives of the mean motion
        0.0,
        elements.e,
        math.radians(elements.argp_deg),
        math.radians(elements.i_deg),
        math.radians(elements.mean_anomaly_deg),
        elements.mean_motion_rev_day * math.tau / 1440,
        math.radians(elements.raan_deg),
    )
    # With its epoch at zero, a "Julian date" is the elapsed time, and loses no digits.
    satrec.jdsatepoch = satrec.jdsatepochF = 0.0
    return satrec


def _cause(failure: Failure) -> str:
    return f"{_CAUSES.get(failure.code, 'no finite position')} (error {failure.code})"


def _tell(failed: list[tuple[Satellite, str]]) -> None:
    lines = [f"{label(satellite)}: {account}" for satellite, account in failed[:_LISTED_IN_FULL]]
    if rest := failed[_LISTED_IN_FULL:]:
        lines.append("and " + ", ".join(dict.fromkeys(satellite.id for satellite, _ in rest)))
    count = len({satellite.id for satellite, _ in failed})
    heading = (
        f"SGP4 fails for {count:,} object{'s' * (count > 1)}, "
        "cut off at the first failure since the epoch:"
    )
    notify("\n  ".join([heading, *lines]))
