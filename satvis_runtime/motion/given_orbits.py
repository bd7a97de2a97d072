"""Turns orbits as they were given into tables of conics, at their own epochs and in TEME."""

import math
from collections.abc import Sequence
from typing import get_args

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.earth_orientation import EarthOrientation
from satvis_runtime.inputs.satellites import KeplerElements, Sgp4Elements, SizeKind, StateVector
from satvis_runtime.motion import elements, kepler
from satvis_runtime.motion.elements import ARGP, GAP, INCLINATION, MEAN_ANOMALY, A, E, Q
from satvis_runtime.motion.models import Model

_RAD_S_PER_REV_DAY = math.tau / 86400
_ORIENTATION = slice(INCLINATION, ARGP + 1)
_ROUNDS_FOR_SIZE = 5  # each gains a factor of about J2


def table_of_tles(orbits: Sequence[Sgp4Elements], model: Model) -> Floats:
    """A TLE's mean motion is the perturbed one, so find the size at which the model gives it."""
    table = _shapes(orbits)
    wanted = np.array([orbit.mean_motion_rev_day for orbit in orbits]) * _RAD_S_PER_REV_DAY
    table[MEAN_ANOMALY] = np.radians([orbit.mean_anomaly_deg for orbit in orbits])
    mu, n = model.mu_km3_s2, wanted
    for _ in range(_ROUNDS_FOR_SIZE if model.is_perturbed else 0):
        table[Q] = kernels.periapsis_of_mean_motion(mu, n, table[GAP])
        table[A], _ = kernels.axis_and_mean_motion(mu, table[Q], table[GAP])
        *_, rate = model.kernels.secular_rates(table[A], table[E], table[INCLINATION])
        n = n * wanted / rate
    n = np.where(np.abs(n / wanted - 1) < elements.STRONGEST, n, wanted)
    table[Q] = kernels.periapsis_of_mean_motion(mu, n, table[GAP])
    elements.set_kepler_motion(table, mu)
    return table


def table_of_elements(
    orbits: Sequence[KeplerElements], epochs_ns: Sequence[int], model: Model
) -> Floats:
    """An orbit whose phase is a time since periapsis is returned at periapsis."""
    table = _shapes(orbits)
    sizes = np.array([orbit.size for orbit in orbits], dtype=np.float64)
    kinds = np.array([orbit.size_kind for orbit in orbits])
    for kind in get_args(SizeKind):
        if (on := kinds == kind).any():
            table[Q, on] = _periapsis_km(kind, sizes[on], table[GAP, on], model)
    elements.set_kepler_motion(table, model.mu_km3_s2)

    phases = np.array([orbit.phase for orbit in orbits], dtype=np.float64)
    kinds = np.array([orbit.phase_kind for orbit in orbits])
    # In degrees a whole turn is exact, which matters just before a near-parabolic periapsis.
    angles = np.radians(np.where(table[GAP] > 0, kepler.wrapped(phases, 360.0), phases))
    table[MEAN_ANOMALY] = np.where(kinds == "mean_anomaly_deg", angles, 0)
    if (on := kinds == "true_anomaly_deg").any():
        q_km, e, gap = table[Q, on], table[E, on], table[GAP, on]
        r_km = kernels.conic_radius(q_km, e, angles[on])
        mean_anomaly = kepler.mean_anomaly_at(angles[on], r_km, q_km, e, gap)
        table[MEAN_ANOMALY, on] = np.where((r_km > 0) & (r_km < np.inf), mean_anomaly, np.nan)

    frames = [orbit.frame for orbit in orbits]
    if turned := [index for index, frame in enumerate(frames) if frame != "TEME"]:
        # Only the axes are turned: by way of a state, a parabola would not stay one.
        axes = np.array(kernels.perifocal_axes(*table[_ORIENTATION]))
        for axis in (axes[:3], axes[3:]):
            axis[:] = _in_teme(np.vstack([axis, 0 * axis]), frames, epochs_ns)[:3]
        table[_ORIENTATION, turned] = kernels.angles_of_state(*axes[:, turned])
    return table


def table_of_vectors(orbits: Sequence[StateVector], model: Model, eop: EarthOrientation) -> Floats:
    states = np.array([(*one.position_km, *one.velocity_km_s) for one in orbits], dtype=np.float64)
    frames, epochs_ns = [orbit.frame for orbit in orbits], [orbit.epoch_ns for orbit in orbits]
    return elements.table_of_states(_in_teme(states.T, frames, epochs_ns, eop), model.mu_km3_s2)


def _shapes(orbits: Sequence[Sgp4Elements | KeplerElements]) -> Floats:
    given = np.array([(one.e, one.i_deg, one.raan_deg, one.argp_deg) for one in orbits]).T
    table = np.empty((elements.ROWS, len(orbits)))
    table[E], table[GAP] = given[0], 1 - given[0]
    table[_ORIENTATION] = np.radians(given[1:])
    return table


def _periapsis_km(kind: SizeKind, sizes: Floats, gap: Floats, model: Model) -> Floats:
    match kind:
        case "q_km":
            return sizes
        case "a_km":
            return kernels.periapsis_of_axis(sizes, gap)
        case "altitude_km":
            return kernels.periapsis_of_axis(model.radius_km + sizes, gap)
        case "mean_motion_rev_day":
            mu, n = model.mu_km3_s2, sizes * _RAD_S_PER_REV_DAY
            parabolic = kernels.parabolic_periapsis(mu, n)
            return np.where(gap == 0, parabolic, kernels.periapsis_of_mean_motion(mu, n, gap))


def _in_teme(
    states: Floats,
    frames: Sequence[str],
    epochs_ns: Sequence[int],
    eop: EarthOrientation | None = None,
) -> Floats:
    """Convert states of shape (6, n) in place."""
    for frame in set(frames) - {"TEME"}:
        from satvis_runtime.basics.frames import to_teme  # only now, since it loads ERFA

        chosen = [index for index, own in enumerate(frames) if own == frame]
        times_ns = np.array([epochs_ns[index] for index in chosen], dtype=np.int64)
        states[:, chosen] = to_teme(frame, times_ns, states[:, chosen].T, eop).T
    return states
