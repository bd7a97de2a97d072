import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest
from skyfield.api import load as skyfield

import satvis_runtime as sv
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.sun import sun_km
from tests.references import brute_force
from tests.runtime.scenes import START, checked, edges, ephemeris_file, orbits, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")


def test_windows_are_columns_and_objects():
    windows = sv.find_windows(
        random_orbits(4, 1), start=datetime(2026, 3, 1), duration=timedelta(1)
    )
    last = windows[-1]
    assert list(windows)[-1] == last and last.start.tzinfo is UTC
    assert last.duration == last.stop - last.start
    assert windows.start[-1] == np.datetime64(last.start.replace(tzinfo=None))
    assert windows.id_b[-1] == last.id_b and last.min_range_km is None
    assert pa.table(windows).to_pylist()[-1] == dict(list(last._asdict().items())[:9])
    assert list(pickle.loads(pickle.dumps(windows))) == list(windows)
    with pytest.raises(AttributeError, match="details=True"):
        _ = windows.min_range_km


def test_a_slice_or_a_mask_gives_fewer_rows():
    windows = sv.find_windows(random_orbits(4, 1), start=START)
    long = windows[windows.duration_s > 1000]
    assert list(long) == [window for window in windows if window.duration_s > 1000]
    assert 0 < long.summary()["windows"] == len(long.start_s) < len(windows)
    statistics = windows.pair_statistics()
    assert statistics.id_b.tolist()[1:3] == statistics[1:3].id_b.tolist() == ["s2", "s3"]
    assert (windows["start"] == windows.start).all()


def test_between_takes_satellites_numbers_and_iterators(examples):
    satellites = sv.load(examples / "paper.tle")
    for between in (
        satellites[1:3],
        np.array([25063, 10953]),
        zip(["trmm"], ["goes*"], strict=True),
    ):
        links = sv.find_links(satellites, at="2008-05-22T12:00", between=between)
        assert (links.id_a.tolist(), links.id_b.tolist()) == (["25063"], ["10953"])


def test_mistakes_in_python_are_named():
    with pytest.raises(TypeError, match="Did you mean 'max_range_km'"):
        sv.find_windows(random_orbits(2, 1), max_range=5)
    with pytest.raises(sv.SatvisError, match=r"through load\(\)"):
        sv.find_windows("orbits.tle")
    with pytest.raises(sv.SatvisError, match="only satellite"):
        sv.find_windows(random_orbits(1, 1))


@pytest.mark.parametrize("between", [None, ("s1*", "s*")])
def test_a_stream_gives_the_same_windows_and_statistics(monkeypatch, between):
    satellites = random_orbits(70, 2, highest_km=12000)
    options = {"start": START, "duration": "5h", "between": between}
    whole = sv.find_windows(satellites, **options)
    statistics = whole.pair_statistics()
    monkeypatch.setattr("satvis_runtime.jobs.windows._SORTED_PAIR_DAYS", 0)
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 20)
    stream = sv.stream_windows(satellites, **options)
    batches = list(stream)
    assert len(batches) > 2
    assert sorted(window for batch in batches for window in batch) == sorted(whole)
    assert stream.summary() == pytest.approx(whole.summary())
    for streamed in (stream.pair_statistics(), whole.pair_statistics()):
        for one, two in zip(sorted(streamed), sorted(statistics), strict=True):
            assert one[:5] == two[:5] and one[5:] == pytest.approx(two[5:])


def test_statistics_count_every_pair_and_the_gaps_at_the_ends():
    satellites = orbits(
        *[(7000, 0, 0, 0, 0, phase) for phase in (0, 10, 180)], (7500, 0, 80, 0, 0, 90)
    )
    windows = sv.find_windows(satellites, start=START)
    rows = {(row.id_a, row.id_b): row for row in windows.pair_statistics()}
    assert len(rows) == 6
    assert rows["s0", "s1"][4:] == (1, 86400, 1, 0)
    assert rows["s0", "s2"][4:] == (0, 0, 0, 86400)
    own = edges(windows)[(windows.id_a == "s1") & (windows.id_b == "s3")]
    lengths_s = np.diff([0, *own.ravel(), 86400])
    visible_s = lengths_s[1::2].sum()
    expected = len(own), visible_s, visible_s / 86400, lengths_s[::2].max()
    assert rows["s1", "s3"][4:] == pytest.approx(expected)


def test_windows_are_clipped_where_data_ends_and_not_where_it_goes_on(tmp_path, backend):
    spans_s = (720, 4020), (4020, 7200), (9060, 12000)
    satellites = ephemeris_file(tmp_path / "a.oem", *spans_s) + orbits((20000, 0, 0, 0, 0, 20))
    for options in ({}, {"max_range_km": 8000}):
        windows = checked(satellites, backend=backend, **options)
        assert edges(windows).tolist() == [[720, 7200], [9060, 12000]]
        assert windows.start_clipped.all() and windows.stop_clipped.all()


