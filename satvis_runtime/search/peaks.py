"""The extremes of range, range rate and ray height within each fragment."""

from collections.abc import Callable

import numpy as np

from satvis_runtime.arrays import Floats
from satvis_runtime.search.cells import Curves, cut_into_cells
from satvis_runtime.search.criteria import Criteria, range_km, range_rate_km_s
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.tracks import Tracks

# Each column, and the sign that makes it the greatest value of something.
PEAK_SIGNS = {
    "min_range_km": -1,
    "max_range_km": 1,
    "max_range_rate_km_s": 1,
    "min_ray_height_km": -1,
}

# A sample just inside each end tells whether a peak lies between that end and the next sample.
_FRACTIONS = np.array([0, 1e-6, 0.2, 0.4, 0.6, 0.8, 1 - 1e-6, 1])[:, None]
_GOLDEN = (3 - 5**0.5) / 2
_NARROWINGS = 30  # of 144 s, 0.1 ms is left

_Measure = Callable[[Floats, Floats], Floats]


def with_peaks(tracks: Tracks, criteria: Criteria, fragments: Fragments) -> Fragments:
    measures: list[_Measure] = [
        lambda first, second: -range_km(first, second),
        range_km,
        lambda first, second: np.abs(range_rate_km_s(first, second)),
        lambda first, second: -criteria.ray_height_km(first, second),
    ]
    peaks = np.full((len(measures), len(fragments.a)), -np.inf)
    for cells in cut_into_cells(tracks, fragments):
        curves = cells.curves(tracks)
        offsets_s = _FRACTIONS * (cells.stop_s - cells.start_s)
        ends = [curve.at(cells.start_s, offsets_s) for curve in curves]
        for measure, best in zip(measures, peaks, strict=True):
            values = measure(*ends)
            np.maximum.at(best, cells.owner, values.max(axis=0))
            inner = values[1:-1]
            is_summit = (inner > values[:-2]) & (inner >= values[2:])
            # Between samples, a summit rises by less than the cell's whole spread.
            is_summit &= inner + np.ptp(values, axis=0) > best[cells.owner]
            before, cell = np.nonzero(is_summit)
            if len(cell):
                bracket_s = offsets_s[before, cell], offsets_s[before + 2, cell]
                chosen = [curve.take(cell) for curve in curves]
                summits = _summits(measure, chosen, cells.start_s[cell], *bracket_s)
                np.maximum.at(best, cells.owner[cell], summits)
    return fragments._replace(peaks=peaks.T)


def _summits(
    measure: _Measure, curves: list[Curves], start_s: Floats, near_s: Floats, far_s: Floats
) -> Floats:
    """Golden-section search. `best_s` always lies nearer to `near_s`, whichever side that is."""

    def value_at(offset_s: Floats) -> Floats:
        values: Floats = measure(*(curve.at(start_s, offset_s[None]) for curve in curves))[0]
        return values

    best_s = near_s + _GOLDEN * (far_s - near_s)
    best = value_at(best_s)
    for _ in range(_NARROWINGS):
        trial_s = best_s + _GOLDEN * (far_s - best_s)
        trial = value_at(trial_s)
        better = trial > best
        near_s, far_s = np.where(better, best_s, trial_s), np.where(better, far_s, near_s)
        best_s, best = np.where(better, trial_s, best_s), np.maximum(trial, best)
    return best
