"""The fields of a TLE's lines, in their columns or with the spacing lost.

The `sgp4` package's parser is not used, as it reads wrong numbers from such lines in silence.
"""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from satvis_runtime.basics.dates import UNIX_ORDINAL
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import DAY_NS, from_posix_ns
from satvis_runtime.inputs.element_sets import (
    check_elements,
    check_theory,
    check_type,
    read_catalogue_number,
)
from satvis_runtime.inputs.satellites import Sgp4Elements

_ID, _ANGLE = r"([A-Za-z\d ][\d ]{3}\d)", r"((?:\d{3}| \d\d|  [\d ])\.\d[\d ]{3})"
# Programs that make up sets fill an angle's eight columns with more decimals, or give it a sign.
_WIDE_ANGLE = r"(-?\d{1,3}\.\d{4}|(?=[-\d.]{8} )-?\d{1,3}\.\d+) "
# Each field: its name, its pattern in the columns, and its pattern between any spaces.
_FIELDS = {
    "1": [
        ("catalogue number", rf"1 {_ID}[A-Za-z ] ", r"1 ([A-Za-z]?\d{1,9})(?: ?[A-Za-z])? "),
        ("designator", r".{8} ", r"(?:[^ .]{1,8} ){0,3}?"),
        (
            "epoch",
            r"(\d\d)([\d ]{2}\d)\.(\d{8}) ",
            r"(\d\d)(\d{1,3}| \d\d?)\.(\d{8,10}(?= )|\d{8}) ?",
        ),
        ("mean motion's derivative", r"[-+ 0]\.\d{8} ", r"(?:[-+]|(?<= ))0?\.\d{8,9} ?"),
        (
            "second derivative",
            r"[-+ 0][\d ]{5}[-+ 0][\d ] ",
            r"(?:[-+]|(?<= ))\d{5}(?:[-+]\d\d?| \d) ?",
        ),
        (
            "drag term",
            r"([-+ 0])(\d{5}| {4}[0 ])([-+ 0][\d ]) ",
            r"([-+]|(?<= ))(\d{5})([-+]\d\d?| \d)",
        ),
        ("element number", r"([\dA-Za-z ]) [\d ]{3}\d(\d?)", r"(?: ([\dA-Za-z]))? (\d{1,5})"),
    ],
    "2": [
        ("catalogue number", rf"2 {_ID} ", r"2 ([A-Za-z]?\d{1,9}) "),
        ("inclination", rf"{_ANGLE} ", _WIDE_ANGLE),
        ("right ascension of the node", rf"{_ANGLE} ", _WIDE_ANGLE),
        ("eccentricity", r"([\d ]{6}\d) ", r"(\d{7}) "),
        ("argument of perigee", rf"{_ANGLE} ", _WIDE_ANGLE),
        ("mean anomaly", rf"{_ANGLE} ", _WIDE_ANGLE),
        ("mean motion", r"([\d ]\d\.\d[\d ]{7})", r"(\d{1,2}\.\d{8})"),
        ("revolution number", r"[\d ]{4}\d(\d?)", r"( ?\d{1,6})"),
    ],
}
_IN_COLUMNS, _SPACED = 1, 2
_SECOND_LINE_FIELDS = 7
_LOOKS_LIKE_LINE = re.compile(
    r"\s*(?:(1)\s+(?:[A-Za-z\d]\d{4}[UCS]\b|.{1,30}?\d\.\d{8})"
    r"|(2)\s+(?:[A-Za-z\d]\d{0,8}\s+-?\d+\.\d{4}|.{1,40}?\d\.\d{4}\s+\d+\.?\d{4}))"
)
_DIGIT_VALUES = bytes(
    int(chr(byte)) if chr(byte) in "0123456789" else byte == ord("-") for byte in range(256)
)


class Line(NamedTuple):
    fields: tuple[str, ...]
    checksum: Literal["right", "wrong", "absent", "unclear"]  # unclear: either wrong or absent
    last_digit: str
    digit_sum: int

    @property
    def oddity(self) -> str:
        """What the format does not allow, though its meaning is plain."""
        if len(self.fields) == _SECOND_LINE_FIELDS:
            is_negative = self.fields[1].startswith("-")
            return "a negative inclination are run as they are, as in sgp4" * is_negative
        is_short = len(self.fields[2]) < 3 and self.fields[2][0] != " "
        return "a day that lacks its zeros are read as in sgp4, the year first" * is_short


