import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

import satvis_runtime as sv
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
