"""The least time that a search could take on this machine, and the time that it does take.

    python -m benchmarks.floor [--tles FOLDER]

Three things cannot be spared: the propagator's samples, the screen's multiply-adds, and writing the
windows to memory. Each is counted, at the best rate that one core shows for it alone, and their
sum is shared evenly among the cores. Starting Python, the fit and the roots count for nothing.
"""

import argparse
import json
import os
import tempfile
import timeit
import warnings
from functools import partial
from math import comb
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import satvis_runtime as sv
from benchmarks.measuring import best_of, machine, run_windows
from benchmarks.misses import satellites_of
from benchmarks.workloads import START, Workload, workloads
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import DAY_NS, parse_time
from satvis_runtime.motion.fleet import Fleet

SEGMENTS, SAMPLES = 240, 600  # of a satellite in a day
MULTIPLY_ADDS = 17  # for a pair in a segment: three samples of four, and five for the slack
WINDOW_BYTES = 24  # two indices and two times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tles", type=Path, metavar="FOLDER")
    folder = parser.parse_args().tles
    warnings.simplefilter("ignore", sv.SatvisWarning)
    square, memory = np.ones((1000, 1000), dtype=np.float32), np.ones(2**25)
    product_s = _best_s(lambda: square @ square) / len(square) ** 3
    byte_s = _best_s(lambda: memory.fill(0)) / memory.nbytes
    print(machine())
    print(f"One core: {1e-9 / product_s:.1f} G multiply-adds/s, {1e-9 / byte_s:.1f} GB/s\n")
    print("| Job | Propagator, s | Screen, s | Windows, s | Floor, s | satvis, s | Ratio |")
    print("|---" + "|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        available = workloads(Path(scratch), folder)
        run_windows(available["iridium"], "--backend", "numba")  # compiles, if need be
        for name in filter(available.__contains__, ("walker", "starlink")):
            job, summary = available[name], Path(scratch, "summary.json")
            (cost,) = best_of({"": partial(run_windows, job, "--summary", "-o", summary)}).values()
            windows = json.loads(summary.read_text())["windows"]
            parts_s = (
                len(job) * SAMPLES * _sample_s(job),
                comb(len(job), 2) * SEGMENTS * MULTIPLY_ADDS * product_s,
                windows * WINDOW_BYTES * byte_s,
            )
            floor_s = sum(parts_s) / os.cpu_count()
            figures = *parts_s, floor_s, cost.seconds, cost.seconds / floor_s
            print(f"| {job.name} |", *(f"{one:.3g} |" for one in figures))


def _sample_s(job: Workload) -> float:
    some = job.subset(30)
    fleet = Fleet(satellites_of(some), "auto", Span(start := parse_time(START), start + DAY_NS))
    times_s = np.broadcast_to(np.linspace(0, 86400, SAMPLES), (len(some), SAMPLES))
    return _best_s(lambda: fleet.states(np.arange(len(some)), times_s, False)) / times_s.size


def _best_s(function) -> float:
    return min(timeit.repeat(function, number=1, repeat=20))


if __name__ == "__main__":
    main()
