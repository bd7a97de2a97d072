"""Joins a pair's windows across short gaps, also from one chunk of time to the next."""

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.search.fragments import Fragments

_TICK_S = 1e-6  # gaps are measured between the times as they are written


def joined_runs(
    is_new_pair: Bools, start_s: Floats, stop_s: Floats, gap_s: float
) -> tuple[Ints, Ints]:
    """The first and last of each run of windows that are at most `gap_s` apart."""
    breaks = np.ones(len(start_s) + 1, dtype=bool)
    ticks = np.rint(start_s[1:] / _TICK_S) - np.rint(stop_s[:-1] / _TICK_S)
    breaks[1:-1] = is_new_pair | (ticks > np.rint(gap_s / _TICK_S))
    bounds = np.flatnonzero(breaks)
    return bounds[:-1], bounds[1:] - 1


class Bridge:
    """Stands in for a `Stitcher`, and holds each window back until no other can join it."""

    def __init__(self, gap_s: float) -> None:
        self._gap_s = gap_s
        self.held = Fragments.none()

    def finished(self, chunk: Fragments, start_s: float, stop_s: float, last: bool) -> Fragments:
        a, b, starts_s, stops_s = Fragments.concatenate([self.held, chunk]).sorted()[:4]
        is_new_pair = (a[1:] != a[:-1]) | (b[1:] != b[:-1])
        first, final = joined_runs(is_new_pair, starts_s, stops_s, self._gap_s)
        joined = Fragments.of(a[first], b[first], starts_s[first], stops_s[final])
        if last:
            self.held = Fragments.none()
            return joined
        may_go_on = joined.stop_s >= stop_s - self._gap_s - 2 * _TICK_S
        self.held = joined.take(may_go_on)
        return joined.take(~may_go_on)
