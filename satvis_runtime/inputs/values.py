"""Single values as people type them: numbers, names and keys."""

import math
import re
import unicodedata
from contextlib import suppress

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.units import factor, scaled

_WITH_UNIT = re.compile(r"([-+]?[\d., ']*\d\.?(?:[ed][-+]?\d+)?) ?(?:\[(.*)\]|([a-z°][a-z/]*))?")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
# Orbits of the Earth up to the geostationary one, if given in metres. Nothing can orbit the Earth
# at this many km, and the planets, for a model of the Sun, lie beyond.
_METRES_BAND = (5e6, 4.5e7)
MAX_SPEED_KM_S = 700  # above the escape speed at the surface of the Sun


def read_number(
    key: str, text: str, unit: str = "", decimal_comma: bool = False, by: float = 1
) -> float:
    """Read a finite number, which may be followed by its unit.

    `decimal_comma` says that the file's other numbers have one, which decides what 1,234 means.
    `by` is the factor from the unit in which the file gives it to `unit`.
    """
    try:
        if "_" in text or (decimal_comma and "." in text):
            raise ValueError
        value = float(text)
    except ValueError:
        value = _read_decorated(key, text, unit, decimal_comma, by)
    if not abs(value) < 1e100:
        raise SatvisError(f"{key} is {text[:40]!r}, which is not a finite number.")
    return value if by == 1 else scaled(value, by)


def shows_decimal_comma(text: str) -> bool:
    """Whether this is a number whose comma can only be a decimal mark."""
    return bool(
        re.fullmatch(r"[-+]?[\d.\s']*,\d+(?:[eE][-+]?\d+)?", text)
        and not _COULD_BE_THOUSANDS.fullmatch(text)
    )


def read_name(text: str) -> str:
    """Keep a name as it is, but for padding and for what only the way it was saved put in."""
    if not text.isascii():
        text = text.encode(errors="replace").decode()  # JSON can escape half a surrogate pair
        text = re.sub("[\u00a0\u2007\u202f]", " ", unicodedata.normalize("NFC", text))
    return text.strip().strip("\0").strip()


def read_keyword(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().upper()


def read_key(text: str) -> str:
    """Return a column's or field's name in one spelling: "Vx (km/s)" gives "vx_km_s"."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


def check_inclination(key: str, i_deg: float) -> None:
    if not 0 <= i_deg <= 180:
        raise SatvisError(f"{key} is {i_deg:g}, but an inclination is from 0 to 180 degrees.")


def check_not_metres(what: str, distance_km: float) -> None:
    if _METRES_BAND[0] < distance_km < _METRES_BAND[1]:
        raise SatvisError(
            f"{what} is {distance_km:,.0f} km, which looks like metres. Give it in km."
        )


def check_state_units(distance_km: float, speed_km_s: float) -> None:
    check_not_metres("the distance from the centre", distance_km)
    if speed_km_s > MAX_SPEED_KM_S:
        raise SatvisError(
            f"the speed is {speed_km_s:,.6g} km/s, which looks like metres a second. "
            "Give it in km/s."
        )
    if distance_km == 0:
        raise SatvisError("the position is 0, 0, 0, the centre of the body. Give the satellite's.")


def _read_decorated(key: str, text: str, unit: str, decimal_comma: bool, by: float) -> float:
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").strip().lower()
    if not plain:
        raise SatvisError(f"{key} is empty. Give it a number.")
    found = _WITH_UNIT.fullmatch(plain) if len(plain) < 100 else None
    value = math.nan
    if found:
        digits, given_unit = found[1], found[2] or found[3]
        if given_unit and factor(given_unit, unit) != by:
            expected = (
                f"in {unit if by == 1 else 'the unit of its column'}" if unit else "a plain number"
            )
            raise SatvisError(f"{key} is {text!r}, but must be {expected}.")
        if _COULD_BE_THOUSANDS.fullmatch(digits):
            if ("," in digits) != decimal_comma:
                raise SatvisError(
                    f"{key} is {text!r}, which is ambiguous: the mark could set off decimals or "
                    "thousands. Use one decimal mark in the file, and no thousands separator."
                )
        elif grouped := _GROUPED.fullmatch(digits):
            digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        with suppress(ValueError):
            value = float(digits.replace(",", ".").replace("d", "e"))
    if math.isnan(value):
        raise SatvisError(f"{key} is {text[:40]!r}, which is not a number.")
    return value
