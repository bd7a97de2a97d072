import json
from itertools import pairwise

import numpy as np
import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, ephemeris_file, random_orbits

IRIDIUM = "86.4:66/6/2@780"
SITES = sv.site("Pole", 90, 0) + sv.site("Quito", -0.2, -78.5) + sv.site("Oslo", 59.9, 10.8)
TWO_RULES = """
[[link]]
name = "near"
max_range_km = 4000
[[link]]
name = "far"
min_range_km = 3000
"""


def counted(windows, subject, partners, span_s):
    """(start, stop, partners in view) for each stretch between edges, one window at a time."""
    own = [
        (round(start_s, 6), round(stop_s, 6), ({row.id_a, row.id_b} - {subject}).pop())
        for row, start_s, stop_s in zip(windows, windows.start_s, windows.stop_s, strict=True)
        if subject in (row.id_a, row.id_b)
    ]
    own = [one for one in own if partners is None or one[2] in partners]
    times_s = sorted({0, span_s, *(time_s for one in own for time_s in one[:2])})
    return [
        (low, high, len({name for start, stop, name in own if start <= low and high <= stop}))
        for low, high in pairwise(times_s)
    ]


def runs(stretches, keep):
    found = []
    for low, high, count in stretches:
        if keep(count) and found and found[-1][1] == low:
            found[-1][1] = high
        elif keep(count):
            found.append([low, high])
    return np.array(found).reshape(-1, 2)


def check(objects, subjects, partners=None, at_least=1, span_s=43200, **options):
    options |= {"start": START, "duration": span_s}
    coverage = sv.find_coverage(objects, at_least=at_least, **options)
    windows, intervals = sv.find_windows(objects, **options), coverage.intervals
    assert list(coverage.id) == subjects and coverage.gaps.any() and len(intervals)
    for row in coverage:
        stretches = counted(windows, row.id, partners, span_s)
        covered = runs(stretches, lambda count: count >= at_least)
        gaps_s = np.diff(runs(stretches, lambda count: count < at_least)).ravel()
        counts = [count for *_, count in stretches]
        mean = sum((high - low) * count for low, high, count in stretches) / span_s
        expected = np.diff(covered).sum() / span_s, len(gaps_s), gaps_s.max(initial=0)
        expected += gaps_s.sum() / max(len(gaps_s), 1), mean, min(counts), max(counts)
        assert row[4:] == pytest.approx(expected, abs=2e-6)
        own = intervals[intervals.id == row.id]
        starts_s = (own.start - np.datetime64(START)) / np.timedelta64(1, "s")
        assert np.column_stack([starts_s, starts_s + own.duration_s]) == pytest.approx(covered)
    return coverage


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 16)
    monkeypatch.setattr("satvis_runtime.search.engine.SECTOR_PAIRS", 20)
    monkeypatch.setattr("satvis_runtime.jobs.coverage._MOST_TOGETHER", 2)


@pytest.mark.parametrize(
    "options",
    [{}, {"at_least": 2}, {"merge_gaps": "95m", "min_duration": "100m"}, {"min_duration": 700}],
)
def test_sites_agree_with_a_count_of_the_windows(small_pieces, options):
    check(random_orbits(14, 3) + SITES, ["Pole", "Quito", "Oslo"], **options)


def test_without_sites_every_satellite_counts_its_neighbours(small_pieces, backend):
    coverage = check(random_orbits(7, 4), [f"s{n}" for n in range(7)], at_least=2, backend=backend)
    assert coverage[0].lat_deg is None


def test_only_the_second_ends_count_for_the_first():
    objects = random_orbits(8, 5) + SITES
    between = "s[1-3]", sv.any_of("s[3-5]", "Oslo")
    check(objects, ["s1", "s2", "s3"], {"s3", "s4", "s5", "Oslo"}, between=between)


def test_a_partner_that_fits_two_rules_counts_once(small_pieces, tmp_path):
    (tmp_path / "rules.toml").write_text(TWO_RULES)
    check(random_orbits(5, 4), [f"s{n}" for n in range(5)], rules=tmp_path / "rules.toml")


