"""Close approaches by brute force: the `sgp4` package, a k-d tree at every step, and no fit."""

from collections import defaultdict
from datetime import datetime

import numpy as np
from scipy.spatial import KDTree
from sgp4.api import Satrec, SatrecArray, jday

STEP_S = 10.0
_FASTEST_KM_S = 23.0  # two craft at the speed of escape, head on
_BEND_KM = 0.5  # by which gravity can bend their relative path in half a step
_DEPTH_KM = 1e-4


def approaches(tles, start, duration_s, range_km):
    """Rows of (a, b, time_s, km): each pair's least range within half a step of each step."""
    records = [Satrec.twoline2rv(*lines) for lines in tles]
    everyone = SatrecArray(records)
    day, fraction = jday(*datetime.fromisoformat(start).timetuple()[:6])

    def least(a, b, low_s, high_s):
        for _ in range(5):  # each round narrows the time 32 times
            times_s = np.linspace(low_s, high_s, 65)
            days = np.full(65, day), fraction + times_s / 86400
            apart = records[a].sgp4_array(*days)[1] - records[b].sgp4_array(*days)[1]
            best = (ranges_km := np.linalg.norm(apart, axis=1)).argmin()
            low_s, high_s = times_s[[max(best - 1, 0), min(best + 1, 64)]]
        return a, b, times_s[best], ranges_km[best]

    rows, failed = [], np.zeros(len(records), dtype=bool)
    for time_s in np.arange(STEP_S / 2, duration_s, STEP_S):
        codes, places, speeds = everyone.sgp4(
            np.array([day]), fraction + np.array([time_s / 86400])
        )
        failed |= codes[:, 0] != 0
        flying, places, speeds = np.flatnonzero(~failed), places[:, 0], speeds[:, 0]
        reach_km = range_km + _FASTEST_KM_S * STEP_S / 2
        a, b = flying[KDTree(places[flying]).query_pairs(reach_km, output_type="ndarray")].T
        apart, drift = places[b] - places[a], speeds[b] - speeds[a]
        lead_s = -(apart * drift).sum(axis=1) / ((drift * drift).sum(axis=1) + 1e-30)
        apart += drift * np.clip(lead_s, -STEP_S / 2, STEP_S / 2)[:, None]
        near = np.linalg.norm(apart, axis=1) < range_km + _BEND_KM
        bounds_s = time_s - STEP_S / 2, time_s + STEP_S / 2
        rows += [least(*pair, *bounds_s) for pair in zip(a[near], b[near], strict=True)]
    return [row for row in rows if row[3] <= range_km]


def unmatched(expected, windows, ids, start, range_km):
    """The approaches that lie in no window, and the windows whose least range or time is wrong."""
    place = {one: number for number, one in enumerate(ids)}
    of_pair = defaultdict(list)
    for a, b, time_s, km in expected:
        of_pair[a, b].append((km, time_s))
    nearest_s = (windows.min_range_time - np.datetime64(start)) / np.timedelta64(1, "s")
    columns = windows.start_s, windows.stop_s, windows.min_range_km, windows.max_range_rate_km_s
    wrong = []
    for id_a, id_b, time_s, start_s, stop_s, km, rate_km_s in zip(
        windows.id_a, windows.id_b, nearest_s, *columns, strict=True
    ):
        own = of_pair[place[id_a], place[id_b]]
        inside = [one for one in own if start_s - 1e-3 <= one[1] <= stop_s + 1e-3]
        own[:] = [one for one in own if one not in inside]
        true_km, true_s = min(inside, default=(range_km, time_s))
        is_sharp = rate_km_s > 1  # a slow pair is as near over a long time
        if abs(km - true_km) > _DEPTH_KM or (is_sharp and abs(time_s - true_s) > 1e-3):
            wrong.append((id_a, id_b, km, true_km, time_s, true_s))
    lost = [
        (pair, *one)
        for pair, own in of_pair.items()
        for one in own
        if one[0] < range_km - _DEPTH_KM
    ]
    return lost, wrong
