"""Measures by lengths and angles, and their slopes by differences."""

from tests.references.cases import Cases, cross, dot, grid, mp, norm, slope

CASES = Cases()
_SIGHTS = [(900.0, -2100.0, 40.0), (0.001, -0.5, 0.02)]
_OTHERS = [(-11.0, 0.9, 7.0)]
_FIRSTS = [(4100.0, -3900.0, 4400.0)]
# Scalar products, each followed by its slope
_SIGHT_SIGHT = [(5221600.0, -8498800.0), (0.25, 8.6)]
_RAYS = [(5221600.0, -8498800.0, -1205600.0, 310000.0, 51380000.0, -148000.0)]


def _product(one, two):
    return norm(one) * norm(two) * mp.cos(mp.atan2(norm(cross(one, two)), dot(one, two)))


def _sloped(measure, given):
    def at(step):
        moved = (value + step * rate for value, rate in zip(given[::2], given[1::2], strict=True))
        return [measure(*moved)]

    return at(0) + slope(at)


def _in_their_plane(sight_sight, sight_first, first_first):
    """Two vectors that have these products."""
    angle = mp.acos(sight_first / mp.sqrt(sight_sight * first_first))
    return mp.sqrt(sight_sight), mp.sqrt(first_first) * mp.expj(angle)


@CASES.add(grid(_SIGHTS, _OTHERS), ulps=16)
def sight_products(*given):
    return [norm(given[:3]) ** 2, _product(given[:3], given[3:])]


@CASES.add(grid(_SIGHTS, _FIRSTS, [1.0, 1.0034]), ulps=16)
def ray_products(*given):
    sight, first = ([x, y, z * given[6]] for x, y, z in (given[:3], given[3:6]))
    return [norm(sight) ** 2, _product(sight, first), norm(first) ** 2]


@CASES.add(grid(_SIGHT_SIGHT, [(-0.32, 54.0), (3.0, -7.5)]), ulps=64)
def along_sight(*given):
    return _sloped(lambda own, other: _in_their_plane(own, other, 100)[1].real, given)


@CASES.add(grid(_RAYS, [0.0, 0.3, 1.0]), 8, lambda exact, *_: exact[0])
def squared_distance(*given):
    def measure(*products):
        sight, first = _in_their_plane(*products)
        return abs(first + given[6] * sight) ** 2

    return _sloped(measure, given[:6])


@CASES.add([ray[:4:2] for ray in _RAYS], ulps=8)
def nearest_along(sight_sight, sight_first):
    sight, first = _in_their_plane(sight_sight, sight_first, _RAYS[0][4])
    return -first.real / sight
