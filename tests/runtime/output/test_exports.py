import json
import re
from datetime import UTC, datetime

import numpy as np
import pytest
from czml3 import Packet
from skyfield.api import EarthSatellite
from skyfield.api import load as skyfield

import satvis_runtime as sv
from tests.runtime.scenes import (
    AWKWARD_NAMES,
    START,
    awkwardly_named,
    ephemeris_file,
    orbits,
    random_orbits,
)

TIME = r"(\d{4}/\d\d/\d\d-\d\d:\d\d:\d\d)"
COMMAND = re.compile(rf"a (contact|range) {TIME} {TIME} ([1-9]\d*) ([1-9]\d*) ([1-9]\d*)")


def commands(path):
    for line in path.read_text().splitlines():
        assert len(line.encode()) < 256
        if not line.startswith("#"):
            kind, *times, one, two, value = COMMAND.fullmatch(line).groups()
            times = [
                datetime.strptime(time, "%Y/%m/%d-%H:%M:%S").replace(tzinfo=UTC) for time in times
            ]
            yield kind, *times, int(one), int(two), int(value)


def test_a_contact_plan_has_both_directions_and_rounds_inward(tmp_path):
    windows = sv.find_windows(awkwardly_named(), start=START)
    options = {"ion_nodes": {"s0": 11}, "ion_first_node": 10, "ion_rate_bytes_s": 500}
    windows.write(tmp_path / "plan.ionrc", **options)
    nodes = {"s0": 11, "s1": 10, "s2": 12, "s3": 13, "s4": 14}
    plan = list(commands(tmp_path / "plan.ionrc"))
    for window, *three in zip(windows, plan[::3], plan[1::3], plan[2::3], strict=True):
        _, start, stop, *_ = three[0]
        assert 0 <= (start - window.start).total_seconds() < 1
        assert 0 <= (window.stop - stop).total_seconds() < 1
        low, high = sorted([nodes[window.id_a], nodes[window.id_b]])
        assert three == [
            ("contact", start, stop, low, high, 500),
            ("contact", start, stop, high, low, 500),
            ("range", start, stop, low, high, 1),
        ]


def test_a_far_link_has_its_light_time_and_a_brief_one_is_told_of(tmp_path):
    far = orbits((42164, 0, 0, 0, 0, 0), (700_000, 0, 90, 0, 0, 90))
    sv.find_windows(far, start=START).write(tmp_path / "far.ion")
    assert list(commands(tmp_path / "far.ion"))[-1][-1] == 3
    with pytest.warns(sv.SatvisWarning, match="no whole second .*: 1"):
        sv.find_windows(far, start=f"{START}T00:00:00.2", duration=1.5).write(
            tmp_path / "brief.ion"
        )
    assert not list(commands(tmp_path / "brief.ion"))


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        (["TRMM=3", "GOES 3=3"], "twice"),
        (["TRMM=0"], "whole number"),
        (["TRMM"], "25544=7"),
        (["N*=4"], "matches 2"),
    ],
)
def test_bad_node_numbers_are_refused(satvis, examples, nodes, words):
    flags = [f"--ion-node={node}" for node in nodes]
    outcome = satvis("windows", examples / "paper.tle", "--format", "ion", *flags)
    assert outcome.status == 2 and words in outcome.err


def test_czml_validates_and_holds_the_names_and_the_windows(tmp_path):
    windows = sv.find_windows(awkwardly_named(), start=START)
    windows.write(tmp_path / "w.czml")
    text = (tmp_path / "w.czml").read_text()
    document, *packets = json.loads(text)
    assert "<" not in text and (document["id"], document["version"]) == ("document", "1.0")
    for packet in (document, *packets):
        Packet.model_validate(packet)
    satellites, links = packets[:5], packets[5:]
    assert [packet["label"]["text"] for packet in satellites] == AWKWARD_NAMES
    ids = {
        f"{packet['id']}#position": packet["properties"]["satellite_id"] for packet in satellites
    }
    found = [
        (
            *(ids[end] for end in link["polyline"]["positions"]["references"]),
            *map(datetime.fromisoformat, interval.split("/")),
        )
        for link in links
        for interval in link["availability"]
    ]
    assert found == [(one.id_a, one.id_b, one.start, one.stop) for one in windows]


def test_czml_positions_are_inertial_metres_as_skyfield_has_them(tmp_path, examples):
    sv.find_windows(sv.load(examples / "paper.tle"), start="2008-05-22T12:00").write(
        tmp_path / "w.czml"
    )
    position = json.loads((tmp_path / "w.czml").read_text())[1]["position"]
    samples = np.reshape(position["cartesian"], (-1, 4))[::50]
    satellite = EarthSatellite(*(examples / "paper.tle").read_text().splitlines()[1:3])
    expected_m = satellite.at(
        skyfield.timescale().utc(2008, 5, 22, 12, 0, samples[:, 0])
    ).position.m
    assert position["referenceFrame"] == "INERTIAL"
    np.testing.assert_allclose(samples[:, 1:], expected_m.T, rtol=0, atol=3)


@pytest.mark.filterwarnings("ignore:ephemerides cover only part")
def test_czml_never_interpolates_across_missing_data(tmp_path):
    satellites = ephemeris_file(tmp_path / "a.oem", (0, 3000), (6000, 9000)) + awkwardly_named()
    sv.find_windows(satellites, start=START, duration=9000).write(tmp_path / "w.czml")
    positions = json.loads((tmp_path / "w.czml").read_text())[1]["position"]
    assert [(one["cartesian"][0], one["cartesian"][-4]) for one in positions] == [
        (0, 3000),
        (6000, 9000),
    ]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--ion-rate-bytes-s", 2**32], 2, "to 4294967295"),
        (["--start", "2038-01-19"], 2, "2038-01-19T03:14:07"),
        (["--start", "1969-12-31T12:00"], 2, "from 1970"),
        (["--ion-rate-bytes-s", 2**32 - 1], 0, "raise wmSize"),
    ],
)
def test_what_ion_cannot_hold_is_told(satvis, options, status, words):
    outcome = satvis("windows", "--walker", "53:40/5/1@900", "--format", "ion", *options)
    assert outcome.status == status and words in outcome.err


def test_what_names_no_rule_has_a_pair_in_view_once(tmp_path):
    rules = tmp_path / "rules.toml"
    limits = {"near": "max_range_km = 9000", "far": "min_range_km = 8000"}
    rules.write_text("".join(f'[[link]]\nname = "{k}"\n{v}\n' for k, v in limits.items()))
    objects, span = random_orbits(3, 1), {"start": START, "duration": "6h"}
    plain = sv.find_windows(objects, **span)
    ruled = sv.find_windows(objects, rules=rules, details=True, **span)
    assert ruled.duration_s.sum() > plain.duration_s.sum() + 60
    ruled.write(tmp_path / "ruled.parquet")
    saved = sv.read_windows(tmp_path / "ruled.parquet")
    for name, windows in {"plain": plain, "ruled": ruled, "saved": saved}.items():
        windows.write(tmp_path / f"{name}.ion")
    assert len({path.read_text() for path in tmp_path.glob("*.ion")}) == 1
    shares = (sv.plot_matrix(one).axes[0].images[0].get_array().filled(0) for one in (plain, ruled))
    np.testing.assert_allclose(*shares, atol=1e-4)
