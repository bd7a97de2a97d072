import csv
import io
import json
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

import satvis_runtime as sv

COLUMNS = "id_a,name_a,id_b,name_b,start,stop,duration_s,start_clipped,stop_clipped"
WALKER = ("--walker-star", "86.4:66/6/2@780", "--start", "2026-01-01")


@pytest.fixture
def paper(examples):
    return examples / "paper.tle", "--start", "2008-05-22T12:00"


def rows_of(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_every_format_holds_the_same_windows(satvis, paper, tmp_path):
    for name in ("w.csv", "w.json", "w.parquet", "w.txt"):
        assert satvis("windows", *paper, "-o", tmp_path / name).status == 0
    text = (tmp_path / "w.csv").read_text()
    assert text.startswith(COLUMNS + "\n31117,EGYPTSAT 1,25063,TRMM,2008-05-22T12:")
    rows = list(csv.DictReader(io.StringIO(text)))
    objects = json.loads((tmp_path / "w.json").read_text())
    stored = pq.read_table(tmp_path / "w.parquet").to_pylist()
    assert len((tmp_path / "w.txt").read_text().splitlines()) == len(rows) + 1
    for row, one, two in zip(rows, objects, stored, strict=True):
        assert list(one) == list(two) == COLUMNS.split(",")
        assert row["id_b"] == one["id_b"] == two["id_b"]
        assert row["stop"] == one["stop"] == f"{two['stop']:%Y-%m-%dT%H:%M:%S.%fZ}"
        assert float(row["duration_s"]) == one["duration_s"] == two["duration_s"]
        assert two["duration_s"] == (two["stop"] - two["start"]).total_seconds()
        assert json.loads(row["start_clipped"]) is one["start_clipped"] is two["start_clipped"]

    summary = json.loads(satvis("windows", *paper, "--summary").out)
    visible_s = pytest.approx(sum(one["duration_s"] for one in objects), abs=1e-4)
    assert summary == {"satellites": 5, "pairs": 10, "windows": len(rows), "visible_s": visible_s}


@pytest.mark.parametrize("format", ["table", "csv", "json", "parquet", "ion", "czml"])
def test_no_windows_is_still_a_valid_file(satvis, paper, tmp_path, format):
    path = tmp_path / "none"
    outcome = satvis("windows", *paper, "--max-range-km", 1, "--format", format, "-o", path)
    assert outcome.status == 0
    is_empty = {
        "table": lambda: len(path.read_text().splitlines()) == 1,
        "csv": lambda: path.read_text() == COLUMNS + "\n",
        "json": lambda: json.loads(path.read_text()) == [],
        "parquet": lambda: pq.read_table(path).shape == (0, 9),
        "ion": lambda: "a contact" not in path.read_text(),
        "czml": lambda: len(json.loads(path.read_text())) == 6,
    }
    assert is_empty[format]()


def test_rows_do_not_depend_on_the_threads(satvis, backend, monkeypatch):
    monkeypatch.setattr("satvis_runtime.jobs.windows._SORTED_PAIR_DAYS", 0)
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 20)
    job = "--walker", "53:140/7/1@550", "--duration", "6h", "--format", "csv", "--backend", backend
    one, three = (satvis("windows", *job, "--threads", threads).out for threads in (1, 3))
    assert one.count("\n") > 10_000 and one == three


@pytest.mark.parametrize(
    ("between", "pairs"),
    [
        (["trmm", "31117"], {("31117", "25063")}),
        (["06920", "n*"], {("6920", "25933")}),
        (["TRMM", "GOES 3", "goes*", "trmm"], {("25063", "10953")}),
        (["N*", "N*", "?RMM", "egypt*"], {("6920", "25933"), ("31117", "25063")}),
        (
            ["*", "goes 3"],
            {("31117", "10953"), ("25063", "10953"), ("10953", "6920"), ("10953", "25933")},
        ),
    ],
)
def test_between_gives_those_rows_of_the_whole_search(satvis, paper, between, pairs):
    flags = [
        word
        for two in zip(between[::2], between[1::2], strict=True)
        for word in ("--between", *two)
    ]
    everything = rows_of(satvis("windows", *paper, "--format", "csv"))
    expected = [row for row in everything if (row["id_a"], row["id_b"]) in pairs]
    assert rows_of(satvis("windows", *paper, "--format", "csv", *flags)) == expected
    assert json.loads(satvis("windows", *paper, "--summary", *flags).out)["pairs"] == len(pairs)


