"""Writes lunar-orbiter.oem: six hours of a circular orbit, 100 km above the Moon."""

from pathlib import Path

import erfa
import numpy as np

RADIUS_KM, MU_KM3_S2, DAY_S = 1837.4, 4902.8, 86400

times_s = np.arange(0, 6 * 3600 + 121, 60)
times = np.datetime64("2027-03-20T00:00:00") + times_s - 60
moon = erfa.moon98(2461484.5, (times_s - 60) / DAY_S)
rate = np.sqrt(MU_KM3_S2 / RADIUS_KM**3)
cos, sin, zero = np.cos(rate * times_s), np.sin(rate * times_s), 0 * times_s
places = moon["p"] * erfa.DAU / 1000 + RADIUS_KM * np.column_stack([cos, zero, sin])
speeds = moon["v"] * erfa.DAU / 1000 / DAY_S + RADIUS_KM * rate * np.column_stack([-sin, zero, cos])

lines = ["CCSDS_OEM_VERS = 2.0", f"CREATION_DATE = {times[0]}", "ORIGINATOR = EXAMPLE"]
lines += ["META_START", "OBJECT_NAME = Orbiter", "OBJECT_ID = Orbiter", "CENTER_NAME = EARTH"]
lines += ["REF_FRAME = GCRF", "TIME_SYSTEM = TT", f"START_TIME = {times[0]}"]
lines += [f"STOP_TIME = {times[-1]}", "META_STOP"]
for time, state in zip(times, np.hstack([places, speeds]), strict=True):
    lines.append(f"{time} " + " ".join(f"{value:.9f}" for value in state))
Path("lunar-orbiter.oem").write_text("\n".join(lines) + "\n")
