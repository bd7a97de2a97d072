"""Steps the averaged equations of motion, days at a time, and keeps each step as a polynomial.

A step is Picard's iteration at Chebyshev's points, in axes that turn at the secular rates, where
little is left to move. Steps start at an orbit's epoch and their lengths depend on that orbit
alone, so neither the span nor the other satellites change its path.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from satvis_kernels.numpy_kernels import poincare
from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.motion.analytic import MeanOrbits
from satvis_runtime.motion.averaged_kernels import AveragedTheory, in_chunks, sense_of, variables_of
from satvis_runtime.motion.elements import A, E, N

_DEGREE = 9
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_SHARES = (_NODES + 1) / 2  # of a step
_TO_INTEGRALS = chebyshev.chebval(_NODES, chebyshev.chebint(_TO_TERMS.T, lbnd=-1)) / 2

_TURN_RAD = 1.0  # the most that the orbit is expected to turn in a step
_LONGEST_S = 1e8
_MOST_ROUNDS = 25
_SETTLED = 1e-12  # in all five variables, of which 1e-10 is a millimetre in low orbit
_LAST_TERM = 1e-10
_MOST_HALVINGS = 8
_STRONGEST = 0.25  # beyond this share of the mean motion, averaging means nothing


class _Steps(NamedTuple):
    orbit: Ints
    start_s: Floats  # since the orbit's epoch
    length_s: Floats  # negative before it
    terms: Floats  # (steps, 5, terms): the vectors, and the longitude less n × time


class MeanPaths:
    """Poincaré's variables of mean orbits, from time 0 to `duration_s`."""

    def __init__(self, orbits: MeanOrbits, duration_s: float, theory: AveragedTheory) -> None:
        table, _, epochs_s, perturbed = orbits
        self._a_km, self._n_rad_s, self.sense = table[A], table[N], sense_of(table)
        self._theory, self._epochs_s = theory, epochs_s
        self.followed = perturbed.copy()
        self.largest_e = table[E].copy()  # between the epoch and the span's far end
        given, first_s, last_s = variables_of(table), -epochs_s, duration_s - epochs_s
        found = [
            _Steps(np.empty(0, np.intp), np.empty(0), np.empty(0), np.empty((0, 5, len(_NODES)))),
            *self._march(given, np.flatnonzero(perturbed & (last_s >= 0)), first_s, last_s, 1),
            *self._march(given, np.flatnonzero(perturbed & (first_s < 0)), -last_s, -first_s, -1),
        ]
        steps = _Steps._make(map(np.concatenate, zip(*found, strict=True)))
        # One sorted key finds any orbit's step at any time.
        self._stride_s = 2 * duration_s + 2
        earlier_s = steps.start_s + np.minimum(steps.length_s, 0) + epochs_s[steps.orbit]
        keys_s = self._keys_s(steps.orbit, earlier_s)
        order = np.lexsort((earlier_s, keys_s))
        self._steps, self._step_keys_s = _Steps._make(one[order] for one in steps), keys_s[order]
        self._first_step = np.searchsorted(self._steps.orbit, np.arange(len(epochs_s)))

    def variables(self, orbits: Ints, times_s: Floats) -> Floats:
        """Of shape (5, n, m), for n orbits that could be followed and times of shape (n, m)."""
        orbits = orbits[:, None]
        after = np.searchsorted(self._step_keys_s, self._keys_s(orbits, times_s), side="right")
        step = np.maximum(after - 1, self._first_step[orbits])
        if (step == step[:, :1]).all():
            step = step[:, :1]
        since_epoch_s = times_s - self._epochs_s[orbits]
        x = 2 * (since_epoch_s - self._steps.start_s[step]) / self._steps.length_s[step] - 1
        terms = self._steps.terms[step].transpose(3, 2, 0, 1)
        variables: Floats = chebyshev.chebval(x, terms, tensor=False)
        variables[4] += self._n_rad_s[orbits] * since_epoch_s
        return variables

    def _keys_s(self, orbits: Ints, times_s: Floats) -> Floats:
        keys_s: Floats = orbits * self._stride_s + np.clip(times_s, 0, self._stride_s - 1)
        return keys_s

    def _march(
        self, given: Floats, orbits: Ints, near_s: Floats, far_s: Floats, direction: int
    ) -> list[_Steps]:
        """Step away from the epochs. Keep the steps that lie from `near_s` to `far_s` away."""
        kept = []
        now, gone_s, halvings = given[:, orbits], *np.zeros((2, len(orbits)))
        while len(orbits):
            e, i, *_ = poincare.elements_of_poincare(self.sense[orbits], *now)
            strength, _, _ = self._theory.kernels.theory_limits(self._a_km[orbits], e)
            length_s = np.minimum(_TURN_RAD / (strength * self._n_rad_s[orbits]), _LONGEST_S)
            length_s *= 0.5**halvings
            values, settled = self._step(orbits, now, e, i, direction * length_s)
            terms = values @ _TO_TERMS
            good = settled & (np.abs(terms[..., -1]).max(axis=0) < _LAST_TERM)
            steps = _Steps(orbits, direction * gone_s, direction * length_s, terms.swapaxes(0, 1))
            wanted = good & (gone_s + length_s >= near_s[orbits])
            kept.append(_Steps._make(one[wanted] for one in steps))
            reached = np.clip((far_s[orbits] - gone_s) / length_s, 0, 1)
            self._note_shapes(orbits[good], terms[:, good], reached[good])

            now, gone_s = np.where(good, values[..., -1], now), gone_s + length_s * good
            halvings = np.where(good, np.maximum(halvings - 0.5, 0), halvings + 1)
            lost = ~(strength < _STRONGEST) | (halvings > _MOST_HALVINGS)
            self.followed[orbits[lost]] = False
            going = ~lost & ~(good & (gone_s >= far_s[orbits]))
            orbits, now = orbits[going], now[:, going]
            gone_s, halvings = gone_s[going], halvings[going]
        return kept

    def _step(
        self, orbits: Ints, start: Floats, e: Floats, i: Floats, length_s: Floats
    ) -> tuple[Floats, Bools]:
        """The variables at the nodes, of shape (5, n, nodes), and where the iteration settled."""
        a_km = self._a_km[orbits]
        node_rate, argp_rate, _ = self._theory.model.kernels.secular_rates(a_km, e, i)
        node_rate = node_rate * self.sense[orbits]
        spins = 1j * np.array([argp_rate + node_rate, node_rate])[..., None]
        turns = np.exp(spins * length_s[:, None] * _SHARES)
        first = (start[0:4:2] + 1j * start[1:4:2])[..., None]
        vectors, longitude = first * turns, np.zeros(turns.shape[1:])
        changes = np.full(len(orbits), np.inf)
        for _ in range(_MOST_ROUNDS):
            if not len(on := np.flatnonzero(changes > _SETTLED)):
                break
            old, span_s = vectors[:, on], length_s[on, None]
            rates = in_chunks(self._theory.kernels.averaged_rates, a_km[on, None], *_parts(old))
            unsteady = (rates[0:4:2] + 1j * rates[1:4:2] - spins[:, on] * old) / turns[:, on]
            vectors[:, on] = (first[:, on] + span_s * (unsteady @ _TO_INTEGRALS)) * turns[:, on]
            longitude[on] = start[4, on, None] + span_s * (rates[4] @ _TO_INTEGRALS)
            changes[on] = np.abs(vectors[:, on] - old).max(axis=(0, 2))
        return np.array([*_parts(vectors), longitude]), changes <= _SETTLED

    def _note_shapes(self, orbits: Ints, terms: Floats, reached: Floats) -> None:
        x = 2 * reached[:, None] * _SHARES - 1
        variables = chebyshev.chebval(x, terms.transpose(2, 0, 1)[..., None], tensor=False)
        e, *_ = poincare.elements_of_poincare(1.0, *variables)
        self.largest_e[orbits] = np.maximum(self.largest_e[orbits], e.max(axis=1))


def _parts(vectors: np.typing.NDArray[np.complex128]) -> list[Floats]:
    return [part for vector in vectors for part in (vector.real, vector.imag)]
