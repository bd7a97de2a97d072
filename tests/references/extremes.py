"""Measures by lengths and angles, and their slopes by differences."""

from tests.references.cases import Cases, cross, dot, grid, mp, norm, slope

CASES = Cases()
# Each component is followed by its slope.
_SIGHTS = [(900.0, -4000.0, -2100.0, 310.0, 40.0, 2500.0), (0.001, 5000.0, -0.5, 0.2, 0.02, -30.0)]
_OTHERS = [(-11.0, 0.4, 0.9, -2.2, 7.0, 1.3)]
_FIRSTS = [(4100.0, 1800.0, -3900.0, 1900.0, 4400.0, -10.0)]


def _sloped(measure, *moving):
    def at(step):
        return [measure(*([one[k] + step * one[k + 1] for k in (0, 2, 4)] for one in moving))]

    return at(0) + slope(at)


def _stretched(vector, stretch):
    return [vector[0], vector[1], vector[2] * stretch]


@CASES.add(_SIGHTS, ulps=8)
def squared_range(*sight):
    return _sloped(lambda vector: norm(vector) ** 2, sight)


@CASES.add(grid(_SIGHTS, _OTHERS), ulps=64)
def along_sight(*given):
    def measure(sight, other):
        return norm(other) * mp.cos(mp.atan2(norm(cross(sight, other)), dot(sight, other)))

    return _sloped(measure, given[:6], given[6:])


@CASES.add(grid(_FIRSTS, _SIGHTS, [0.0, 0.3, 1.0], [1.0, 1.0034]), 8, lambda exact, *_: exact[0])
def squared_distance(*given):
    def measure(first, sight):
        point = [start + given[12] * part for start, part in zip(first, sight, strict=True)]
        return norm(_stretched(point, given[13])) ** 2

    return _sloped(measure, given[:6], given[6:12])


@CASES.add(grid([_FIRSTS[0][::2]], [one[::2] for one in _SIGHTS], [1.0, 1.0034]), ulps=16)
def nearest_along(*given):
    first, sight = _stretched(given[:3], given[6]), _stretched(given[3:6], given[6])
    angle = mp.atan2(norm(cross(first, sight)), dot(first, sight))
    return -norm(first) * mp.cos(angle) / norm(sight)
