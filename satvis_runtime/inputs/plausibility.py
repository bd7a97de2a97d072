"""What an orbit of the Earth looks like, to tell a file's units and whether rows belong together.

Nothing here moves a satellite, so rough constants serve.
"""

from collections.abc import Sequence

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.basics.earth_orientation import EarthOrientation
from satvis_runtime.basics.frames import EARTH_FIXED, to_teme
from satvis_runtime.inputs.satellites import StateVector

_MU_KM3_S2 = 398_600.0
_LOWEST_KM, _FARTHEST_KM = 6350.0, 1.5e6  # the poles, and where the Sun takes over
_LONGEST_STEP_RAD = {2: 0.15, 3: 0.35, 4: 0.8}  # by the states that a step can draw on


def circular_rate_rad_s(radii_km: Floats) -> Floats:
    return kernels.axis_and_mean_motion(_MU_KM3_S2, radii_km, 1.0)[1]


def are_orbits(states: Floats) -> Bools:
    """Whether inertial states (n, 6) circle the Earth above it, or positions (n, 3) could."""
    radii_km = np.linalg.norm(states[:, :3], axis=1)
    plausible: Bools = (radii_km > _LOWEST_KM) & (radii_km < _FARTHEST_KM)
    if states.shape[1] == 6:
        with np.errstate(all="ignore"):
            q_km, e, *_ = kernels.conic_of_state(_MU_KM3_S2, *states.T)
        plausible &= (q_km > _LOWEST_KM) & (e < 1)
    return plausible


def inertial_states(vectors: Sequence[StateVector]) -> Floats:
    """Rows of (n, 6) or (n, 3), with the Earth's turning taken out."""
    states = np.array([vector.position_km + vector.velocity_km_s for vector in vectors])
    if fixed := [index for index, vector in enumerate(vectors) if vector.frame in EARTH_FIXED]:
        times_ns = np.array([vectors[index].epoch_ns for index in fixed], np.int64)
        states[fixed] = to_teme("GTOD", times_ns, states[fixed], EarthOrientation("none"))
    return states


def are_close_steps(states: Floats, steps_s: Floats) -> Bools:
    """Whether each state leads to the next, and is near enough to it to interpolate."""
    if states.shape[1] == 3:  # the interpolation judges these
        return steps_s > 0
    moved_km = np.diff(states[:, :3], axis=0)
    expected_km = (states[:-1, 3:] + states[1:, 3:]) / 2 * steps_s[:, None]
    missed_km = np.linalg.norm(moved_km - expected_km, axis=1)
    reach_km = _LONGEST_STEP_RAD[min(len(states), 4)] * np.linalg.norm(states[1:, :3], axis=1)
    close: Bools = (steps_s > 0) & (missed_km < 0.1 * np.linalg.norm(moved_km, axis=1))
    close &= np.linalg.norm(expected_km, axis=1) < reach_km
    return close


def are_on_one_orbit(states: Floats, steps_s: Floats) -> Bools:
    """Whether each state is in the plane of the one before, and about as far round as is due."""
    with np.errstate(all="ignore"):
        q_km, e, *_ = kernels.conic_of_state(_MU_KM3_S2, *states.T)
        normals = np.cross(states[:, :3], states[:, 3:])
        sizes = np.linalg.norm(normals, axis=1)
        due_rad = circular_rate_rad_s(q_km / (1 - e))[:-1] * steps_s
        here, there = states[:-1, :3], states[1:, :3]
        across = np.einsum("ij,ij->i", np.cross(here, there), normals[:-1]) / sizes[:-1]
        swept_rad = np.arctan2(across, np.einsum("ij,ij->i", here, there))
        off_rad = np.abs((swept_rad - due_rad + np.pi) % (2 * np.pi) - np.pi)
        drift = 0.01 + 0.005 * due_rad  # what the Earth's flattening can do
        is_alike = np.linalg.norm(np.diff(normals, axis=0), axis=1) < drift * sizes[:-1]
        alike: Bools = is_alike & (off_rad < drift + 4 * e[:-1]) & (steps_s > 0) & (drift < 0.6)
    return alike
