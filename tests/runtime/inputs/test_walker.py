import csv
import io

import pytest

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.identity import merge
from satvis_runtime.inputs.walker import walker
from tests.runtime.inputs.samples import tle


def test_delta_pattern():
    satellites = walker("56:6/3/1@23222", prefix="G")
    assert [(s.id, s.orbits[0].raan_deg, s.orbits[0].phase) for s in satellites] == [
        ("G-P01-S01", 0, 0),
        ("G-P01-S02", 0, 180),
        ("G-P02-S01", 120, 60),
        ("G-P02-S02", 120, 240),
        ("G-P03-S01", 240, 120),
        ("G-P03-S02", 240, 300),
    ]
    orbit = satellites[0].orbits[0]
    assert (orbit.epoch_ns, orbit.size_kind, orbit.size) == (None, "altitude_km", 23222)


def test_star_pattern_with_an_epoch():
    orbits = [s.orbits[0] for s in walker("86.4:3/3/0@780", star=True, epoch="2026-01-01")]
    assert [orbit.raan_deg for orbit in orbits] == [0, 60, 120]
    assert orbits[0].epoch_ns == parse_time("2026-01-01")


def test_patterns_do_not_collide_and_a_repeat_is_refused():
    one = walker("53:4/2/1@550")
    others = walker("53:4/2/0@550") + walker("53:4/2/1@550", star=True)
    assert len({satellite.name for satellite in merge(one + others)}) == 12
    with pytest.raises(SatvisError, match="its own prefix"):
        merge(one + walker("53:4/2/1@550"))


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("53:24/3/1", "write it as"),
        ("190:24/3/1@550", "0 to 180"),
        ("53:25/3/1@550", "do not divide"),
        ("53:24/0/0@550", "at least one"),
        ("53:24/3/3@550", "from 0 to 2"),
        ("53:24/3/1@-5", "above 0"),
        ("53:24/3/1@23222000", "metres"),
        ("53:1000000000/1/0@550", "limit is 1,000,000"),
    ],
)
def test_refusals(pattern, cause):
    with pytest.raises(SatvisError, match=cause):
        walker(pattern)


def test_the_command_line_puts_files_first_and_numbers_the_patterns(satvis, tmp_path):
    (tmp_path / "one").write_text(tle())
    patterns = ["--walker-star", "90:1/1/0@800", *["--walker", "53:1/1/0@550"] * 2]
    outcome = satvis("ephemeris", *patterns, tmp_path / "one", "--duration", "1m", "--step", "1m")
    ids = [row["id"] for row in csv.DictReader(io.StringIO(outcome.out))]
    assert list(dict.fromkeys(ids)) == ["70001", "W1-P01-S01", "W2-P01-S01", "W3-P01-S01"]
    assert "given twice" in outcome.err


def test_the_command_line_needs_some_input(satvis):
    outcome = satvis("windows")
    assert (outcome.status, "no satellites given" in outcome.err) == (2, True)
