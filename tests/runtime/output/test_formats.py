import csv
import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import satvis_runtime as sv
from satvis_runtime.basics.timescales import format_time, parse_time
from satvis_runtime.output import formats, text
from satvis_runtime.output.lines import SPELL
from satvis_runtime.output.table import NO_TIME, Decimals, Labels, Text, Times
from tests.runtime.scenes import AWKWARD_NAMES, START, awkwardly_named, random_orbits


@given(st.lists(st.floats(-1e25, 1e25) | st.floats(-2, 2), max_size=5), st.sampled_from([3, 6, 9]))
def test_decimals_read_back(values, places):
    fields = text.decimal_fields(np.array(values), places).tolist()
    for field, value in zip(fields, values, strict=True):
        assert json.loads(field) == pytest.approx(value, abs=0.5001 * 10**-places, rel=1e-15)
        assert len(field.partition(b".")[2]) == places


@pytest.mark.parametrize("around", ["1965-03-01", "2016-12-31T23:59:59", "2024-02-29T23:59:59"])
def test_times_are_written_as_single_ones_are(around):
    tai_us = parse_time(around) // 1000 + np.arange(-5, 12) * 333_337
    expected = [format_time(int(time) * 1000).encode() for time in tai_us]
    assert text.time_fields(tai_us).tolist() == expected


@pytest.mark.parametrize("format", ["csv", "json", "ion"])
def test_pyarrow_joins_the_same_lines_as_python(tmp_path, monkeypatch, format):
    windows = sv.find_windows(awkwardly_named(), start=START, details=True)
    windows.write(tmp_path / "python", format)
    monkeypatch.setattr(text, "_WORTH_ARROW_ROWS", 1)
    windows.write(tmp_path / "arrow", format)
    assert (tmp_path / "python").read_bytes() == (tmp_path / "arrow").read_bytes()


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize("around", ["1965-03-01", "2016-12-31T23:59:59", "2024-02-29T23:59:59"])
def test_compiled_code_spells_the_same_lines(tmp_path, monkeypatch, format, around):
    rng, count = np.random.default_rng(0), 400
    numbers = rng.normal(size=count) * 10.0 ** rng.integers(-9, 15, count)
    numbers[:8] = 0.0, -0.0, np.nan, -1e-9, 0.9999996, 999.9999999, 1e6, -9999.5
    times = parse_time(around) // 1000 + rng.integers(-(10**11), 10**11, count)
    times[:3] = NO_TIME, *(parse_time(around) // 1000 + np.array([0, 1_500_000]))
    names = Labels([*AWKWARD_NAMES, "", "a name of more than two times sixteen letters"])
    table = {
        "name": Text(names, rng.integers(-1, len(names.texts), count)),
        "time": Times(times),
        **{f"to {places}": Decimals(numbers, places) for places in (1, 3, 6, 9)},
        "count": rng.integers(-1, 3, count) * 10 ** rng.integers(0, 15, count),
        "flag": numbers > 0,
    }
    formats.write_tables([table], tmp_path / "numpy", format, "", {})
    assert SPELL.obstacle() is None
    monkeypatch.setattr(formats, "_WORTH_COMPILED_ROWS", 1)
    if not around.startswith("2016"):  # a leap second is left to NumPy
        monkeypatch.delattr(formats, "join_lines")
    formats.write_tables([table], tmp_path / "compiled", format, "", {})
    assert (tmp_path / "numpy").read_bytes() == (tmp_path / "compiled").read_bytes()


def test_names_stay_text(tmp_path):
    windows = sv.find_windows(awkwardly_named(), start=START)
    for name in ("w.csv", "w.json", "w.parquet", "w.txt"):
        windows.write(tmp_path / name)

    def names(rows):
        return {row[side] for row in rows for side in ("name_a", "name_b")}

    assert names(json.loads((tmp_path / "w.json").read_text())) == set(AWKWARD_NAMES)
    assert names(pq.read_table(tmp_path / "w.parquet").to_pylist()) == set(AWKWARD_NAMES)
    with (tmp_path / "w.csv").open(newline="", encoding="utf-8") as file:
        in_csv = names(csv.DictReader(file))
    assert in_csv == {"'" + name if name[0] in "=@" else name for name in AWKWARD_NAMES}
    assert "\x1b" not in (tmp_path / "w.txt").read_text() + repr(windows)


def test_parquet_has_types_settings_and_a_version(tmp_path):
    sv.stream_windows(random_orbits(4, 1), start=START, max_range_km=5000).write(tmp_path / "w.pq")
    schema = pq.read_schema(tmp_path / "w.pq")
    assert schema.field("start").type == pa.timestamp("us", "UTC")
    assert schema.field("id_a").type == pa.dictionary(pa.int32(), pa.string())
    assert schema.metadata[b"satvis.format_version"] == b"1"
    settings = json.loads(schema.metadata[b"satvis.settings"])
    assert settings["max_range_km"] == 5000 and settings["start"] == f"{START}T00:00:00.000000Z"
    assert settings["satellites_by_model"] == {"j2": 4}


def test_a_repeated_name_is_once_in_the_dictionary():
    elements = {"a_km": 7000, "e": 0, "i_deg": 0, "raan_deg": 0, "argp_deg": 0, "epoch": START}
    satellites = sv.from_elements(
        id=["1", "2", "3"], name=["DEB", "DEB", "ONE"], mean_anomaly_deg=[0, 1, 2], **elements
    )
    column = sv.find_windows(satellites, start=START).to_arrow()["name_b"].chunk(0)
    assert column.dictionary.to_pylist() == ["DEB", "ONE"]
    assert column.to_pylist() == ["DEB", "ONE", "ONE"]


def test_a_link_is_followed_and_the_mode_kept(tmp_path):
    target, link = tmp_path / "target.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    sv.find_windows(random_orbits(2, 1), start=START).write(link)
    assert link.is_symlink() and target.read_text().startswith("id_a")
    assert target.stat().st_mode & 0o777 == 0o600
