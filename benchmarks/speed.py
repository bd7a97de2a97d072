"""satvis beside its peers: pair-days a second, peak memory and windows missed.

    python -m benchmarks.speed [--tles FOLDER] [WORKLOAD ...]

satvis is timed as a whole process with `--summary`. A peer is timed on its search alone, after
its imports and set-up, and on a random subset: its cost is linear in pairs.
"""

import argparse
import importlib.util
import tempfile
import warnings
from collections import defaultdict
from functools import partial
from math import comb
from pathlib import Path
from typing import NamedTuple

import satvis_runtime as sv
from benchmarks import misses, peers
from benchmarks.measuring import apart, best_of, machine, run_windows, time_search
from benchmarks.workloads import EARTH_KM, Workload, workloads

_LOX_KM = 6371.0084
_MOST_NUMPY_SATELLITES = 2000


class Peer(NamedTuple):
    module: str
    satellites: int  # at most
    element_model: str | None
    takes_tles: bool
    axes_km: tuple[float, float] = EARTH_KM, EARTH_KM


PEERS = {
    "lox_space": Peer("lox_space", 120, "j2", True, (_LOX_KM, _LOX_KM * 6356.7519 / 6378.1366)),
    "orekit": Peer("orekit_jpype", 20, "two-body", False),  # TLEs would need its data files
    "skyfield": Peer("skyfield", 6, None, True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD")
    parser.add_argument("--tles", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    print(machine(), end="\n\n")
    print("| Workload | Tool | Satellites | Seconds | Pair-days/s | × lox-space | MiB | Missed |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        available = workloads(Path(scratch), options.tles)
        run_windows(available["iridium"], "--backend", "numba")  # compiles, if need be
        for name in options.names or available:
            _report(available[name])


def _report(workload: Workload) -> None:
    jobs, counts, losses = {}, {}, {}
    for backend in ("numba", "numpy"):
        if backend == "numba" or len(workload) <= _MOST_NUMPY_SATELLITES:
            tool = f"satvis, {backend}"
            jobs[tool] = partial(run_windows, workload, "--summary", "--backend", backend)
            counts[tool] = len(workload)
            losses[tool] = apart(_own_misses, workload.subset(misses.SATELLITES), backend)
    for tool, peer in PEERS.items():
        is_able = peer.takes_tles if workload.tles else peer.element_model
        if is_able and importlib.util.find_spec(peer.module):
            subset = workload.subset(peer.satellites)
            timed = partial(apart, time_search, getattr(peers, tool), subset)
            jobs[tool], counts[tool] = timed, len(subset)
            sample = workload.subset(min(peer.satellites, misses.SATELLITES))
            losses[tool] = apart(_peer_misses, tool, sample)

    costs = best_of(jobs)
    rates = {tool: comb(counts[tool], 2) / cost.seconds for tool, cost in costs.items()}
    for number, (tool, cost) in enumerate(costs.items()):
        cells = [
            "" if number else workload.name,
            tool.replace("_", "-"),
            f"{counts[tool]:,}",
            f"{cost.seconds:.3g}",
            f"{rates[tool]:,.0f}",
            f"{rates[tool] / rates['lox_space']:.3g}" if "lox_space" in rates else "",
            f"{cost.mib:.0f}",
            "{} of {:,}".format(*losses[tool]),
        ]
        print("|", " | ".join(cells), "|", flush=True)


def _peer_misses(name: str, workload: Workload) -> tuple[int, int]:
    warnings.simplefilter("ignore", sv.SatvisWarning)
    search, read = getattr(peers, name)(workload)
    model = "sgp4" if workload.tles else PEERS[name].element_model
    return misses.missed(workload, read(search()), model, PEERS[name].axes_km)


def _own_misses(workload: Workload, backend: str) -> tuple[int, int]:
    warnings.simplefilter("ignore", sv.SatvisWarning)
    satellites = misses.satellites_of(workload)
    place = {one.id: index for index, one in enumerate(satellites)}
    windows = sv.find_windows(satellites, start=workload.start, backend=backend)
    found = defaultdict(list)
    for a, b, *edges_s in zip(
        windows.id_a, windows.id_b, windows.start_s, windows.stop_s, strict=True
    ):
        found[place[a], place[b]].append(edges_s)
    return misses.missed(workload, found, "auto", (EARTH_KM, EARTH_KM))


if __name__ == "__main__":
    main()
