"""What a release wrote still opens, and the same commands still give the same rows.

The files in `stored/` stand for a user's: never write them again.
"""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

STORED = Path(__file__).parent / "stored"
COMMANDS = json.loads((STORED / "commands.json").read_text())


def columns(text):
    return {name: cells for name, *cells in zip(*csv.reader(io.StringIO(text)), strict=True)}


def run(satvis, command, *more):
    outcome = satvis(*command.split(), *more)
    assert outcome.status == 0, outcome.err
    return outcome.out


@pytest.fixture(autouse=True)
def _at_the_root(monkeypatch):
    monkeypatch.chdir(STORED.parents[2])


@pytest.mark.parametrize("name", COMMANDS)
def test_commands_give_the_released_columns_and_rows(satvis, name):
    old = columns((STORED / name).read_text())
    new = columns(run(satvis, COMMANDS[name], "--format", "csv"))
    assert list(new)[: len(old)] == list(old)
    for column, cells in old.items():
        if cells[0].endswith("Z"):
            one, two = (np.array([t[:-1] for t in c], "M8[us]") for c in (cells, new[column]))
            assert np.abs(one - two).max() < np.timedelta64(500, "us"), column
        elif column.endswith(("_s", "_km", "_fraction")):
            # An extreme at an edge moves with that edge.
            allowed = 5e-3 if "windows" in COMMANDS[name] else 2e-6
            assert np.float64(new[column]) == pytest.approx(np.float64(cells), abs=allowed), column
        else:
            assert new[column] == cells, column


def test_parquet_keeps_its_schema_and_settings(satvis, tmp_path):
    run(satvis, COMMANDS["details.csv"], "-o", tmp_path / "new.parquet")
    old, new = pq.read_table(STORED / "details.parquet"), pq.read_table(tmp_path / "new.parquet")
    assert list(new.schema)[: old.num_columns] == list(old.schema)
    assert new.num_rows == old.num_rows
    old, new = old.schema.metadata, new.schema.metadata
    assert new[b"satvis.kind"] == old[b"satvis.kind"]
    assert (
        json.loads(new[b"satvis.settings"]).items() >= json.loads(old[b"satvis.settings"]).items()
    )
