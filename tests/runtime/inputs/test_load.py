import gzip
import io
import math
import sys
from dataclasses import astuple

import numpy as np
import pytest
from sgp4.api import Satrec
from skyfield.api import EarthSatellite

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.inputs import decoding
from satvis_runtime.inputs.load import from_elements, from_states, load
from tests.runtime.inputs.samples import (
    ELEMENTS,
    OMM,
    OMM_WRITERS,
    STATES,
    meaning,
    read,
    tle,
)

pytestmark = pytest.mark.filterwarnings("error")
ACCENTED = OMM | {"OBJECT_NAME": "Étoile"}
TEXTS = [tle(name="Étoile"), ELEMENTS, STATES, *(write(ACCENTED) for write in OMM_WRITERS)]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("É", "E\u0301").rstrip(),
        lambda text: gzip.compress(text.encode("utf-16")),
    ],
)
def test_ways_of_saving_any_format(save):
    for text in TEXTS:
        assert meaning(save(text)) == meaning(text)


def test_code_pages():
    with pytest.warns(SatvisWarning, match="Windows-1252"):
        read(ELEMENTS.encode("cp1252"))
    assert meaning("Спутники:\n".encode("cp1251") + tle().encode()) == meaning(tle())
    russian = tle(name="Спутник").encode("cp1251")
    with pytest.raises(SatvisError, match=r"Line 1 is not UTF-8.*--encoding"):
        read(russian)
    assert read(russian, encoding="cp1251")[0].name == "Спутник"
    with pytest.raises(SatvisError, match="unknown encoding"):
        read(russian, encoding="hex")


def test_sources_of_every_kind_keep_their_order(tmp_path, monkeypatch):
    (tmp_path / "misnamed.json").write_text(tle("70002"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(STATES.encode()))))
    satellites = load(io.StringIO(ELEMENTS), tmp_path.glob("*"), "-", [read(tle())])
    assert [one.id for one in satellites] == ["Alpha", "Béta", "70002", "Gamma", "70001"]


def test_satrec_and_skyfield_objects():
    name, *lines = tle().splitlines()
    expected = read(tle())[0].orbits[0]
    for source, its_name in [
        (Satrec.twoline2rv(*lines), "70001"),
        (EarthSatellite(*lines, name), name),
    ]:
        (satellite,) = load(source)
        assert (satellite.id, satellite.name) == ("70001", its_name)
        assert satellite.orbits[0].epoch_ns == expected.epoch_ns
        assert astuple(satellite.orbits[0]) == pytest.approx(astuple(expected), rel=1e-14)


def test_arrays_mean_what_a_table_means():
    satellites = from_elements(
        name=["Alpha", "Béta"],
        epoch=np.array(["2026-03-14T12", "2026-03-15"], "datetime64[ns]"),
        a_km=np.array([7000.5, 26560.125], np.float32),
        q_km=[None, math.nan],
        e=(0.001, 0.01),
        i_deg=np.array([53, 55]),
        raan_deg=[10.5, 100],
        argp_deg=[20.25, 200],
        mean_anomaly_deg=[30, -300],
    ) + from_states(
        name="Gamma", epoch="2026-03-14 12:00", x_km=7000, y_km=0, z_km=-12.5,
        vx_km_s=0, vy_km_s=5.25, vz_km_s=[5.5],
    )  # fmt: skip
    assert [(one.id, one.name, one.orbits) for one in satellites] == meaning(ELEMENTS, STATES)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"e": [0, -1]}, "index 1: e is -1"),
        ({"e": [0, math.nan]}, "index 1: no value for e"),
        ({"e": np.ma.array([0, 0], mask=[0, 1])}, "index 1: no value for e"),
        ({"e": [0, 0, 0]}, "differ in length"),
        ({"e": np.zeros((2, 2))}, "has shape"),
    ],
)
def test_refused_arrays(changes, cause):
    columns = {
        "a_km": [7000, 8000],
        "i_deg": 0,
        "raan_deg": 0,
        "argp_deg": 0,
        "epoch": "2026-01-01",
    }
    with pytest.raises(SatvisError, match=cause):
        from_elements(mean_anomaly_deg=0, **columns, **changes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"No GP data found", "error reply"),
        (b"<!DOCTYPE html><html>Log in</html>", "web page"),
        (b"PK\x03\x04", "workbook"),
        (bytes(range(256)), "binary"),
        (gzip.compress(tle().encode(), mtime=0)[:-12], "cut off"),
        (b"a shopping list", "no orbit data found"),
    ],
    ids=range(7),
)
def test_files_that_are_not_orbit_data_are_refused_even_when_skipping(content, cause):
    with pytest.raises(SatvisError, match=cause):
        read(tle(), content, skip_invalid=True)


def test_sources_that_cannot_be_opened(tmp_path):
    (tmp_path / "oneweb.tle").touch()
    for source, cause in [
        (tmp_path / "onewbe.tle", "Did you mean 'oneweb.tle'"),
        (tmp_path, "a folder"),
        (tle(), "io.StringIO"),
        ({"a_km": [1]}, "from_elements"),
        (7, "type int"),
    ]:
        with pytest.raises(SatvisError, match=cause):
            load(source)


def test_the_size_limit_holds_after_unpacking(monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(SatvisError, match="limit of 1 MiB"):
        read(gzip.compress(bytes(2**21)))
