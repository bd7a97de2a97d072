"""Times `satvis windows` as a user runs it."""

import os
import platform
import re
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

from benchmarks.workloads import Workload

_SATVIS = Path(sys.executable).with_name("satvis")
_REPEATS = 5
_ENOUGH_S = 20  # repeats stop once they have taken this long


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    processor = found[1] if found else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}"


def run_windows(workload: Workload, *options: str, repeats: int = _REPEATS) -> tuple[float, float]:
    """The best wall time in seconds, and the highest peak memory in MiB."""
    command = [_SATVIS, "windows", *workload.arguments, "--start", workload.start, *options]
    # An installed package has its bytecode.
    environment = {
        key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"
    }
    times_s, peak_mib = [], 0.0
    while len(times_s) < repeats and sum(times_s) < _ENOUGH_S:
        began = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, env=environment, **quiet) as process:
            notices = process.stderr.read()
            _, status, usage = os.wait4(process.pid, 0)
        times_s.append(time.perf_counter() - began)
        if status:
            raise RuntimeError(notices.decode())
        peak_mib = max(peak_mib, usage.ru_maxrss / 1024)
    return min(times_s), peak_mib
