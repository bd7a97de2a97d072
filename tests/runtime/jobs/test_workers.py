"""Clusters that are not as they should be, started on loopback."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from contextlib import ExitStack
from pathlib import Path

import pytest
from distributed import Client, WorkerPlugin

import satvis_kernels
import satvis_runtime as sv
from satvis_runtime.jobs import workers
from tests.runtime.scenes import START

HOMES = [Path(package.__file__).parents[1] for package in (sv, satvis_kernels)]
LIBRARIES = Path(sysconfig.get_path("purelib"))
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
JOB = "windows", "--walker", "53:220/11/1@900", "--start", START, "--summary"

pytestmark = pytest.mark.skipif(LIBRARIES in HOMES, reason="satvis must be an editable install")


class Cluster:
    """Its processes see the libraries and the folders given, and no editable install."""

    def __init__(self, folder, stack):
        self.folder, self.stack, file = folder, stack, folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", file)
        self.client = Client(scheduler_file=str(file), set_as_default=False, timeout=60)
        self.address = self.client.scheduler.address

    def start(self, kind, *arguments, paths=(), **variables):
        command = [sys.executable, "-S", "-m", f"distributed.cli.dask_{kind}", *LOCAL, *arguments]
        path = os.pathsep.join(map(str, [*paths, LIBRARIES]))
        environment = os.environ | {"PYTHONPATH": path} | variables
        process = subprocess.Popen(
            command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
        )
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def add_worker(self, *paths, **variables):
        count = len(self.client.nthreads())
        arguments = self.address, "--no-nanny", "--nthreads", "1"
        self.start("worker", *arguments, paths=paths, **variables)
        self.client.wait_for_workers(count + 1, timeout=60)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        with cluster.client:
            yield cluster


def test_workers_without_satvis_or_with_another_are_named(cluster, satvis, tmp_path):
    other = shutil.copytree(HOMES[0] / "satvis_runtime", tmp_path / "other/satvis_runtime")
    with (other / "search/tolerances.py").open("a") as file:
        file.write("SEGMENT_S = 300.0\n")
    cluster.add_worker()
    late = workers.submit(cluster.client, 0, abs, -1)
    with pytest.raises(sv.SatvisError, match="joined later has no satvis"):
        workers.result_of(cluster.client, late)
    cluster.add_worker(other.parent, *HOMES)
    outcome = satvis(*JOB, "--scheduler", cluster.address)
    assert outcome.status == 2 and not outcome.out
    assert "has no satvis" in outcome.err and "has another satvis" in outcome.err
    assert all(worker in outcome.err for worker in cluster.client.nthreads())


def test_the_back_end_follows_the_workers_and_the_scheduler_needs_no_satvis(cluster, satvis):
    cluster.add_worker(*HOMES, NUMBA_DISABLE_JIT="1", SATVIS_CACHE_DIR=str(cluster.folder))
    outcome = satvis(*JOB, "--scheduler", cluster.address)
    assert "using NumPy" in outcome.err
    assert json.loads(outcome.out) == pytest.approx(json.loads(satvis(*JOB).out))
    outcome = satvis(*JOB, "--scheduler", cluster.address, "--backend", "numba")
    assert outcome.status == 2 and "NUMBA_DISABLE_JIT" in outcome.err


def test_losing_the_last_worker_and_then_the_scheduler_is_told_once_each(cluster):
    cluster.add_worker(*HOMES)

    class Doom(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing":
                os._exit(1)

    cluster.client.register_plugin(Doom())
    program = "from satvis_runtime.jobs import workers; workers._CONNECT_S = 3\n"
    program += "from satvis_runtime.cli.main import run; run()"
    command = [
        sys.executable,
        "-c",
        program,
        *JOB,
        "--backend=numpy",
        "--scheduler",
        cluster.address,
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as job:
        assert "no worker left" in job.stderr.readline()
        cluster.client.close()
        cluster.scheduler.kill()
        (line,) = job.stderr.readlines()
    assert job.returncode == 2 and "scheduler was lost" in line
