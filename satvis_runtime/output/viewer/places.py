"""Where the objects and the Sun are, in the frame that turns with the body."""

import math
from collections import defaultdict

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.frames import rotation_to_teme
from satvis_runtime.motion.scene import Scene
from satvis_runtime.motion.sun import instants_ns, sun_km
from satvis_runtime.output.viewer.packing import Arrays

STEP_S = 300.0
_FEWEST_POINTS = 8  # the page interpolates through this many
_LEVELS = 2**15 - 1


def place_arrays(scene: Scene, shown: Ints) -> Arrays:
    """An arc is even samples of one object over a stretch of its data. The Sun is object -1."""
    fleet = scene.fleet
    sites = np.intersect1d(shown, fleet.sites.members)
    whole = 0.0, scene.span.duration_s
    by_stretch = defaultdict(list)
    for member in np.setdiff1d(shown, sites).tolist():
        for start_s, stop_s in fleet.coverage_s.get(member, [whole]):
            if start_s < stop_s:
                by_stretch[start_s, stop_s].append(member)
    arcs, samples = [], [np.empty(0)]

    def add(members: list[int], times_s: Floats, inertial_km: Floats) -> None:
        fixed_km = np.einsum("tji,jnt->nti", _turning(scene, times_s), inertial_km)
        units_km = abs(fixed_km).max(axis=(1, 2)) / _LEVELS
        samples.append(np.rint(fixed_km / units_km[:, None, None]).ravel())
        for member, unit_km in zip(members, units_km, strict=True):
            arcs.append((member, times_s[0], times_s[-1], len(times_s), unit_km))

    for stretch, members in by_stretch.items():
        times_s = _times_s(*stretch)
        shared_s = np.broadcast_to(times_s, (len(members), len(times_s)))
        add(members, times_s, fleet.states(np.array(members), shared_s, velocity=False))
    if fleet.body.is_earth:
        times_s = _times_s(*whole, step_s=12 * STEP_S)
        add([-1], times_s, sun_km(scene.span, times_s)[:, None])
    return {
        "arcs": np.array(arcs, dtype="<f8"),
        "samples": np.concatenate(samples).astype("<i2"),
        "sites": np.column_stack([sites, fleet.sites.fixed(sites)[:, 0]]).astype("<f8"),
    }


def _times_s(start_s: float, stop_s: float, step_s: float = STEP_S) -> Floats:
    count = max(_FEWEST_POINTS, math.ceil((stop_s - start_s) / step_s) + 1)
    return np.linspace(start_s, stop_s, count)


def _turning(scene: Scene, times_s: Floats) -> Floats:
    """A body that has no stated spin is drawn at rest."""
    if scene.fleet.body.rotation:
        return scene.fleet.sites.turning(times_s)
    if scene.fleet.body.is_earth:  # the IERS data would move nothing by a pixel
        return rotation_to_teme("ITRF", instants_ns(scene.span, times_s), earth_orientation("none"))
    return np.broadcast_to(np.eye(3), (len(times_s), 3, 3))
