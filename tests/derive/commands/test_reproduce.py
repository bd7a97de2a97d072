import json

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_derive.paper import orbits, replay
from satvis_derive.verification import reproduce
from satvis_runtime.basics.timescales import parse_time
from tests.references.integration import integrate


def test_all_141_windows_come_back(satvis):
    outcome = satvis("reproduce", "--format", "json")
    assert (outcome.status, outcome.err) == (0, "")
    tables = json.loads(outcome.out)
    assert [table["table"] for table in tables] == [1, 2, 3, 4, 5, 6, 7]
    for column in ("printed_windows", "computed_windows"):
        assert [table[column] for table in tables] == [23, 26, 1, 29, 1, 30, 31]
    assert max(table["max_difference_s"] for table in tables) < 3


def test_each_inference_is_listed_for_the_tables_that_need_it(satvis):
    needed = {
        replay.NO_J2: [1, 2, 4, 6, 7],
        replay.DEGREES_AS_RADIANS: [4, 6, 7],
        replay.SWAPPED_CAPTIONS: [4, 6, 7],
    }
    text = satvis("reproduce").out
    for assumption, numbers in needed.items():
        assert assumption in text.partition("inferred")[2]
        assert numbers == [
            table.table
            for table in reproduce()
            if assumption in [one.assumption for one in table.inferred]
        ]


@pytest.mark.parametrize(("model", "column"), [("two-body", "segment"), ("j2", "j2")])
def test_the_correct_calculation_agrees_with_sampling_the_segment(model, column):
    table = reproduce()[0]
    first, second = (
        orbits.positions_km(orbits.real_satellites()[name], 1, model)
        for name in (table.name_a, table.name_b)
    )
    chord = second - first
    along = np.clip(-(first * chord).sum(axis=1) / (chord**2).sum(axis=1), 0, 1)
    clear = np.linalg.norm(first + along[:, None] * chord, axis=1) > 6378.137
    rises = int((np.diff(clear.astype(int), prepend=0) == 1).sum())
    assert getattr(table, f"{column}_windows") == rises
    assert getattr(table, f"{column}_visible_s") == pytest.approx(clear.sum(), abs=rises)


@pytest.mark.parametrize(
    "spoil", [lambda edges_s: edges_s + np.eye(2, 23) * 5, lambda edges_s: edges_s[:, 1:]]
)
def test_a_table_that_does_not_come_back_gives_status_1(satvis, monkeypatch, spoil):
    caption, edges_s = next(iter(replay.printed_tables().items()))
    monkeypatch.setattr(replay, "printed_tables", lambda: {caption: spoil(edges_s)})
    monkeypatch.setattr("satvis_derive.verification.replay", replay.replay.__wrapped__)
    outcome = satvis("reproduce")
    assert outcome.status == 1
    assert outcome.out.startswith("0 of 1 tables")


def test_j2_moves_the_open_orbits_as_plain_integration_does(satvis):
    moved_km = {}
    for name, (epoch, printed) in orbits._printed_open_orbits().items():
        given = orbits.Orbit(name, *printed).satellite(epoch)
        first = sv.ephemeris([given], start=epoch, duration="0s", model="two-body")
        times_s = [0, (parse_time(orbits.START) - parse_time(epoch)) / 1e9 + orbits.DAY_S]
        state = [*first.position_km[0], *first.velocity_km_s[0]]
        conic, pulled = (integrate(state, times_s, one)[:3, -1] for one in ({}, {2: 1.08262668e-3}))
        moved_km[name] = np.linalg.norm(pulled - conic)
    shifts = {table.table: table.open_orbit_shift for table in reproduce()}
    assert [table for table, shift in shifts.items() if shift] == [3, 4, 5, 6, 7]
    found_km = sorted({shift.max_displacement_km for shift in shifts.values() if shift})
    assert found_km == pytest.approx(sorted(moved_km.values()), abs=0.01)
    assert 0 < shifts[4].max_edge_shift_s < 3
    assert f"{shifts[4].max_edge_shift_s:.3f}" in satvis("reproduce").out
