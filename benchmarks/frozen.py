"""Frozen orbits for a year, by the theory and by integration: python -m benchmarks.frozen"""

import tempfile

import numpy as np

from benchmarks.workloads import EXAMPLES
from satvis_derive.generation import generate
from satvis_derive.models.model_file import read_model
from tests.references.integration import integrate_tightly, zonal_force
from tests.references.shapes import circling, eccentricity_vector
from tests.runtime.motion.frozen_orbits import DAYS, frozen_and_neighbour, year_under

_STEPS_OF_A_REVOLUTION = 10  # or rather more


def integrated(model: str, starts):
    spec = read_model(model)
    mu, zonals = float(spec.mu_km3_s2), {n: float(j) for n, j in spec.zonals.items()}
    force = zonal_force(zonals, mu, float(spec.radius_km))
    times_s, states = integrate_tightly(starts, 86_400 * (DAYS[-1] + 1), force, mu)
    vectors = np.empty((len(times_s), len(DAYS)), complex)
    for orbit, own_s in enumerate(times_s):
        for day, first in enumerate(np.searchsorted(own_s, 86_400 * DAYS)):
            steps = slice(first, first + _STEPS_OF_A_REVOLUTION)
            vectors[orbit, day] = eccentricity_vector(states[:, orbit, steps])
    return vectors


def main() -> None:
    print(
        "| Orbit | Frozen e | Motion | Its shape wanders (m) | Neighbour's period (days) |\n"
        "|---|--:|---|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as mars:
        generate(EXAMPLES / "mars-zonal.toml", out=mars)
        for body, model, a_km, i_deg in (("Earth", "zonal", 7078, 98.2), ("Mars", mars, 3775, 93)):
            orbits = frozen_and_neighbour(model, a_km, i_deg)
            starts, vectors = year_under(model, orbits)
            for way, (frozen, near) in (("Theory", vectors), ("Forces", integrated(model, starts))):
                wander_m = 1000 * a_km * np.abs(frozen - frozen[0]).max()
                print(
                    f"| {body}, a = {a_km:,} km, i = {i_deg}° | {orbits[0].e:.6f} | {way} "
                    f"| {wander_m:.1f} | {circling(DAYS, near)[2]:.3f} |"
                )


if __name__ == "__main__":
    main()
