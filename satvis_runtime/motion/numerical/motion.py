"""Moves satellites by integrating a model's forces, forwards and backwards from their epochs."""

import math
import threading
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.base import Motion
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical import backends
from satvis_runtime.motion.numerical.arcs import Arcs
from satvis_runtime.motion.numerical.flock import BEYOND_S, Flock, Flyer, Leg, Orbits
from satvis_runtime.motion.numerical.sky import Sky
from satvis_runtime.motion.numerical.starts import orbits_of
from satvis_runtime.motion.numerical.stepping import NOT_ENDED, Breakdown, fly

KEPT_BYTES = 256 * 2**20  # of polynomials: 12,000 low orbits for a day
_FLOCK = 1024  # orbits
_RECENT_LEGS = 4  # for each flock, of those beyond that budget
_WORTH_COMPILING = 1000  # orbit-days of zonals: half a second of NumPy
_NUMPY_OVERHEAD = 50  # a step of one orbit takes as long as this many more in the same step
_DEGREE_SQUARED_PER_COST = 4
_LISTED = 20
_ENDINGS = {"ground": "the ground", "moon": "the Moon", "air": "air so dense that it stalls"}


class Flights(NamedTuple):
    """All that was integrated, as plain data. With it another process need not start again."""

    orbits: list[tuple[str, int | None]]  # each member's id and epoch
    until_s: float
    flocks: list[Flock]
    is_compiled: bool


