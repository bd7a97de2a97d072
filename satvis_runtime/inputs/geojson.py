"""Sites in JSON: GeoJSON's points, or flat objects with a latitude and a longitude."""

from collections.abc import Iterable, Iterator
from typing import Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import check_count
from satvis_runtime.inputs.columns import Table
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.site_tables import SITE_COLUMNS, is_wgs84, read_site_table
from satvis_runtime.inputs.titles import read_title

_MAX_PROPERTIES = 100


def read_json_sites(
    items: Iterable[tuple[int, dict[str, Any]]], report: Report
) -> Iterator[Satellite]:
    """Each item is an object and its line. They are laid out as a table, to mean what one does."""
    rows = []
    for line, item in items:
        try:
            rows += [(line, cells) for cells in _places(item)]
        except SatvisError as error:
            report.reject(line, error)
        check_count(len(rows))
    keys = dict.fromkeys(key for _, cells in rows for key in cells)
    titles = sorted(keys, key=lambda key: not read_title(key, SITE_COLUMNS).column)[
        :_MAX_PROPERTIES
    ]
    if rows:
        filled = [(line, [cells.get(title, "") for title in titles]) for line, cells in rows]
        yield from read_site_table(Table(rows[0][0], titles, filled), report)


def check_crs(item: dict[str, Any]) -> None:
    if item.get("crs") and not is_wgs84(str(item["crs"])):
        raise SatvisError(
            f"the coordinates are not in WGS84 but in {str(item['crs'])[-60:]}. "
            "Export them in EPSG:4326."
        )


def _places(item: dict[str, Any]) -> Iterator[dict[str, str]]:
    if "geometry" not in item and "coordinates" not in item:
        yield _texts(item)
        return
    geometry = item.get("geometry", item)
    kind = geometry.get("type") if isinstance(geometry, dict) else "missing"
    if kind not in ("Point", "MultiPoint"):
        raise SatvisError(f"a feature's geometry is {str(kind)[:40]}, and a site is a Point.")
    check_crs(item)
    check_crs(geometry)
    given = _texts({"id": item.get("id")}) | _texts(item.get("properties"))
    columns = {key: read_title(key, SITE_COLUMNS).column for key in given}
    points = geometry.get("coordinates")
    for point in points if kind == "MultiPoint" and isinstance(points, list) else [points]:
        numbers = point if isinstance(point, list) else []
        if len(numbers) < 2 or not all(isinstance(number, str) for number in numbers):
            raise SatvisError(
                "a point's coordinates must be [longitude, latitude] or with a height."
            )
        place = {"lon_deg": numbers[0], "lat_deg": numbers[1]}
        if numbers[2:] and numbers[2].strip("0."):  # else a property may give the height
            place["alt_m"] = numbers[2]
        replaced = {*place, "elevation"} if "alt_m" in place else place
        yield {key: text for key, text in given.items() if columns[key] not in replaced} | place


def _texts(properties: object) -> dict[str, str]:
    """Numbers are text already. A mask may be a list of [azimuth, elevation]."""
    texts = {}
    for key, value in (
        list(properties.items())[:_MAX_PROPERTIES] if isinstance(properties, dict) else ()
    ):
        if isinstance(value, list):
            value = " ".join(
                ":".join(map(str, p)) if isinstance(p, list) else str(p) for p in value
            )
        if value is not None:
            texts[key] = str(value).strip()
    return texts
