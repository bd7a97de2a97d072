"""Each model's position error and window-edge error over 24 h: python -m benchmarks.accuracy

The references are numerical integrations from the same state, and SGP4 from the same TLE.
A second table follows the best theories for a month, beside Orekit's.
"""

import itertools
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.interpolate import CubicHermiteSpline  # type: ignore[import-untyped]

import satvis_runtime as sv
from benchmarks import zonal_accuracy
from satvis_derive.codegen.folders import replace_files
from satvis_derive.kernels.model_folder import model_files
from satvis_derive.models.model_file import read_model
from satvis_runtime.basics.arrays import Bools, Floats
from tests.references.cases import RADIUS
from tests.references.integration import ORBITS, PHASES, initial_state, integrate
from tests.references.models import J2, ZONALS

START = "2008-05-22T12:00:00Z"
DAY_S = 86_400
STEP_S = 10
EXAMPLES = Path(__file__).parents[1] / "examples"

# The times of rises (True) and of sets (False), by the pair's ids.
Edges: TypeAlias = dict[tuple[str, str, bool], list[float]]


class Run(NamedTuple):
    positions_km: Floats  # (satellites × times, 3)
    edges_s: Edges


def run_model(satellites: Sequence[sv.Satellite], model: str) -> Run:
    states = sv.ephemeris(satellites, start=START, duration="24h", step=f"{STEP_S}s", model=model)
    windows = sv.find_windows(satellites, start=START, duration="24h", model=model, backend="numpy")
    edges_s: Edges = {}
    for rising, times_s in ((True, windows.start_s), (False, windows.stop_s)):
        for id_a, id_b, time_s in zip(windows.id_a, windows.id_b, times_s, strict=True):
            if 0 < time_s < DAY_S:
                edges_s.setdefault((id_a, id_b, rising), []).append(time_s)
    return Run(states.position_km, edges_s)


def run_integration(starts: Mapping[str, list[float]], zonals: Mapping[int, float]) -> Run:
    times_s = np.arange(0, DAY_S + 1, STEP_S)
    states = {name: integrate(start, times_s, zonals).T for name, start in starts.items()}
    paths = {name: CubicHermiteSpline(times_s, s[:, :3], s[:, 3:]) for name, s in states.items()}
    edges_s: Edges = {}
    for a, b in itertools.combinations(starts, 2):
        clear = is_clear(states[a][:, :3], states[b][:, :3])
        for rising in (True, False):
            before_s = times_s[:-1][(clear[:-1] != rising) & (clear[1:] == rising)].astype(float)
            for width_s in STEP_S / 2.0 ** np.arange(1, 25):
                middle_s = before_s + width_s
                before_s += width_s * (is_clear(paths[a](middle_s), paths[b](middle_s)) != rising)
            edges_s[a, b, rising] = before_s.tolist()
    return Run(np.vstack([one[:, :3] for one in states.values()]), edges_s)


def is_clear(first: Floats, second: Floats) -> Bools:
    """Whether the segment's closest point lies outside the sphere."""
    chord = second - first
    along = np.clip(-np.vecdot(first, chord) / np.vecdot(chord, chord), 0, 1)
    clear: Bools = np.linalg.norm(first + along[:, None] * chord, axis=1) > RADIUS
    return clear


def row(against: str, model: str, found: Run, truth: Run) -> str:
    """Each true edge is matched with the model's nearest edge of the same kind."""
    distances_km = np.linalg.norm(found.positions_km - truth.positions_km, axis=1)
    errors_s = [
        min((abs(time_s - other_s) for other_s in found.edges_s.get(key, [])), default=DAY_S)
        for key, times_s in truth.edges_s.items()
        for time_s in times_s
    ]
    figures = [np.median(distances_km), distances_km.max(), *np.percentile(errors_s, [50, 95])]
    cells = [np.format_float_positional(one, 2, fractional=False, trim="-") for one in figures]
    return f"| {against} | `{model}` | {' | '.join(cells)} |"


def print_table(models: Mapping[str, str]) -> None:
    """`models` gives each row's label and the name or folder of its model."""
    starts = {
        name: initial_state(orbit, phase)
        for (name, orbit), phase in zip(ORBITS.items(), itertools.cycle(PHASES))
    }
    columns = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    given = dict(zip(columns, np.transpose(list(starts.values())), strict=True))
    from_states, from_tles = (
        sv.from_states(epoch=START, name=list(starts), **given),
        sv.load(EXAMPLES / "paper.tle"),
    )
    print(
        "| Against | Model | Position, median (km) | Position, worst (km) "
        "| Edge, median (s) | Edge, 95th percentile (s) |\n|---|---|--:|--:|--:|--:|"
    )
    for against, satellites, truth, labels in (
        ("J2 force", from_states, run_integration(starts, {2: J2}), ["j2", "j2-periodic"]),
        ("J2 to J5", from_states, run_integration(starts, ZONALS), list(models)),
        ("SGP4", from_tles, run_model(from_tles, "sgp4"), list(models)),
    ):
        for label in labels:
            print(row(against, label, run_model(satellites, models[label]), truth))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        replace_files(Path(folder), model_files(read_model(str(EXAMPLES / "earth.toml"))), [])
        best = {"earth.toml": folder, "zonal": "zonal"}
        print_table({name: name for name in ("two-body", "j2", "j2-j4", "j2-periodic")} | best)
        print()
        zonal_accuracy.print_table(best)


if __name__ == "__main__":
    main()
