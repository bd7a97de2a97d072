"""For trying numerical models: a made-up field, a model with every force, and Artemis II."""

import erfa
import numpy as np

import satvis_runtime as sv
from satvis_runtime.basics.frames import rotation_to_teme
from satvis_runtime.basics.timescales import parse_time
from tests.references.cases import MU, RADIUS
from tests.references.forces import AU, Forces

STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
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


# Artemis II on its way to the Moon, by JPL's Horizons from NASA's navigation: geocentric, in
# astronomical units, on the ecliptic of J2000. Five places 300 s apart, about 2026-04-04T00:04 TDB.
_ARTEMIS_AU = [
    (-6.304324522652882e-04, -1.215321831945549e-03, -1.155244916175412e-04),
    (-6.311218375980298e-04, -1.218163956848298e-03, -1.157807091177313e-04),
    (-6.318086760900531e-04, -1.221001079148121e-03, -1.160364524199445e-04),
    (-6.324929811049329e-04, -1.223833218149235e-03, -1.162917234216909e-04),
    (-6.331747658905597e-04, -1.226660393008214e-03, -1.165465240057592e-04),
]
# By the hours after. Between these two, the ephemeris changes to another solution.
ARTEMIS_LATER_AU = {
    6: (-6.753205660410820e-04, -1.413231001277850e-03, -1.333121191530187e-04),
    24: (-7.575470093455601e-04, -1.880984891762179e-03, -1.749701289573854e-04),
}


def artemis_miss_km(model, hours):
    """How far from Artemis II a model comes out, so long after a state of its ephemeris."""
    to_equator_km = erfa.rx(-84381.448 * erfa.DAS2R, np.eye(3)).T * AU
    places_km, epoch = _ARTEMIS_AU @ to_equator_km, "2026-04-04T00:02:50.814366Z"
    state = [*places_km[2], *np.array([1, -8, 0, 8, -1]) @ places_km / (12 * 300)]
    given = sv.from_states(epoch=epoch, frame="GCRF", **dict(zip(STATE, state, strict=True)))
    found_km = sv.ephemeris(given, start=epoch, duration=3600 * hours, model=model).position_km[-1]
    to_teme = rotation_to_teme("GCRF", np.array([parse_time(epoch) + 3600 * hours * 10**9]))[0]
    return np.linalg.norm(found_km - to_teme @ (ARTEMIS_LATER_AU[hours] @ to_equator_km))
