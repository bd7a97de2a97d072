"""Latitudes and longitudes as people write them: 48.1 N, W122.4, 48°08'15"N, -0 30 10."""

import re
import unicodedata

from satvis_runtime.basics.errors import SatvisError

_MARKS = str.maketrans("º˚′’‘´`″”“−–—,", "°°'''''\"\"\"---.")
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = (
    rf"([nsew](?: |(?=\d)))?([-+]?) ?{_NUMBER} ?(?:°|degrees|deg|d|:|-(?=\d))?"
    rf"(?: ?(?<![\d.]){_NUMBER} ?(?:'|min|m|:|-(?=\d))?(?: ?(?<![\d.]){_NUMBER} ?(?:\"|''|sec)?)?)?"
    r" ?(n(?:orth)?|s(?:outh)?|e(?:ast)?|w(?:est)?)?"
)
_SWAPPED = "Are the latitude and longitude swapped?"


def read_latitude(text: str, by: float = 1) -> float:
    lat_deg = _angle_deg("latitude", text, "ns", by)
    if not abs(lat_deg) <= 90:
        raise SatvisError(f"the latitude is {lat_deg:g}, which is beyond 90 degrees. {_SWAPPED}")
    return lat_deg


def read_longitude(text: str, by: float = 1) -> float:
    """From -180 to 180."""
    lon_deg = _angle_deg("longitude", text, "ew", by)
    if not abs(lon_deg) <= 360:
        raise SatvisError(f"the longitude is {lon_deg:g}. Give it in degrees, within 360.")
    return lon_deg if abs(lon_deg) <= 180 else round((lon_deg + 180) % 360 - 180, 12)


def _angle_deg(kind: str, text: str, sides: str, by: float) -> float:
    """No angle reaches a thousand, so a comma can only be a decimal mark."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:60].translate(_MARKS)).lower().split())
    if re.fullmatch(rf"[-+]?{_NUMBER}(?:e[-+]?\d\d?)?", plain, re.ASCII):
        return float(plain) * by
    # In 48d08m15s the last letter is the seconds' mark, not the south.
    found = re.fullmatch(_ANGLE, re.sub(r"(m ?[\d.]+)s", r'\1"', plain), re.ASCII)
    if not found or abs(by) != 1:
        raise SatvisError(
            f"the {kind} {text[:40]!r} is not an angle. Write it like -48.1375, 48.1375 "
            f"{sides[1].upper()} or 48°08'15\"{sides[0].upper()}."
        )
    before, sign, *numbers, after = found.groups("")
    side, parts = before.strip() + after[:1], [float(number) for number in numbers if number]
    if side and side not in sides[0] + " " + sides[1]:
        cause = _SWAPPED if len(side) == 1 else "Keep one of its letters."
        raise SatvisError(f"the {kind} is {text[:40]!r}. {cause}")
    if side and sign == "-":
        raise SatvisError(f"the {kind} {text[:40]!r} has both a minus sign and a letter. Keep one.")
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise SatvisError(
            f"the {kind} {text[:40]!r} is not whole degrees, then minutes and seconds under 60."
        )
    size_deg = sum(part / 60**place for place, part in enumerate(parts))
    if side:
        return -size_deg if side == sides[1] else size_deg
    return by * (-size_deg if sign == "-" else size_deg)
