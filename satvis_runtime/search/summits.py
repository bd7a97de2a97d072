"""Where a link's measures are greatest within cells. Both sweeps run this same source.

`powers` holds polynomials of x, lowest order first, one after another: the kernels' scalar products
for that measure. They serve only to find the place, since near a close approach a product's fit is
far coarser than its vectors'. A point is (x, value, slope).
"""

from typing import Any

from satvis_kernels.numpy_kernels.extremes import along_sight, nearest_along, squared_distance
from satvis_runtime.search.basis import DEGREE, NODE_COUNT
from satvis_runtime.search.lanewise import any_negative, by_sign, greater, lesser

_MOST_STEPS = 24
# A climb ends once the slope could gain no more than this share of the value. What is really left
# is far less.
_RANGE_SHARE, _HEIGHT_SHARE = 1e-10, 1e-11
RATE_SHARE, SINE_SHARE = 1e-6, 1e-12


def of_range(powers: Any, low: Any, high: Any, sign: Any) -> Any:
    """The x, from `low` to `high`, at which `sign` times the range is greatest."""
    return _summit(_range, powers, low, high, sign, _RANGE_SHARE)


def of_along_sight(powers: Any, low: Any, high: Any, sign: Any, share: float) -> Any:
    return _summit(_along_sight, powers, low, high, sign, share)


def of_ray(powers: Any, low: Any, high: Any, sign: Any) -> Any:
    """Where its lowest point leaves an end, the ray turns sharply. So each end is climbed too."""
    whole = powers, 0.0, 1.0
    best = _point(_ray, whole, low, sign)
    for first, last in ((0.0, 1.0), (0.0, 0.0), (1.0, 1.0)):
        x = _summit(_ray, (powers, first, last), low, high, sign, _HEIGHT_SHARE)
        found = _point(_ray, whole, x, sign)
        best = _chosen(best[1] - found[1], found, best)
    return best[0]


def lowest_km2(sight_sight: Any, sight_first: Any, first_first: Any) -> Any:
    """The squared distance of the ray from the centre."""
    return _lowest((sight_sight, 0.0), (sight_first, 0.0), (first_first, 0.0), 0.0, 1.0)[0]


def _range(powers: Any, x: Any) -> Any:
    return _horner(powers, 0, x)


def _along_sight(powers: Any, x: Any) -> Any:
    squared, slope = _horner(powers, 0, x)
    return along_sight(abs(squared), slope, *_horner(powers, NODE_COUNT, x))


def _ray(part: Any, x: Any) -> Any:
    """`part` is the powers, and the shares of the way between which the ray counts."""
    powers, first, last = part
    one, two = _horner(powers, 0, x), _horner(powers, NODE_COUNT, x)
    return _lowest(one, two, _horner(powers, 2 * NODE_COUNT, x), first, last)


def _lowest(sight_sight: Any, sight_first: Any, first_first: Any, first: float, last: float) -> Any:
    along = lesser(greater(nearest_along(sight_sight[0], sight_first[0]), first), last)
    return squared_distance(*(sight_sight + sight_first + first_first + (along,)))


def _horner(powers: Any, at: int, x: Any) -> Any:
    slope = powers[at + DEGREE]
    value = slope * x + powers[at + DEGREE - 1]
    for order in range(DEGREE - 2, -1, -1):
        slope = slope * x + value
        value = value * x + powers[at + order]
    return value, slope


def _summit(measure: Any, powers: Any, low: Any, high: Any, sign: Any, share: float) -> Any:
    """A cell is too short for a measure to turn twice between its middle and an end.

    `best` always slopes up towards `far`, which is no higher, so a summit lies between them. The
    secant of the slopes at the two latest points leads to it, or else the bracket is halved.
    """
    start, end = _point(measure, powers, low, sign), _point(measure, powers, high, sign)
    middle = _point(measure, powers, (low + high) * 0.5, sign)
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
        trial = _point(measure, powers, x, sign)
        lower = by_sign(unfinished, best[1] - trial[1], 0.0)
        far = _chosen(lower, _chosen(trial[2] * width, best, far), trial)
        best, other = _chosen(lower, trial, best), _chosen(lower, best, trial)
    return best[0]


def _point(measure: Any, powers: Any, x: Any, sign: Any) -> Any:
    value, slope = measure(powers, x)
    return x, value * sign, slope * sign


def _chosen(test: Any, negative: Any, otherwise: Any) -> Any:
    return (
        by_sign(test, negative[0], otherwise[0]),
        by_sign(test, negative[1], otherwise[1]),
        by_sign(test, negative[2], otherwise[2]),
    )
