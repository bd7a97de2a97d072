"""Sites in the jobs and their outputs. The search for passes has tests of its own."""

import json
from datetime import timedelta

import erfa
import numpy as np
import pytest
from czml3 import Packet
from skyfield.api import EarthSatellite, load, wgs84

import satvis_runtime as sv
from satvis_derive.generation import generate
from tests.references import passes
from tests.runtime.scenes import START, edges, random_orbits

SATELLITES = random_orbits(3, seed=4)
SITES = sv.site("Oslo", 59.9, 10.8, mask="0:5 90:20 200:3") + sv.site("Lima", -12, -77)
OBJECTS = SATELLITES + SITES


def kinds(windows):
    names = {one.id for one in SITES}
    return {(row.id_a in names) + (row.id_b in names) for row in windows.pair_statistics()}


@pytest.mark.parametrize(
    ("options", "sites_in_a_pair"),
    [
        ({}, {1}),
        ({"pairs": "space"}, {0}),
        ({"pairs": "all"}, {0, 1}),
        ({"between": ("*", "*")}, {0, 1}),
    ],
)
def test_two_sites_never_make_a_pair(options, sites_in_a_pair):
    assert kinds(sv.find_windows(OBJECTS, start=START, duration="1h", **options)) == sites_in_a_pair


def test_the_limb_s_options_leave_passes_alone():
    plain = sv.find_windows(OBJECTS, start=START)
    grazing = sv.find_windows(OBJECTS, start=START, earth="wgs84", grazing_km=100, pairs="all")
    assert list(grazing.between(SITES, "*")) == list(plain) and len(grazing) > len(plain) > 10


def test_a_series_has_skyfield_s_look_angles_and_the_doppler_shift(examples):
    place, scale = (-12, -77, 150), load.timescale()
    trmm = [one for one in sv.load(examples / "paper.tle") if one.name == "TRMM"]
    series = {"start": "2008-05-22T12:00", "duration": "12h", "step": "30s"}
    links = sv.find_links(trmm + sv.site("Lima", *place), frequency_mhz=2200, **series)
    lines = (examples / "paper.tle").read_text().splitlines()
    sight = EarthSatellite(*lines[4:6], ts=scale) - wgs84.latlon(*place)
    times_s = np.arange(0, 43201.0, 30)
    elevation, azimuth, distance = sight.at(scale.utc(2008, 5, 22, 12, 0, times_s)).altaz()
    is_up = elevation.degrees > 0
    assert is_up.sum() > 20
    assert ((links.time - np.datetime64(series["start"])) / 1e6).astype(int).tolist() == [
        *times_s[is_up]
    ]
    # Skyfield has no polar motion here, which moves a site by some 15 m.
    np.testing.assert_allclose(links.elevation_deg, elevation.degrees[is_up], atol=3e-3)
    np.testing.assert_allclose(links.azimuth_deg, azimuth.degrees[is_up], atol=1e-2)
    np.testing.assert_allclose(links.range_km, distance.km[is_up], atol=0.03)
    before, after = (
        sight.at(scale.utc(2008, 5, 22, 12, 0, times_s[is_up] + shift_s)).distance().km
        for shift_s in (-0.5, 0.5)
    )
    np.testing.assert_allclose(links.doppler_hz, (before - after) * 2200e6 / 299792.458, atol=5)


