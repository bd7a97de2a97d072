"""The jobs that the speed benchmark runs, each for 24 hours."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import satvis_runtime as sv

EXAMPLES = Path(__file__).parents[1] / "examples"
START = "2026-07-24"
EARTH_KM = 6378.137


@dataclass(frozen=True)
class Workload:
    name: str
    arguments: list[str]  # of `satvis windows`
    start: str = START
    # For the peers, one of these: rows of a_km, e, and i, raan, argp, mean anomaly in degrees
    elements: np.ndarray | None = None
    tles: list[tuple[str, str]] | None = None

    def __len__(self) -> int:
        return len(self.tles or self.elements)

    def subset(self, count: int) -> "Workload":
        """Satellites drawn at random, the same each time."""
        chosen = np.sort(np.random.default_rng(0).permutation(len(self))[:count])
        if self.tles:
            return Workload(self.name, [], self.start, tles=[self.tles[one] for one in chosen])
        return Workload(self.name, [], self.start, elements=self.elements[chosen])


def workloads(scratch: Path, tle_folder: Path | None) -> dict[str, Workload]:
    """`tle_folder` holds CelesTrak's oneweb, gps-ops, geo and starlink sets of the start day."""
    pair = scratch / "pair.tle"
    pair.write_text("\n".join((EXAMPLES / "paper.tle").read_text().splitlines()[:6]))
    found = {
        "pair": from_tles("One pair, SGP4", [pair], "2008-05-22T12:00"),
        "iridium": _walker("Iridium", "--walker-star", "86.4:66/6/2@780"),
        "walker": _walker("Walker shell", "--walker", "53:1584/72/39@550"),
        "random": _random_low_orbits(scratch / "random.csv", 1584),
        "large": _walker("Large shell", "--walker", "53:4752/72/39@550"),
    }
    if tle_folder:
        files = [tle_folder / f"{name}.tle" for name in ("oneweb", "gps-ops", "geo")]
        found["mixed"] = from_tles("OneWeb, GPS and the belt, SGP4", files, START)
        found["starlink"] = from_tles("Starlink, SGP4", [tle_folder / "starlink.tle"], START)
    return found


def _walker(name: str, flag: str, pattern: str) -> Workload:
    orbits = (one.orbits[0] for one in sv.walker(pattern, star=flag.endswith("star")))
    rows = [(EARTH_KM + one.size, 0, one.i_deg, one.raan_deg, 0, one.phase) for one in orbits]
    return Workload(f"{name} {pattern}", [flag, pattern], elements=np.array(rows))


def _random_low_orbits(path: Path, count: int) -> Workload:
    lowest, highest = (6900, 0, 0, 0, 0, 0), (7900, 0.02, 180, 360, 360, 360)
    rows = np.random.default_rng(1).uniform(lowest, highest, (count, 6))
    lines = [",".join(map(str, (number, START, *row))) for number, row in enumerate(rows.tolist())]
    path.write_text(
        "\n".join(["name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg", *lines])
    )
    return Workload("Random low orbits", [str(path)], elements=rows)


def from_tles(name: str, paths: list[Path], start: str) -> Workload:
    lines = [line for path in paths for line in path.read_text().splitlines()]
    first, second = ([line for line in lines if line.startswith(mark)] for mark in ("1 ", "2 "))
    return Workload(name, list(map(str, paths)), start, tles=list(zip(first, second, strict=True)))