def test_cover_is_clipped_where_the_data_ends(tmp_path):
    objects = ephemeris_file(tmp_path / "one.oem", (3600, 5400)) + sv.site("S", 0, 0)
    with pytest.warns(sv.SatvisWarning, match="only part"):
        coverage = sv.find_coverage(objects, start=START, duration="3h", min_elevation_deg=-90)
    (interval,) = coverage.intervals
    assert interval[4:] == (1800, True, True) and coverage[0][5:8] == (2, 5400, 4500)


def test_a_grid_s_totals_are_by_area():
    """One fixed satellite covers a cap, whose share of the sphere is known."""
    fixed = sv.from_elements(
        name="G",
        epoch=START,
        a_km=42164.17,
        e=0,
        i_deg=0,
        raan_deg=0,
        argp_deg=0,
        mean_anomaly_deg=0,
    )
    coverage = sv.find_coverage(fixed, grid_deg=2, start=START, duration=60)
    share = (1 - 6371 / 42164) / 2
    assert len(coverage) == 16200 and coverage[0][:4] == ("89S 179W", "89S 179W", -89, -179)
    assert coverage.summary()["covered_fraction"] == pytest.approx(share, abs=0.002)
    assert abs(coverage.covered_fraction.mean() - share) > 0.02
    with pytest.raises(sv.SatvisError, match="intervals=True"):
        _ = coverage.intervals


def test_iridium_covers_the_globe_down_to_about_eight_degrees(real_data):
    satellites = sv.load(real_data / "tle/2026-07/iridium-NEXT.tle")
    totals = {
        limit_deg: sv.find_coverage(
            satellites, grid_deg=10, start="2026-07-24", duration="6h", min_elevation_deg=limit_deg
        ).summary()
        for limit_deg in (7, 8.2, 12)
    }
    assert totals[7]["min_in_view"] == 1 and totals[8.2]["covered_fraction"] > 0.9999
    assert totals[12]["covered_fraction"] < 0.99


def test_four_gps_satellites_are_in_view_everywhere(real_data):
    satellites = sv.load(real_data / "tle/2026-07/gps-ops.tle")
    options = {"grid_deg": 10, "start": "2026-07-24", "min_elevation_deg": 5}
    totals = sv.find_coverage(satellites, at_least=4, **options).summary()
    assert totals["always_covered_fraction"] == 1 and totals["min_in_view"] >= 4
    assert sv.find_coverage(satellites, at_least=10, **options).summary()["covered_fraction"] < 0.9


def test_the_command(satvis):
    job = "coverage", "--walker-star", IRIDIUM, "--start", START, "--duration", "2h"
    job += "--site", "Quito=-0.2,-78.5", "--min-elevation-deg", "30"
    assert satvis(*job, "--format", "csv").out.splitlines()[0] == (
        "id,name,lat_deg,lon_deg,covered_fraction,gaps,longest_gap_s,mean_gap_s,mean_in_view,"
        "min_in_view,max_in_view"
    )
    intervals = json.loads(satvis(*job, "--intervals", "--format", "json").out)
    assert ",".join(intervals[0]) == "id,name,start,stop,duration_s,start_clipped,stop_clipped"
    share = json.loads(satvis(*job, "--summary").out)["covered_fraction"]
    assert sum(row["duration_s"] for row in intervals) == pytest.approx(7200 * share)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--grid-deg", "7"], "divides 180, such as 7.2."),
        (["--details"], "'--details'. See"),
        (["--intervals", "-o", "view.html"], "cannot be written as html"),
        (["--grid-deg", "0.1"], "0.3 or more"),
        (["--at-least", "0"], "whole number from 1"),
        (["--grid-deg", "30", "--between", "*P01*", "grid"], "--between grid"),
        (["--summary", "--intervals"], "exclude each other"),
    ],
)
def test_refusals(satvis, arguments, message):
    outcome = satvis("coverage", "--walker-star", IRIDIUM, "--start", START, *arguments)
    assert outcome.status == 2 and message in outcome.err
