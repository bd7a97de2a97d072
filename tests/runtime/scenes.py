"""Orbits for tests, and a check of a whole search against brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np

import satvis_runtime as sv
from satvis_runtime.motion.sun import sun_km
from tests.references import brute_force

START = "2026-03-01"
MU = 398600.4418


def orbits(*rows):
    """Each row is (q_km, e, i_deg, raan_deg, argp_deg, mean_anomaly_deg); ids are s0, s1, …"""
    names = ("q_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")
    columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    return sv.from_elements(name=[f"s{n}" for n in range(len(rows))], epoch=START, **columns)


def random_orbits(count, seed, highest_km=8400, most_e=0.05):
    low = 6700, 0, 0, 0, 0, 0
    high = highest_km, most_e, 180, 360, 360, 360
    return orbits(*np.random.default_rng(seed).uniform(low, high, (count, 6)))


def edges(windows):
    return np.column_stack([windows.start_s, windows.stop_s])


def pair_states(windows, a, b, times_s):
    """Both satellites' states, and whether both have data, from the run's own motion."""
    fleet = windows._survey.scene.fleet
    member, time, states = fleet.sample(np.array([a, b]), times_s)
    both = np.full((2, 6, len(times_s)), np.nan)
    both[(member == b).astype(int), :, time] = states.T
    return both


def checked(satellites, step_s=2.0, start=START, duration="6h", **options):
    """Search, assert the promise for every pair, and return the windows."""
    windows = sv.find_windows(satellites, start=start, duration=duration, **options)
    scene = windows._survey.scene
    span_s = scene.span.duration_s
    knots_s = np.linspace(0, span_s, 200)
    suns_km = sun_km(scene.span, knots_s) if "sun_exclusion_deg" in options else np.ones((3, 200))

    for a, b in combinations(range(len(scene.satellites)), 2):

        def depth_at(times_s, a=a, b=b):
            sun = np.array([np.interp(times_s, knots_s, axis) for axis in suns_km])
            ends = pair_states(windows, a, b, times_s)
            depths = brute_force.depth(*ends, sun, scene.fleet.body.radius_km, **options)
            return np.nan_to_num(depths, nan=-1)

        own = (windows._fragments.a == a) & (windows._fragments.b == b)
        brute_force.check_pair(depth_at, *edges(windows)[own].T, span_s, step_s)
    return windows


AWKWARD_NAMES = ['=HYPERLINK("x")', "@a, b; 'c'", r"$\frac{$ _x", "</script><b>#1", "\x1b[2J Ω"]


def awkwardly_named():
    plain = random_orbits(len(AWKWARD_NAMES), seed=6, highest_km=30000)
    return [replace(one, name=name) for one, name in zip(plain, AWKWARD_NAMES, strict=True)]


def ephemeris_file(path, *spans_s):
    """An OEM of a circular orbit, with a segment for each span of seconds from START."""
    rate = np.sqrt(MU / 20000**3)
    lines = ["CCSDS_OEM_VERS = 2.0", f"CREATION_DATE = {START}T00:00:00", "ORIGINATOR = TEST"]
    for start_s, stop_s in spans_s:
        times_s = np.arange(start_s, stop_s + 1, 60)
        times = np.datetime64(START, "s") + times_s
        lines += ["META_START", "OBJECT_NAME = TABULATED", "OBJECT_ID = T", "CENTER_NAME = EARTH"]
        lines += ["REF_FRAME = TEME", "TIME_SYSTEM = UTC", f"START_TIME = {times[0]}"]
        lines += [f"STOP_TIME = {times[-1]}", "META_STOP"]
        for time, angle in zip(times, rate * times_s, strict=True):
            x, y = 20000 * np.cos(angle), 20000 * np.sin(angle)
            lines.append(f"{time} {x:.9f} {y:.9f} 0 {-rate * y:.12f} {rate * x:.12f} 0")
    path.write_text("\n".join(lines) + "\n")
    return sv.load(path)
