"""Finds the orbital planes of a constellation, from its motion alone."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels.orbits import angles_of_state
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.motion.fleet import Fleet

_FEWEST = 3  # satellites that make a plane
_MOSTLY = 2 / 3  # of the satellites: if no more are in planes, the tolerance was too tight
_SAMPLES = 16  # of one revolution
_EQUATORIAL_DEG = 0.3  # below this, the node means nothing
_LONGEST_PERIOD_S = 2 * 86400.0
_SHELL_RADIUS_SHARE = 7e-4  # by which a shell's planes may follow one another in height


class _Tolerance(NamedTuple):
    """How far a satellite may be from the middle of its plane."""

    node_deg: float
    i_deg: float
    radius_share: float


# For constellations that keep station, and failing that for those that are left to drift.
_TOLERANCES = _Tolerance(1.0, 0.06, 3e-4), _Tolerance(12.0, 4.0, 3e-3)


class Places(NamedTuple):
    """Where satellites are at the start of the span. Radius and inclination are means."""

    members: Ints
    i_deg: Floats
    node_deg: Floats
    along_deg: Floats
    radius_km: Floats


class Plane(NamedTuple):
    members: Ints  # ascending
    along_deg: Floats
    i_deg: float
    node_deg: float
    radius_km: float


def places_of(fleet: Fleet, members: Ints) -> Places:
    """Of those satellites that have data at the start."""
    members, _, states = fleet.sample(members, np.zeros(1))
    i_deg, node_deg, along_deg = np.degrees(angles_of_state(*states))
    radius_km = np.linalg.norm(states[:3], axis=0)
    # The oblateness moves these two by more than shells differ, twice in each revolution.
    period_s = 2 * np.pi * radius_km / np.linalg.norm(states[3:], axis=0)
    period_s = period_s.clip(max=_LONGEST_PERIOD_S)
    longer = fleet.prolonged(float(period_s.max(initial=0)))
    is_whole = np.ones(len(members), dtype=bool)
    for place in np.flatnonzero(np.isin(members, list(longer.coverage_s))):
        is_whole[place] = longer.coverage_s[int(members[place])][0, 1] >= period_s[place]
    if is_whole.any():
        times_s = period_s[is_whole, None] * np.arange(_SAMPLES) / _SAMPLES
        states = longer.states(members[is_whole], times_s, velocity=True)
        i_deg[is_whole] = np.degrees(angles_of_state(*states)[0]).mean(axis=1)
        radius_km[is_whole] = np.linalg.norm(states[:3], axis=0).mean(axis=1)
    is_flat = i_deg < _EQUATORIAL_DEG
    along_deg = np.where(is_flat, along_deg + node_deg, along_deg) % 360
    i_deg, node_deg = np.where(is_flat, 0, [i_deg, node_deg % 360])
    return Places(members, i_deg, node_deg, along_deg, radius_km)


def shells_of(places: Places) -> list[list[Plane]]:
    """Planes of one inclination and height, in order of node. Strays are in none."""
    for tolerance in _TOLERANCES:
        planes = _planes(places, tolerance)
        if sum(len(plane.members) for plane in planes) > _MOSTLY * len(places.members):
            return _shells(planes, tolerance)
    return _shells(_planes(places, _TOLERANCES[0]), _TOLERANCES[0])


def turn_deg(from_deg: Floats | float, to_deg: Floats | float) -> Floats:
    """The shorter way round, with its sign."""
    return np.asarray((to_deg - from_deg + 180) % 360 - 180)


def _planes(places: Places, tolerance: _Tolerance) -> list[Plane]:
    """The satellite with the most others close by takes them; then the next, of those left."""
    order = np.argsort(places.node_deg)
    circle_deg = np.add.outer([-360, 0, 360], places.node_deg[order]).ravel()
    around = np.tile(order, 3)
    reach_deg = np.array([[-1], [1]]) * tolerance.node_deg
    close = []
    for own, (first, end) in enumerate(circle_deg.searchsorted(places.node_deg + reach_deg).T):
        near = around[first:end]
        is_level = abs(places.radius_km[near] / places.radius_km[own] - 1) < tolerance.radius_share
        close.append(
            near[is_level & (abs(places.i_deg[near] - places.i_deg[own]) < tolerance.i_deg)]
        )
    planes = []
    is_free = np.ones(len(close), dtype=bool)
    for own in np.argsort([-len(near) for near in close], kind="stable"):
        if not is_free[own] or len(near := np.sort(close[own][is_free[close[own]]])) < _FEWEST:
            continue
        along_deg = places.along_deg[near]
        ring_deg = np.sort(along_deg)
        if np.diff(ring_deg, append=ring_deg[0] + 360).max() < 180:  # else a train, and no ring
            is_free[near] = False
            offset_deg = turn_deg(places.node_deg[own], places.node_deg[near]).mean()
            node_deg = (places.node_deg[own] + offset_deg + 1e-6) % 360
            i_deg, radius_km = places.i_deg[near].mean(), places.radius_km[near].mean()
            planes.append(Plane(places.members[near], along_deg, i_deg, node_deg, radius_km))
    return planes


def _shells(planes: list[Plane], tolerance: _Tolerance) -> list[list[Plane]]:
    shells = []
    planes = sorted(planes, key=lambda plane: plane.i_deg)
    for tilted in _runs(planes, [plane.i_deg / tolerance.i_deg for plane in planes]):
        tilted.sort(key=lambda plane: plane.radius_km)
        heights = [np.log(plane.radius_km) / _SHELL_RADIUS_SHARE for plane in tilted]
        shells += [sorted(one, key=lambda plane: plane.node_deg) for one in _runs(tilted, heights)]
    return shells


def _runs(planes: list[Plane], values: list[float]) -> list[list[Plane]]:
    """Split wherever the ascending values step by more than 1."""
    bounds = np.flatnonzero(np.diff(values, prepend=-np.inf, append=np.inf) > 1).tolist()
    return [planes[first:end] for first, end in pairwise(bounds)]
