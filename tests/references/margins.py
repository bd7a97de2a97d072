"""The conditions on a link, by angles and lengths."""

from tests.references import visibility
from tests.references.cases import RADIUS, Cases, cross, dot, grid, mp, norm, slope

CASES = Cases()
_DOCKED = mp.mpf("1e-6")
_STRETCH = 1.0033640898
_FIRST = [(7000.0, 0.0, 0.0), (4100.0, -3900.0, 4400.0)]
_SECOND = [(42164.0, 0.0, 0.0), (-7000.0, 10.0, 300.0), (4100.001, -3900.0, 4400.002)]
_VELOCITIES = [(0.0, 7.5, 0.0), (-3.1, 2.0, 6.4)]
_SUNS = [(1.4e8, 5e7, 2e7), (-1.5e8, 0.0, 0.0)]


def _round(position, stretch):
    return [position[0], position[1], position[2] * stretch]


def _horizon(position, stretch):
    return mp.sqrt(norm(_round(position, mp.mpf(stretch))) ** 2 - mp.mpf(RADIUS) ** 2)


def _with_horizons(points):
    return [(*point, float(_horizon(point, _STRETCH))) for point in points]


def _towards(one, two):
    return [b - a for a, b in zip(one, two, strict=True)]


def _squared_distances(_, *given):
    return dot(given[:8], given[:8])


_PAIRS = _with_horizons(_FIRST), _with_horizons(_SECOND)


@CASES.add(grid(*_PAIRS, [_STRETCH], [RADIUS]), ulps=4, scale=_squared_distances)
def limb(*given):
    stretch, radius = given[8:]
    one, two = _round(given[:3], stretch), _round(given[4:7], stretch)
    return visibility.segment_margin(*one, None, *two, None, radius)


@CASES.add(grid(*_PAIRS, [_STRETCH]), ulps=4, scale=_squared_distances)
def beyond(*given):
    one, two = _round(given[:3], given[8]), _round(given[4:7], given[8])
    return _DOCKED**2 - visibility.beyond_margin(*one, None, *two, None, mp.mpf(RADIUS))


@CASES.add(grid(_FIRST, _SECOND), ulps=2)
def link_range(*given):
    return norm(_towards(given[:3], given[3:6]))


_RANGED = grid(_FIRST, _SECOND, [0.001, 5000.0])


@CASES.add(_RANGED, ulps=4, scale=lambda _, *given: link_range(*given) ** 2 + given[6] ** 2)
def max_range(*given):
    return (given[6] - link_range(*given)) * (given[6] + link_range(*given))


@CASES.add(_RANGED, ulps=4, scale=lambda _, *given: link_range(*given) ** 2 + given[6] ** 2)
def min_range(*given):
    return -max_range(*given)


def _looking(own, other, sun, limit_deg):
    sight, to_sun = _towards(own, other), _towards(own, sun)
    seen = mp.cos(mp.atan2(norm(cross(sight, to_sun)), dot(sight, to_sun)))
    limit = mp.cos(mp.radians(limit_deg))
    floor = 2 * (_DOCKED / norm(sight)) ** 2
    return (norm(sight) * norm(to_sun)) ** 2 * (limit * abs(limit) - seen * abs(seen) + floor)


def _sunlit(inputs):
    return CASES.add(inputs, 8, lambda _, *given: (link_range(*given) * norm(given[6:9])) ** 2)


@_sunlit(grid(_FIRST, _SECOND, _SUNS, [0.5, 30.0, 120.0]))
def sun_exclusion(*given):
    ends = given[:3], given[3:6]
    return min(_looking(*ends[::way], given[6:9], given[9]) for way in (1, -1))


_MOON_KM = mp.mpf("1737.4")
_MOONS = [(3.6e5, 1e5, -5e4), (42164.0, 1800.0, 0.0)]


def _from_moon(_, *given):
    return dot(given, given)


@CASES.add(grid(_SECOND, _MOONS), ulps=4, scale=_from_moon)
def first_off_moon(*given):
    return norm(_towards(given[:3], given[3:6])) ** 2 - _MOON_KM**2


@CASES.add(grid(_SECOND, _MOONS), ulps=4, scale=_from_moon)
def second_off_moon(*given):
    return first_off_moon(*given)


@CASES.add(grid(_FIRST, _SECOND, _MOONS, _MOONS), ulps=16, scale=_from_moon)
def moon_limb(*given):
    one, two = _towards(given[6:9], given[:3]), _towards(given[9:12], given[3:6])
    return visibility.segment_margin(*one, None, *two, None, _MOON_KM)


def _sight_after(given, time):
    sight, drift = _towards(given[:3], given[6:9]), _towards(given[3:6], given[9:12])
    return [place + time * rate for place, rate in zip(sight, drift, strict=True)]


_MOVING = _FIRST, _VELOCITIES, _SECOND, _VELOCITIES


@CASES.add(grid(*_MOVING), ulps=8, scale=lambda *_: 15)
def range_rate(*given):
    return slope(lambda time: [norm(_sight_after(given, time))])


def _slew_scale(_, *given):
    distance = norm(_sight_after(given, 0))
    return (distance * 15) ** 2 + (mp.radians(given[12]) * distance**2) ** 2


@CASES.add(grid(*_MOVING, [0.01, 2.0]), ulps=8, scale=_slew_scale)
def slew(*given):
    def direction(time):
        sight = _sight_after(given, time)
        return [part / norm(sight) for part in sight]

    turning = norm(slope(direction))
    margin = norm(_sight_after(given, 0)) ** 4 * (mp.radians(given[12]) ** 2 - turning**2)
    return margin + _DOCKED**4 / 10**6


@CASES.add(grid(_FIRST, _SECOND, [(0.6, 0.0, 0.8)], [0.0, 0.5], [1.0, -1.0]), 8, lambda *_: 42164)
def above_horizon(*given):
    sight = [given[10] * part for part in _towards(given[:3], given[3:6])]
    return dot(sight, given[6:9]) - given[9] * norm(sight)


@CASES.add([(0.0,), (42164.0,)], ulps=2)
def light_time(range_km):
    return range_km * 1000 / 299_792_458


@CASES.add(grid(_FIRST, _SECOND, [_STRETCH], [0.0, 0.4], [RADIUS]), 4, lambda *_: 42164)
def ray_height(*given):
    stretch, along, radius = given[6:]
    point = [(1 - along) * a + along * b for a, b in zip(given[:3], given[3:6], strict=True)]
    return norm(_round(point, stretch)) - radius


@CASES.add(grid(_FIRST, _SECOND, [_STRETCH]), 8, lambda _, *given: 7200 / link_range(*given))
def lowest_point(*given):
    """The vertex of the parabola through three squared distances."""
    before, middle, after = (ray_height(*given, along, 0) ** 2 for along in (-1, 0, 1))
    return (before - after) / (2 * (before - 2 * middle + after))
