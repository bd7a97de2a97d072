"""The kernels of a model of the method "averaged", and the maps that they make up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels import orbits, poincare
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion import elements, propagation
from satvis_runtime.motion.elements import GAP, INCLINATION, MEAN_ANOMALY, A, E, Q
from satvis_runtime.motion.models import Model

# States computed at once. A kernel holds hundreds of arrays, which should stay near the cache.
_CHUNK = 3000
_ORIENTATION = slice(INCLINATION, MEAN_ANOMALY + 1)


class AveragedKernels(NamedTuple):
    averaged_potential: Callable[..., Floats]
    averaged_rates: Callable[..., tuple[Floats, ...]]
    j2_flow: Callable[..., tuple[Floats, ...]]
    short_period_flow: Callable[..., tuple[Floats, ...]]
    theory_limits: Callable[..., tuple[Floats, Floats, Floats]]


def sense_of(table: Floats) -> Floats:
    return np.where(np.cos(table[INCLINATION]) < 0, -1.0, 1.0)


def variables_of(table: Floats) -> Floats:
    """Poincaré's variables, of shape (5, n): two vectors and the mean longitude."""
    return np.array(poincare.poincare_of_elements(sense_of(table), table[E], *table[_ORIENTATION]))


def in_chunks(kernel: Callable[..., tuple[Floats, ...]], *arguments: Floats) -> Floats:
    """The stacked results, for arguments that broadcast together."""
    given = np.broadcast_arrays(*arguments)
    flat = [one.ravel() for one in given]
    parts = [
        kernel(*(one[first : first + _CHUNK] for one in flat))
        for first in range(0, max(1, given[0].size), _CHUNK)
    ]
    return np.concatenate(parts, axis=1).reshape(len(parts[0]), *given[0].shape)


class AveragedTheory:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.kernels = AveragedKernels._make(map(model.kernel, AveragedKernels._fields))

    def mean_potential(self, table: Floats) -> Floats:
        return self.kernels.averaged_potential(table[A], *variables_of(table)[:4])

    def osculating_states(self, table: Floats) -> Floats:
        mean = self._mean_states(table)
        return mean + in_chunks(self._short_period_motion, *mean)

    def states(self, a_km: Floats, sense: Floats, *variables: Floats) -> Floats:
        """The states that the model gives, for arguments that broadcast together."""
        shape = np.broadcast(*variables).shape
        table = np.empty((elements.ROWS, *shape))
        table[E], *table[_ORIENTATION] = poincare.elements_of_poincare(sense, *variables)
        table[GAP] = 1 - table[E]
        table[Q] = orbits.periapsis_of_axis(a_km, table[GAP])
        table = table.reshape(elements.ROWS, -1)
        states = (self.osculating_states if self.model.has_short_period else self._mean_states)(
            table
        )
        return states.reshape(6, *shape)

    def _mean_states(self, table: Floats) -> Floats:
        """On the conic of the mean elements, without their drift."""
        conics = table.copy()
        elements.set_kepler_motion(conics, self.model.mu_km3_s2)
        return propagation.states_at_epoch(conics, propagation.CONIC, self.model)

    def _short_period_motion(self, *mean: Floats) -> tuple[Floats, ...]:
        """The flow for unit time by the midpoint rule, which is right to J2's second order."""
        changes = self.kernels.j2_flow(*mean)
        halfway = (one + change / 2 for one, change in zip(mean, changes, strict=True))
        return self.kernels.short_period_flow(*halfway)
