"""The extremes of range, range rate and ray height within each fragment."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.search.cells import Cells, cut_into_cells
from satvis_runtime.search.criteria import Criteria, range_km, range_rate_km_s
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.tracks import ALL_COMPONENTS, HORIZON, Tracks

# Each column, and the sign that makes it the greatest value of something.
PEAK_SIGNS = {
    "min_range_km": -1,
    "max_range_km": 1,
    "max_range_rate_km_s": 1,
    "min_ray_height_km": -1,
}

# A sample just inside each end tells whether a peak lies between that end and the next sample.
_FRACTIONS = np.array([0, 1e-6, 1 / 3, 2 / 3, 1 - 1e-6, 1])
_GOLDEN = (3 - 5**0.5) / 2
_NARROWINGS = 8  # of 240 s, 5 s are left for a parabola
_SAMPLED_CELLS, _CLIMBED_CELLS = 3000, 6000


class _Measure(NamedTuple):
    function: Callable[[Floats, Floats], Floats]
    signs: tuple[int, ...]
    components: int


def with_peaks(tracks: Tracks, criteria: Criteria, fragments: Fragments) -> Fragments:
    # The range is squared and the rate signed, so that both are smooth through a close approach.
    measures = [
        _Measure(lambda first, second: range_km(first, second) ** 2, (-1, 1), HORIZON),
        _Measure(range_rate_km_s, (-1, 1), ALL_COMPONENTS),
        _Measure(criteria.ray_height_km, (-1,), HORIZON),
    ]
    searches = [[_Peaks(one, sign, len(fragments.a)) for sign in one.signs] for one in measures]
    for cells in cut_into_cells(tracks, fragments, _SAMPLED_CELLS):
        ends = cells.sampled(tracks, _FRACTIONS)
        for measure, own in zip(measures, searches, strict=True):
            values = measure.function(*ends)
            for search in own:
                search.add(tracks, cells, values)
    nearest, farthest, closing, parting, lowest = (
        search.finished(tracks) for own in searches for search in own
    )
    peaks = -np.sqrt(-nearest), np.sqrt(farthest), np.abs(np.maximum(closing, parting)), lowest
    return fragments._replace(peaks=np.column_stack(peaks))


class _Peaks:
    """The greatest value, in each fragment, of one measure with one sign."""

    def __init__(self, measure: _Measure, sign: int, count: int) -> None:
        self._measure, self._sign = measure, sign
        self._best = np.full(count, -np.inf)
        self._brackets: list[Cells] = []  # each holds a summit
        self._waiting = 0

    def add(self, tracks: Tracks, cells: Cells, values: Floats) -> None:
        values = self._sign * values
        highest = values.max(axis=0)
        np.maximum.at(self._best, cells.owner, highest)
        inner = values[1:-1]
        before, cell = np.nonzero((inner > values[:-2]) & (inner >= values[2:]))
        # Between samples, a summit rises by less than the cell's whole spread.
        kept = 2 * highest[cell] - values[:, cell].min(axis=0) > self._best[cells.owner[cell]]
        before, own = before[kept], cells.take(cell[kept])
        offsets_s = _FRACTIONS[[before, before + 2]] * (own.stop_s - own.start_s)
        start_s, stop_s = own.start_s + offsets_s
        self._brackets.append(own._replace(start_s=start_s, stop_s=stop_s))
        self._waiting += len(before)
        if self._waiting > _CLIMBED_CELLS:
            self.finished(tracks)

    def finished(self, tracks: Tracks) -> Floats:
        if self._waiting:
            cells = Cells._make(map(np.concatenate, zip(*self._brackets, strict=True)))
            np.maximum.at(self._best, cells.owner, self._summits(tracks, cells))
        self._brackets, self._waiting = [], 0
        return self._best

    def _summits(self, tracks: Tracks, cells: Cells) -> Floats:
        """Golden-section search, then the vertex of a parabola. A point is (offset_s, value)."""
        curves = cells.curves(tracks, components=self._measure.components)

        def point(offset_s: Floats) -> Floats:
            ends = (curve.at(cells.start_s, offset_s[None]) for curve in curves)
            return np.array([offset_s, self._sign * self._measure.function(*ends)[0]])

        length_s = cells.stop_s - cells.start_s
        near, best, far = (point(share * length_s) for share in (0, _GOLDEN, 1))
        for _ in range(_NARROWINGS):  # `best` stays nearer to `near`, whichever side that is
            trial = point(best[0] + _GOLDEN * (far[0] - best[0]))
            better = trial[1] > best[1]
            near, far = np.where(better, best, trial), np.where(better, far, near)
            best = np.where(better, trial, best)
        (near_s, near_drop), (far_s, far_drop) = near - best, far - best
        with np.errstate(all="ignore"):  # if the three are in line, any point will do
            shift_s = (near_s**2 * far_drop - far_s**2 * near_drop) / (
                2 * (near_s * far_drop - far_s * near_drop)
            )
        vertex = point(np.fmin(np.fmax(best[0] + shift_s, 0), length_s))
        summits: Floats = np.maximum(best[1], vertex[1])
        return summits
