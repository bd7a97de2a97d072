"""Motion of objects that follow, through the span, the element set nearest in epoch."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.catalogue import turns_of_sets
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.base import Motion, member_runs


class HistoryMotion(Motion):
    """Each set is a member of an inner motion, so any model can follow a history.

    Sets are not blended. The state jumps where they change, and there the coverage has an edge.
    """

    def __init__(
        self,
        satellites: Sequence[Satellite],
        span: Span,
        motion_of: Callable[[list[Satellite]], Motion],
    ) -> None:
        super().__init__()
        turns = [turns_of_sets(satellite, span) for satellite in satellites]
        self._inner = motion_of([turn for own in turns for turn in own])
        self._owners = np.repeat(np.arange(len(turns)), [len(own) for own in turns])
        # For each member: the inner member of each interval, and the times of changing to the next.
        self._schedules: list[tuple[Ints, Floats]] = []
        first = 0
        for member, own in enumerate(turns):
            parts = [self._covered_s(first + place, turn, span) for place, turn in enumerate(own)]
            coverage_s = self.coverage_s[member] = np.concatenate(parts)
            inner = first + np.repeat(np.arange(len(own)), [len(part) for part in parts])
            self._schedules.append((inner, (coverage_s[:-1, 1] + coverage_s[1:, 0]) / 2))
            first += len(own)

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        inner = np.empty(times_s.shape, np.intp)
        for member, rows in member_runs(members):
            choices, switches_s = self._schedules[member]
            inner[rows] = choices[np.searchsorted(switches_s, times_s[rows], side="right")]
        order = inner.argsort(axis=None, kind="stable")
        found = self._inner.states(inner.ravel()[order], times_s.ravel()[order, None], velocity)
        states = np.empty(found.shape[:2])
        states[:, order] = found[..., 0]
        return states.reshape(len(states), *times_s.shape)

    def saved(self, members: Ints) -> list[Any]:
        return self._inner.saved(np.flatnonzero(np.isin(self._owners, members)))

    def _covered_s(self, inner: int, turn: Satellite, span: Span) -> Floats:
        start_s, stop_s = map(span.seconds_to, turn.used_ns(span))
        given_s = self._inner.coverage_s.get(inner, np.array([[start_s, stop_s]]))
        covered_s = given_s.clip(start_s, stop_s)
        return covered_s[covered_s[:, 0] < covered_s[:, 1]]
