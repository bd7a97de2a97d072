"""Routes through Hypatia's Starlink shell: the round trips beside the published ones, and the time.

python -m benchmarks.routes
"""

import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import satvis_runtime as sv
from benchmarks.measuring import best_of, machine, run_satvis

START, PLANES, SLOTS = "2000-01-01", 72, 22
CITIES = {
    "Delhi": (28.66667, 77.21667),
    "New York": (40.717042, -74.003663),
    "Moscow": (55.754996, 37.621849),
    "Paris": (48.85341, 2.3488),
    "Tokyo": (35.6895, 139.69171),
    "Sydney": (-33.86785, 151.20732),
}
# Least, mean and greatest over 200 steps of 1 s: Hypatia's, as LEOCraft's authors report them.
PUBLISHED_MS = {
    ("Delhi", "New York"): (101.3, 106.7, 113.0),
    ("Moscow", "Paris"): (19.3, 19.9, 20.8),
    ("Tokyo", "Sydney"): (99.7, 109.0, 128.4),
}
LEOCRAFT_MS = (102.1, 107.9, 113.9), (19.6, 20.3, 21.3), (100.6, 111.3, 129.5)
RULES = """
[[link]]
name = "laser"
pairs = "space"

[[link]]
name = "ground"
pairs = "ground"
max_range_km = {range_km}
"""


class SetUp(NamedTuple):
    revolutions_a_day: float
    ground_range_km: float


# That of the published run (evaluation/pingStarlink.py in suvambasak/hypatia): a period from
# Kepler's law at 550 km, and the range to 25° over a flat Earth.
PUBLISHED = SetUp(15.0547046, 550 / np.sin(np.radians(25)))
HYPATIA_DEFAULT = SetUp(15.19, 1089.686)
SERIES = {"start": START, "duration": "199s", "step": "1s"}


def write_inputs(folder: Path, set_up: SetUp = PUBLISHED) -> tuple[Path, Path, Path]:
    """The shell, for SGP4, with every other plane shifted by half a slot; the cities; the rules."""
    rows = [
        "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
        "ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR"
    ]
    for number in range(PLANES * SLOTS):
        plane, slot = divmod(number, SLOTS)
        angles = f"{360 * plane / PLANES},0,{360 * (slot + plane % 2 / 2) / SLOTS}"
        orbit = f"{set_up.revolutions_a_day},1e-7,53,{angles},0"
        rows.append(f"S{number},{number + 1},{START}T00:00:00,{orbit}")
    cities = ["name,lat_deg,lon_deg", *(f"{name},{a},{b}" for name, (a, b) in CITIES.items())]
    rules = RULES.format(range_km=set_up.ground_range_km)
    texts = {"shell.csv": "\n".join(rows), "cities.csv": "\n".join(cities), "rules.toml": rules}
    for name, text in texts.items():
        (folder / name).write_text(text)
    return tuple(folder / name for name in texts)


def round_trips_ms(folder: Path, set_up: SetUp = PUBLISHED) -> dict[tuple[str, str], np.ndarray]:
    shell, cities, rules = write_inputs(folder, set_up)
    origins, destinations = map(list, zip(*PUBLISHED_MS, strict=True))
    objects = sv.load(shell, cities)
    routes = sv.find_routes(objects, origins, destinations, topology="grid", rules=rules, **SERIES)
    return dict(zip(PUBLISHED_MS, 2 * routes.delay_ms.reshape(-1, len(origins)).T, strict=True))


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for set_up in (PUBLISHED, HYPATIA_DEFAULT):
            print(f"\n{set_up}\n\n| Round trip, ms | satvis | Hypatia | Mean | LEOCraft |")
            print("|---" * 5 + "|")
            found = round_trips_ms(folder, set_up).items()
            for (ends, ours), leocraft in zip(found, LEOCRAFT_MS, strict=True):
                figures = f"{ours.min():.1f}, {ours.mean():.1f}, {ours.max():.1f}"
                theirs, share = PUBLISHED_MS[ends], ours.mean() / PUBLISHED_MS[ends][1] - 1
                cells = figures, str(theirs)[1:-1], f"{share:+.1%}", str(leocraft)[1:-1]
                print("|", " | ".join([" to ".join(ends), *cells]), "|")
        shell, cities, rules = write_inputs(folder)
        job = ["routes", shell, cities, "--rules", rules, "-o", folder / "routes.csv"]
        job += [word for option, value in SERIES.items() for word in (f"--{option}", value)]
        ends = {"1": ["--from", "Delhi", "--to", "New York"]}
        ends["30"] = [word for flag in ("--from", "--to") for word in (flag, cities)]
        jobs = {
            f"{topology} | {count}": partial(run_satvis, *job, *own, "--topology", topology)
            for topology in ("grid", "all")
            for count, own in ends.items()
        }
        print("\n| Topology | Routes | 200 steps, s |\n|---|---|---|")
        for label, cost in best_of(jobs).items():
            print(f"| {label} | {cost.seconds:.2f} |")


if __name__ == "__main__":
    main()
