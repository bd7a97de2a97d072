import gzip
import zipfile
from datetime import datetime

import pytest

import satvis_runtime as sv
from satvis_runtime.inputs import decoding
from tests.runtime.inputs.samples import ELEMENTS, STATES, meaning, read, tle
from tests.runtime.inputs.writers import SITES, starlink, workbook, zipped

pytestmark = pytest.mark.filterwarnings("error")
TITLES = STATES.split()[0].split(",")
ROW = ["Gamma", datetime(2026, 3, 14, 12), 7000, 0, -12.5, 0, 5.25, 5.5]


def test_a_zip_is_its_files_in_order_of_name():
    files = {"b/sites.csv": SITES, "a.tle.gz": gzip.compress(tle().encode()), "b/": ""}
    files |= {"__MACOSX/._a": b"\0\5", "c.xlsx": workbook({"One": [TITLES, ROW]})}
    assert meaning(zipped(files)) == meaning(tle(), SITES, STATES)
    with pytest.warns(sv.SatvisWarning, match="hold no orbit data: the open file/README"):
        assert len(read(zipped(files | {"README": "Our orbits."}))) == 4


def test_a_member_is_named_and_faulted_by_its_own_file():
    (satellite,) = read(zipped({"day/MEME_7_SAT-A_1.txt": starlink([0, 60])}))
    assert (satellite.name, satellite.files[-1]) == (
        "SAT-A",
        "the open file/day/MEME_7_SAT-A_1.txt",
    )
    with pytest.raises(sv.SatvisError, match=r"file/bad\.csv, line 2: e is -0\.001"):
        read(zipped({"bad.csv": ELEMENTS.replace("0.001", "-0.001")}))


def test_sheets_with_dates_titles_and_holes():
    sheets = {
        "Notes": [["Kept by hand"]],
        "States": [[None, "Fleet"], [], [None, *TITLES, "kind"], [None, *ROW]],
        "Old": [TITLES, ["Hidden", *ROW[1:]]],
    }
    assert meaning(workbook(sheets, hidden=["Old"])) == meaning(STATES)
    with pytest.raises(sv.SatvisError, match="file/States, line 3: x_km is 'far'"):
        read(workbook({"States": [TITLES, [], [*ROW[:2], "far", *ROW[3:]]]}))


def test_the_members_share_one_limit(monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 2**20)
    padded = tle() + " " * 400_000
    assert read(zipped(dict.fromkeys("ab", padded)))
    with pytest.raises(sv.SatvisError, match="limit of 1 MiB"):
        read(zipped(dict.fromkeys("abc", padded)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({}), "nothing in it"),
        (zipped({"a": tle()})[:-30], "damaged or cut off"),
        (zipped({"a": tle()}, zipfile.ZIP_BZIP2), "not packed by deflate"),
        (zipped({"a.zip": zipped({"a": tle()})}), "within another"),
        (zipped({"[Content_Types].xml": "<a/>"}), "office document"),
    ],
    ids=range(5),
)
def test_refusals(content, cause):
    with pytest.raises(sv.SatvisError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<?xml version="1.0"?><kml><Placemark/></kml>', "holds no OMM or OEM"),
        ('{"created": "today"}', "no OMM, TLE or site; it holds {created: today}"),
        ("id_a,name_a,id_b,name_b,start,stop\n", "satvis convert"),
        ('[\n{"id_a": "1", "id_b": "2"}]', "satvis convert"),
        (b"PAR1\x15\x04\x00\x81", "satvis convert"),
    ],
    ids=range(5),
)
def test_other_files_are_named_for_what_they_are_and_left_out_of_a_zip(content, cause):
    with pytest.raises(sv.SatvisError, match=cause):
        read(content)
    with pytest.warns(sv.SatvisWarning, match="hold no orbit data: the open file/other"):
        assert len(read(zipped({"a.tle": tle(), "other": content}))) == 1
