"""Up to a thousand orbits, flown together once from their epochs, and what is kept of that.

Every leg of the span keeps its departures, so it can be flown again by itself. Legs keep their
polynomials too, as far as a budget of memory goes.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.motion.numerical.arcs import Arcs
from satvis_runtime.motion.numerical.sky import LEG_S
from satvis_runtime.motion.numerical.stepping import NOT_ENDED, Arrivals, Departures

# Flown beyond the last instant, which so has a step even if it is the epoch or starts a leg.
# It also serves a signal that is sent within the span and arrives after it.
BEYOND_S = 30.0


class Orbits(NamedTuple):
    """What is given. The last axis is the orbits', and times count from the start of the span."""

    epoch_s: Floats
    states: Floats  # (6, orbits): inertial, at the epoch
    areas_m2_kg: Floats  # (2, orbits)
    wanted_s: Floats  # (2, orbits): from when until when


class Leg(NamedTuple):
    number: int  # it starts this many legs after the span does
    is_backward: bool


Flyer: TypeAlias = Callable[[Leg, Departures], Arrivals]


@dataclass
class Flock:
    epoch_s: Floats
    life_s: Floats  # (2, orbits): where an orbit ends, backwards and forwards, or else infinity
    ending: Ints  # (2, orbits): at which edge
    departures: dict[Leg, Departures] = field(default_factory=dict)
    arcs: dict[Leg, Arcs] = field(default_factory=dict)

    @classmethod
    def flown(cls, orbits: Orbits, fly: Flyer, budget_bytes: float) -> "Flock":
        has_state = np.isfinite(orbits.states).all(axis=0)
        life_s = np.where(has_state, [[-np.inf], [np.inf]], orbits.epoch_s)
        flock = cls(orbits.epoch_s, life_s, np.full(life_s.shape, NOT_ENDED))
        for is_backward in (False, True):
            for leg, departures, arcs in flock._fly(orbits, fly, is_backward):
                flock.departures[leg] = departures
                budget_bytes -= arcs.series.nbytes
                if budget_bytes >= 0:
                    flock.arcs[leg] = arcs
        return flock

    def take(self, members: Ints) -> "Flock":
        """The flock of these members alone, which are sorted and distinct."""
        if len(members) == len(self.epoch_s):
            return self
        place = np.full(len(self.epoch_s), -1)
        place[members] = np.arange(len(members))
        flock = Flock(self.epoch_s[members], self.life_s[:, members], self.ending[:, members])
        for leg, departures in self.departures.items():
            own = departures._replace(member=place[departures.member])
            flock.departures[leg] = own.take(own.member >= 0)
        for leg, arcs in self.arcs.items():
            steps = arcs._replace(member=place[arcs.member])
            flock.arcs[leg] = steps.take(steps.member >= 0)
        return flock

    def legs_at(self, members: Ints, times_s: Floats) -> Iterator[tuple[Leg, Ints]]:
        """Each leg that is needed, and the places in the two flat arrays that fall in it."""
        codes = 2 * np.floor(times_s / LEG_S).astype(np.int64) + (times_s < self.epoch_s[members])
        order = np.argsort(codes, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
            number, is_backward = divmod(int(codes[places[0]]), 2)
            yield Leg(number, bool(is_backward)), places

    def _fly(
        self, orbits: Orbits, fly: Flyer, is_backward: bool
    ) -> Iterator[tuple[Leg, Departures, Arcs]]:
        """Fly away from the epochs, and yield the legs in which some orbit is wanted."""
        first_s, last_s = orbits.wanted_s[0], orbits.wanted_s[1] + BEYOND_S
        sign, goal_s = (-1, first_s) if is_backward else (1, last_s)
        time_s, states = orbits.epoch_s.copy(), orbits.states.copy()
        going = (sign * time_s < sign * goal_s) & np.isfinite(states).all(axis=0)
        while going.any():
            ahead = math.floor((sign * time_s[going]).min() / LEG_S)
            leg = Leg(-ahead - 1 if is_backward else ahead, is_backward)
            start_s = leg.number * LEG_S
            own = np.flatnonzero(going & (sign * time_s < (ahead + 1) * LEG_S))
            until_s = np.clip(goal_s[own], start_s, start_s + LEG_S)
            from_s, to_s, epoch_s = np.array([time_s[own], until_s, orbits.epoch_s[own]]) - start_s
            departures = Departures(
                own, from_s, to_s, epoch_s, states[:, own], orbits.areas_m2_kg[:, own]
            )
            arrivals = fly(leg, departures)
            if ((first_s[own] < start_s + LEG_S) & (start_s < last_s[own])).any():
                yield leg, departures, arrivals.arcs

            time_s[own], states[:, own] = until_s, arrivals.states
            ended, side = arrivals.ending != NOT_ENDED, 0 if is_backward else 1
            going[own] = (until_s != goal_s[own]) & ~ended
            self.life_s[side, own[ended]] = start_s + arrivals.time_s[ended]
            self.ending[side, own] = arrivals.ending
