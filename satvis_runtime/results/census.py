"""Counts how many partners each subject sees, from the edges of windows. It knows only numbers.

Times are whole microseconds, as files hold them, so the result is that of the written windows.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.search.fragments import Fragments, join_touching

# An edge is its subject, its time, and a bit that is set if it is a start.
_TIME_BITS = 50
MOST_SUBJECTS = 2 ** (62 - _TIME_BITS)


def edges_of(subjects: Ints, start_us: Ints, stop_us: Ints) -> list[Ints]:
    origin = subjects.astype(np.int64) << _TIME_BITS
    return [(origin + start_us) << 1 | 1, (origin + stop_us) << 1]


class Census:
    def __init__(self, count: int, at_least: int, keeps_intervals: bool) -> None:
        self._at_least = at_least
        self._kept: list[Fragments] | None = [] if keeps_intervals else None
        self.covered_us, self.gaps, self.longest_gap_us, self.most = np.zeros((4, count), np.int64)
        self.least = np.full(count, np.iinfo(np.int64).max)
        self.seen_us = np.zeros(count)  # summed over the partners
        self._covered_until_us = np.zeros(count, np.int64)

    def add(self, edges: Sequence[Ints], start_us: int, stop_us: int) -> None:
        """The next stretch of time, with the edges of windows that are cut to it."""
        if start_us == stop_us:
            return
        everyone = np.arange(len(self.gaps) + 1)
        # A partner that is always there gives every subject an edge at both ends.
        ordered = np.concatenate([*edges, *edges_of(everyone[:-1], *np.array([start_us, stop_us]))])
        ordered.sort()
        bounds = ordered.searchsorted(everyone << (_TIME_BITS + 1)).tolist()
        for subject, (first, end) in enumerate(pairwise(bounds)):
            own = ordered[first:end]
            times_us = (own >> 1) - (subject << _TIME_BITS)
            lasting = np.flatnonzero(times_us[1:] != times_us[:-1])
            in_view = 2 * np.cumsum(own & 1)[lasting] - lasting - 2
            self._count(subject, np.append(times_us[lasting], stop_us), in_view)

    def close(self, stop_us: int) -> None:
        """The end of the span ends the gaps that are open."""
        last_gap_us = stop_us - self._covered_until_us
        self.gaps += last_gap_us > 0
        np.maximum(self.longest_gap_us, last_gap_us, out=self.longest_gap_us)

    def intervals(self) -> Fragments:
        """When each subject is covered, in order. The subject is both `a` and `b`."""
        return join_touching(Fragments.concatenate(self._kept or [Fragments.none()]).sorted())

    def _count(self, subject: int, times_us: Ints, in_view: Ints) -> None:
        """`in_view` holds from each time to the next."""
        self.seen_us[subject] += float((in_view * np.diff(times_us).astype(float)).sum())
        least, most = int(in_view.min()), int(in_view.max())
        self.least[subject] = min(self.least[subject], least)
        self.most[subject] = max(self.most[subject], most)
        if most < self._at_least:
            return
        changes = np.diff(in_view >= self._at_least, prepend=False, append=False)
        start_us, stop_us = times_us[changes].reshape(-1, 2).T
        gaps_us = start_us - np.append(self._covered_until_us[subject], stop_us[:-1])
        self.gaps[subject] += np.count_nonzero(gaps_us)
        self.longest_gap_us[subject] = max(self.longest_gap_us[subject], gaps_us.max())
        self.covered_us[subject] += (stop_us - start_us).sum()
        self._covered_until_us[subject] = stop_us[-1]
        if self._kept is not None:
            own = np.full(len(start_us), subject, dtype=np.int32)
            self._kept.append(Fragments.of(own, own, start_us / 1e6, stop_us / 1e6))
