import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")
SATELLITES = random_orbits(6, 1)


def pairs(between, satellites=SATELLITES):
    windows = sv.find_windows(satellites, start=START, duration=60, between=between)
    return {f"{row.id_a} {row.id_b}" for row in windows.pair_statistics()}


def test_two_lists_of_two_are_still_two_pairs():
    assert pairs((["s0", "s1"], ["s2", "s3"])) == {"s0 s1", "s2 s3"}
    assert pairs((SATELLITES[:2], SATELLITES[2:4])) == {"s0 s1", "s2 s3"}


def test_a_side_can_be_a_list():
    crossed = {"s0 s2", "s0 s3", "s1 s2", "s1 s3"}
    assert pairs((sv.any_of(SATELLITES[:2]), sv.any_of("s2", "s3"))) == crossed
    assert pairs((sv.any_of(["s0", "s1"]), ["s2", "s3"])) == crossed
    assert pairs([("s0", SATELLITES[2:4]), (["s2", "s3"], "s1")]) == crossed
    assert pairs((SATELLITES[4:], "s0")) == {"s0 s4", "s0 s5"}


def test_satellites_are_themselves_though_their_ids_change():
    others = random_orbits(2, 2)
    assert pairs((others[0], SATELLITES[0]), SATELLITES + others) == {"s0 s0#2"}


def test_mistakes_get_short_messages():
    many = sv.walker("53:1584/72/39@550")
    with pytest.raises(sv.SatvisError, match="any_of") as refusal:
        pairs((many[:700], many[700:]), many)
    assert len(str(refusal.value)) < 400
    with pytest.raises(sv.SatvisError, match="empty list"):
        pairs(("s0", []))


def test_a_side_can_be_an_input_file(satvis, examples):
    files = examples / "paper.tle", examples / "relays.csv"
    for name in (files[1], "relays.csv", examples / ".." / "examples/relays.csv"):
        outcome = satvis("windows", *files, "--between", "TRMM", name, "--summary")
        assert '"satellites": 4, "pairs": 3' in outcome.out
    assert len(pairs(files, sv.load(files))) == 15
    outcome = satvis("windows", files[0], "--between", "TRMM", files[1])
    assert outcome.status == 2 and "not among the inputs" in outcome.err
