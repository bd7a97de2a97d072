"""Moves satellites by the averaged theory: stepped mean orbits, and short-period terms on them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import Satellite, Sgp4Elements, StateVector
from satvis_runtime.motion import analytic, orbit_notices, propagation, torus
from satvis_runtime.motion.averaged_kernels import AveragedTheory
from satvis_runtime.motion.base import Motion
from satvis_runtime.motion.elements import ARGP_RATE, GAP, MEAN_RATE, A, E, N
from satvis_runtime.motion.long_period import MeanPaths
from satvis_runtime.motion.models import Model

_MOST_STATES = 200_000  # at once, which bounds the memory


class AveragedMotion(Motion):
    def __init__(self, satellites: Sequence[Satellite], model: Model, span: Span) -> None:
        super().__init__()
        self._theory = AveragedTheory(model)
        if model.is_earth and model.settings.get("long_period"):
            satellites = [_without_tle(satellite) for satellite in satellites]
        self._orbits = orbits = analytic.mean_orbits(satellites, span, self._theory)
        # An orbit may leave the theory on its way. It is then not followed.
        with np.errstate(all="ignore"):
            self._paths = MeanPaths(orbits, span.duration_s, self._theory)
            a_km, e, n = orbits.table[[A, E, N]]
            self._turning_rad_s = n * self._theory.kernels.theory_limits(a_km, e)[0]
            errors_km = self._errors_km_a_day(span)
        followed = self._paths.followed
        orbit_notices.report_conics(satellites, orbits.table[GAP] <= 0, followed, model)
        dipping = a_km * (1 - self._paths.largest_e) < model.radius_km
        orbit_notices.report_doubts(
            satellites, dipping & followed, np.where(followed, errors_km, 0), model
        )

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        states = np.empty((6 if velocity else 3, *times_s.shape))
        followed = self._paths.followed[members]
        if len(rows := np.flatnonzero(~followed)):
            states[:, rows] = self._on_conics(members[rows], times_s[rows], velocity)
        width = max(1, min(times_s.shape[1], _MOST_STATES))
        height, on_paths = _MOST_STATES // width, np.flatnonzero(followed)
        for top in range(0, len(on_paths), height):
            rows = on_paths[top : top + height]
            for columns in (
                slice(left, left + width) for left in range(0, times_s.shape[1], width)
            ):
                own_s = times_s[rows, columns]
                states[:, rows, columns] = self._on_paths(members[rows], own_s, len(states))
        return states

    def _on_paths(self, members: Ints, times_s: Floats, components: int) -> Floats:
        table, sense = self._orbits.table[:, members], self._paths.sense[members]

        def exact(rows: Ints, own_s: Floats, shifts_rad: Floats) -> Floats:
            *vectors, longitude = self._paths.variables(members[rows], own_s)[..., None]
            own = rows[:, None, None]
            return self._theory.states(table[A, own], sense[own], *vectors, longitude + shifts_rad)

        rates = np.array([table[MEAN_RATE] + table[ARGP_RATE], self._turning_rad_s[members]])
        return torus.states(exact, times_s, self._paths.largest_e[members], rates, components)

    def _on_conics(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        conics = self._orbits.conics[:, members]
        recipes = propagation.recipes_for(conics, propagation.CONIC)
        since_epoch_s = times_s - self._orbits.epochs_s[members, None]
        return propagation.propagate(conics, recipes, since_epoch_s, self._theory.model, velocity)

    def _errors_km_a_day(self, span: Span) -> Floats:
        """What the orders left out may come to, over the days from the epoch, and at least one."""
        (a_km, n), e = self._orbits.table[[A, N]], self._paths.largest_e
        epochs_s = self._orbits.epochs_s
        farthest_s = np.maximum(np.abs(epochs_s), np.abs(span.duration_s - epochs_s))
        _, drift, periodic = self._theory.kernels.theory_limits(a_km, e)
        days = np.maximum(1, farthest_s / 86_400)
        errors_km: Floats = a_km * (periodic + drift * n * farthest_s) / days
        return errors_km


def _without_tle(satellite: Satellite) -> Satellite:
    """A TLE's elements lack the long-period motion, so the orbit starts from SGP4's state."""
    (orbit,) = satellite.orbits
    if not isinstance(orbit, Sgp4Elements):
        return satellite
    from satvis_runtime.motion.sgp4 import state_at_epoch

    x, y, z, vx, vy, vz = state = state_at_epoch(orbit)
    if not all(map(math.isfinite, state)):
        return satellite  # as mean elements, of an orbit that the notices will name
    return replace(satellite, orbits=(StateVector(orbit.epoch_ns, (x, y, z), (vx, vy, vz)),))
