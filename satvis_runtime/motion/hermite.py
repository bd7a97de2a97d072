"""Piecewise interpolation of states, on steps of any length.

Each step has its own polynomial, through the samples at its two ends and some more. With
velocities it is Hermite's, of degree 7 through four states, so position and velocity are
continuous from step to step. Positions alone take up to twelve samples.
"""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints

_WITH_VELOCITIES, _POSITIONS_ALONE = 4, 12  # samples in a step's stencil


class Polynomials(NamedTuple):
    """Newton forms, one for each step, in seconds from the step's start."""

    origins_s: Floats  # (steps,)
    nodes_s: Floats  # (terms, steps): with velocities, each time twice
    coefficients: Floats  # (terms, 3, steps)

    def evaluate(self, steps: Ints, times_s: Floats, velocity: bool) -> Floats:
        elapsed_s = times_s - self.origins_s[steps]
        position = self.coefficients[-1].take(steps, axis=1)
        rate = np.zeros_like(position)
        for order in reversed(range(len(self.coefficients) - 1)):
            offset_s = elapsed_s - self.nodes_s[order].take(steps)
            if velocity:
                rate = rate * offset_s + position
            position = position * offset_s + self.coefficients[order].take(steps, axis=1)
        return np.concatenate([position, rate]) if velocity else position

    def take(self, steps: slice) -> "Polynomials":
        return Polynomials(*(array[..., steps] for array in self))


def joined(parts: list[Polynomials]) -> Polynomials:
    terms = max(len(part.coefficients) for part in parts)

    def padded(array: Floats) -> Floats:
        return np.concatenate([array, np.zeros((terms - len(array), *array.shape[1:]))])

    return Polynomials(
        np.concatenate([part.origins_s for part in parts]),
        np.concatenate([padded(part.nodes_s) for part in parts], axis=-1),
        np.concatenate([padded(part.coefficients) for part in parts], axis=-1),
    )


def stencils(
    times_s: Floats, steps: Ints, has_velocity: bool, lowest: Ints | int, highest: Ints | int
) -> Ints:
    """Return the samples for each step, its own ends first, with -1 where there are too few.

    They are taken from either side in turn, from `lowest` to `highest`. Samples much closer
    together than the step is long are passed over: they would magnify the rounding of the data,
    and carry a burn from its own short steps into the long one beside them.
    """
    least_s = 0.4 * (times_s[steps + 1] - times_s[steps])
    left, right = steps, steps + 1
    samples = [left, right]
    for turn in range((_WITH_VELOCITIES if has_velocity else _POSITIONS_ALONE) - 2):
        before = np.searchsorted(times_s, times_s[left] - least_s, side="left") - 1
        after = np.searchsorted(times_s, times_s[right] + least_s, side="right")
        goes_left = (before >= lowest) & ((turn % 2 == 0) | (after > highest))
        goes_right = (after <= highest) & ~goes_left
        left, right = np.where(goes_left, before, left), np.where(goes_right, after, right)
        samples.append(np.where(goes_left, before, np.where(goes_right, after, -1)))
    return np.stack(samples)


def fit(times_s: Floats, states: Floats, samples: Ints) -> tuple[Polynomials, Floats]:
    """Fit states (n, 6) or positions (n, 3) at `times_s` (n,), on the `stencils` given.

    Also return an estimate of each step's error in km: what its last sample adds at the middle.
    """
    repeats = states.shape[1] // 3
    origins_s = times_s[samples[0]]
    nodes_s = np.repeat(np.where(samples < 0, np.nan, times_s[samples] - origins_s), repeats, 0)
    values = states[samples].transpose(0, 2, 1)
    differences = np.repeat(values[:, :3], repeats, axis=0)
    coefficients = [differences[0]]
    for order in range(1, len(nodes_s)):
        widths_s = nodes_s[order:] - nodes_s[:-order]
        if order < repeats:
            widths_s[::2] = 1  # at a repeated node the difference quotient is the velocity
        differences = np.diff(differences, axis=0) / widths_s[:, None]
        if order < repeats:
            differences[::2] = values[:, 3:]
        coefficients.append(differences[0])
    # An absent sample spoils only the orders that need it, so zeroing those lowers the degree.
    fitted = Polynomials(origins_s, np.nan_to_num(nodes_s), np.nan_to_num(np.array(coefficients)))
    products = np.cumprod(fitted.nodes_s[repeats] / 2 - fitted.nodes_s[:-1], axis=0)
    terms_km = np.linalg.norm(fitted.coefficients[1:], axis=1) * np.abs(products)
    if repeats == 1:
        return fitted, _cut_at_least_term(fitted, np.where(samples[1:] < 0, np.inf, terms_km))
    used, steps = (samples >= 0).sum(axis=0), np.arange(samples.shape[1])
    highest = 2 * used - 2
    # With only the two ends, the term before the last is the orbit's curvature, not an error.
    return fitted, terms_km[highest, steps] + np.where(used > 2, terms_km[highest - 1, steps], 0)


def _cut_at_least_term(fitted: Polynomials, terms_km: Floats) -> Floats:
    """End each series where its terms stop falling: beyond, they only fit rounding or a burn."""
    errors_km = terms_km.copy()
    errors_km[2:] += terms_km[1:-1] / 10  # one term alone may be small by chance
    degrees = errors_km.argmin(axis=0) + 1
    fitted.coefficients[...] *= np.arange(len(fitted.coefficients))[:, None, None] <= degrees
    least_km: Floats = errors_km.min(axis=0)
    return least_km
