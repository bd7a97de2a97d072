"""Finds where SGP4 first fails, going from an element set's epoch in either direction.

Testing only the span is not enough: after a decay the drag polynomial passes through zero, and
SGP4 returns numbers again. Nor is sampling, as failures begin as moments near each perigee. So the
scan follows SGP4's own mean elements in long strides, and searches a whole revolution wherever
they come near a limit. Times are seconds from the epoch.
"""

import math
from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec

from satvis_runtime.basics.arrays import Floats, Ints

_DAY_S = 86400.0
_MAX_CHANGE = 0.01  # of the mean semi-major axis, in one stride
_LOW_PERIGEE_RADII = 1.006  # the periodic terms of the Earth's field reach under half this height
_LUNISOLAR_E_PER_DAY = 0.01  # twice the periodic part of e, relative to e, per day of period
_CLAMPED_E = 2e-6  # SGP4 reports 1e-6 for any mean eccentricity between that and failure
_STEPS_A_REVOLUTION, _FEWEST_STEPS = 128, 8
_ZOOM = np.linspace(0, 1, 17)
_EDGE_S = 1e-5


class Failure(NamedTuple):
    code: int
    last_good_s: float | None  # None if it fails before the time of interest


class _Bracket(NamedTuple):
    code: int
    good_s: float
    bad_s: float


class _Sample(NamedTuple):
    code: int
    a_radii: float
    is_low: bool
    is_circular: bool


def propagate(satrec: Satrec, times_s: Floats) -> tuple[Ints, Floats, Floats]:
    """Return error codes, positions and velocities, for a Satrec whose epoch is Julian date 0."""
    result: tuple[Ints, Floats, Floats] = satrec.sgp4_array(
        np.zeros(times_s.shape), times_s / _DAY_S
    )
    return result


def first_failure(satrec: Satrec, near_s: float, far_s: float) -> Failure | None:
    """Scan from the epoch to `far_s`. A failure before `near_s` is not located, only reported."""
    period_s = 60 * math.tau / satrec.no_kozai
    at_epoch = last = _sample(satrec, 0.0, period_s)
    if code := at_epoch.code or _sample(satrec, near_s, period_s).code:
        return Failure(code, None)
    sign, reach_s = math.copysign(1, far_s), abs(far_s)
    done_s, stride_s = 0.0, _DAY_S
    while done_s < reach_s:
        end_s = min(done_s + max(stride_s, period_s), reach_s)
        is_one_turn = stride_s <= period_s or end_s - done_s <= period_s
        sample = _sample(satrec, sign * end_s, period_s)
        is_steady = not sample.code and abs(sample.a_radii / last.a_radii - 1) < _MAX_CHANGE
        # A low perigee can dip below the surface for one revolution, so each is searched. A
        # failure of the eccentricity recurs once it has begun, so a stride's last is enough.
        is_rough = not is_steady or sample.is_low or last.is_low
        has_drifted = abs(sample.a_radii / at_epoch.a_radii - 1) > _MAX_CHANGE
        found = None
        if (is_rough and is_one_turn) or (not is_rough and (sample.is_circular or has_drifted)):
            from_s = done_s if is_one_turn else end_s - period_s
            found = _search(satrec, sign * from_s, sign * end_s, look_at_perigees=is_rough)
        if found and abs(found.bad_s) <= abs(near_s):
            return Failure(found.code, None)
        if found and is_one_turn:
            code, good_s, _ = _narrow(satrec, found)
            return Failure(code, good_s if abs(good_s) >= abs(near_s) else None)
        if found or (is_rough and not is_one_turn):
            stride_s = (end_s - done_s) / 2
        else:
            stride_s = period_s if sample.is_low else 2 * (end_s - done_s)
            done_s, last = end_s, sample
    return None


def _sample(satrec: Satrec, time_s: float, period_s: float) -> _Sample:
    code = _code(satrec, time_s)
    a_radii, e = satrec.am, satrec.em
    e_bound = e * (1 + _LUNISOLAR_E_PER_DAY * period_s / _DAY_S)
    return _Sample(code, a_radii, a_radii * (1 - e_bound) < _LOW_PERIGEE_RADII, e < _CLAMPED_E)


def _code(satrec: Satrec, time_s: float) -> int:
    code, position, _ = satrec.sgp4_tsince(time_s / 60)
    return int(code) or (0 if math.isfinite(position[0]) else -1)


def _search(satrec: Satrec, from_s: float, to_s: float, look_at_perigees: bool) -> _Bracket | None:
    """Bracket the first failure within one revolution, if there is one."""
    turns = abs(to_s - from_s) * satrec.no_kozai / (60 * math.tau)
    times_s = np.linspace(from_s, to_s, max(round(turns * _STEPS_A_REVOLUTION), _FEWEST_STEPS) + 1)
    codes, radii = _radii(satrec, times_s)
    good = int(np.argmax(codes != 0)) if codes.any() else len(codes)
    if look_at_perigees:
        padded = np.concatenate([[np.inf], radii[:good], [np.inf]])
        is_lowest = (radii[:good] < padded[:-2]) & (radii[:good] <= padded[2:])
        for lowest in np.flatnonzero(is_lowest).tolist():
            around_s = times_s[max(lowest - 1, 0)], times_s[min(lowest + 1, good - 1)]
            if found := _zoom(satrec, *around_s):
                return found
    if good == len(codes):
        return None
    return _Bracket(int(codes[good]), float(times_s[max(good - 1, 0)]), float(times_s[good]))


def _zoom(satrec: Satrec, from_s: float, to_s: float) -> _Bracket | None:
    """Close in on a least radius, until it is below the surface or cannot get there."""
    good_s = float(from_s)
    while abs(to_s - from_s) > 0.01:
        times_s = from_s + (to_s - from_s) * _ZOOM
        codes, radii = _radii(satrec, times_s)
        if codes.any():
            bad = int(np.argmax(codes != 0))
            return _Bracket(int(codes[bad]), good_s, float(times_s[bad]))
        lowest = int(radii.argmin())
        if radii[lowest] - satrec.radiusearthkm > np.ptp(radii):
            break
        from_s, to_s = times_s[max(lowest - 1, 0)], times_s[min(lowest + 1, len(_ZOOM) - 1)]
    return None


def _radii(satrec: Satrec, times_s: Floats) -> tuple[Ints, Floats]:
    codes, positions, _ = propagate(satrec, times_s)
    radii = np.sqrt(np.einsum("ij,ij->i", positions, positions))
    return np.where((codes == 0) & ~np.isfinite(radii), -1, codes.astype(int)), radii


def _narrow(satrec: Satrec, bracket: _Bracket) -> _Bracket:
    code, good_s, bad_s = bracket
    while abs(bad_s - good_s) > _EDGE_S:
        middle_s = (good_s + bad_s) / 2
        if middle_code := _code(satrec, middle_s):
            code, bad_s = middle_code, middle_s
        else:
            good_s = middle_s
    return _Bracket(code, good_s, bad_s)
