"""Between people's times and instants, which are TAI nanoseconds since 1970.

Leap seconds come from ERFA's table. Before 1972 TAI − UTC is held at 10 s, and after the table's
last entry at its last value.
"""

import math
import numbers
import re
from bisect import bisect_right
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.dates import UNIX_ORDINAL, check_year, read_clock
from satvis_runtime.basics.errors import SatvisError

DAY_NS = 86_400 * 10**9
UNIX_JULIAN_DATE = 2440587.5
TIME_SYSTEMS = ("UTC", "TAI", "TT", "GPS", "TDB", "TCG", "TCB", "GAL", "QZS", "IRN", "BDT")

_TT_MINUS_TAI_NS = 32_184_000_000
_AHEAD_OF_TAI_NS = {"TAI": 0, "BDT": -33 * 10**9}
_AHEAD_OF_TAI_NS |= dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), -19 * 10**9)
_AHEAD_OF_TAI_NS |= dict.fromkeys(("TT", "TDB", "TCG", "TCB"), _TT_MINUS_TAI_NS)
_FIRST_OFFSET_S = 10
_UNIT_S = {"ms": 1e-3, "s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
_UNIT_S |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}
_DURATION_TERM = r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) ?([a-z]+) ?"
_UNIX_EPOCH = datetime(1970, 1, 1)


class _Leaps(NamedTuple):
    midnights_s: list[int]  # POSIX time of the midnight that follows each leap second
    starts_us: Ints  # TAI at which each begins


def parse_time(value: str | datetime | date | np.datetime64) -> int:
    """Return the instant of a time, which is UTC unless it carries an offset."""
    if isinstance(value, str):
        return parse_time_in(value, "UTC")
    if isinstance(value, np.datetime64 | datetime) and value != value:
        raise SatvisError("the time is missing (NaT). Give one like 2026-07-24T12:30:00Z.")
    if isinstance(value, np.datetime64):
        check_year(int(value.astype("datetime64[Y]").astype(np.int64)) + 1970, value)
        return from_posix_ns(int(value.astype("datetime64[ns]").astype(np.int64)))
    if not isinstance(value, date):
        raise SatvisError(f"{value!r} is not a time. Give ISO 8601 text or a datetime.")
    check_year(value.year, value)
    if not isinstance(value, datetime):
        return from_posix_ns((value.toordinal() - UNIX_ORDINAL) * DAY_NS)
    if value.utcoffset() is not None:
        value = value.astimezone(UTC).replace(tzinfo=None)
    microseconds = (value - _UNIX_EPOCH) // timedelta(microseconds=1)
    return from_posix_ns(microseconds * 1000 + getattr(value, "nanosecond", 0))  # pandas has it


def parse_time_in(text: str, time_system: str) -> int:
    """Return the instant of a time written in one of `TIME_SYSTEMS`."""
    minute, nanosecond, has_offset = read_clock(text)
    if nanosecond >= 60 * 10**9 and (
        time_system != "UTC" or (minute + 1) * 60 not in _leaps().midnights_s
    ):
        raise SatvisError(f"{text!r} has second 60, but {time_system} had no leap second then.")
    if time_system == "UTC":
        return from_posix_ns(minute * 60 * 10**9) + nanosecond
    if has_offset:
        raise SatvisError(f"{text!r} has an offset from UTC, but the time system is {time_system}.")
    instant_ns = minute * 60 * 10**9 + nanosecond - _AHEAD_OF_TAI_NS[time_system]
    if time_system in ("TDB", "TCG", "TCB"):
        instant_ns -= round(float(ahead_of_tt_s(time_system, np.array(instant_ns))) * 1e9)
    return instant_ns


def ahead_of_tt_s(time_system: str, instants_ns: Ints) -> Floats:
    """How far TDB, TCG or TCB is ahead of TT, where it shows what TT does at these instants."""
    import erfa

    shown = tt_julian_date(instants_ns)
    convert = {"TCG": erfa.tcgtt, "TCB": erfa.tcbtdb}.get(time_system)
    steady = convert(*shown) if convert else shown
    ahead_s: Floats = ((shown[0] - steady[0]) + (shown[1] - steady[1])) * 86400
    return ahead_s if time_system == "TCG" else ahead_s + erfa.dtdb(*steady, 0, 0, 0, 0)


