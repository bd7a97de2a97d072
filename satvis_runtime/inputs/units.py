"""The units that files name, by their spellings in small letters."""

import math
import re

KM_PER = {
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1.0),
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1e-3),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048e-3),
    **dict.fromkeys(("nmi", "nauticalmiles"), 1.852),
}
_PER_SECOND = ("_s", "_sec", "_second", "_per_s", "_per_sec", "_per_second", "_s_1", "ps")
_DEGREES = dict.fromkeys(("deg", "degs", "degree", "degrees", "dd", "decimal_degrees", "dms"), 1.0)
_ANGLES = _DEGREES | dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi)


def _towards(positive: str, negative: str) -> dict[str, float]:
    """Angles as in "Latitude (deg N)" and "longitude_west"."""
    signs = {positive: 1.0, positive[0]: 1.0, negative: -1.0, negative[0]: -1.0}
    named = {f"{unit}_{side}": sign for unit in _DEGREES for side, sign in signs.items()}
    return _ANGLES | signs | named | {"decimal": 1.0}


# For each unit that satvis uses, the others that can stand for it, and the size of one.
_FACTORS = {
    "km": KM_PER,
    "km/s": {name + per: size for name, size in KM_PER.items() for per in _PER_SECOND}
    | {"kms": 1.0, "ms": 1e-3},
    "m": {name: round(size * 1000, 9) for name, size in KM_PER.items()},
    "deg": _ANGLES,
    "deg N": _towards("north", "south"),
    "deg E": _towards("east", "west"),
    "rev/day": dict.fromkeys(("rev_day", "rev_d", "revs_day", "rev_per_day", "revs_per_day"), 1.0),
    "1/ER": dict.fromkeys(("1_er", "1_earth_radii", "1_earth_radius"), 1.0),
    "m2/kg": {"m2_kg": 1.0, "m_2_kg": 1.0},
    "": {"": 1.0, "n_a": 1.0},
    "?": {},  # of a title that means nothing without its unit
}


def factor(name: str, unit: str) -> float | None:
    """By what a value in the unit of that name is multiplied to be in `unit`, if it can be."""
    key = re.sub(r"[\W_]+", "_", name.lower().replace("°", " deg ").replace("²", "2")).strip("_")
    return _FACTORS[unit].get(key)


def scaled(value: float, by: float) -> float:
    """Metres are divided, which gives the same number as the digits with their point moved."""
    return value / 1000 if by == 1e-3 else value * by
