"""Fits the steps of one ephemeris segment, and finds those that cannot be interpolated."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.hermite import Polynomials, fit, stencils

NOTED_ERROR_KM = 0.1
_LOST_ERROR_KM = 1.0
_CONTRAST = 30  # by which a fault stands out from the errors of interpolation
_MARGIN_STEPS = 12  # a jump this far outside the steps wanted can still reach their stencils
_PROBED_STEPS = 25
_WRONG_SPEED_SHARE = 1e-3  # SGP4's own velocities are closer than this to its positions


class StepFits(NamedTuple):
    polynomials: Polynomials
    errors_km: Floats
    is_lost: Bools
    jumps_km: Floats  # 0 where a step has none


def velocity_mismatch_km_s(times_s: Floats, states: Floats) -> float:
    """By how much the velocities typically miss the positions' derivative; 0 if not clearly."""
    steps = np.unique(np.linspace(0, len(times_s) - 2, _PROBED_STEPS).astype(np.intp))
    samples = stencils(times_s, steps, False, 0, len(times_s) - 1)
    polynomials, errors_km = fit(times_s, states[:, :3], samples)
    derivative = polynomials.evaluate(np.arange(len(steps)), times_s[steps], velocity=True)[3:].T
    misses_km_s = np.linalg.norm(states[steps, 3:] - derivative, axis=1)
    lengths_s = times_s[steps + 1] - times_s[steps]
    misses_km = misses_km_s * lengths_s
    is_large = misses_km_s > _WRONG_SPEED_SHARE * np.linalg.norm(derivative, axis=1)
    is_large |= misses_km > NOTED_ERROR_KM
    is_clear = is_large & (misses_km > _CONTRAST * errors_km) & (misses_km > 1e-3)
    # Over a good part of a revolution it is the positions that mislead.
    reach_km = np.linalg.norm(states[steps, 3:], axis=1) * lengths_s
    is_clear &= reach_km < 2 * np.linalg.norm(states[steps, :3], axis=1)
    return float(np.median(misses_km_s)) if is_clear.mean() > 0.5 else 0.0


def fit_steps(times_s: Floats, states_of: Callable[[slice], Floats], wanted: range) -> StepFits:
    """`states_of` gives some samples in TEME: a long file is not turned whole for a short span."""
    last = len(times_s) - 1
    steps = np.arange(max(wanted.start - _MARGIN_STEPS, 0), min(wanted.stop + _MARGIN_STEPS, last))
    inner = slice(wanted.start - steps[0], wanted.stop - steps[0])
    has_velocity = states_of(slice(wanted.start, wanted.start + 1)).shape[1] == 6

    def fit_within(lowest: Ints | int, highest: Ints | int) -> tuple[Polynomials, Floats]:
        samples = stencils(times_s, steps, has_velocity, lowest, highest)
        needed = slice(samples[samples >= 0].min(), samples.max() + 1)
        return fit(times_s[needed], states_of(needed), np.maximum(samples - needed.start, -1))

    polynomials, errors_km = fit_within(0, last)
    is_cut, jumps_km = np.zeros(len(steps), bool), np.zeros(len(steps))
    if errors_km[inner].max() > NOTED_ERROR_KM:
        # A step beside a jump is sound from one side. The step that holds it is sound from none.
        (behind, behind_km), (ahead, ahead_km) = fit_within(0, steps + 1), fit_within(steps, last)
        best_km = np.min([errors_km, behind_km, ahead_km], axis=0)
        lengths_s = times_s[steps + 1] - times_s[steps]
        before_km, after_km = _of_like_neighbours(best_km, lengths_s)
        is_jump = best_km > _CONTRAST * np.minimum(before_km, after_km)
        is_jump &= np.maximum(errors_km, best_km) > NOTED_ERROR_KM
        for step in np.flatnonzero(is_jump):
            # The sound side, carried on across the step, misses its far end by the jump.
            sound, far = (behind, 1) if before_km[step] < after_km[step] else (ahead, 0)
            at_s = times_s[steps[[step]] + far]
            carried = sound.evaluate(np.array([step + 1 - 2 * far]), at_s, velocity=False)
            given = polynomials.evaluate(np.array([step]), at_s, velocity=False)
            jumps_km[step] = np.linalg.norm(carried - given)
        is_cut = is_jump | (best_km > _LOST_ERROR_KM)
        polynomials, errors_km = fit_within(*_bounds_between(steps[is_cut], steps, last))
        errors_km = np.where(is_cut, best_km, errors_km)
    is_lost = is_cut | (errors_km > _LOST_ERROR_KM)
    return StepFits(polynomials.take(inner), errors_km[inner], is_lost[inner], jumps_km[inner])


def _of_like_neighbours(errors_km: Floats, lengths_s: Floats) -> tuple[Floats, Floats]:
    """The errors of the steps before and after; infinite where those are too short to compare."""
    before_km, after_km = np.full((2, len(errors_km)), np.inf)
    before_km[1:] = np.where(lengths_s[:-1] > 0.8 * lengths_s[1:], errors_km[:-1], np.inf)
    after_km[:-1] = np.where(lengths_s[1:] > 0.8 * lengths_s[:-1], errors_km[1:], np.inf)
    return before_km, after_km


def _bounds_between(cuts: Ints, steps: Ints, last: int) -> tuple[Ints, Ints]:
    """For each step, the first and last sample that no cut step parts from it."""
    firsts, lasts = np.append(0, cuts + 1), np.append(cuts, last)
    return firsts[np.searchsorted(cuts, steps)], lasts[np.searchsorted(cuts, steps, side="right")]
