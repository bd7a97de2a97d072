"""On a real cluster of worker processes, on loopback."""

import json
import os
import signal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import satvis_runtime as sv
from tests.runtime.scenes import START, edges

PATTERN = "53:120/12/1@900"
OPTIONS = {"start": START, "duration": "6h"}
JOB = "windows", "--walker", PATTERN, "--start", START, "--duration", "6h"


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        LocalCluster(dashboard_address="127.0.0.1:0", **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def in_order(path):
    table = pq.read_table(path).select(["id_a", "id_b", "start", "stop"])
    columns = [
        column.cast(pa.string() if name[:2] == "id" else pa.int64())
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return sorted(zip(*(column.to_pylist() for column in columns), strict=True))


def test_tiles_keep_the_ends_apart_and_hand_back_notices(client):
    options = {"start": START, "duration": "1h", "between": ("*P0[12]-S01", "*")}
    options |= {"where": "sqrt(dot(first.r, second.v)) > 100", "backend": "numpy"}
    found = []
    for own in (None, client):
        with pytest.warns(sv.SatvisWarning, match="undefined"):
            found.append(sv.find_windows(sv.walker(PATTERN), client=own, details=True, **options))
    np.testing.assert_allclose(*map(edges, found), atol=1e-3)
    assert found[0].closed_by.tolist() == found[1].closed_by.tolist()


def test_a_client_gives_the_same_windows(client):
    options = OPTIONS | {"between": ("*P0[1-4]*", "*"), "details": True}
    here = sv.find_windows(sv.walker(PATTERN), **options)
    there = sv.find_windows(sv.walker(PATTERN), client=client, **options)
    assert (here.id_a == there.id_a).all() and (here.id_b == there.id_b).all()
    np.testing.assert_allclose(edges(here), edges(there), rtol=0, atol=1e-6)
    np.testing.assert_allclose(here.min_range_km, there.min_range_km, rtol=0, atol=1e-6)


def test_workers_integrate_nothing_again(client):
    def swap_integrator():
        from satvis_runtime.motion.numerical import motion

        motion.fly, motion.spare = getattr(motion, "spare", None), motion.fly

    options = OPTIONS | {"between": ("*P01*", "*"), "model": "numerical"}
    here = sv.find_windows(sv.walker(PATTERN), **options)
    client.run(swap_integrator)
    try:
        there = sv.find_windows(sv.walker(PATTERN), client=client, **options)
    finally:
        client.run(swap_integrator)
    np.testing.assert_allclose(edges(here), edges(there), rtol=0, atol=1e-6)


def test_the_summary_is_the_same(client, satvis):
    there = satvis(*JOB, "--summary", "--scheduler", client.scheduler.address)
    assert json.loads(there.out) == pytest.approx(json.loads(satvis(*JOB, "--summary").out))


def test_a_folder_of_other_files_is_not_replaced(client, satvis, tmp_path):
    (tmp_path / "w.parquet").mkdir()
    (tmp_path / "w.parquet" / "notes.txt").touch()
    outcome = satvis(*JOB, "-o", tmp_path / "w.parquet", "--scheduler", client.scheduler.address)
    assert outcome.status == 2 and (tmp_path / "w.parquet" / "notes.txt").exists()


def test_the_data_set_is_whole_though_a_worker_is_killed_midway(client, satvis, tmp_path):
    mark = str(tmp_path / "killed")

    class KillOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 3 and not os.path.exists(mark):  # noqa: PTH110
                os.close(os.open(mark, os.O_CREAT))
                os.kill(os.getpid(), signal.SIGKILL)

    satvis(*JOB, "-o", tmp_path / "here.parquet")
    (tmp_path / "there.parquet").write_text("older")
    client.register_plugin(KillOnce())
    outcome = satvis(
        *JOB, "-o", tmp_path / "there.parquet", "--scheduler", client.scheduler.address
    )
    assert outcome.status == 0
    assert {path.name for path in tmp_path.iterdir()} == {"killed", "here.parquet", "there.parquet"}
    assert len(list((tmp_path / "there.parquet").iterdir())) > 10
    assert in_order(tmp_path / "there.parquet") == in_order(tmp_path / "here.parquet")
    read = sv.read_windows(tmp_path / "there.parquet")
    assert list(read) == list(sv.read_windows(tmp_path / "here.parquet"))
    assert read.summary()["pairs"] == 120 * 119 // 2


def test_coverage_is_the_same(client):
    objects = sv.walker(PATTERN) + sv.site("Oslo", 59.9, 10.8)
    between = sv.any_of("Oslo", "*P01*"), "*P0[1-3]*"
    for options in ({"grid_deg": 30}, {"between": between, "at_least": 2}):
        here, there = (
            sv.find_coverage(objects, client=own, intervals=True, **options, **OPTIONS)
            for own in (None, client)
        )
        assert list(here.id) == list(there.id) and len(here.intervals) == len(there.intervals)
        np.testing.assert_allclose(here.mean_in_view, there.mean_in_view, atol=1e-7)


def test_passes_are_the_same(client):
    objects = sv.walker(PATTERN) + sv.site("Oslo", 59.9, 10.8, mask="0:5 90:20 200:3")
    here, there = (
        sv.find_windows(objects, client=own, details=True, **OPTIONS) for own in (None, client)
    )
    np.testing.assert_allclose(edges(here), edges(there), rtol=0, atol=1e-6)
    np.testing.assert_allclose(here.max_elevation_deg, there.max_elevation_deg, rtol=0, atol=1e-6)
