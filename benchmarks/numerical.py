"""Numerical models: error against independent integration, real orbits, and speed beside peers.

    python -m benchmarks.numerical [integration] [real] [forces] [speed]

`real` needs SATVIS_TEST_DATA for Stella. `forces` needs brahe and pymsis, and `speed` heyoka.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import satvis_runtime as sv
from benchmarks import numerical_peers as peers
from benchmarks.measuring import Cost, best_of, machine
from satvis_derive.generation import generate
from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.fleet import Fleet
from tests import integrated
from tests.references import flights, forces
from tests.references.cases import MU, RADIUS
from tests.references.integration import ORBITS

DAY_S = 86400
_EPOCH = "2026-03-01"
_AREAS = {"radiation_m2_kg": 0.03, "drag_m2_kg": 0.02}
_ZONALS = "[gravity]\n" + "".join(f"J{n} = {value}\n" for n, value in forces.ZONALS.items())
_SHELL = "53:1584/72/39@550"
_WIDTH_S = np.linspace(0, DAY_S, 289)


def model_of(folder: Path, name: str, text: str) -> str:
    (folder / f"{name}.toml").write_text(integrated.EARTH + integrated.NUMERICAL + text)
    return str(generate(folder / f"{name}.toml", out=folder / name).folder)


def span_about(before_s: int, after_s: int) -> Span:
    epoch_ns = parse_time(_EPOCH)
    return Span(epoch_ns - before_s * 10**9, epoch_ns + after_s * 10**9, earth_orientation("none"))


def integration(folder: Path) -> None:
    """The worst over a day each way, on both back ends."""
    conics = ORBITS | flights.OPEN_ORBITS
    q_km, e, i_deg = zip(*conics.values(), strict=True)
    angles = {"i_deg": i_deg, "raan_deg": 40, "argp_deg": 70, "true_anomaly_deg": -40}
    given = sv.from_elements(epoch=_EPOCH, q_km=q_km, e=e, kind="osculating", **angles, **_AREAS)
    areas = tuple(_AREAS.values())
    flight = partial(flights.Flight, epoch_utc=(2026, 3, 1), reach_s=DAY_S)
    field = forces.field_in_floats(integrated.coefficients(integrated.FIELD_DEGREE), MU, RADIUS)
    every = generate(integrated.every_force_file(folder), out=folder / "every").folder
    print("| Forces | Closed orbits (mm) | Open orbits (mm) |\n|---|--:|--:|")
    for label, model, reference in (
        ("`numerical`", "numerical", flight(forces.BUILT_IN["numerical"])),
        ("Every force", str(every), flight(integrated.EVERY_FORCE, field=field)),
    ):
        fleets = [Fleet(given, model, span_about(DAY_S, DAY_S), one) for one in ("numpy", "numba")]
        worst_mm = np.zeros(len(given))
        for member in range(len(given)):
            for sign, breaks_s in ((1, [integrated.FULL_THRUST_S]), (-1, [])):
                times_s = DAY_S + sign * _WIDTH_S[None]
                found = [one.states(np.array([member]), times_s, True)[:, 0] for one in fleets]
                wanted = reference.states(found[0][:, 0], sign * _WIDTH_S, areas, breaks_s)
                off_km = np.linalg.norm((found - wanted)[:, :3], axis=1).max()
                worst_mm[member] = max(worst_mm[member], 1e6 * off_km)
        closed, opened = np.split(worst_mm, [len(ORBITS)])
        print(f"| {label} | {closed.max():.1f} | {opened.max():.1f} |", flush=True)


def real(folder: Path) -> None:
    print("| Orbit | Model | Distance (km) |\n|---|---|--:|")
    for hours in integrated.ARTEMIS_LATER_AU:
        for model in ("two-body", "numerical"):
            off_km = integrated.artemis_miss_km(model, hours)
            print(f"| Artemis II, {hours} h | `{model}` | {off_km:.4g} |")
    if "SATVIS_TEST_DATA" not in os.environ:
        return
    data = Path(os.environ["SATVIS_TEST_DATA"]).resolve()
    options = {"start": "2023-12-08", "duration": "4h57m", "step": "3m"}
    ranged = sv.ephemeris(sv.load(data / "sp3/stella.sp3.gz"), **options)
    state = [*ranged.position_km[0], *ranged.velocity_km_s[0]]
    first = dict(zip(integrated.STATE, state, strict=True))
    models = {"`numerical`": "numerical"}
    for degree in (12, 40, 70):
        text = f"[gravity]\nfile = '{data / 'gravity/JGM3.gfc'}'\ndegree = {degree}\n"
        text += "[forces]\nsun = true\nmoon = true\n"
        models[f"JGM-3 to degree {degree}, Sun, Moon"] = model_of(folder, f"jgm{degree}", text)
    for label, model in models.items():
        flown = sv.ephemeris(sv.from_states(epoch="2023-12-08", **first), model=model, **options)
        off_km = np.linalg.norm(flown.position_km - ranged.position_km, axis=1).max()
        print(f"| Stella | {label} | {off_km:.4f} |", flush=True)


def each_force(folder: Path) -> None:
    peers.print_forces(partial(model_of, folder), folder, _ZONALS)


def speed(folder: Path) -> None:
    """Processor time on one core. The peers integrate the same states, and keep only the last."""
    model, shell, span = (
        model_of(folder, "zonals", _ZONALS),
        sv.walker(_SHELL),
        span_about(0, DAY_S),
    )
    members, ends_s = np.arange(len(shell)), np.tile([0.0, DAY_S], (len(shell), 1))
    flight = flights.Flight(forces.Forces(forces.ZONALS), (2026, 3, 1), DAY_S)
    jobs, error_mm = {}, {}
    for backend in ("numba", "numpy"):
        fly = partial(Fleet, shell, model, span, backend)
        first, last = fly().states(members, ends_s, True).T
        wanted = [flight.states(one, [DAY_S])[:, 0] for one in first[:: peers.CHECK_EVERY]]
        error_mm[f"satvis, {backend}"] = peers.worst_mm(last[:: peers.CHECK_EVERY], wanted)
        jobs[f"satvis, {backend}"] = fly
    for label, (fly, error) in peers.heyoka_jobs(first).items():
        jobs[label], error_mm[label] = fly, error
    costs = best_of({label: partial(_processor_time, job) for label, job in jobs.items()})
    print("| Integrator | Error (mm) | Orbit-days/s | 1,584 for a day (s) |\n|---|--:|--:|--:|")
    for label, (seconds, _) in costs.items():
        print(f"| {label} | {error_mm[label]:.2f} | {len(shell) / seconds:,.0f} | {seconds:.2f} |")


def _processor_time(job: Callable[[], object]) -> Cost:
    began = time.process_time()
    job()
    return Cost(time.process_time() - began, 0)


if __name__ == "__main__":
    tables = {"integration": integration, "real": real, "forces": each_force, "speed": speed}
    print(machine())
    for name in sys.argv[1:] or tables:
        with tempfile.TemporaryDirectory() as scratch:
            print()
            tables[name](Path(scratch))
