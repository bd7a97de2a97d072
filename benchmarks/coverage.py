"""Coverage of a 2° grid under the 1,584-satellite shell, and the size of the viewer's files.

python -m benchmarks.coverage
"""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import best_of, machine, run_satvis
from benchmarks.workloads import START

SHELL = "--walker", "53:1584/72/39@550", "--start", START
VIEWS = {
    "Iridium": ("--walker-star", "86.4:66/6/2@780", "--start", START),
    "The shell, within 1,000 km": (*SHELL, "--max-range-km", "1000"),
    "The shell, within 2,000 km": (*SHELL, "--max-range-km", "2000"),
}


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        grid = "coverage", *SHELL, "--grid-deg", "2", "-o", Path(name, "cells.csv")
        jobs = {deg: partial(run_satvis, *grid, "--min-elevation-deg", deg) for deg in ("0", "25")}
        print("\n| Least elevation | Time, s | Memory, MiB |\n|---|---|---|")
        for deg, cost in best_of(jobs).items():
            print(f"| {deg}° | {cost.seconds:.1f} | {cost.mib:.0f} |")
        print("\n| Viewer, a day | File, MB | Written in, s |\n|---|---|---|")
        for label, job in VIEWS.items():
            cost = run_satvis("windows", *job, "-o", page := Path(name, "view.html"))
            print(f"| {label} | {page.stat().st_size / 1e6:.1f} | {cost.seconds:.1f} |")


if __name__ == "__main__":
    main()
