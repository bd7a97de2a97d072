"""Which pairs meet a search's criteria at given instants."""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.search.criteria import UP, Requirement
from satvis_runtime.search.plan import Block
from satvis_runtime.search.sieve import signs
from satvis_runtime.search.sieve.margins import FIRST, LATE_SKY, SECOND, SITE, Inputs, Margin
from satvis_runtime.search.sieve.setting import Setting, Step
from satvis_runtime.search.tracks import HORIZON


class Found(NamedTuple):
    a: Ints  # members of the fleet
    b: Ints
    time: Ints  # the place among the instants

    def take(self, chosen: Ints | Bools) -> "Found":
        return Found._make(column[chosen] for column in self)

    def swapped(self) -> "Found":
        return Found(self.b, self.a, self.time)


class Instants:
    def __init__(self, setting: Setting, states: Floats, times_s: Floats) -> None:
        """`states` are the whole fleet's, (6, members, times), with NaN where one has no data."""
        self._setting, self._times_s = setting, times_s
        self._tracks = setting.criteria.with_horizon(states)
        self._is_present = self._tracks[HORIZON] > 0
        self._is_present[setting.fleet.sites.members] = True

    def in_view(self, strip: Block) -> Found:
        """By pair, then by time."""
        setting, decisions, rows, columns = self._setting, self._setting.decisions, *strip[:2]
        paired = np.arange(len(columns)) >= strip.first_partners()[:, None]
        clear = paired[..., None] & self._is_present[rows, None] & self._is_present[columns]
        if not setting.is_ground and not setting.criteria.light_time:
            (_, (limb,)), *decisions = decisions  # most pairs end here, without being listed
            ends = {FIRST: self._tracks[:, rows, None], SECOND: self._tracks[:, None, columns]}
            clear &= limb.margin(ends) >= 0
        row, column, time = np.nonzero(clear)
        found = Found(rows[row], columns[column], time)
        for requirement, steps in decisions:
            found = found.take(self._meets(requirement, steps, found))
        return found

    def ends(self, found: Found) -> tuple[Floats, Floats, Floats]:
        """The (7, n) tracks of both, and the times of `a`'s.

        Under light time, the receiver is taken on arrival. If both ends send, that is `b`.
        """
        a, b, time = found
        one, two, times_s = self._tracks[:, a, time], self._tracks[:, b, time], self._times_s[time]
        if (criteria := self._setting.criteria).light_time:
            sends = np.full(len(a), "forward" in criteria.ways)
            if criteria.sides:
                sends = criteria.sides.applies("forward", a, b)
            if sends.any():
                two[:, sends] = self._arrival(found.take(sends))[1]
            if not sends.all():
                delay_s, one[:, ~sends] = self._arrival(found.take(~sends).swapped())
                times_s[~sends] += delay_s
        return one, two, times_s

    def _meets(self, requirement: Requirement, steps: list[Step], found: Found) -> Bools:
        waits, sides = np.zeros(len(found.a), dtype=np.intp), self._setting.criteria.sides
        if sides and requirement.way != "any":
            waits[~sides.applies(requirement.way, found.a, found.b)] = UP
        for number, step in enumerate(steps):
            if len(own := np.flatnonzero(waits == number)):
                sign = self._signs(requirement, step.margin, found.take(own))
                met = np.flatnonzero(np.bincount(sign)).tolist()
                self._setting.report(requirement, step.check, met)
                waits[own] = np.take(step.leads_to, sign)
        is_up: Bools = waits == UP
        return is_up

    def _signs(self, requirement: Requirement, margin: Margin, found: Found) -> Ints:
        inputs = self._inputs(margin, found, backward=requirement.way == "backward")
        values = np.broadcast_to(margin(inputs), len(found.a))
        sign = np.where(values >= 0, signs.HOLDS, signs.FAILS)
        if requirement.kernels:  # the built-in margins are eased already
            sign[np.abs(values) <= margin.noise(inputs)] = signs.TIED
        sign[~np.isfinite(values)] = signs.UNDEFINED
        sign[np.isnan(inputs[SECOND][0])] = signs.ABSENT
        return sign

    def _inputs(self, margin: Margin, found: Found, backward: bool) -> Inputs:
        first, second, time = ordered = found.swapped() if backward else found
        ends: dict[int, Floats] = {FIRST: self._tracks[:, first, time]}
        now_s = arrival_s = self._times_s[time]
        if self._setting.criteria.light_time:
            delay_s, ends[SECOND] = self._arrival(ordered)
            arrival_s = now_s + delay_s
        else:
            ends[SECOND] = self._tracks[:, second, time]
        inputs = {source: dict(enumerate(values)) for source, values in ends.items()}
        for source in margin.sources - {FIRST, SECOND}:
            times_s = arrival_s if source == LATE_SKY or (source == SITE and backward) else now_s
            values = self._setting.afresh(source, margin, found.a, times_s[None])
            inputs[source] = {component: own[0] for component, own in values.items()}
        return inputs

    def _arrival(self, found: Found) -> tuple[Floats, Floats]:
        """The delays of signals from `a`, and `b`'s tracks when they get there."""
        senders, sent_s = (
            self._tracks[:, None, found.a, found.time],
            self._times_s[None, found.time],
        )
        delay_s, states = self._setting.arrivals.of(found.b, sent_s, senders)
        return delay_s[0], states[:, 0]
