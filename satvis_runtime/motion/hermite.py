"""Piecewise Hermite interpolation of positions and velocities, on steps of any length.

Each step has its own polynomial, through the states at its two ends and up to two more, so of
degree 7. Position and velocity are therefore continuous from step to step.
"""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints


class Polynomials(NamedTuple):
    """Newton forms, one for each step, in seconds from the step's start."""

    origins_s: Floats  # (steps,)
    nodes_s: Floats  # (8, steps): each of four times twice
    coefficients: Floats  # (8, 3, steps)

    def evaluate(self, steps: Ints, times_s: Floats, velocity: bool) -> Floats:
        elapsed_s = times_s - self.origins_s[steps]
        position = self.coefficients[-1].take(steps, axis=1)
        rate = np.zeros_like(position)
        for order in reversed(range(7)):
            offset_s = elapsed_s - self.nodes_s[order].take(steps)
            if velocity:
                rate = rate * offset_s + position
            position = position * offset_s + self.coefficients[order].take(steps, axis=1)
        return np.concatenate([position, rate]) if velocity else position


def stencils(times_s: Floats, steps: Ints) -> Ints:
    """Return the four samples for each step, its own ends first, with -1 where there are too few.

    Samples much closer together than the step is long are passed over: they would magnify the
    rounding of the data, and carry a burn from its own short steps into the long one beside them.
    """
    least_s = 0.4 * (times_s[steps + 1] - times_s[steps])

    def before(samples: Ints) -> Ints:
        found = np.searchsorted(times_s, times_s[samples] - least_s, side="left") - 1
        return np.where(samples < 0, -1, found)

    def after(samples: Ints) -> Ints:
        found = np.searchsorted(times_s, times_s[samples] + least_s, side="right")
        return np.where((samples < 0) | (found == len(times_s)), -1, found)

    left, right = before(steps), after(steps + 1)
    third = np.where(left >= 0, left, right)
    fourth = np.where(left < 0, after(right), np.where(right < 0, before(left), right))
    return np.stack([steps, steps + 1, third, fourth])


def fit(times_s: Floats, states: Floats, used: Ints) -> tuple[Polynomials, Floats]:
    """Fit `states` (4, steps, 6) at `times_s` (4, steps), of which the first `used` count.

    Also return an estimate of each step's error in km: what its last sample adds at the middle.
    """
    absent = np.arange(4)[:, None] >= used
    nodes_s = np.repeat(np.where(absent, np.nan, times_s - times_s[0]), 2, axis=0)
    states = states.transpose(0, 2, 1)
    differences = np.repeat(states[:, :3], 2, axis=0)
    coefficients = [differences[0]]
    for order in range(1, 8):
        widths_s = nodes_s[order:] - nodes_s[:-order]
        if order == 1:
            widths_s[::2] = 1  # at a repeated node the difference quotient is the velocity
        differences = np.diff(differences, axis=0) / widths_s[:, None]
        if order == 1:
            differences[::2] = states[:, 3:]
        coefficients.append(differences[0])
    # An absent sample spoils only the orders that need it, so zeroing those lowers the degree.
    fitted = Polynomials(times_s[0], np.nan_to_num(nodes_s), np.nan_to_num(np.array(coefficients)))
    products = np.cumprod(fitted.nodes_s[2] / 2 - fitted.nodes_s[:-1], axis=0)
    terms_km = np.linalg.norm(fitted.coefficients[1:], axis=1) * np.abs(products)
    steps = np.arange(len(used))
    highest = 2 * used - 2
    # With only the two ends, the term before the last is the orbit's curvature, not an error.
    return fitted, terms_km[highest, steps] + np.where(used > 2, terms_km[highest - 1, steps], 0)
