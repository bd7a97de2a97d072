"""Times satvis as a user runs it."""

import multiprocessing
import os
import platform
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from benchmarks.workloads import Workload

_SATVIS = Path(sys.executable).with_name("satvis")
_ROUNDS = 7
_ENOUGH_S = 8  # a job is not repeated once it has taken this long


class Cost(NamedTuple):
    seconds: float
    mib: float


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    processor = found[1] if found else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}"


def best_of(jobs: dict[str, Callable[[], Cost]]) -> dict[str, Cost]:
    """Each job's best time and highest peak. They take turns, as a machine's speed drifts."""
    costs: dict[str, list[Cost]] = {name: [] for name in jobs}
    spent_s = dict.fromkeys(jobs, 0.0)
    for _ in range(_ROUNDS):
        for name, job in jobs.items():
            if spent_s[name] < _ENOUGH_S:
                began = time.perf_counter()
                costs[name].append(job())
                spent_s[name] += time.perf_counter() - began
    return {
        name: Cost(min(own).seconds, max(one.mib for one in own)) for name, own in costs.items()
    }


def apart(function, *arguments):
    """Run in a fresh process, so that this one stays small and each peak is the tool's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def time_search(peer, *arguments) -> Cost:
    search, _ = peer(*arguments)
    times_s = []
    for _ in range(2):  # the first warms it up
        began = time.perf_counter()
        search()
        times_s.append(time.perf_counter() - began)
    return Cost(min(times_s), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def run_windows(workload: Workload, *options: str) -> Cost:
    return run_satvis("windows", *workload.arguments, "--start", workload.start, *options)


def run_satvis(*arguments: str | Path) -> Cost:
    command = [_SATVIS, *arguments]
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    began = time.perf_counter()
    with subprocess.Popen(command, env=environment, **quiet) as process:
        notices = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(notices.decode())
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024)
