import io
import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, awkwardly_named, orbits, random_orbits

RELEASED = Path(__file__).parents[2] / "released/stored"
FORMATS = ["csv", "json", "parquet"]


@pytest.fixture(scope="module")
def windows():
    return sv.find_windows(awkwardly_named(), start=START, details=True)


def again(windows, path, **options):
    windows.write(path)
    return sv.read_windows(path, **options)


@pytest.mark.parametrize("format", FORMATS)
def test_saved_windows_come_back_the_same(windows, tmp_path, format):
    read = again(windows, tmp_path / f"w.{format}")
    assert [one[:9] for one in read] == [one[:9] for one in windows]
    assert read.min_range_km == pytest.approx(windows.min_range_km, abs=1e-6)
    assert read.start_s == pytest.approx(windows.start_s, abs=1e-6)
    assert len(windows - read) == len(read - windows) == 0
    for one, name in ((windows, "first.csv"), (read, "second.csv")):
        one.write(tmp_path / name)
    assert (tmp_path / "first.csv").read_text() == (tmp_path / "second.csv").read_text()


@pytest.mark.parametrize("format", FORMATS)
def test_what_the_release_wrote_opens_whole(satvis, format):
    outcome = satvis("convert", RELEASED / f"details.{format}", "--format", "csv")
    assert outcome.out == (RELEASED / "details.csv").read_text()


def test_a_released_parquet_file_knows_its_span_and_pairs():
    read = sv.read_windows(RELEASED / "details.parquet")
    assert read.settings["max_range_km"] == 40000 and len(read.pair_statistics()) == 10
    assert (read | read.gaps()).duration_s.tolist() == [4 * 3600] * 10


def test_only_parquet_knows_the_pairs_that_are_never_in_view(tmp_path):
    ring = orbits(*[(7000, 0, 0, 0, 0, phase) for phase in (0, 10, 180, 20)])
    windows = sv.find_windows(ring, start=START, between=("s[01]", "*"))
    read = again(windows, tmp_path / "w.parquet")
    assert list(read.pair_statistics()) == list(windows.pair_statistics())
    assert read.settings == windows.settings and list(read.gaps()) == list(windows.gaps())
    with pytest.warns(sv.SatvisWarning, match="never in view are left out"):
        assert len(again(windows, tmp_path / "w.csv").pair_statistics()) == 3


def test_text_can_be_told_its_span(tmp_path):
    windows = sv.find_windows(random_orbits(2, 1), start=START)[1:3]
    with pytest.warns(sv.SatvisWarning, match="does not state its span"):
        assert len(again(windows, tmp_path / "w.csv").gaps()) == 1
    with pytest.warns(sv.SatvisWarning, match="does not state which pairs"):
        gaps = sv.read_windows(tmp_path / "w.csv", start=START, stop="2026-03-02").gaps()
    assert list(gaps) == list(windows.gaps())
    with pytest.raises(sv.SatvisError, match="line 2: this window is not within the span"):
        sv.read_windows(tmp_path / "w.csv", start=windows[0].stop)


@pytest.mark.parametrize("format", FORMATS)
def test_streamed_rows_come_back_in_order(monkeypatch, tmp_path, format):
    satellites = random_orbits(70, 2, highest_km=30000)
    options = {"start": START, "duration": "3h"}
    monkeypatch.setattr("satvis_runtime.jobs.windows._SORTED_PAIR_DAYS", 0)
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 8)
    read = again(sv.stream_windows(satellites, **options), tmp_path / f"w.{format}")
    assert list(read) == list(sv.find_windows(satellites, **options))


@pytest.mark.parametrize("format", FORMATS)
def test_a_leap_second_and_an_empty_result_survive(tmp_path, format):
    twins = sv.walker("0:20/1/0@550")[:2]
    windows = sv.find_windows(twins, start="2016-12-31T23:00", duration=3600.5)
    assert again(windows, tmp_path / f"w.{format}").duration_s.tolist() == [3600.5]
    none = again(windows[:0], tmp_path / f"w.{format}")
    assert len(none) == 0 and (none | windows).duration_s.tolist() == [3600.5]


def test_a_spreadsheet_s_copy_with_a_column_of_notes(tmp_path):
    header, *rows = (RELEASED / "details.csv").read_text().splitlines()
    rows = [row.replace(",", ";").replace(".", ",").replace("true", "TRUE") for row in rows]
    lines = [
        "My plan",
        "",
        header.replace(",", ";") + ";note",
        *(row + ";ok" for row in rows),
        ";;",
    ]
    (tmp_path / "w.csv").write_text("\r\n".join(lines), encoding="utf-16")
    read = sv.read_windows(tmp_path / "w.csv")
    assert list(read) == list(sv.read_windows(RELEASED / "details.csv"))
    assert set(read["note"]) == {"ok"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("T12:21:", "T12:71:", "line 2: start: .* not a time of day"),
        ("T12:21:", "T12:20:", "line 2: duration_s is not the time from start to stop"),
        ("false,false", "false,maybe", "line 2: stop_clipped: 'maybe'"),
        ("\n31117,", "\n,", "line 2: an id is missing"),
        ("\n31117,", "\n25063,", "line 2: both ends are the same"),
        ("false,false", "false", "line 2: 8 cells under 9 columns"),
        ("id_b", "other", "not saved windows, as it has no column id_b"),
    ],
)
def test_a_damaged_row_is_named(tmp_path, old, new, words):
    (tmp_path / "w.csv").write_text((RELEASED / "windows.csv").read_text().replace(old, new, 1))
    with pytest.raises(sv.SatvisError, match=words):
        sv.read_windows(tmp_path / "w.csv")


