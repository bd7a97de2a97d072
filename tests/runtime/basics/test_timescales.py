from datetime import date, datetime, timedelta, timezone

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import (
    format_time,
    in_leap_second,
    parse_duration,
    parse_time,
    parse_time_in,
    tt_julian_date,
    utc_microseconds,
)

pytestmark = pytest.mark.filterwarnings("error")
AFTERNOON_NS = (1784907000 + 37) * 10**9  # 2026-07-24T15:30:00Z


@pytest.mark.parametrize(
    "value",
    [
        "2026-07-24T15:30:00Z",
        " 2026-07-24 15:30 ",
        "2026-07-24t15:30:00,000z",
        "2026-07-24T21:00:00+05:30",
        "2026-07-24 11:30:00 -0400",
        "2026-07-24 15:30:00 UTC",
        "2026-205T15:30:00",
        "20260724T153000Z",
        "2026/7/24 15:30",
        "24.07.2026 15:30",
        "24/07/2026 15:30",
        "7/24/2026 3:30 PM",
        "24 Jul 2026 15:30:00.000",
        "2026-Jul-24 15:30",
        "July 24, 2026 3:30pm",
        "Fri, 24 Jul 2026 15:30:00 GMT",
        datetime(2026, 7, 24, 15, 30),
        datetime(2026, 7, 24, 17, 30, tzinfo=timezone(timedelta(hours=2))),
        np.datetime64("2026-07-24T15:30"),
    ],
)
def test_spellings_of_one_time(value):
    assert parse_time(value) == AFTERNOON_NS


def test_a_date_is_its_midnight():
    assert parse_time(date(2026, 7, 24)) == parse_time("2026-07-24") == AFTERNOON_NS - 55800 * 10**9


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("03/04/2026", "could be 2026-03-04 or 2026-04-03"),
        ("24/07/26", "two digits"),
        ("46095.43", "bare number"),
        ("2026-02-30", "not a day"),
        ("2026-366", "not a day"),
        ("2026-07-24T25:00", "not a time of day"),
        ("2026-07-24T23:59:60", "no leap second"),
        ("2026-07-24 15:30 EST", "not a date"),
        ("0001-01-01", "1950 to 2199"),
        (np.datetime64("9999-01-01"), "1950 to 2199"),
        (np.datetime64("NaT", "s"), "missing"),
        (2026, "not a time"),
    ],
)
def test_refused_times(value, cause):
    with pytest.raises(SatvisError, match=cause):
        parse_time(value)


@given(st.datetimes(datetime(1972, 1, 1), datetime(2025, 1, 1)))
def test_agrees_with_erfa(moment):
    second = moment.second + moment.microsecond / 1e6
    whole, part = erfa.taitt(*erfa.utctai(*erfa.dtf2d("UTC", *moment.timetuple()[:5], second)))
    our_whole, our_part = tt_julian_date(np.array([parse_time(moment)]))
    assert abs((our_whole[0] - whole) + (our_part[0] - part)) * 86400 < 1e-9


@given(st.datetimes(datetime(1950, 1, 1), datetime(2199, 12, 31)))
def test_text_round_trip(moment):
    text = moment.isoformat(timespec="microseconds") + "Z"
    assert format_time(parse_time(text)) == text


def test_a_leap_second():
    texts = [
        "2016-12-31T23:59:59.500000Z",
        "2016-12-31T23:59:60.000000Z",
        "2016-12-31T23:59:60.999999Z",
        "2017-01-01T00:00:00.000000Z",
    ]
    instants_ns = [parse_time(text) for text in texts]
    assert instants_ns[-1] - instants_ns[0] == 1_500_000_000
    assert [format_time(instant) for instant in instants_ns] == texts
    tai_us = np.array(instants_ns) // 1000
    assert in_leap_second(tai_us).tolist() == [False, True, True, False]
    expected = 1483228800 * 10**6 + np.array([-500_000, -1, -1, 0])
    assert utc_microseconds(tai_us).tolist() == expected.tolist()
    assert [utc_microseconds(tai_us[[i]])[0] for i in range(4)] == expected.tolist()
    assert utc_microseconds(tai_us[:0]).size == 0


def test_utc_over_many_leap_seconds():
    days = np.arange("1965", "2030", 97, dtype="datetime64[D]")
    tai_us = np.array([parse_time(day) // 1000 for day in days])
    assert (utc_microseconds(tai_us) == days.astype("datetime64[us]").astype(np.int64)).all()


@pytest.mark.parametrize(
    ("system", "clock"), [("TAI", "15:30:37"), ("TT", "15:31:09.184"), ("GPS", "15:30:18")]
)
def test_time_systems(system, clock):
    assert parse_time_in(f"2026-07-24T{clock}", system) == AFTERNOON_NS


def test_tdb_leads_tt_most_in_april():
    lead_ns = parse_time_in("2026-04-04", "TT") - parse_time_in("2026-04-04", "TDB")
    assert lead_ns == pytest.approx(1.657e6, abs=5e4)


@pytest.mark.parametrize(
    "value",
    ["5400s", "90m", "1.5h", "0.0625d", "1h30m", "90 min", 5400, timedelta(minutes=90)],
)
def test_durations(value):
    assert parse_duration(value) == parse_duration(np.timedelta64(90, "m")) == 5400


@pytest.mark.parametrize(
    "value", ["24", "-1h", "", "h", "3 months", "1e999s", "nanh", -1, np.inf, np.nan, True, None]
)
def test_refused_durations(value):
    with pytest.raises(SatvisError, match="duration"):
        parse_duration(value)
