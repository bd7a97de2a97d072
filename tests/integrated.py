"""Numerical models for tests: a made-up gravity file, and one model that has every force."""

import numpy as np

from tests.references.cases import MU, RADIUS
from tests.references.forces import Forces

EARTH = f'name = "trial"\n[body]\nmu_km3_s2 = {MU}\nradius_km = {RADIUS}\n'
NUMERICAL = '[theory]\nmethod = "numerical"\n'
_ALL_FORCES = """
[forces]
sun = true
moon = true
radiation_pressure = true
drag = true
[extra]
acceleration = "T * v / norm(v) * min(1, t / 3600)"
constants = { T = 1e-9 }
"""
FULL_THRUST_S = 3600.0
FIELD_DEGREE = 6


def _thrust(r, v, t, lib):
    return [1e-9 * one / lib.sqrt(sum(x * x for x in v)) * min(1, t / FULL_THRUST_S) for one in v]


EVERY_FORCE = Forces(sun=True, moon=True, radiation=True, drag=True, extra=_thrust)


def coefficients(degree):
    """Of the Earth's size, by Kaula's rule."""
    rng = np.random.default_rng(degree)
    drawn = {
        (n, m): (rng.normal(0, 1e-5 / n**2), rng.normal(0, 1e-5 / n**2) if m else 0.0)
        for n in range(2, degree + 1)
        for m in range(n + 1)
    }
    return drawn | {(2, 0): (-4.84165e-4, 0.0)}


def gravity_text(degree, mu=MU, radius=RADIUS):
    head = f"gravity_constant {mu * 1e9}\nradius {radius * 1e3}\nmax_degree {degree}\n"
    rows = (f"gfc {n} {m} {c:.17e} {s:.17e}\n" for (n, m), (c, s) in coefficients(degree).items())
    return f"{head}norm fully_normalized\nend_of_head\n{''.join(rows)}"


def every_force_file(folder):
    (folder / "field.gfc").write_text(gravity_text(FIELD_DEGREE))
    path = folder / "trial.toml"
    path.write_text(f'{EARTH}{NUMERICAL}[gravity]\nfile = "field.gfc"\n{_ALL_FORCES}')
    return path
