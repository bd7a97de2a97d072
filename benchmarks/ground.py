"""Ground passes beside the peers: pair-days a second, peak memory, and passes missed or false.

    python -m benchmarks.ground FOLDER

All of FOLDER/starlink.tle is searched against 1,000 random sites for a day, above 10°. satvis is
timed as a whole process. A peer is timed on its search alone, on a subset.
"""

import argparse
import importlib.util
import tempfile
import warnings
from collections import defaultdict
from datetime import datetime
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import erfa
import numpy as np
from sgp4.api import Satrec, jday

import satvis_runtime as sv
from benchmarks import ground_peers
from benchmarks.ground_peers import ELEVATION_DEG
from benchmarks.measuring import apart, best_of, machine, run_windows, time_search
from benchmarks.misses import satellites_of
from benchmarks.workloads import Workload, workloads
from tests.references.passes import look_angles_deg

SITES = 1000
SUBSETS = {"lox_space": (80, 20), "brahe": (40, 20), "skyfield": (20, 10)}  # satellites, sites
_SCANNED = 40, 10
_TIMES_S = np.arange(86401.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tles", type=Path, metavar="FOLDER")
    folder = parser.parse_args().tles
    # Evenly over the area within 60° of the equator
    sine, lon_deg = np.random.default_rng(2).uniform((-0.866, -180), (0.866, 180), (SITES, 2)).T
    sites = np.column_stack([np.degrees(np.arcsin(sine)), lon_deg])
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        available = workloads(Path(name), folder)
        starlink, table = available["starlink"], _site_table(Path(name, "sites.csv"), sites)
        run_windows(available["iridium"], "--backend", "numba")  # compiles, if need be
        options = str(table), "--min-elevation-deg", str(ELEVATION_DEG), "--summary"
        jobs = {"satvis": partial(run_windows, starlink, *options)}
        sizes = {"satvis": (len(starlink), SITES)}
        for tool, (count, site_count) in SUBSETS.items():
            if importlib.util.find_spec(tool):
                given = starlink.subset(count), sites[:site_count]
                jobs[tool] = partial(apart, time_search, getattr(ground_peers, tool), *given)
                sizes[tool] = count, site_count
        costs = best_of(jobs)

        sample = starlink.subset(_SCANNED[0]), sites[: _SCANNED[1]]
        scanned = _scan(*sample)
        found = {tool: apart(_peer_passes, tool, *sample) for tool in list(jobs)[1:]}
        found["satvis"] = _own_passes(sample[0], _site_table(table, sample[1]))

    rates = {tool: np.prod(sizes[tool]) / cost.seconds for tool, cost in costs.items()}
    print("| Tool | Satellites × sites | Seconds | Pair-days/s | × lox-space | MiB |", end=" ")
    print(f"Missed of {sum(map(len, scanned.values())):,} | False |\n|---" + "|--:" * 7 + "|")
    for tool, cost in costs.items():
        cells = [
            tool.replace("_", "-"),
            "{:,} × {:,}".format(*sizes[tool]),
            f"{cost.seconds:.3g}",
            f"{rates[tool]:,.0f}",
            f"{rates[tool] / rates['lox_space']:.3g}" if "lox_space" in rates else "",
            f"{cost.mib:.0f}",
            str(_unmatched(scanned, found[tool], 0)),
            str(_unmatched(found[tool], scanned, 1)),
        ]
        print("|", " | ".join(cells), "|")


def _site_table(path: Path, sites) -> Path:
    rows = [f"s{number},{lat!r},{lon!r}" for number, (lat, lon) in enumerate(sites.tolist())]
    path.write_text("\n".join(["name,lat_deg,lon_deg", *rows]))
    return path


def _scan(workload: Workload, sites) -> dict:
    """The first and last second of each pass, from the `sgp4` package, with UT1 = UTC."""
    day, fraction = jday(*datetime.fromisoformat(workload.start).timetuple()[:6])
    days = np.full(len(_TIMES_S), day), fraction + _TIMES_S / 86400
    turning = np.exp(-1j * erfa.gmst82(*days))
    passes = {}
    for craft, lines in enumerate(workload.tles):
        x, y, z = Satrec.twoline2rv(*lines).sgp4_array(*days)[1].T
        fixed = (x + 1j * y) * turning
        fixed_km = np.array([fixed.real, fixed.imag, z])
        for number, (lat_deg, lon_deg) in enumerate(sites):
            site = SimpleNamespace(lat_deg=lat_deg, lon_deg=lon_deg, alt_km=0.0)
            is_up = look_angles_deg(site, fixed_km)[1] >= ELEVATION_DEG
            changes = np.flatnonzero(np.diff(is_up, prepend=False, append=False))
            passes[number, craft] = _TIMES_S[changes.reshape(-1, 2) - [0, 1]]
    return passes


def _unmatched(passes: dict, others: dict, shortest_s: float) -> int:
    """How many of the passes, of at least this length, overlap none of the others."""
    count = 0
    for pair, own in passes.items():
        starts_s, stops_s = np.reshape(others.get(pair, []), (-1, 2)).T
        for start_s, stop_s in own:
            overlaps = (starts_s <= stop_s) & (stops_s >= start_s)
            count += stop_s - start_s >= shortest_s and not overlaps.any()
    return int(count)


def _peer_passes(tool: str, workload: Workload, sites) -> dict:
    search, read = getattr(ground_peers, tool)(workload, sites)
    return read(search())


def _own_passes(workload: Workload, site_table: Path) -> dict:
    warnings.simplefilter("ignore", sv.SatvisWarning)
    satellites, sites = satellites_of(workload), sv.load(site_table)
    place = {one.id: number for side in (satellites, sites) for number, one in enumerate(side)}
    options = {"start": workload.start, "min_elevation_deg": ELEVATION_DEG, "backend": "numba"}
    windows = sv.find_windows([*sites, *satellites], **options)
    found = defaultdict(list)
    for site, craft, *edges_s in zip(
        windows.id_a, windows.id_b, windows.start_s, windows.stop_s, strict=True
    ):
        found[place[site], place[craft]].append(edges_s)
    return found


if __name__ == "__main__":
    main()