def test_other_files_are_refused(satvis, examples, tmp_path):
    text = (RELEASED / "windows.csv").read_text()
    (tmp_path / "twice.csv").write_text(text + text.splitlines()[1])
    (tmp_path / "cut.parquet").write_bytes((RELEASED / "details.parquet").read_bytes()[:3000])
    (tmp_path / "cut.json").write_bytes((RELEASED / "details.json").read_bytes()[:3000])
    table = pq.read_table(RELEASED / "details.parquet")
    pq.write_table(
        table.replace_schema_metadata({"satvis.format_version": "2"}), tmp_path / "new.pq"
    )
    pq.write_table(pa.table({"x": [1]}), tmp_path / "other.pq")
    satvis("links", examples / "paper.tle", "-o", tmp_path / "links.pq")
    for path, words in {
        tmp_path / "twice.csv": "overlaps that of",
        tmp_path / "cut.parquet": "damaged",
        tmp_path / "cut.json": "damaged",
        tmp_path / "new.pq": "a newer satvis wrote this file",
        tmp_path / "other.pq": "not saved windows",
        tmp_path / "links.pq": "it holds links",
        tmp_path / "absent.csv": "No such file",
        examples / "paper.tle": "not saved windows",
        RELEASED / "statistics.csv": "no column start",
    }.items():
        outcome = satvis("convert", path)
        assert outcome.status == 2 and words in outcome.err and path.name in outcome.err


@pytest.mark.parametrize("more", [[], ["--pair-statistics"], ["--summary"]])
def test_convert_narrows_as_the_search_does(satvis, examples, tmp_path, more):
    search = "windows", examples / "paper.tle", "--start", "2008-05-22T12:00"
    narrowing = ["--between", "trmm", "*o*", "--merge-gaps", "42m", "--min-duration", "10m"]
    narrowing += [*more, "--format", "json"]
    satvis(*search, "--details", "-o", tmp_path / "w.parquet")
    outcome = satvis("convert", tmp_path / "w.parquet", *narrowing, "--plot", tmp_path / "w.png")
    assert "false across a gap: min_range_km" in outcome.err and (tmp_path / "w.png").exists()
    found, expected = (json.loads(one.out) for one in (outcome, satvis(*search, *narrowing)))
    for one, two in (
        [(found, expected)] if "--summary" in more else zip(found, expected, strict=True)
    ):
        assert one == pytest.approx(two, abs=1e-4)


def test_what_needs_the_orbits_says_so(satvis, tmp_path):
    for options in (["--format", "czml"], ["--plot", tmp_path / "p.png", "--plot-kind", "pair"]):
        outcome = satvis("convert", RELEASED / "details.parquet", *options)
        assert outcome.status == 2 and "needs the orbits" in outcome.err
    assert "1 light second" in satvis("convert", RELEASED / "windows.csv", "--format", "ion").err
    far = orbits((42164, 0, 0, 0, 0, 0), (700_000, 0, 90, 0, 0, 90))
    sv.find_windows(far, start=START, details=True).write(tmp_path / "far.csv")
    assert satvis("convert", tmp_path / "far.csv", "--format", "ion").out.endswith(" 1 2 3\n")


def test_to_pandas(windows):
    frame = windows.to_pandas()
    assert frame["start"].iloc[3] == windows[3].start and frame.attrs == windows.settings
    assert frame["name_b"].tolist() == windows.name_b.tolist()


def test_a_file_with_no_rows_adds_nothing_to_a_span(windows, tmp_path):
    empty = again(windows[:0], tmp_path / "w.csv")
    for union in (windows | empty, empty | windows):
        assert union.settings["start"] == windows.settings["start"]
        assert union.start.tolist() == windows.start.tolist()


def test_convert_takes_a_pipe_and_the_span_as_the_search_did(satvis, monkeypatch, tmp_path):
    windows = sv.find_windows(random_orbits(2, 1), start=START)[1:3]

    def piped(format, *options):
        windows.write(tmp_path / "w", format)
        monkeypatch.setattr("sys.stdin", io.BytesIO((tmp_path / "w").read_bytes()))
        return satvis("convert", "-", *options)

    piped("csv", "--start", START, "--duration", "1d", "-o", tmp_path / "w.parquet")
    assert sv.read_windows(tmp_path / "w.parquet").settings["stop"] == windows.settings["stop"]
    assert "needs a start" in piped("json", "--duration", "1d").err
    assert "whole span" in piped("json", "--start", START, "--duration", "1s").err
    assert "standard input: this is the table for reading" in piped("table").err
    assert "only from a plain file" in piped("parquet").err
