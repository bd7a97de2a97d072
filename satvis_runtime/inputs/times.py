"""Times in files: the names of time scales, and a time in any of them."""

import re

import numpy as np

from satvis_runtime.basics.dates import check_year
from satvis_runtime.basics.earth_orientation import EarthOrientation
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import DAY_NS, TIME_SYSTEMS, parse_time_in

SCALES = (*TIME_SYSTEMS, "UT1")
_SPELLINGS = {scale: scale for scale in SCALES}
_SPELLINGS |= {"UTCG": "UTC", "GMT": "UTC", "TAIG": "TAI", "TDBG": "TDB"}
_SPELLINGS |= {"TDT": "TT", "TDTG": "TT", "GPST": "GPS", "GPSG": "GPS", "BDS": "BDT"}
_SPELLINGS |= {"GALILEO": "GAL", "QZSS": "QZS", "BEIDOU": "BDT", "IRNSS": "IRN", "NAVIC": "IRN"}
_SCALE_AFTER = re.compile(r"(.*[\dMmZz.])[\s(\[]*?([A-Za-z]{2,4}1?)[)\]]?")
_UNIX_DAY = {"JD": "2440587.5", "MJD": "40587"}


def known_scale(text: str) -> str | None:
    return _SPELLINGS.get(text.strip("[]() ").upper().removesuffix("TIME").strip())


def scale_name(key: str, text: str) -> str:
    if scale := known_scale(text):
        return scale
    raise SatvisError(
        f"{key} is {text[:40]!r}, not one of {', '.join(SCALES)}. Export the data in one of those."
    )


def read_time(text: str, scale: str = "", eop: EarthOrientation | None = None) -> int:
    """Return the instant of a time in `scale`, else in the scale written after it, else in UTC."""
    found = _SCALE_AFTER.fullmatch(text) if text[-2:-1].isalpha() and len(text) < 100 else None
    if found and (own := known_scale(found[2])):
        if scale and own != scale:
            raise SatvisError(f"{text!r} is in {own}, but the file says {scale}. Keep one.")
        text, scale = found[1], own
    if scale != "UT1":
        return parse_time_in(text, scale or "UTC")
    instant_ns = shown_ns = parse_time_in(text, "TAI")
    for _ in range(2):
        ahead_s = (eop or EarthOrientation()).at(np.array(instant_ns)).ut1_minus_tai_s
        instant_ns = shown_ns - round(float(ahead_s) * 1e9)
    return instant_ns


def calendar_text(days: str, count: str) -> str:
    """Spell a Julian date (`count` "JD") or a modified one ("MJD") as ISO 8601, exactly."""
    if not re.fullmatch(r"\d{1,9}(?:[.,]\d{0,30})?(?:[eE]\+?\d{1,2})?", days, re.ASCII):
        raise SatvisError(f"{days[:40]!r} is not a count of days, as {count} is. Mend it.")
    from decimal import Decimal

    since_1970 = Decimal(days.replace(",", ".")) - Decimal(_UNIX_DAY[count])
    check_year(1970 + int(float(since_1970) // 365.2425), f"{count} {days}")
    return str(np.datetime64(round(since_1970 * DAY_NS), "ns"))
