"""UT1 and the place of the pole, from an IERS `finals` table."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.timescales import (
    DAY_NS,
    UNIX_JULIAN_DATE,
    format_time,
    smoothed_utc_minus_tai_s,
    utc_minus_tai_s,
)

_UNIX_MJD = 40587
_ARCSECOND_RAD = np.pi / 648_000
# Bulletin A's columns: the modified Julian date, the pole's x and y (″), and UT1 − UTC (s).
_COLUMNS = (slice(7, 15), slice(18, 27), slice(37, 46), slice(58, 68))
_WIDTH = _COLUMNS[-1].stop
_LIMITS = np.array([[200_000], [2], [2], [2]])
_MAX_BYTES = 2**25
_MEND = "Give an IERS file such as finals2000A.all, or auto, or none."


class Orientation(NamedTuple):
    ut1_minus_tai_s: Floats
    pole_x_rad: Floats
    pole_y_rad: Floats


@dataclass(unsafe_hash=True, slots=True)
class EarthOrientation:
    """The choice of `--eop`. A file's table travels with it, as a worker may not see the file."""

    name: str = "auto"
    rows: bytes = field(default=b"", repr=False)  # of a file: `_parse`'s array
    has_told: bool = field(default=False, repr=False, compare=False)

    def at(self, instants_ns: Ints) -> Orientation:
        """Interpolate the table. Past its ends the values fade to those of none within a day."""
        instants_ns = np.asarray(instants_ns, np.int64)
        without = np.zeros((3, *instants_ns.shape))
        without[0] = smoothed_utc_minus_tai_s(instants_ns)
        if not self.rows and self.name == "none":
            return Orientation(*without)
        table = np.frombuffer(self.rows).reshape(4, -1) if self.rows else _installed()
        times_s = instants_ns / 1e9
        inside_s = np.clip(times_s, table[0, 0], table[0, -1])
        found = _interpolate(table[0], table[1:], inside_s)
        beyond = np.minimum(np.abs(times_s - inside_s) / 86400, 1)
        if beyond.any():
            self._tell_of_dates(table[0])
            faded = beyond**3 * (10 - 15 * beyond + 6 * beyond**2)  # with no kink at either end
            found = found * (1 - faded) + without * faded
        return Orientation(*found)

    def _tell_of_dates(self, times_s: Floats) -> None:
        if not self.has_told:
            self.has_told = True
            first, last = (format_time(round(times_s[end]) * 10**9)[:10] for end in (0, -1))
            notify(
                f"the Earth-orientation table{f' {self.name}' * bool(self.rows)} runs from {first} "
                f"to {last}. Outside those dates UT1 is taken as UTC and the pole as fixed, which "
                "can move an Earth-fixed point by 0.4 km on the ground. For later dates, upgrade "
                "the package astropy-iers-data, or give --eop a newer file."
            )


def earth_orientation(choice: str | os.PathLike[str] | None = None) -> EarthOrientation:
    """Take "auto" (or None), "none" or a path. A file is read at once, the installed data later."""
    if choice is None:
        return EarthOrientation()
    if not isinstance(choice, str | os.PathLike):
        raise SatvisError(f"eop is {choice!r:.40}. {_MEND}")
    if isinstance(choice, str) and choice.lower() in ("auto", "none"):
        return EarthOrientation(choice.lower())
    return EarthOrientation(os.fspath(choice), _read(Path(choice)).tobytes())


def julian_date(instants_ns: Ints, ahead_of_tai_s: Floats) -> tuple[Floats, Floats]:
    """Return a date in two parts, as ERFA takes it."""
    days, rest_ns = np.divmod(np.asarray(instants_ns, np.int64), DAY_NS)
    return days + UNIX_JULIAN_DATE, (rest_ns / 1e9 + ahead_of_tai_s) / 86400


@cache
def _installed() -> Floats:
    import astropy_iers_data

    return _read(Path(astropy_iers_data.IERS_A_FILE))


def _read(path: Path) -> Floats:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SatvisError(f"{path}: {getattr(error, 'strerror', error)}. {_MEND}") from None
    if len(content) > _MAX_BYTES:
        raise SatvisError(f"{path}: too large for Earth-orientation data. {_MEND}")
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        content = content.decode("utf-16", "replace").encode()
    return _parse(content.removeprefix(b"\xef\xbb\xbf").splitlines(), path)


def _parse(lines: list[bytes], path: Path) -> Floats:
    """Return the rows TAI (s since 1970), UT1 − TAI (s), and the pole's x and y (rad)."""
    # The file ends in dates without values.
    numbers = [n for n, line in enumerate(lines, 1) if line[16:].strip() and line[:1] != b"#"]
    values = _values([lines[number - 1] for number in numbers])
    if values is None:
        bad = next(number for number in numbers if _values([lines[number - 1]]) is None)
        raise SatvisError(f"{path}, line {bad}: this is not a row of a finals table. {_MEND}")
    if len(numbers) < 2:
        raise SatvisError(f"{path}: the file has fewer than two days of values. {_MEND}")
    mjd, x, y, ut1_minus_utc_s = values
    if len(unsorted := np.flatnonzero(np.diff(mjd) <= 0)):
        raise SatvisError(
            f"{path}, line {numbers[unsorted[0] + 1]}: the date is not after the one above. "
            "Give one table, in order of time."
        )
    posix_s = (mjd - _UNIX_MJD) * 86400
    utc_s = utc_minus_tai_s(posix_s)
    return np.array([posix_s - utc_s, ut1_minus_utc_s + utc_s, *np.array([x, y]) * _ARCSECOND_RAD])


def _values(lines: list[bytes]) -> Floats | None:
    """The four columns, or None if a line does not have them in their places."""
    letters = np.array(lines, f"S{_WIDTH}").view("S1").reshape(-1, _WIDTH)
    if np.isin(letters[:, [16, 57]], [b"I", b"P"]).all() and (letters[:, -1] != b"").all():
        with suppress(ValueError):
            cells = [letters[:, at].copy().view(f"S{at.stop - at.start}")[:, 0] for at in _COLUMNS]
            values = np.array([column.astype(np.float64) for column in cells])
            return values if (np.abs(values) < _LIMITS).all() else None
    return None


def _interpolate(knots_s: Floats, values: Floats, times_s: Floats) -> Floats:
    """Cubics with central differences for slopes: straight lines would kink at every midnight."""
    last = len(knots_s) - 1
    left = np.clip(np.searchsorted(knots_s, times_s, "right") - 1, 0, last - 1)
    before, right, after = np.maximum(left - 1, 0), left + 1, np.minimum(left + 2, last)
    step_s = knots_s[right] - knots_s[left]
    rise = values[:, right] - values[:, left]
    leaving = (values[:, right] - values[:, before]) * step_s / (knots_s[right] - knots_s[before])
    arriving = (values[:, after] - values[:, left]) * step_s / (knots_s[after] - knots_s[left])
    part = (times_s - knots_s[left]) / step_s
    bend = (1 - part) * (leaving - rise) + part * (rise - arriving)
    found: Floats = values[:, left] + part * (rise + (1 - part) * bend)
    return found