class NumericalMotion(Motion):
    """`saved` may hold flights of these satellites, under the same model from the same start."""

    def __init__(
        self,
        satellites: Sequence[Satellite],
        model: Model,
        span: Span,
        backend: str = "auto",
        saved: Sequence[Flights] = (),
    ) -> None:
        super().__init__()
        self._model, self._span = model, span
        self._sky_of = cache(partial(Sky, model, span))
        orbits = [(one.id, one.orbits[0].epoch_ns) for one in satellites]
        fitting = [one for one in saved if one.orbits == orbits and span.duration_s < one.until_s]
        if fitting:
            self._flights = fitting[0]
        else:
            flown = self._fly(satellites, backend)
            self._flights = Flights(orbits, span.duration_s + BEYOND_S, *flown)
        flocks = self._flights.flocks
        self._first = np.cumsum([0, *(len(flock.epoch_s) for flock in flocks)])
        self._locks = [threading.Lock() for _ in flocks]
        self._flown_again = lru_cache(_RECENT_LEGS * len(flocks))(self._fly_again)
        if (accounts := self._limit_coverage(satellites)) and not fitting:
            heading = f"under the model {model.name}, orbits end:"
            rest = [f"and {some_of([name for name, _ in accounts[_LISTED:]], _LISTED)}"]
            lines = [" ".join(one) for one in accounts[:_LISTED]] + rest * (len(accounts) > _LISTED)
            notify("\n  ".join([heading, *lines]))

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        states = np.empty((6 if velocity else 3, times_s.size))
        bounds, width = np.searchsorted(members, self._first), times_s.shape[1]
        for index in np.flatnonzero(np.diff(bounds) * width).tolist():
            first, end = bounds[index : index + 2]
            own = np.repeat(members[first:end] - self._first[index], width)
            own_s = times_s[first:end].ravel()
            for leg, places in self._flights.flocks[index].legs_at(own, own_s):
                sky = self._sky_of(leg.number)
                states[:, first * width + places] = self._arcs(index, leg).states(
                    sky, own[places], own_s[places] - sky.start_s, velocity
                )
        return states.reshape(len(states), *times_s.shape)

    def saved(self, members: Ints) -> list[Flights]:
        parts = np.split(members, np.searchsorted(members, self._first[1:-1]))
        flocks = [
            flock.take(own - first)
            for flock, own, first in zip(self._flights.flocks, parts, self._first, strict=False)
            if len(own)
        ]
        orbits = [self._flights.orbits[member] for member in members.tolist()]
        return [self._flights._replace(orbits=orbits, flocks=flocks)]

    def _arcs(self, index: int, leg: Leg) -> Arcs:
        if kept := self._flights.flocks[index].arcs.get(leg):
            return kept
        with self._locks[index]:
            return self._flown_again(index, leg)

    def _fly_again(self, index: int, leg: Leg) -> Arcs:
        departures = self._flights.flocks[index].departures[leg]
        return self._flyer(self._flights.is_compiled)(leg, departures).arcs

    def _flyer(self, is_compiled: bool) -> Flyer:
        model = self._model
        iterate = (is_compiled and backends.compiled(model)) or backends.in_numpy(model)
        return lambda leg, departures: fly(model, iterate, self._sky_of(leg.number), departures)

    def _fly(self, satellites: Sequence[Satellite], backend: str) -> tuple[list[Flock], bool]:
        orbits, count = orbits_of(satellites, self._model, self._span), len(satellites)
        is_compiled = backend == "numba" or (backend == "auto" and _is_heavy(orbits, self._model))
        flyer, flocks = self._flyer(is_compiled), []
        for members in np.array_split(np.arange(count), math.ceil(count / _FLOCK)):
            own = Orbits._make(field[..., members] for field in orbits)
            try:
                flocks.append(Flock.flown(own, flyer, KEPT_BYTES * len(members) / count))
            except Breakdown as fault:
                satellite = satellites[members[fault.member]]
                raise SatvisError(
                    f"{satellite.source}: {satellite.name} cannot be followed past "
                    f"{self._time(fault.time_s)} under the model {self._model.name}: "
                    f"{fault.cause}. Check the model's forces, their constants and units, "
                    "and this orbit's numbers."
                ) from None
        return flocks, is_compiled

    def _limit_coverage(self, satellites: Sequence[Satellite]) -> list[tuple[str, str]]:
        """Leave out what lies beyond an orbit's ends. Return whom that concerns, and how."""
        life_s = np.hstack([flock.life_s for flock in self._flights.flocks])
        ending = np.hstack([flock.ending for flock in self._flights.flocks])
        epoch_s = np.hstack([flock.epoch_s for flock in self._flights.flocks])
        accounts = []
        for member in np.flatnonzero(np.isfinite(life_s).any(axis=0)).tolist():
            satellite, (born_s, ended_s) = satellites[member], life_s[:, member].tolist()
            start_s, stop_s = map(self._span.seconds_to, satellite.used_ns(self._span))
            before, after = (
                _ENDINGS[self._model.settings["endings"][edge]] for edge in ending[:, member]
            )
            own = []
            if born_s == ended_s and ending[1, member] == NOT_ENDED:
                own.append("has no state at its epoch, where SGP4 fails; left out")
            elif ended_s == epoch_s[member] <= start_s:
                own.append(f"is within {after} at its epoch; left out")
            else:
                if born_s > start_s:
                    own.append(f"comes from {before}; left out before {self._time(born_s)}")
                if ended_s < stop_s or ended_s <= start_s:
                    own.append(f"reaches {after}; left out after {self._time(ended_s)}")
            if own:
                covered_s = np.array([[max(start_s, born_s), min(stop_s, ended_s)]])
                self.coverage_s[member] = covered_s[covered_s[:, 0] < covered_s[:, 1]]
                accounts.append((label(satellite), ", and ".join(own)))
        return accounts

    def _time(self, time_s: float) -> str:
        return format_time(self._span.start_ns + round(time_s * 1e9))


def _is_heavy(orbits: Orbits, model: Model) -> bool:
    """Whether NumPy would take long enough to pay for loading compiled code."""
    days = np.ptp([orbits.epoch_s, *orbits.wanted_s], axis=0) / 86400
    cost = 1 + model.settings["degree"] ** 2 / _DEGREE_SQUARED_PER_COST
    return bool(cost * (days.sum() + _NUMPY_OVERHEAD * days.max()) > _WORTH_COMPILING)
