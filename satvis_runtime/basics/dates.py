"""The usual spellings of a date and time, read exactly and without guessing."""

import re
import unicodedata
from datetime import date
from functools import cache
from typing import NamedTuple

from satvis_runtime.basics.errors import SatvisError

UNIX_ORDINAL = date(1970, 1, 1).toordinal()
FIRST_YEAR, LAST_YEAR = 1950, 2199  # any difference of two instants then fits 64 bits

_MEND = "Write it like 2026-07-24T12:30:00Z."
_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
]
_CLOCK = (
    r"(?:(?:t|,? |_)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<part>[.,]\d*)?)?)?"
    r" ?(?P<half>am|pm)?)?"
)
_PACKED_CLOCK = (
    r"(?:t(?P<hour>\d\d)(?P<minute>\d\d)(?:(?P<second>\d\d)(?P<part>[.,]\d*)?)?(?P<half>))?"
)
_ZONE = r" ?(?P<zone>z|utcg?|gmt)?(?:(?P<sign>[+-])(?P<zone_h>\d\d?)(?::?(?P<zone_m>[0-5]\d))?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR, _DAY, _NAME = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<month>[a-z]{3,9})\.?"
_SPELLINGS = [
    rf"{_YEAR}[-/.](?P<month>\d\d?|[a-z]{{3,9}})[-/.]{_DAY}{_CLOCK}",
    rf"{_YEAR}-(?P<day_of_year>\d{{3}}){_CLOCK}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d){_PACKED_CLOCK}",
    rf"{_DAY}\.(?P<month>\d\d?)\.{_YEAR}{_CLOCK}",
    rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_YEAR}{_CLOCK}",
    rf"{_WEEKDAY}{_DAY}[- ]{_NAME},?[- ]{_YEAR}{_CLOCK}",
    rf"{_WEEKDAY}{_NAME} {_DAY},? {_YEAR}{_CLOCK}",
]


class ClockReading(NamedTuple):
    """What a clock showed, in no time scale yet. The minute is kept apart for second 60."""

    minute: int  # since 1970, with any offset removed
    nanosecond: int  # within that minute
    has_offset: bool


def read_clock(text: str) -> ClockReading:
    parts = _match(text)
    try:
        day = _day(parts, text)
    except SatvisError:
        raise
    except ValueError:
        raise SatvisError(f"{text!r} is not a day of the calendar. {_MEND}") from None
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    nanosecond = int(parts["second"] or 0) * 10**9
    if parts["part"]:
        nanosecond += (int(parts["part"][1:11].ljust(10, "0")) + 5) // 10
    if parts["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    elif parts["half"]:
        raise SatvisError(f"{text!r} mixes a 24-hour clock with AM or PM. {_MEND}")
    end_of_day = (hour, minute, nanosecond) == (24, 0, 0)
    if (hour > 23 and not end_of_day) or minute > 59 or int(parts["second"] or 0) > 60:
        raise SatvisError(f"{text!r} is not a time of day. {_MEND}")
    if parts["second"] == "59":
        nanosecond = min(nanosecond, 60 * 10**9 - 1)  # rounding must not make a leap second
    offset_min = 0
    if parts["sign"]:
        offset_min = 60 * int(parts["zone_h"]) + int(parts["zone_m"] or 0)
        if offset_min >= 24 * 60 or not parts["hour"]:
            raise SatvisError(f"{text!r} has no valid offset from UTC. {_MEND}")
        offset_min *= -1 if parts["sign"] == "-" else 1
    return ClockReading(day * 1440 + hour * 60 + minute - offset_min, nanosecond, offset_min != 0)


def check_year(year: int, shown: object) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise SatvisError(
            f"{str(shown)!r} is outside the years that satvis handles, {FIRST_YEAR} to {LAST_YEAR}."
        )


@cache
def _pattern(spelling: str) -> re.Pattern[str]:
    """Compiled on demand, as most runs meet only the first spelling."""
    return re.compile(spelling + _ZONE, re.ASCII)


def _match(text: str) -> dict[str, str]:
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
    plain = " ".join(plain.lower().split())
    for spelling in _SPELLINGS:
        if found := _pattern(spelling).fullmatch(plain):
            return found.groupdict("")
    if re.fullmatch(r"\d+([.,]\d*)?", plain):
        cause = "is a bare number, which could be a Julian date or a spreadsheet's day count"
    elif re.match(r"\d\d?[-/.]\w{1,3}[-/.]\d\d(?!\d)", plain):
        cause = "is ambiguous, as its year has two digits"
    else:
        cause = "is not a date and time"
    raise SatvisError(f"{text[:60]!r} {cause}. {_MEND}")


def _day(parts: dict[str, str], text: str) -> int:
    """Days since 1970. Raises ValueError if the calendar has no such day."""
    year = int(parts["year"])
    check_year(year, text)
    if "day_of_year" in parts:
        day_of_year = int(parts["day_of_year"])
        found = date.fromordinal(date(year, 1, 1).toordinal() + day_of_year - 1)
        if found.year != year:
            raise ValueError
    elif "first" in parts:
        month, day = sorted((int(parts["first"]), int(parts["next"])))
        found = date(year, month, day)
        if month != day <= 12:
            raise SatvisError(
                f"{text!r} is ambiguous: it could be {found} or {date(year, day, month)}. "
                "Write the year first, like one of those."
            )
    else:
        found = date(year, _month(parts["month"]), int(parts["day"]))
    return found.toordinal() - UNIX_ORDINAL


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text) for name in _MONTHS].index(True) + 1
