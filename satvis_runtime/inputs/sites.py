"""Ground sites, from a table's row, from `--site` or from Python."""

import re
from collections.abc import Iterable, Mapping

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import GroundSite, Satellite
from satvis_runtime.inputs.values import read_name, read_number


def site(
    name: str,
    lat_deg: float | str,
    lon_deg: float | str,
    alt_m: float | str = 0,
    *,
    min_elevation_deg: float | None = None,
    mask: str | Iterable[tuple[float, float]] | None = None,
) -> list[Satellite]:
    """Return a list of one ground site, to add to a list of satellites.

    The latitude is geodetic, and the height is above the ellipsoid. `mask` is points of
    (azimuth, elevation) in degrees, or text like "0:5 90:12 200:3".
    """
    if mask is not None and not isinstance(mask, str):
        mask = " ".join(f"{azimuth}:{elevation}" for azimuth, elevation in mask)
    given = {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg, "alt_m": alt_m}
    cells = {key: str(value) for key, value in given.items()}
    if min_elevation_deg is not None:
        cells["min_elevation_deg"] = str(min_elevation_deg)
    source = f"site {name!r}"
    try:
        return [row_site(cells | {"mask": mask or ""}, source)]
    except SatvisError as error:
        raise SatvisError(f"{source}: {error}") from None


def site_of_option(text: str) -> list[Satellite]:
    name, _, place = text.rpartition("=")
    numbers = place.split(",")
    if not name.strip() or len(numbers) not in (2, 3):
        raise SatvisError(
            f"--site {text!r}: write it as name=latitude,longitude,height in m, "
            "like 'Svalbard=78.23,15.39,450'. The height may be left out."
        )
    return site(name, *numbers)


def row_site(cells: Mapping[str, str], source: str) -> Satellite:
    lat_deg, lon_deg = (read_number(key, cells[key], "deg") for key in ("lat_deg", "lon_deg"))
    if abs(lat_deg) > 90:
        raise SatvisError(f"the latitude is {lat_deg:g}. Are latitude and longitude swapped?")
    limit = cells.get("min_elevation_deg")
    points = [re.split(":", point) for point in cells["mask"].split()]
    place = GroundSite(
        lat_deg,
        lon_deg,
        read_number("alt_m", cells["alt_m"]) / 1000,
        read_number("min_elevation_deg", limit, "deg") if limit else None,
        tuple(sorted((float(azimuth) % 360, float(elevation)) for azimuth, elevation in points)),
    )
    name = read_name(cells["name"])
    return Satellite(name, name, (place,), source, "name_and_orbit")