def parse_duration(value: str | float | timedelta | np.timedelta64) -> float:
    """Return seconds. Text needs a unit, as in 90s, 15m, 24h or 7d; a number is seconds."""
    seconds = math.nan
    if isinstance(value, str):
        seconds = _duration_from_text(value)
    elif isinstance(value, timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
            seconds = float(value / np.timedelta64(1, "s"))
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            seconds = float(value)
    if seconds < 0:
        raise SatvisError(f"the duration {value!r} is negative. Give one like 90s, 15m, 24h or 7d.")
    if not seconds < 1e290:  # so that it is still finite in nanoseconds
        raise SatvisError(f"{value!r} is not a duration. Give one like 90s, 15m, 24h or 7d.")
    return seconds


def from_posix_ns(posix_ns: int) -> int:
    """Return the instant of a UTC time that is counted in days of 86,400 s."""
    leap_count = bisect_right(_leaps().midnights_s, posix_ns // 10**9)
    return posix_ns + (_FIRST_OFFSET_S + leap_count) * 10**9


def to_posix_ns(instant_ns: int) -> int:
    """The inverse of `from_posix_ns`. A leap second repeats the second before it."""
    leap_count = bisect_right(_leaps().starts_us.data, instant_ns // 1000)
    return instant_ns - (_FIRST_OFFSET_S + leap_count) * 10**9


def format_time(instant_ns: int) -> str:
    """Return UTC to the nearest microsecond, like 2008-05-22T12:22:25.412345Z."""
    rounded_ns = (int(instant_ns) + 500) // 1000 * 1000
    posix_ns = to_posix_ns(rounded_ns)
    text = (_UNIX_EPOCH + timedelta(microseconds=posix_ns // 1000)).isoformat("T", "microseconds")
    if from_posix_ns(posix_ns) != rounded_ns:
        text = f"{text[:17]}60{text[19:]}"
    return text + "Z"


def utc_microseconds(tai_us: Ints) -> Ints:
    """Return POSIX microseconds. A leap second, which they lack, maps to 23:59:59.999999."""
    passed, starts_us = _leaps_during(tai_us)
    posix_us = tai_us - (_FIRST_OFFSET_S + passed) * 10**6
    for start_us in starts_us:
        posix_us -= np.clip(tai_us - (start_us - 1), 0, 10**6)
    return posix_us


def in_leap_second(tai_us: Ints) -> Bools:
    inside = np.zeros(tai_us.shape, np.bool_)
    for start_us in _leaps_during(tai_us)[1]:
        inside |= (tai_us >= start_us) & (tai_us < start_us + 10**6)
    return inside


def tt_julian_date(instants_ns: Ints) -> tuple[Floats, Floats]:
    """Return Terrestrial Time in two parts, as ERFA takes it."""
    days, rest_ns = np.divmod(np.asarray(instants_ns, np.int64) + _TT_MINUS_TAI_NS, DAY_NS)
    return days + UNIX_JULIAN_DATE, rest_ns / DAY_NS


def utc_minus_tai_s(posix_s: Floats) -> Ints:
    return -_FIRST_OFFSET_S - np.searchsorted(_leaps().midnights_s, posix_s, side="right")


def smoothed_utc_minus_tai_s(instants_ns: Ints) -> Floats:
    """What stands in for UT1 − TAI without data: each leap second is spread over 60 days.

    The Earth does not jump, and a jump would put a kink into an Earth-fixed ephemeris.
    """
    ramps_s = np.add.outer(_leaps().starts_us / 1e6, [-30 * 86400, 30 * 86400]).ravel()
    offsets_s = _FIRST_OFFSET_S + (np.arange(ramps_s.size) + 1) // 2
    return -np.interp(instants_ns / 1e9, ramps_s, offsets_s)


def _duration_from_text(text: str) -> float:
    plain = " ".join(text.lower().split())
    size = plain.removeprefix("-").removeprefix("+")
    if len(size) > 100:
        return math.nan
    if re.fullmatch(r"[\d.]+", size):
        raise SatvisError(f"the duration {text!r} has no unit. Add s, m, h or d, as in {size}h.")
    if not size or re.sub(_DURATION_TERM, "", size):
        return math.nan
    seconds = sum(
        float(number) * _UNIT_S.get(unit, _UNIT_S.get(unit.removesuffix("s"), math.nan))
        for number, unit in re.findall(_DURATION_TERM, size)
    )
    return -seconds if plain.startswith("-") else seconds


def _leaps_during(tai_us: Ints) -> tuple[int, list[int]]:
    """How many leap seconds are over before these instants, and the starts of those among them."""
    if tai_us.size == 0:
        return 0, []
    starts_us = _leaps().starts_us
    first, last = np.searchsorted(starts_us, [tai_us.min() - 10**6, tai_us.max()], side="right")
    return int(first), starts_us[first:last].tolist()


@cache
def _leaps() -> _Leaps:
    import erfa

    midnights_s = [
        (date(year, month, 1).toordinal() - UNIX_ORDINAL) * 86400
        for year, month, _ in erfa.leap_seconds.get().tolist()
        if (year, month) > (1972, 1)
    ]
    starts_s = np.array(midnights_s, np.int64) + _FIRST_OFFSET_S + np.arange(len(midnights_s))
    return _Leaps(midnights_s, starts_s * 10**6)
