"""Sites by the reduced latitude, and look angles by turning the line of sight."""

from tests.references.cases import RADIUS, Cases, dot, grid, mp, norm

CASES = Cases()
_FLATTENING = 1 / 298.257223563
_PLACES = [(0.0, 0.0), (48.1, -122.4), (-33.9, 180.0), (90.0, 15.0), (-89.999, 359.0)]


def _turned(lat, lon, north, east, up):
    """From a site's own axes to the body's."""
    lat, lon = mp.radians(lat), mp.radians(lon)
    outward = up * mp.cos(lat) - north * mp.sin(lat)
    level = mp.mpc(outward, east) * mp.expj(lon)
    return [level.real, level.imag, up * mp.sin(lat) + north * mp.cos(lat)]


@CASES.add(
    grid(_PLACES, [-0.4, 5.0], [(RADIUS, _FLATTENING), (3396.19, 0.00589), (1737.4, 0.0)]),
    ulps=8,
    scale=lambda _, *given: [given[3]] * 3 + [1] * 6,
)
def site(lat, lon, alt, radius, flattening):
    reduced = mp.atan2((1 - flattening) * mp.sin(mp.radians(lat)), mp.cos(mp.radians(lat)))
    level = radius * mp.cos(reduced) * mp.expj(mp.radians(lon))
    surface = level.real, level.imag, radius * (1 - flattening) * mp.sin(reduced)
    up = _turned(lat, lon, 0, 0, 1)
    place = [foot + alt * part for foot, part in zip(surface, up, strict=True)]
    return [*place, *up, *_turned(lat, lon, 1, 0, 0)]


_LOOKS = [
    tuple(
        map(float, (*_turned(*place, *sight), *_turned(*place, 0, 0, 1), *_turned(*place, 1, 0, 0)))
    )
    for place in _PLACES[1:4]
    for sight in [(900, 1, 300), (-2000, -1500, -40), (30, 40, 550), (-100, 36000, 9000)]
]


def _angles(given):
    """East is the third row of a rotation, so its part of the sight is a determinant."""
    sight, up, north = given[:3], given[3:6], given[6:9]
    level = mp.mpc(dot(sight, north), mp.det(mp.matrix([sight, north, up])))
    return level, mp.degrees(mp.asin(dot(sight, up) / norm([abs(level), dot(sight, up)])))


@CASES.add(_LOOKS, ulps=8, scale=lambda *_: 360)
def look_angles(*given):
    level, elevation = _angles(given)
    return [mp.degrees(mp.arg(level)), elevation]


@CASES.add(grid(_LOOKS, [0.0, 100.0, 359.0]), ulps=16, scale=lambda _, *given: norm(given[:3]))
def clockwise(*given):
    return (_angles(given)[0] * mp.expj(-mp.radians(given[9]))).imag


@CASES.add(grid(_LOOKS, [0.0, 100.0], [5.0], [-0.2, 3.0]), ulps=32, scale=lambda *_: 360)
def above_slope(*given):
    level, elevation = _angles(given)
    bearing, height, slope = given[9:]
    return elevation - height - slope * mp.degrees(mp.arg(level / mp.expj(mp.radians(bearing))))


_SINES = [-0.1, 0.0, 0.17, 0.94]


@CASES.add(grid([6400.0, 6930.0, 42164.0], _SINES, [0.0, 6370.0]), 64, lambda _, *given: given[0])
def least_rise(distance, sine, depth):
    """By the law of sines: the angle at the satellite, then that at the centre."""
    elevation = mp.asin(sine)
    central = mp.pi / 2 - elevation - mp.asin(depth * mp.cos(elevation) / distance)
    return distance * mp.cos(central) - depth


@CASES.add(grid([look[:6] for look in _LOOKS], _SINES, [0.0, 6370.0]), 64, lambda *_: 4e4)
def elevation_margin(*given):
    sight, up, (sine, depth) = given[:3], given[3:6], given[6:]
    distance = norm([part + depth * lift for part, lift in zip(sight, up, strict=True)])
    return dot(sight, up) - least_rise(distance, sine, depth)


@CASES.add(grid([-7.1, 0.0, 0.003], [137.5, 27500.0]), ulps=4)
def doppler(rate_km_s, frequency_mhz):
    wavelength_m = 299_792_458 / (frequency_mhz * 10**6)
    return -rate_km_s * 1000 / wavelength_m
