"""What the search asks of any way of moving satellites."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints


class Motion(ABC):
    """A group of satellites, its members 0, 1, 2 …, moved by one method over one span.

    Times are SI seconds from the span's start. Several threads may call `states` at once, never
    for the same member.
    """

    def __init__(self) -> None:
        # Only for members without data for the whole span: the (n, 2) sorted, closed intervals
        # of the span where they have it, n >= 0. Intervals may touch; the state may jump there.
        self.coverage_s: dict[int, Floats] = {}
        # Only for members whose trajectory is piecewise: the sorted times of its joints.
        self.knots_s: dict[int, Floats] = {}

    @abstractmethod
    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        """Return x, y, z in km (then vx, vy, vz in km/s, if asked) in TEME.

        `members` has shape (n,), is sorted and may repeat. `times_s` has shape (n, m), may be a
        broadcast view, and lies within the coverage. The result is finite, of shape (3 or 6, n, m).
        """

    def saved(self, members: Ints) -> list[Any]:
        """Costly work on these sorted, distinct members, as plain data that a new fleet takes."""
        return []

    def prolonged(self, extra_s: float) -> "Motion":
        """The same members over a span that stops later, for signals that arrive after this one."""
        return self


def member_runs(members: Ints) -> Iterator[tuple[int, slice]]:
    """Each distinct member of a sorted array, and the rows that it fills."""
    changes = np.flatnonzero(members[1:] != members[:-1]) + 1
    for first, end in pairwise([0, *changes.tolist(), len(members)] if len(members) else []):
        yield int(members[first]), slice(first, end)