def test_links_keep_to_the_mask():
    windows = sv.find_windows(OBJECTS, start=START)
    links = sv.find_links(OBJECTS, start=START, duration="1d", step="1m")
    expected = {
        (window.id_a, window.id_b, minute)
        for window, (start_s, stop_s) in zip(windows, edges(windows), strict=True)
        for minute in range(int(np.ceil(start_s / 60)), int(stop_s // 60) + 1)
    }
    minutes = (links.time - np.datetime64(START)) // np.timedelta64(1, "m")
    assert set(zip(links.id_a, links.id_b, minutes.tolist(), strict=True)) == expected


@pytest.mark.parametrize("name", ["w.csv", "w.json", "w.parquet"])
def test_look_angles_are_blank_between_satellites_and_are_saved_so(tmp_path, name):
    windows = sv.find_windows(OBJECTS, start=START, duration="6h", pairs="all", details=True)
    is_pass = np.isin(windows.id_b, ["Oslo", "Lima"])
    assert 0 < is_pass.sum() < len(windows)
    assert (np.isfinite(windows.max_elevation_deg) == is_pass).all()
    windows.write(tmp_path / name)
    assert name == "w.parquet" or "nan" not in (tmp_path / name).read_text().lower()
    read = sv.read_windows(tmp_path / name)
    np.testing.assert_allclose(read.max_elevation_deg, windows.max_elevation_deg, atol=1e-6)
    np.testing.assert_array_equal(read.max_elevation_time, windows.max_elevation_time)


def test_a_contact_plan_and_czml_hold_the_passes(tmp_path):
    windows = sv.find_windows(OBJECTS, start=START, duration="6h")
    windows.write(tmp_path / "plan.ionrc")
    plan = (tmp_path / "plan.ionrc").read_text()
    assert "# node 4: Oslo" in plan and plan.count("a contact") == 2 * len(windows)
    windows.write(tmp_path / "view.czml")
    packets = json.loads((tmp_path / "view.czml").read_text())
    for packet in packets[1:]:
        Packet.model_validate(packet)
    (lima,) = (packet["position"] for packet in packets if packet.get("name") == "Lima")
    places_m = np.reshape(lima["cartesian"], (-1, 4))[:, 1:]
    radius_m = np.linalg.norm(erfa.gd2gc(1, *np.radians([-77, -12]), 0))
    np.testing.assert_allclose(np.linalg.norm(places_m, axis=1), radius_m, atol=1)
    lines = [packet for packet in packets if "polyline" in packet]
    assert len(lines) == len(set(zip(windows.id_a, windows.id_b, strict=True)))


def test_a_lander_turns_with_mars(examples, tmp_path, backend):
    model = generate(examples / "mars.toml", out=tmp_path / "mars").folder
    orbiter, lander = sv.load(examples / "mars.csv")[:1], sv.load(examples / "lander.csv")
    options = {"start": "2030-01-01", "duration": "2d", "model": model}
    windows = sv.find_windows(orbiter + lander, backend=backend, **options)
    states = sv.ephemeris(orbiter, step="10s", **options)
    times_s = np.arange(len(states)) * 10.0
    # From J2000, with the five leap seconds since.
    days = (timedelta(days=10957.5).total_seconds() + 69.184 + times_s) / 86400
    turns = erfa.rz(np.radians(176.630 + 350.89198226 * days), np.eye(3))
    fixed_km = np.einsum("tij,tj->it", turns, states.position_km)
    elevation_deg = passes.look_angles_deg(lander[0].orbits[0], fixed_km, (3396, 0.005886))[1]
    changes = np.flatnonzero(np.diff(elevation_deg > 10))
    before, after = elevation_deg[changes] - 10, elevation_deg[changes + 1] - 10
    assert len(changes) > 4
    expected_s = times_s[changes] + 10 * before / (before - after)
    np.testing.assert_allclose(edges(windows).ravel(), expected_s, atol=0.1)


def test_a_site_is_refused_on_a_body_that_does_not_turn(satvis, examples, tmp_path):
    satvis("generate", examples / "moon.toml", "--out", tmp_path / "moon")
    files = examples / "moon.csv", examples / "lander.csv"
    outcome = satvis("windows", *files, "--model", tmp_path / "moon")
    assert outcome.status == 2 and "lander.csv, line 2" in outcome.err
    assert "rotation_deg_day" in outcome.err


def test_a_between_of_two_sites_is_not_dropped_in_silence():
    with pytest.warns(sv.SatvisWarning, match="left out: Oslo, Lima.*any_of"):
        sv.find_windows(OBJECTS, start=START, duration=60, between=(SITES, SATELLITES[:2]))


def test_a_least_elevation_that_every_site_overrules_gets_a_notice():
    objects = SATELLITES + sv.site("Own", 0, 0, min_elevation_deg=5)
    with pytest.warns(sv.SatvisWarning, match="every site gives its own"):
        sv.find_windows(objects, start=START, duration=60, min_elevation_deg=40)
