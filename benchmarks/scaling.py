"""How the time changes with threads, size, constraints and output.

    python -m benchmarks.scaling [--tles FOLDER]

Each row is the Walker shell with `--summary` and the Numba back end, but for what it names.
"""

import argparse
import tempfile
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path

import satvis_runtime as sv
from benchmarks.measuring import best_of, machine, run_windows
from benchmarks.workloads import EXAMPLES, START, workloads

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
    print("\n| Job | Seconds | MiB |\n|---|--:|--:|")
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
            "Ten times the pairs, one thread": (tenfold, "--summary", "--threads", "1"),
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
            "--max-range-km 3000",
            "--max-range-km 5000",
            "--min-range-km 1000",
            "--sun-exclusion-deg 20",
            "--max-slew-deg-s 0.5",
        ):
            jobs[f"`{option}`"] = shell, "--summary", *option.split()
        if tle_folder:
            starlink = available["starlink"], "--summary"
            jobs["Starlink"] = starlink
            for limit in ("3000", "5000"):
                jobs[f"Starlink, `--max-range-km {limit}`"] = *starlink, "--max-range-km", limit
        run_windows(available["iridium"], "--backend", "numba")  # compiles, if need be
        runs = {
            name: partial(run_windows, *job, "--backend", "numba") for name, job in jobs.items()
        }
        for name, cost in best_of(runs).items():
            print(f"| {name} | {cost.seconds:.3g} | {cost.mib:.0f} |")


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