def test_a_span_across_a_leap_second_is_in_si_seconds(tmp_path):
    twins = sv.walker("0:20/1/0@550")[:2]
    windows = sv.find_windows(twins, start="2016-12-31T23:00", stop="2017-01-01T01:00")
    assert (
        windows[0].duration_s == 7201 and windows[0].duration > windows[0].stop - windows[0].start
    )
    sv.find_windows(twins, start="2016-12-31T23:00", duration=3600.5).write(tmp_path / "w.csv")
    assert ",2016-12-31T23:59:60.500000Z,3600.500000," in (tmp_path / "w.csv").read_text()


def test_an_ephemeris_includes_both_ends_and_skips_missing_data(tmp_path):
    satellites = random_orbits(1, 1) + ephemeris_file(tmp_path / "a.oem", (600, 3000))
    with pytest.warns(sv.SatvisWarning, match="2 rows are left out"):
        states = sv.ephemeris(satellites, start=START, duration="1000s", step="400s")
    seconds = (states.time - np.datetime64(START)) / np.timedelta64(1, "s")
    assert seconds.tolist() == [0, 400, 800, 1000, 800, 1000]
    np.testing.assert_allclose(np.linalg.norm(states.position_km[4:], axis=1), 20000, atol=1e-6)


def test_the_ephemeris_command(satvis, examples):
    outcome = satvis("ephemeris", examples / "paper.tle", "--duration", "1h", "--step", "30m")
    lines = outcome.out.splitlines()
    assert lines[0] == "id,name,time,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s" and len(lines) == 16
    assert satvis("ephemeris", examples / "paper.tle", "--step", "0s").status == 2


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"earth": "wgs84", "grazing_km": 600, "between": ("s1*", "*")},
        {"criterion": "paper", "sun_exclusion_deg": 40, "max_slew_deg_s": 0.1, "min_range_km": 3e3},
    ],
)
def test_links_are_the_windows_open_at_that_instant(options):
    satellites = random_orbits(70, 3, highest_km=9000)
    links = sv.find_links(satellites, at=f"{START}T00:10", **options)
    windows = sv.find_windows(satellites, start=START, duration="20m", **options)
    now = (windows.start_s <= 600) & (windows.stop_s >= 600)
    assert len(links) > 20
    assert {(link.id_a, link.id_b) for link in links} == {
        *zip(windows.id_a[now], windows.id_b[now], strict=True)
    }


def test_links_carry_range_rate_and_light_time_into_a_graph():
    satellites = orbits((7000, 0, 0, 0, 0, 0), (8000, 0, 50, 0, 0, 20), (7000, 0, 0, 0, 0, 190))
    graph = sv.find_links(satellites, at=f"{START}T00:00:01").to_networkx()
    assert list(graph.nodes) == ["s0", "s1", "s2"] and list(graph.edges) == [("s0", "s1")]
    one, two = sv.ephemeris(satellites[:2], start=START, duration=2, step=1).position_km.reshape(
        2, 3, 3
    )
    before, now, after = np.linalg.norm(two - one, axis=1)
    expected = {
        "range_km": now,
        "range_rate_km_s": (after - before) / 2,
        "light_time_s": now / 299792.458,
    }
    assert graph.edges["s0", "s1"] == pytest.approx(expected, rel=1e-5)


def test_the_links_command(satvis, examples):
    outcome = satvis("links", examples / "paper.tle", "--at", "2008-05-22T12:00", "--format", "csv")
    assert outcome.out.startswith("id_a,name_a,id_b,name_b,range_km,range_rate_km_s,light_time_s\n")
    assert "\n10953,GOES 3,25933,NAVSTAR 46," in outcome.out


@pytest.mark.parametrize("day", [(1998, 7, 4), (2026, 3, 1), (2041, 11, 20)])
def test_the_sun_agrees_with_the_almanac_s_short_formula(day):
    days = skyfield.timescale().utc(*day).tt - 2451545
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 4e-7 * days)
    expected = np.array(
        [
            [np.cos(longitude)],
            [np.cos(tilt) * np.sin(longitude)],
            [np.sin(tilt) * np.sin(longitude)],
        ]
    )
    start_ns = parse_time(datetime(*day))
    found_km = sun_km(Span(start_ns, start_ns), np.zeros(1))
    assert brute_force.angle_deg(found_km, expected)[0] < 0.02
    assert 1.47e8 < np.linalg.norm(found_km) < 1.53e8
