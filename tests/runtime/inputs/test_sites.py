import json

import pytest

import satvis_runtime as sv
from satvis_runtime.inputs.satellites import GroundSite
from tests.runtime.inputs.samples import meaning, read
from tests.runtime.inputs.writers import SITES, geojson, workbook

pytestmark = pytest.mark.filterwarnings("error")
BODY = SITES.partition("\n")[2]


def place(titles, cells):
    ((_, _, (site,)),) = meaning(f"name;{titles}\nA;{cells}\n")
    return site


def test_the_plain_table():
    titles = "id,name,lat_deg,lon_deg,alt_m,min_elevation_deg,mask"
    first, second = read(f"{titles}\n7,A,1,2,300,5,90:12 0:5 200:3\n,B,3,4,,,\n")
    assert (first.id, first.name, second.id) == ("7", "A", "B")
    assert first.orbits == (GroundSite(1, 2, 0.3, 5, ((0, 5), (90, 12), (200, 3))),)
    assert second.orbits == (GroundSite(3, 4, 0),)


@pytest.mark.parametrize(
    "content",
    [
        f"Station,Latitude,Longitude,Height (m)\n{BODY}",
        f"Site Name,lat [°],lng [°],Elevation (m)\n{BODY}",
        f"name,Latitude (deg N),Longitude (deg E),altitudeMeters\n{BODY}",
        f"name,lat,long,elevation\n,deg,deg,m\n{BODY}",
        f"Our stations, by name\n\n{SITES}\nKept by hand\n",
        SITES.replace("alt_m", "Height (km)").replace("520", "0.52"),
        SITES.replace("alt_m", "elevation").replace("520", "520 m"),
        SITES.replace("-122.4", "237.6"),
        SITES.replace(",", ";").replace(".", ","),
        SITES.replace(",", "   "),
        "name,Longitude (W),lat,alt_m\nMünchen,-11.575,48.1375,520\nPacífico,122.4,-0.5,0",
        geojson(
            ([11.575, 48.1375, 520], {"name": "München"}), ([-122.4, -0.5], {"name": "Pacífico"})
        ),
        json.dumps(
            [
                {"name": "München", "lat": 48.1375, "lon": 11.575, "alt_m": 520},
                {"name": "Pacífico", "lat": "0.5 S", "lon": -122.4},
            ]
        ),
        workbook({"Sites": [line.split(",") for line in SITES.splitlines()]}),
    ],
    ids=range(14),
)
def test_lists_that_mean_the_same(content):
    assert meaning(content) == meaning(SITES)


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        ("48.1 N", "122.4W", (48.1, -122.4)),
        ("S 48.1", "E122.4°", (-48.1, 122.4)),
        ("48°08'15\"N", "11° 34′ 30″ West", (48.1375, -11.575)),
        ("-0 30 10", "-0:30", (-(30 + 10 / 60) / 60, -0.5)),
        ("48d08m15s", "11d34m30sW", (48.1375, -11.575)),
        ("48,137", "−11,575", (48.137, -11.575)),
        ("48 08.25 S", "011-34-30E", (-48.1375, 11.575)),
        ("90", "360", (90, 0)),
        ("1e-3", "180", (0.001, 180)),
    ],
)
def test_angles(lat, lon, expected):
    site = place("lat;lon", f"{lat};{lon}")
    assert (site.lat_deg, site.lon_deg) == pytest.approx(expected, abs=1e-12)
    assert sv.site("A", lat, lon)[0].orbits == (site,)


