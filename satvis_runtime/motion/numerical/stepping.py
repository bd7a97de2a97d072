"""Takes many orbits across one leg, each with steps of its own length."""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical.arcs import Arcs
from satvis_runtime.motion.numerical.collocation import NODES, Iteration, Trials, steps_through
from satvis_runtime.motion.numerical.crossings import first_crossings
from satvis_runtime.motion.numerical.sky import Sky

MOST_STEPS = 3000  # tried in one leg; a low orbit needs a dozen, and a re-entry some hundreds
NOT_ENDED = -1

_WIDEST_RAD = 2.0  # of a circular orbit at that distance; longer steps take more iterations
_SHORTEST_S = 1e-7
_LIGHT_KM_S = 299792.458
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.9, 0.25, 3.0


class Departures(NamedTuple):
    """Where some orbits enter a leg: all that it takes to fly it. The last axis is the orbits'."""

    member: Ints
    time_s: Floats  # from the start of the leg, as are the next two
    goal_s: Floats
    epoch_s: Floats
    states: Floats  # (6, orbits), inertial
    areas_m2_kg: Floats  # (2, orbits): for radiation, and for drag

    def take(self, chosen: Bools | Ints) -> "Departures":
        return Departures._make(field[..., chosen] for field in self)


class Arrivals(NamedTuple):
    time_s: Floats
    states: Floats  # where the goal was reached
    ending: Ints  # the edge at which an orbit ended instead, or NOT_ENDED
    arcs: Arcs


class Breakdown(Exception):
    """An orbit cannot be followed further."""

    def __init__(self, member: int, time_s: float, cause: str) -> None:
        self.member, self.time_s, self.cause = member, time_s, cause


def fly(model: Model, iterate: Iteration, sky: Sky, departures: Departures) -> Arrivals:
    # A step that is too long can overflow. It is then tried again, shorter.
    with np.errstate(all="ignore"):
        return _Flight(model, iterate, sky, departures).run()


class _Flight:
    def __init__(self, model: Model, iterate: Iteration, sky: Sky, departures: Departures) -> None:
        self.model, self.iterate, self.sky, self.given = model, iterate, sky, departures
        self.time_s, self.states = departures.time_s.copy(), departures.states.copy()
        self.ending = np.full(len(self.time_s), NOT_ENDED)
        self.allowed_s = np.full(len(self.time_s), np.inf)  # by the error of the last try
        self.cut_s = np.zeros(len(self.time_s))  # the way to a kink that the last try crossed
        self.arcs: list[Arcs] = []

    def run(self) -> Arrivals:
        going = np.arange(len(self.time_s))
        for _ in range(MOST_STEPS):
            self._try_steps(going)
            too_fast = np.abs(self.states[3:]).max(axis=0) > _LIGHT_KM_S
            self._refuse(too_fast, "the speed passes that of light")
            going = np.flatnonzero(self._is_going())
            if not len(going):
                return Arrivals(self.time_s, self.states, self.ending, Arcs.joined(self.arcs))
            stuck = self._is_going() & (self.allowed_s < _SHORTEST_S)
            self._refuse(stuck, "a force is not finite, or grows without bound")
        first = int(going[0])
        cause = f"a force changes so fast that {MOST_STEPS:,} steps do not cover six hours"
        raise self._breakdown(first, cause)

    def _is_going(self) -> Bools:
        going: Bools = (self.time_s != self.given.goal_s) & (self.ending == NOT_ENDED)
        return going

    def _refuse(self, faulty: Bools, cause: str) -> None:
        if faulty.any():
            raise self._breakdown(int(faulty.argmax()), cause)

    def _breakdown(self, orbit: int, cause: str) -> Breakdown:
        time_s = self.sky.start_s + float(self.time_s[orbit])
        return Breakdown(int(self.given.member[orbit]), time_s, cause)

    def _try_steps(self, going: Ints) -> None:
        given, model = self.given, self.model
        time_s, states, cut_s = self.time_s[going], self.states[:, going], self.cut_s[going]
        rate_rad_s = np.sqrt(model.mu_km3_s2 / (states[:3] ** 2).sum(axis=0) ** 1.5)
        allowed_s = np.minimum(self.allowed_s[going], _WIDEST_RAD / rate_rad_s)
        remaining_s = given.goal_s[going] - time_s
        # Even steps leave no sliver at the goal.
        length_s = np.where(cut_s, cut_s, remaining_s / np.ceil(np.abs(remaining_s) / allowed_s))

        epoch_s, areas_m2_kg = given.epoch_s[going], given.areas_m2_kg[:, going]
        trials = Trials(time_s, length_s, rate_rad_s, epoch_s, states, areas_m2_kg)
        nodes = self.iterate(self.sky, trials)
        step = steps_through(trials, nodes)
        endings = len(model.settings["endings"])
        share, edge = first_crossings(nodes.edges, endings, length_s)

        crosses = np.isfinite(share) & np.isfinite(step.error)
        is_cut = crosses & (edge >= endings)
        is_good = (step.error <= 1) & ~is_cut
        factor = np.fmax(_SAFETY * step.error ** (-1 / NODES), _LEAST_FACTOR)
        next_s = np.abs(length_s) * np.minimum(factor, _MOST_FACTOR)
        # Neither a kink nor the short step up to it says how long steps can be.
        self.allowed_s[going] = np.where(is_cut | (is_good & (cut_s != 0)), allowed_s, next_s)
        self.cut_s[going] = np.where(is_cut, share * length_s, 0)

        reached_s = np.where(length_s == remaining_s, given.goal_s[going], time_s + length_s)
        reached_s = np.where(crosses, time_s + share * length_s, reached_s)
        moved = going[is_good]
        self.time_s[moved], self.states[:, moved] = reached_s[is_good], step.states[:, is_good]
        self.ending[moved] = np.where(crosses, edge, NOT_ENDED)[is_good]
        half_s = length_s / 2
        tried = Arcs(given.member[going], time_s + half_s, half_s, step.series.transpose(2, 0, 1))
        self.arcs.append(tried if is_good.all() else tried.take(is_good))
