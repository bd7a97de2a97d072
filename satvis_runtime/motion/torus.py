"""Stands in for the averaged theory where an orbit is wanted at many times, to a millimetre.

A state is a Fourier series in the argument of latitude, whose terms change slowly. So about a
hundred states, spread over that angle and over a day, give all the others of that day.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from satvis_runtime.basics.arrays import Bools, Floats, Ints

# Takes rows (n,), times (n, m) and what to add to the longitude (n, m, k) to states (6, n, m, k).
Exact: TypeAlias = Callable[[Ints, Floats, Floats], Floats]

_DEGREE = 5  # in time
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TURN_RAD = 0.35  # the most that the orbit is expected to turn while one fit serves
_REACH_IN_E = np.array([0.003, 0.008, 0.025, 0.05, 0.1, 0.2])
_HARMONICS = np.array([7, 8, 9, 11, 14, 20, 0])  # that each needs; beyond, there is no gain
_LEAST_GAIN = 2  # states wanted for each one computed
_TOLERANCE = 1e-10  # of the orbit's size
_DECAY = 0.02  # from a term to the next, in time and, on a circle, in the angle
_CHUNK = 12_000  # states summed at once


def states(
    exact: Exact, times_s: Floats, e: Floats, rates_rad_s: Floats, components: int
) -> Floats:
    """Of shape (components, n, m). The rates are each row's of the angle, and of its turning."""
    found = np.empty((components, *times_s.shape))
    harmonics = _HARMONICS[np.searchsorted(_REACH_IN_E, e)]
    fits = (np.ptp(times_s, axis=1) * rates_rad_s[1] / _TURN_RAD).astype(np.int64) + 1
    cost = fits * len(_NODES) * (2 * harmonics + 1)
    pending = (harmonics == 0) | (times_s.shape[1] < _LEAST_GAIN * cost)
    for most, count in set(zip(harmonics[~pending].tolist(), fits[~pending].tolist(), strict=True)):
        rows = np.flatnonzero((harmonics == most) & (fits == count))
        for block in np.array_split(np.arange(times_s.shape[1]), count):
            columns = slice(block[0], block[-1] + 1)
            fit = _Fit(exact, rows, times_s[rows, columns], rates_rad_s[0, rows], most)
            pending[rows] |= ~fit.has_converged(e[rows])
            found[:, rows, columns] = fit.sums(components)
    if len(rows := np.flatnonzero(pending)):
        found[:, rows] = exact(rows, times_s[rows], np.zeros((1, 1, 1)))[:components, ..., 0]
    return found


class _Fit:
    def __init__(
        self, exact: Exact, rows: Ints, times_s: Floats, rate_rad_s: Floats, harmonics: int
    ) -> None:
        self._harmonics = harmonics
        half_s = np.ptp(times_s, axis=1, keepdims=True) / 2
        middle_s = times_s.min(axis=1, keepdims=True) + half_s
        self._x = (times_s - middle_s) / np.where(half_s > 0, half_s, 1)
        self._half_turn_rad = half_s * rate_rad_s[:, None]
        angles_rad, to_waves = _angles(harmonics)
        shifts_rad = angles_rad - (self._half_turn_rad * _NODES)[..., None]
        on_grid = exact(rows, middle_s + half_s * _NODES, shifts_rad)
        self._terms = (_TO_TERMS @ on_grid @ to_waves).swapaxes(0, 1)  # (n, 6, degree, wave)

    def has_converged(self, e: Floats) -> Bools:
        sizes_km = np.abs(self._terms[:, :3]).max(axis=1)
        in_time_km = _DECAY * sizes_km[:, -1].max(axis=1)
        in_angle_km = (_DECAY + 3 * e) * sizes_km[:, :, -2:].max(axis=(1, 2))
        converged: Bools = in_time_km + in_angle_km < _TOLERANCE * sizes_km.max(axis=(1, 2))
        return converged

    def sums(self, components: int) -> Floats:
        count, width = self._x.shape
        sums = np.empty((components, count, width))
        height = max(1, _CHUNK // width)
        for rows in (slice(top, top + height) for top in range(0, count, height)):
            x, terms = self._x[rows], self._terms[rows, :components]
            waves = _waves(x * self._half_turn_rad[rows], self._harmonics)
            by_degree = terms.reshape(len(x), -1, terms.shape[-1]) @ waves.swapaxes(0, 1)
            sums[:, rows] = np.einsum(
                "ncdm,nmd->cnm",
                by_degree.reshape(*terms.shape[:3], width),
                chebyshev.chebvander(x, _DEGREE),
            )
        return sums


@cache
def _angles(harmonics: int) -> tuple[Floats, Floats]:
    """Evenly spaced angles, and the matrix that takes values there to the factors of `_waves`."""
    angles_rad = np.linspace(-np.pi, np.pi, 2 * harmonics + 1, endpoint=False)
    return angles_rad, np.linalg.inv(_waves(angles_rad, harmonics))


def _waves(angles_rad: Floats, harmonics: int) -> Floats:
    """1, cos x, sin x, cos 2x, sin 2x …, along a new first axis."""
    waves = np.empty((harmonics + 1, 2, *angles_rad.shape))
    waves[0, 0], waves[0, 1], waves[1] = 1, 0, (np.cos(angles_rad), np.sin(angles_rad))
    twice_cosine = 2 * waves[1, 0]
    for k in range(2, harmonics + 1):
        np.multiply(twice_cosine, waves[k - 1], out=waves[k])
        waves[k] -= waves[k - 2]
    waves[0, 1] = 1
    return waves.reshape(-1, *angles_rad.shape)[1:]