def test_a_name_with_brackets_is_not_taken_for_a_glob():
    elements = {
        "a_km": 7000,
        "e": 0,
        "i_deg": 0,
        "raan_deg": 0,
        "argp_deg": 0,
        "epoch": "2026-01-01",
    }
    satellites = sv.from_elements(
        name=["X [DTC]", "X D", "Y"], mean_anomaly_deg=[0, 1, 2], **elements
    )
    for pattern in ("x [dtc]", "*[DTC]"):
        windows = sv.find_windows(satellites, start="2026-01-01", between=(pattern, "Y"))
        assert windows.name_a.tolist() == ["X [DTC]"]


def test_the_terminal_shows_the_first_rows_and_says_how_to_get_the_rest(satvis):
    outcome = satvis("windows", *WALKER, "--duration", "2h")
    assert len(outcome.out.splitlines()) == 201
    assert "first 200 of" in outcome.err and "-o FILE.csv" in outcome.err


def test_the_default_start_is_told(satvis, examples):
    assert "median epoch" in satvis("windows", examples / "paper.tle", "--summary").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--duration", "0s"], "is empty"),
        (["--stop", "2008-05-22"], "is empty"),
        (["--stop", "2008-05-23", "--duration", "1h"], "Give one of them"),
        (["--between", "TRMN", "*"], "Did you mean 'TRMM'?"),
        (["--between", "NAV", "*"], "Did you mean 'NAV*'?"),
        (["--between", "TRMM", "TRMM"], "match only"),
        (["--max-range", "5"], "Did you mean '--max-range-km'?"),
        (["--model", "j2-perodic"], "Did you mean 'j2-periodic'?"),
        (["--earth", "wgs-84"], "Did you mean 'wgs84'?"),
        (["--max-range-km", "nan"], "Give a number"),
        (["--max-range-km", "-5"], "Give a number"),
        (["--min-range-km", "9", "--max-range-km", "5"], "Swap them"),
        (["--sun-exclusion-deg", "200"], "from 0 to 180"),
        (["--threads", "0"], "whole number"),
        (["--walker", "53:4/2/1@550", "--model", "sgp4"], "needs a TLE"),
        (["-o", "windows.xlsx"], "does not name a format"),
        (["-o", "no/such/folder.csv"], "Create its folder"),
        (["--summary", "--format", "csv"], "keeps no rows"),
        (["--plot", "picture.gif"], ".png, .svg or .pdf"),
        (["--plot", "picture.png", "--plot-kind", "pair"], "one pair"),
        (["--ion-first-node", "5", "--summary"], "--format ion"),
        (["--format", "ion", "--ion-node", "TRMM=4", "--ion-node", "TRMM=5"], "twice"),
        (["--details", "-o", "windows.czml"], "no place for --details"),
        (["--grazing-km", "-1e5"], "Give a number"),
    ],
)
def test_bad_usage_gets_one_message(satvis, paper, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    outcome = satvis("windows", *paper, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err and outcome.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten(satvis, examples, tmp_path):
    path = tmp_path / "orbits.txt"
    path.write_text(text := (examples / "paper.tle").read_text())
    assert "would be lost" in satvis("windows", path, "-o", path).err
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [("matplotlib", ["--plot", "a.png"], "plot"), ("distributed", ["--scheduler", "x"], "cluster")],
)
def test_a_missing_extra_says_what_to_install(satvis, paper, monkeypatch, module, arguments, extra):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = satvis("windows", *paper, *arguments)
    assert outcome.status == 2 and f'".[{extra}]"' in outcome.err


def test_a_small_job_imports_nothing_heavy(paper, tmp_path):
    arguments = ["windows", *map(str, paper), "-o", str(tmp_path / "w.csv")]
    script = (
        f"import sys; from satvis_runtime.cli.main import main; main({arguments!r}); "
        "print(*sorted({name.partition('.')[0] for name in sys.modules}))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sgp4" in loaded
    assert not {"numba", "llvmlite", "pyarrow", "sympy", "jinja2", "matplotlib", "tqdm"} & {*loaded}
