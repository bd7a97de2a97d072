"""The extremes of a link's measures within cells. Both sweeps run this same source.

`powers` holds polynomials of x, lowest order first, one after another: the line of sight, a
second vector, and the first end's place. A point is (x, value, slope).
"""

from typing import Any

from satvis_kernels.numpy_kernels.extremes import (
    along_sight,
    nearest_along,
    squared_distance,
    squared_range,
)
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.lanewise import any_negative, by_sign, greater, lesser

SIGHT, OTHER, FIRST, POWERS_SIZE = (3 * NODE_COUNT * vector for vector in range(4))
_MOST_STEPS = 24
# A climb ends once the slope could gain no more than this share of the value. What is really left
# is far less.
_RANGE_SHARE, _RATE_SHARE, _HEIGHT_SHARE, _SINE_SHARE = 1e-10, 1e-6, 1e-11, 1e-12


def link_extremes(powers: Any, stretch: float, low: Any, high: Any) -> Any:
    """With the relative velocity as the second vector, from x = `low` to `high`, the greatest of:

    minus the squared range, that itself, the size of the range rate, and minus the squared
    distance of the ray from the centre. Then the x of the first.
    """
    ranges = _sampled(_range, powers, stretch, low, high)
    nearest = _summit(_range, powers, stretch, ranges, -1.0, _RANGE_SHARE)
    farthest = _summit(_range, powers, stretch, ranges, 1.0, _RANGE_SHARE)
    rates = _sampled(_along_sight, powers, stretch, low, high)
    closing = _summit(_along_sight, powers, stretch, rates, -1.0, _RATE_SHARE)
    parting = _summit(_along_sight, powers, stretch, rates, 1.0, _RATE_SHARE)
    heights = _sampled(_ray, powers, stretch, low, high)
    lowest = _summit(_ray, powers, stretch, heights, -1.0, _HEIGHT_SHARE)
    return nearest[1], farthest[1], greater(closing[1], parting[1]), lowest[1], nearest[0]


def highest_point(powers: Any, low: Any, high: Any) -> Any:
    """With the zenith as the second vector, the point of the greatest sine of the elevation."""
    sines = _sampled(_along_sight, powers, 1.0, low, high)
    return _summit(_along_sight, powers, 1.0, sines, 1.0, _SINE_SHARE)


def _range(powers: Any, _: float, x: Any) -> Any:
    return squared_range(*_vector(powers, SIGHT, x))


def _along_sight(powers: Any, _: float, x: Any) -> Any:
    return along_sight(*(_vector(powers, SIGHT, x) + _vector(powers, OTHER, x)))


def _ray(powers: Any, stretch: float, x: Any) -> Any:
    first, sight = _vector(powers, FIRST, x), _vector(powers, SIGHT, x)
    along = nearest_along(first[0], first[2], first[4], sight[0], sight[2], sight[4], stretch)
    return squared_distance(*(first + sight + (lesser(greater(along, 0.0), 1.0), stretch)))


def _vector(powers: Any, at: int, x: Any) -> Any:
    """Each component's value and slope."""
    second, third = at + NODE_COUNT, at + 2 * NODE_COUNT
    return _horner(powers, at, x) + _horner(powers, second, x) + _horner(powers, third, x)


def _horner(powers: Any, at: int, x: Any) -> Any:
    slope = powers[at + DEGREE]
    value = slope * x + powers[at + DEGREE - 1]
    for order in range(DEGREE - 2, -1, -1):
        slope = slope * x + value
        value = value * x + powers[at + order]
    return value, slope


def _sampled(measure: Any, powers: Any, stretch: float, low: Any, high: Any) -> Any:
    """A cell is too short for a measure to turn twice between these."""
    middle = (low + high) * 0.5
    return (
        (low, *measure(powers, stretch, low)),
        (middle, *measure(powers, stretch, middle)),
        (high, *measure(powers, stretch, high)),
    )


def _summit(
    measure: Any, powers: Any, stretch: float, samples: Any, sign: float, share: float
) -> Any:
    """The best point of `sign` times the measure.

    `best` always slopes up towards `far`, which is no higher, so a summit lies between them. The
    secant of the slopes at the two latest points leads to it, or else the bracket is halved.
    """
    start, middle, end = (
        _signed(samples[0], sign),
        _signed(samples[1], sign),
        _signed(samples[2], sign),
    )
    best, far = start, _chosen(start[2], start, middle)
    lower = best[1] - middle[1]
    best, far = _chosen(lower, middle, best), _chosen(lower, _chosen(middle[2], start, end), far)
    lower = best[1] - end[1]
    best, far = _chosen(lower, end, best), _chosen(lower, _chosen(end[2], middle, end), far)
    other = far
    for _ in range(_MOST_STEPS):
        width = far[0] - best[0]
        unfinished = abs(best[1]) * share - best[2] * width
        if not any_negative(unfinished):
            break
        part = best[2] * (other[0] - best[0]) / ((best[2] - other[2]) * width)
        part = by_sign(part * (part - 0.9), part, 0.5)
        x = best[0] + by_sign(unfinished, part, 0.0) * width
        trial = _signed((x, *measure(powers, stretch, x)), sign)
        lower = by_sign(unfinished, best[1] - trial[1], 0.0)
        far = _chosen(lower, _chosen(trial[2] * width, best, far), trial)
        best, other = _chosen(lower, trial, best), _chosen(lower, best, trial)
    return best


def _signed(point: Any, sign: float) -> Any:
    return point[0], point[1] * sign, point[2] * sign


def _chosen(test: Any, negative: Any, otherwise: Any) -> Any:
    return (
        by_sign(test, negative[0], otherwise[0]),
        by_sign(test, negative[1], otherwise[1]),
        by_sign(test, negative[2], otherwise[2]),
    )