@pytest.mark.parametrize(
    ("title", "cell", "expected"),
    [
        ("Elevation (ft)", "1000", GroundSite(1, 2, 0.3048)),
        ("Elevation (deg)", "10", GroundSite(1, 2, 0, 10)),
        ("elevation", "10°", GroundSite(1, 2, 0, 10)),
        ("Min. Elevation", "-2,5", GroundSite(1, 2, 0, -2.5)),
        ("Elevation mask", "10", GroundSite(1, 2, 0, None, ((0, 10),))),
        ("mask", "0:5, 90:1,5, 360:5", GroundSite(1, 2, 0, None, ((0, 5), (90, 1.5)))),
        (
            "mask",
            "0:9,90:9,90:5,360:5",
            GroundSite(1, 2, 0, None, ((0, 5), (0, 9), (90, 9), (90, 5))),
        ),
    ],
)
def test_heights_and_limits(title, cell, expected):
    assert place(f"lat;lon;{title}", f"1;2;{cell}") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,lat,lon\nA,139.7,35.7", "line 2: .* beyond 90 .* swapped"),
        ("name,lat,lon\nA,11E,48N", "line 2: .* swapped"),
        ("name,lat,lon\nA,-48 S,1", "both a minus sign and a letter"),
        ("name,lat,lon\nA,48 70,1", "under 60"),
        ("name,lat,lon\nA,nan,1", "not an angle"),
        ("name,lat,lon\nA,1,400", "within 360"),
        ("name,lat,lon\nA,1,2\nB,3,4\nTotal,4,6", "line 4: .* row of totals"),
        ("name,lat,lon\nA,,1", "no value for lat_deg"),
        ("name,lat,lon\nA,48,1,11,5", "has 5 cells"),
        ("name,lat,lon,elevation\nA,1,2,10", "line 1: is 'elevation' the site's height, or"),
        ("name,lat,lon,alt_km\nA,1,2,520", "Is its unit right"),
        ("name,lat,lon,Height (yd)\nA,1,2,520", "'Height \\(yd\\)' bears on"),
        ("name,lat,NS,lon,EW\nA,1,S,2,W", "'NS' bears on"),
        ("name,Geocentric latitude,lon,alt_m\nA,1,2,3", "no column lat_deg"),
        ("name,lat,lon,datum\nA,1,2,Tokyo", "Convert it to WGS84"),
        ("name,lat,lon,mask\nA,1,2,0:5 12", "azimuth:elevation"),
        ("name,lat,lon,mask\nA,1,2,5:200", "from -90 to 90"),
        ("time,lat,lon\n2026-01-01,1,2\n2026-01-02,1,3", "looks like a track"),
        (geojson(([1, 2], {}), ([35.7, 139.7], {})), "line 16: .* swapped"),
        (geojson(([1, 2], {})).replace("Point", "Polygon"), "a site is a Point"),
        (geojson(([1, 2], {}), crs={"properties": {"name": "EPSG:3857"}}), "EPSG:4326"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(sv.SatvisError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("title", "notice"), [("alt", "read in metres"), ("Height MSL (m)", "above the sea")]
)
def test_what_is_assumed_of_a_height_is_told(title, notice):
    with pytest.warns(sv.SatvisWarning, match=notice):
        assert read(f"name,lat,lon,{title}\nA,1,2,300")[0].orbits[0].alt_km == 0.3


def test_a_features_properties():
    given = {"Name": "A", "min_elevation": 5, "altitude_m": 40, "mask": [[0, 1], [90, 2]]}
    first, second = read(geojson(([2, 1, 0], given), ([4, 3], None)))
    assert first.orbits == (GroundSite(1, 2, 0.04, 5, ((0, 1), (90, 2))),)
    assert (first.name, second.name) == ("A", "SITE-2")


def test_a_real_list(real_data):
    sites = sv.load(real_data / "sites/cities.csv")
    assert (len(sites), sites[0].name) == (100, "Tokyo")
    assert sites[0].orbits == (GroundSite(35.6895, 139.69171, 0),)


def test_masks_and_mistakes_in_python():
    def masked(mask):
        return sv.site("A", 1, 2, mask=mask)[0].orbits

    assert masked({0: 5, 90: 12}) == masked([(0, 5), (90, 12)]) == masked("0:5 90:12")
    assert masked(5) == masked("5")
    with pytest.raises(sv.SatvisError, match=r"site 'A': the mask is \[5, 12\]"):
        masked([5, 12])
    with pytest.raises(sv.SatvisError, match=r"join them with \+"):
        sv.find_windows([*sv.walker("53:2/1/0@550"), sv.site("A", 1, 2)])
