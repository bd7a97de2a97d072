"""Where a receiver is when the signal gets there, from the propagator itself."""

import threading

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.motion.base import Motion, member_runs
from satvis_runtime.search.criteria import Criteria, range_km

_ROUNDS = 4  # each multiplies the delay's error by v/c


class Arrivals:
    def __init__(self, motion: Motion, span: Span, criteria: Criteria) -> None:
        self._given = self._motion = motion
        self._span_s = self._until_s = span.duration_s
        self._criteria = criteria
        self._lock = threading.Lock()  # a member must not be moved on two threads at once

    def of(self, members: Ints, sent_s: Floats, senders_km: Floats) -> tuple[Floats, Floats]:
        """The delays (m, n) and the receivers' tracks (7, m, n): NaN where one has no data."""
        delay_s: Floats = np.zeros(sent_s.shape)
        for _ in range(_ROUNDS):
            nearest_km = self._states(members, sent_s + delay_s, velocity=False)[0]
            delay_s = light_time(range_km(senders_km, nearest_km))
        states, covered = self._states(members, sent_s + delay_s, velocity=True)
        return delay_s, np.where(covered, self._criteria.with_horizon(states), np.nan)

    def _states(self, members: Ints, times_s: Floats, velocity: bool) -> tuple[Floats, Floats]:
        """At the nearest times with data, and whether those are the times asked for."""
        order = np.argsort(members, kind="stable")
        members, asked_s = members[order], times_s.T[order]
        with self._lock:
            if (latest_s := float(times_s.max(initial=0))) > self._until_s:
                self._until_s = latest_s + (latest_s - self._span_s) + 1
                self._motion = self._given.prolonged(self._until_s - self._span_s)
            nearest_s = asked_s.copy()
            for member, rows in member_runs(members) if self._motion.coverage_s else ():
                if (coverage_s := self._motion.coverage_s.get(member)) is not None:
                    run = np.searchsorted(coverage_s[:, 0], asked_s[rows], "right") - 1
                    nearest_s[rows] = asked_s[rows].clip(
                        *np.moveaxis(coverage_s[run.clip(0)], 2, 0)
                    )
            states = self._motion.states(members, nearest_s, velocity)
        back = np.argsort(order)
        return states[:, back].swapaxes(1, 2), (nearest_s == asked_s)[back].T
