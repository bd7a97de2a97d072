"""How the time changes with threads, size, constraints and output.

    python -m benchmarks.scaling [--tles FOLDER]

Each row is the Walker shell with `--summary` and the Numba back end, but for what it names.
"""

import argparse
import os
import tempfile
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import satvis_runtime as sv
from benchmarks.measuring import Cost, best_of, machine, run_windows
from benchmarks.workloads import EXAMPLES, START, Workload, workloads

_AWKWARD_ORBITS = f"""name,epoch,q_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg
Molniya,{START},6878,0.74,63.4,0,270,0
transfer,{START},6578,0.73,7,40,180,90
flyby,{START},6700,1.5,100,80,0,-400
skimming,{START},6390,0.01,51,120,0,0
reentering,{START},6300,0.02,98,160,0,180
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tles", type=Path, metavar="FOLDER")
    tle_folder = parser.parse_args().tles
    print(machine(), end="\n\n")
    _one_pair()
    print("\n| Job | Seconds | × the plain job | MiB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        available = workloads(scratch, tle_folder)
        shell = available["walker"]
        (scratch / "awkward.csv").write_text(_AWKWARD_ORBITS)
        tenfold = replace(shell, arguments=["--walker", "53:5040/72/39@550"])
        jobs = {
            "The shell": (shell, "--summary"),
            "One thread": (shell, "--summary", "--threads", "1"),
            "Ten times the span": (shell, "--summary", "--duration", "10d"),
            "Ten times the pairs": (tenfold, "--summary"),
            "One plane against all": (shell, "--summary", "--between", "W1-P01-*", "*"),
            "With five eccentric or re-entering orbits": (
                shell,
                f"{scratch}/awkward.csv",
                "--summary",
            ),
            "To Parquet": (shell, "-o", f"{scratch}/windows.parquet"),
            "To CSV": (shell, "-o", f"{scratch}/windows.csv"),
            "To Parquet, with `--details`": (
                shell,
                "--details",
                "-o",
                f"{scratch}/windows.parquet",
            ),
        }
        for option in (
            "--model zonal",
            "--max-range-km 1000",
            "--max-range-km 5000",
            "--min-range-km 1000",
            "--sun-exclusion-deg 20",
            "--max-slew-deg-s 0.5",
        ):
            jobs[f"`{option}`"] = shell, "--summary", *option.split()
        if tle_folder:
            jobs["Starlink"] = available["starlink"], "--summary"
            near = "--summary", "--max-range-km", "20"
            jobs["Starlink, `--max-range-km 20`"] = available["starlink"], *near
            for share in (2, 4):
                part = available["starlink"].subset(len(available["starlink"]) // share)
                path = scratch / f"part{share}.tle"
                path.write_text("\n".join(line for two in part.tles for line in two))
                part = replace(part, arguments=[str(path)])
                jobs[f"The same, with 1/{share} of the satellites"] = part, *near
        runs = {name: partial(_run, scratch, *job) for name, job in jobs.items()}
        runs["The shell, with an empty cache"] = partial(_run_first, scratch, *jobs["The shell"])
        _compile(available["iridium"], scratch)
        costs = best_of(runs)
        for name, cost in costs.items():
            base = costs["Starlink" if name.startswith(("Starlink", "The same")) else "The shell"]
            ratio = cost.seconds / base.seconds
            print(f"| {name} | {cost.seconds:.3g} | {ratio:.2f} | {cost.mib:.0f} |")


def _compile(workload: Workload, scratch: Path) -> None:
    options = "--details", "--max-slew-deg-s", "9", "-o", f"{scratch}/windows.csv"
    _run(scratch, workload, *options)


def _run(scratch: Path, workload: Workload, *options: str) -> Cost:
    cost = run_windows(workload, *options, "--backend", "numba")
    for path in scratch.glob("windows.*"):  # replacing a file would wait for the disk
        path.unlink()
    return cost


def _run_first(scratch: Path, *job) -> Cost:
    with patch.dict(os.environ, SATVIS_CACHE_DIR=tempfile.mkdtemp(dir=scratch)):
        return _run(scratch, *job)


def _one_pair() -> None:
    tles = sv.load(EXAMPLES / "paper.tle")[:2]
    states = sv.ephemeris(tles, start="2008-05-22T12:00", duration=0)
    columns = {name: getattr(states, name) for name in sv.State._fields[3:]}
    vectors = sv.from_states(epoch=states.time, **columns)
    print("| One pair for a day, in a running process | NumPy, ms | Numba, ms |\n|---|--:|--:|")
    for name, satellites, model in (
        ("TLEs, `sgp4`", tles, "sgp4"),
        ("TLEs, `j2`", tles, "j2"),
        ("State vectors, `j2-periodic`", vectors, "j2-periodic"),
        ("State vectors, `zonal`", vectors, "zonal"),
    ):
        times_ms = [_best_ms(satellites, model=model, backend=one) for one in ("numpy", "numba")]
        print(f"| {name} | {times_ms[0]:.1f} | {times_ms[1]:.1f} |")


def _best_ms(satellites, **options) -> float:
    def search():
        sv.find_windows(satellites, start="2008-05-22T12:00", **options)

    return min(timeit.repeat(search, number=10, repeat=30)) * 100


if __name__ == "__main__":
    main()
