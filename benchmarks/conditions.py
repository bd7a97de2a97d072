"""What conditions cost on the 1,584-satellite shell, against the plain search.

    python -m benchmarks.conditions

Each is a whole process with `--summary`. The first use of a condition is timed on a small job.
"""

import random
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import best_of, machine, run_windows
from benchmarks.workloads import workloads

JOBS = [
    [],
    ["--where", "abs(range_rate_km_s) < 3"],
    ["--where", "angle_deg(los, first.v) < 60"],
    ["--where", "78 - 20*log10(range_km) > 6"],
    ["--where", "first.sunlit"],
]
_COMMON = "--summary", "--backend", "numba"


def main() -> None:
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        available = workloads(Path(scratch), None)
        small, shell = (partial(run_windows, available[n], *_COMMON) for n in ("iridium", "walker"))
        for job in JOBS:
            small(*job)  # compiles, if need be
        costs = best_of({" ".join(job): partial(shell, *job) for job in JOBS})
        unseen = "--where", f"first.sunlit and angle_deg(los, first.v) < {random.uniform(50, 70)}"
        first_s, again_s = (small(*unseen).seconds for _ in range(2))
    print("| Options | Seconds | × plain | MiB |\n|---|--:|--:|--:|")
    for name, (seconds, mib) in costs.items():
        label = f"`{name}`" if name else "none"
        print(f"| {label} | {seconds:.2f} | {seconds / costs[''].seconds:.1f} | {mib:.0f} |")
    print(f"\nA new condition adds {first_s - again_s:.1f} s, once.")


if __name__ == "__main__":
    main()
