"""Finds the mean elements that belong to osculating ones."""

from typing import Protocol

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.motion import elements
from satvis_runtime.motion.elements import INCLINATION, A, E
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.propagation import CONIC, PERIODIC, states_at_epoch

_MOST_ROUNDS = 30  # each gains a factor of about J2, so the Earth needs three or four
_CONVERGED = 2e-8  # the last correction's share of the state; the error is J2 times that


class Theory(Protocol):
    """What the conversion asks of a theory, for a table of mean orbits."""

    model: Model

    def mean_potential(self, table: Floats) -> Floats: ...

    def osculating_states(self, table: Floats) -> Floats: ...


class SecularTheory:
    def __init__(self, model: Model) -> None:
        self.model = model

    def mean_potential(self, table: Floats) -> Floats:
        return self.model.kernels.mean_potential(table[A], table[E], table[INCLINATION])

    def osculating_states(self, table: Floats) -> Floats:
        return states_at_epoch(table, PERIODIC, self.model)


def mean_table(osculating: Floats, theory: Theory) -> tuple[Floats, Bools]:
    """The mean elements with their rates, and which were found. The others stay as they were.

    The unknown is the state on the mean orbit, which unlike its elements is regular at e = 0 and
    i = 0. It is corrected until the short-period terms lead back to the given state. Its speed,
    and so the mean semi-major axis, comes from the energy instead: that is right to the order
    of the rates, and an error there would grow along the track.
    """
    model, mu = theory.model, theory.model.mu_km3_s2
    target = states_at_epoch(osculating, CONIC, model)
    place = kernels.distance_and_latitude(*target[:3])
    energy = kernels.energy(mu, model.kernels.potential(*place), *target)

    result, found = osculating.copy(), np.zeros(len(energy), dtype=np.bool_)
    pending = np.arange(len(energy))
    table, guess, settled = osculating.copy(), target, found.copy()
    for _ in range(_MOST_ROUNDS):
        holds = elements.set_secular_rates(table, model)
        done = pending[holds & settled]
        result[:, done], found[done] = table[:, holds & settled], True
        going = holds & ~settled
        if not going.any():
            break
        pending, table, guess = pending[going], table[:, going], guess[:, going]
        better = guess + target[:, pending] - theory.osculating_states(table)
        potential = theory.mean_potential(table)
        better[3:] = kernels.velocity_for_energy(mu, potential, energy[pending], *better)
        settled = np.logical_and(*(_lengths(better - guess) <= _CONVERGED * _lengths(better)))
        table, guess = elements.table_of_states(better, mu), better
    return result, found


def _lengths(states: Floats) -> Floats:
    lengths: Floats = np.linalg.norm(states.reshape(2, 3, -1), axis=1)
    return lengths
