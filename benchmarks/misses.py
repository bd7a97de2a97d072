"""Counts the windows that a tool misses, against a scan of the geometry every half second."""

import io
from itertools import combinations

import numpy as np

import satvis_runtime as sv
from benchmarks.workloads import Workload
from tests.references.brute_force import DEPTH_KM, clearance_km

SATELLITES = 30
_STEP_S = 0.5


def satellites_of(workload: Workload) -> list[sv.Satellite]:
    if workload.tles:
        return sv.load(io.StringIO("\n".join(line for two in workload.tles for line in two)))
    names = "a_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"
    columns = dict(zip(names, workload.elements.T, strict=True))
    return sv.from_elements(
        id=list(map(str, range(len(workload)))), epoch=workload.start, **columns
    )


def missed(
    workload: Workload, found: dict, model: str, axes_km: tuple[float, float]
) -> tuple[int, int]:
    """How many of the scan's windows overlap none of the tool's, and how many there are.

    The scan has the tool's motion and body. Where they still differ a little, as the heights at
    the tool's own edges show, shallower windows than that are not held against it.
    """
    states = sv.ephemeris(satellites_of(workload), start=workload.start, step=_STEP_S, model=model)
    tracks_km = np.ascontiguousarray(
        states.position_km.reshape(len(workload), -1, 3).swapaxes(1, 2)
    )
    times_s = np.arange(tracks_km.shape[-1]) * _STEP_S
    lost = total = 0
    for a, b in combinations(range(len(workload)), 2):
        height_km = clearance_km(tracks_km[a], tracks_km[b], *axes_km)
        own_s = np.reshape(found.get((a, b), []), (-1, 2))
        inner_s = own_s[(own_s > 0) & (own_s < times_s[-1] - 1e-3)]
        doubt_km = np.abs(np.interp(inner_s, times_s, height_km)).max(initial=DEPTH_KM)
        changes = np.flatnonzero(np.diff(height_km > 0, prepend=False, append=False))
        for first, end in changes.reshape(-1, 2):
            total += 1
            overlaps = (own_s[:, 0] <= times_s[end - 1]) & (own_s[:, 1] >= times_s[first])
            lost += not overlaps.any() and height_km[first:end].max() > doubt_km
    return int(lost), total
