"""Tables of ground sites, under the titles that people give them."""

import re
from collections.abc import Iterator

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.columns import Columns, Table
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.sites import row_site
from satvis_runtime.inputs.titles import TIMES, Column, read_title
from satvis_runtime.inputs.values import read_key

_ELEVATION = "elevation elev el"
_LIMITS = "min{0} minimum{0} {0}min {0}limit {0}cutoff"
SITE_COLUMNS = (
    Column("id", "", "id siteid stationid"),
    Column(
        "name",
        "",
        "name sitename stationname site station groundstation gateway facility title label "
        "city place location",
    ),
    Column("lat_deg", "deg N", "lat latitude geodeticlatitude geodeticlat"),
    Column("lon_deg", "deg E", "lon long lng longitude geodeticlongitude geodeticlon"),
    Column("elevation", "?", _ELEVATION),  # without a unit, it could be either of the next two
    Column("alt_m", "m", f"alt altitude height h hae ele ellipsoidalheight {_ELEVATION}"),
    Column(
        "min_elevation_deg",
        "deg",
        " ".join([*map(_LIMITS.format, _ELEVATION.split()), _ELEVATION, "cutoff"]),
    ),
    Column("mask", "deg", "mask elevationmask elevmask elmask horizonmask maskangle horizon"),
    Column("datum", "", "datum crs"),
)
_PLACES = ("lat_deg", "lon_deg")
_LIMIT_COLUMNS = ("min_elevation_deg", "mask")
_SUMMARIES = {"total", "totals", "grand_total", "subtotal", "sum", "average", "mean"}
_WGS84 = r"(?i)wgs.?84|itrf|etrs|nad.?83|\b(?:4326|4979)\b|crs84"  # within a metre or two
_SEA_LEVEL = (
    r"(?i)[ _]?(?<![a-z])(?:a?msl|a\.?s\.?l\.?|above[ _](?:mean[ _])?sea[ _]level)(?![a-z])"
)
# Unknown columns that would change where a site is, or what it sees.
_BEARING = re.compile(
    r"(?:lat|lon|long|latitude|longitude)_(?:min|sec|dir|hem|ref|ns|ew)\w*|n_?s|e_?w|hemisphere"
    r"|(?:min_?)?(?:alt|altitude|height|elevation)_(?:[a-z]{1,2}|units?|miles?|yards?)|units?"
)


def has_places(titles: list[str], least: int = 2) -> bool:
    """Whether so many of latitude and longitude are among the titles."""
    return len({read_title(title, SITE_COLUMNS).column for title in titles} & {*_PLACES}) >= least


def is_wgs84(datum: str) -> bool:
    return bool(re.search(_WGS84, datum[:200]))


def read_site_table(table: Table, report: Report) -> Iterator[Satellite]:
    for line, text in table.captions:
        report.ignore(line, text)
    plain_titles = [re.sub(_SEA_LEVEL, "", title[:200]) for title in table.titles]
    if plain_titles != [title[:200] for title in table.titles]:
        report.note(
            "heights above the sea are taken as above the ellipsoid, up to 110 m away", report.file
        )
    columns = Columns(
        Table(table.line, plain_titles, table.rows, [], table.delimiter), SITE_COLUMNS, report
    )
    rows = list(columns.filled_rows(may_lack=_LIMIT_COLUMNS))
    _check_columns(columns, [cells for _, cells in rows], report)
    factors = {column: title.by for column, title in columns.titles.items() if title.by}
    decimal_comma = columns.has_decimal_comma((*_PLACES, "alt_m", "min_elevation_deg"))
    for number, (line, cells) in enumerate(rows, 1):
        cells.setdefault("name", cells.get("id") or f"SITE-{number}")
        try:
            if {read_key(cells.get(column, "")) for column in ("id", "name")} & _SUMMARIES:
                raise SatvisError("this looks like a row of totals. Remove it, or rename the site.")
            if "datum" in cells and not is_wgs84(cells["datum"]):
                raise SatvisError(f"the datum is {cells['datum'][:40]!r}. Convert it to WGS84.")
            yield row_site(cells, report.place(line), factors, decimal_comma)
        except SatvisError as error:
            report.reject(line, error)


def _check_columns(columns: Columns, rows: list[dict[str, str]], report: Report) -> None:
    line, titles = columns.table.line, columns.titles
    if missing := [column for column in _PLACES if column not in titles]:
        strangers = ", ".join(repr(title[:40]) for title in columns.unknown[:8])
        raise report.refusal(
            line,
            f"the table of sites has no column {missing[0]}."
            + f" Not understood: {strangers}." * bool(strangers)
            + " Title them like name,lat_deg,lon_deg,alt_m.",
        )
    if any("elevation" in cells for cells in rows):
        raise report.refusal(
            line,
            f"is {titles['elevation'].text!r} the site's height, or the least elevation of a "
            "pass? Rename it alt_m or min_elevation_deg.",
        )
    names = {(cells.get("id"), cells.get("name")) for cells in rows}
    for title in columns.unknown:
        if _BEARING.fullmatch(read_key(title[:40])):
            raise report.refusal(
                line,
                f"the column {title[:40]!r} bears on the sites, and is not understood. Give each "
                "angle in one cell, like 48°08'15\"N, and each unit in its title, like alt_m.",
            )
        if read_title(title, SITE_COLUMNS).column in TIMES and 2 * len(names) <= len(rows):
            raise report.refusal(
                line,
                f"with its column {title[:40]!r} this looks like a track, and a site stands still. "
                "For a satellite give x, y and z; for sites, name each one.",
            )
        report.note("ignored unknown columns", f"{title[:40]!r} in {report.file}")
    heights = (cells.get("alt_m", "").strip("0.,") for cells in rows)
    if "alt_m" in titles and titles["alt_m"].by is None and any(heights):
        where = f"{titles['alt_m'].text!r} in {report.file}"
        report.note("heights without a unit are read in metres", where)
