"""A close-approach screen of a whole catalogue: its time, and a check against brute force.

    python -m benchmarks.approaches FOLDER [--checked-hours H]

FOLDER holds CelesTrak's active.tle of 2026-07-24.
"""

import argparse
import tempfile
import warnings
from functools import partial
from pathlib import Path

import satvis_runtime as sv
from benchmarks.measuring import best_of, machine, run_satvis
from benchmarks.workloads import START, from_tles
from tests.references.approaches import approaches, unmatched

RANGE_KM = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tles", type=Path, metavar="FOLDER")
    parser.add_argument("--checked-hours", type=float, default=2, metavar="H")
    options = parser.parse_args()
    path = options.tles / "active.tle"
    warnings.simplefilter("ignore", sv.SatvisWarning)
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        output = Path(name, "approaches.csv")
        screen = "windows", path, "--start", START, "--max-range-km", str(RANGE_KM), "--details"
        run_satvis(*screen, "--duration", "1h", "-o", output)  # compiles, if need be
        (cost,) = best_of({"": partial(run_satvis, *screen, "-o", output)}).values()
        rows = len(sv.read_windows(output))
    print(f"A day: {rows:,} windows in {cost.seconds:.3g} s and {cost.mib:.0f} MiB", flush=True)

    duration_s, tles = options.checked_hours * 3600, from_tles("", [path], START).tles
    windows = sv.find_windows(
        sv.load(path), start=START, duration=duration_s, max_range_km=RANGE_KM, details=True
    )
    ids = [str(int(first[2:7])) for first, _ in tles]
    expected = approaches(tles, START, duration_s, RANGE_KM)
    lost, wrong = unmatched(expected, windows, ids, START, RANGE_KM)
    print(
        f"{options.checked_hours:g} h of {len(ids):,} objects against brute force: "
        f"{len(windows):,} windows, {len(lost)} approaches lost, {len(wrong)} wrong"
    )
    for one in [*lost, *wrong][:20]:
        print(one)


if __name__ == "__main__":
    main()
