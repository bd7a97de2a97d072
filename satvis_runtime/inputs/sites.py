"""Ground sites, from a table's row, from `--site` or from Python."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.coordinates import read_latitude, read_longitude
from satvis_runtime.inputs.satellites import GroundSite, Satellite
from satvis_runtime.inputs.values import read_name, read_number

_MAX_HEIGHT_M = 100_000


def site(
    name: str,
    lat_deg: float | str,
    lon_deg: float | str,
    alt_m: float | str = 0,
    *,
    min_elevation_deg: float | None = None,
    mask: str | float | Mapping[float, float] | Iterable[tuple[float, float]] | None = None,
) -> list[Satellite]:
    """Return a list of one ground site, to add to a list of satellites.

    The latitude is geodetic, and the height is above the ellipsoid. `mask` is points of
    (azimuth, elevation) in degrees, text like "0:5 90:12 200:3", or one elevation all round.
    """
    given = {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg, "alt_m": alt_m}
    cells = {key: str(value) for key, value in given.items()}
    if min_elevation_deg is not None:
        cells["min_elevation_deg"] = str(min_elevation_deg)
    source = f"site {name!r}"
    try:
        return [row_site(cells | {"mask": _mask_text(mask)}, source)]
    except SatvisError as error:
        raise SatvisError(f"{source}: {error}") from None


def _mask_text(mask: object) -> str:
    if isinstance(mask, str) or not isinstance(mask, Iterable):
        return "" if mask is None else str(mask)
    points = mask.items() if isinstance(mask, Mapping) else mask
    try:
        return " ".join(f"{azimuth}:{elevation}" for azimuth, elevation in points)
    except (TypeError, ValueError):
        raise SatvisError(
            f"the mask is {mask!r:.80}. Give (azimuth, elevation) points, like [(0, 5), (90, 12)]."
        ) from None


def site_of_option(text: str) -> list[Satellite]:
    name, _, place = text.rpartition("=")
    numbers = place.split(",")
    if not name.strip() or len(numbers) not in (2, 3):
        raise SatvisError(
            f"--site {text!r}: write it as name=latitude,longitude,height in m, "
            "like 'Svalbard=78.23,15.39,450'. The height may be left out."
        )
    return site(name, *numbers)


def row_site(
    cells: Mapping[str, str],
    source: str,
    factors: Mapping[str, float] | None = None,
    decimal_comma: bool = False,
) -> Satellite:
    """`factors` take each column from the unit of its title to that of its name."""
    factors = factors or {}
    if missing := [
        key for key in ("name", "lat_deg", "lon_deg") if not read_name(cells.get(key, ""))
    ]:
        raise SatvisError(f"no value for {'; '.join(missing)}. Fill it in.")

    def number(key: str, unit: str) -> float:
        return read_number(key, cells[key], unit, decimal_comma, factors.get(key, 1))

    alt_m = number("alt_m", "m") if cells.get("alt_m") else 0.0
    if not -_MAX_HEIGHT_M <= alt_m <= _MAX_HEIGHT_M:
        raise SatvisError(
            f"the height is {alt_m / 1000:,.6g} km, and a site is within "
            f"{_MAX_HEIGHT_M // 1000} km of the ellipsoid. Is its unit right?"
        )
    has_limit = cells.get("min_elevation_deg")
    place = GroundSite(
        read_latitude(cells["lat_deg"], factors.get("lat_deg", 1)),
        read_longitude(cells["lon_deg"], factors.get("lon_deg", 1)),
        alt_m / 1000,
        _elevation(number("min_elevation_deg", "deg")) if has_limit else None,
        _mask(cells.get("mask", ""), factors.get("mask", 1)),
    )
    given_id, name = read_name(cells.get("id", "")), read_name(cells["name"])
    return Satellite(given_id or name, name, (place,), source, "name_and_orbit")


def _elevation(elevation_deg: float) -> float:
    if not -90 <= elevation_deg <= 90:
        raise SatvisError(
            f"a least elevation is {elevation_deg:g}, but must be from -90 to 90 degrees."
        )
    return elevation_deg


def _mask(text: str, by: float) -> tuple[tuple[float, float], ...]:
    """One number alone holds all the way round, and two points at one azimuth make a wall."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", re.sub(" ?: ?", ":", text.strip()))]
    points = [
        p for word in words for p in (word.split(",") if word.count(":") > 1 else [word]) if p
    ]
    if len(points) == 1 and ":" not in points[0]:
        points = [f"0:{points[0]}"]
    mask = []
    for point in points:
        if point.count(":") != 1:
            raise SatvisError(
                f"the mask has {point[:40]!r}. Write azimuth:elevation points, like 0:5 90:12."
            )
        azimuth_deg, elevation_deg = (
            read_number("a mask's angle", angle, "deg", by=by)
            for angle in point.replace(",", ".").split(":")
        )
        if abs(azimuth_deg) > 360:
            raise SatvisError(f"a mask's azimuth is {azimuth_deg:g}, but must be within 360.")
        mask.append((azimuth_deg, _elevation(elevation_deg)))
    if all(one[0] >= two[0] for one, two in pairwise(mask)) and mask and mask[0][0] > mask[-1][0]:
        mask.reverse()
    # Clockwise, a point at 360 comes just before one at 0.
    mask.sort(key=lambda point: (point[0] % 360 % 360, point[0] != 360))
    return tuple(dict.fromkeys((azimuth % 360 % 360, elevation) for azimuth, elevation in mask))