def line_kind(text: str) -> int:
    """Return 1 or 2 for what is meant as that line of a TLE, even a damaged one, else 0."""
    found = _LOOKS_LIKE_LINE.match(_plain(text[:200]))
    return (found.lastindex or 0) if found else 0


def split_line(text: str) -> Line:
    text = _plain(text[:200])
    # Past a line 2 that is whole and in its columns, even a digit is no part of it.
    if text[69:70].isdigit() and text[0] + text[54] == "2.":
        with suppress(SatvisError):
            if (line := split_line(text[:69])).checksum == "right":
                return line
    if found := _pattern(text[0], _IN_COLUMNS).match(text):
        *fields, last_digit = found.groups()
        line = _checked(tuple(fields), text[:68], last_digit, certain=True)
    else:
        text = " ".join(text.split())
        if not (found := _pattern(text[0], _SPACED).match(text)):
            raise SatvisError(_fault(text))
        *fields, tail = found.groups("")
        # The last field, in its own columns, leaves room for a checksum only if it is this long.
        longest = 5 if text[0] == "1" else 6
        no_checksum = tail == "999" or (text[0] == "2" and tail[0] != " " and len(tail) == 5)
        body = text[: found.end() - 1]
        line = _checked(tuple(fields), body, "" if no_checksum else tail[-1], len(tail) == longest)
    if text[0] == "1":
        check_type(line.fields[7].strip(), "TLE")
        if not 1 <= int(line.fields[2].replace(" ", "0")) <= 366:
            raise SatvisError(f"the epoch's day of the year is {line.fields[2]}, not 1 to 366.")
    return line


def element_set(first: Line, second: Line) -> tuple[int, Sgp4Elements]:
    """Return the catalogue number and the elements."""
    number_text, year, day, day_part, drag_sign, drag_digits, drag_power, kind = first.fields
    number = read_catalogue_number(number_text)
    if second.fields[0] != number_text and read_catalogue_number(second.fields[0]) != number:
        raise SatvisError(
            f"line 2 is of object {second.fields[0].strip()}, but the line 1 above it of "
            f"{number_text.strip()}. Restore the missing lines."
        )
    days = _new_year_day(year) + int(day.replace(" ", "0")) - 1
    i, raan, e, argp, anomaly, motion = (text.replace(" ", "0") for text in second.fields[1:])
    elements = Sgp4Elements(
        epoch_ns=from_posix_ns(days * DAY_NS + int(day_part) * (DAY_NS // 10 ** len(day_part))),
        mean_motion_rev_day=float(motion),
        e=float("." + e),
        i_deg=float(i),
        raan_deg=float(raan),
        argp_deg=float(argp),
        mean_anomaly_deg=float(anomaly),
        bstar_per_earth_radius=float(f"{drag_sign}.{drag_digits}e{drag_power}".replace(" ", "0")),
    )
    check_elements(elements, least_i_deg=-180)
    check_theory(kind.strip(), "TLE", elements)
    return number, elements


def _plain(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return text.strip()


def _checked(fields: tuple[str, ...], body: str, last_digit: str, certain: bool) -> Line:
    digit_sum = sum(body.encode(errors="replace").translate(_DIGIT_VALUES)) % 10
    if not last_digit:
        return Line(fields, "absent", last_digit, digit_sum)
    if int(last_digit) == digit_sum:
        return Line(fields, "right", last_digit, digit_sum)
    return Line(fields, "wrong" if certain else "unclear", last_digit, digit_sum)


def _fault(text: str) -> str:
    fields = _FIELDS[text[0]]
    sound = 0
    while sound < len(fields) - 1 and re.match(
        "".join(field[_SPACED] for field in fields[: sound + 1]), text, re.ASCII
    ):
        sound += 1
    return (
        f"line {text[0]} of a TLE is damaged or cut off at its {fields[sound][0]}: "
        f"{text[:80]!r}. Mend that field, or fetch the TLE again."
    )


@cache
def _pattern(kind: str, layout: int) -> re.Pattern[str]:
    # Other text may follow, but a digit there would mean that the fields have shifted.
    end = r"(?: |$|(?<=.{69})\D)" if layout == _IN_COLUMNS else r"(?: (?!\d{1,5}$)|$)"
    return re.compile("".join(field[layout] for field in _FIELDS[kind]) + end, re.ASCII)


@cache
def _new_year_day(two_digits: str) -> int:
    year = int(two_digits) + (1900 if two_digits >= "57" else 2000)
    return date(year, 1, 1).toordinal() - UNIX_ORDINAL
