"""Reference frames: their usual names, and the rotation of each into TEME."""

import re

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.earth_orientation import EarthOrientation, julian_date
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import tt_julian_date

EARTH_FIXED = ("ITRF", "GTOD")
# In capitals, without spaces or marks. Realisations of one frame differ by centimetres.
_SPELLINGS = {
    "TEME": "TEMEOFDATE|TRUEEQUATORMEANEQUINOX",
    "EME2000": "(?:EME|M|EARTHM)?J2000(?:EQ)?|J2K|EME2K|EME00|FK5|MEME(?:2000)?",
    "GCRF": r"[IG]CR[FS]\d*|EARTHICRF",
    "TOD": "TODEARTH|TRUEOFDATE|TETE",
    "MOD": "MODEARTH|MEANOFDATE",
    "CIRS": "CIRF",
    "ITRF": r"[ID]TR[FS]\d*|IG[SB]\d\d|WGS84|ECEF|ECF|ECR|GRC|EARTHFIXED|FIXEDEARTH|FIXED",
    "GTOD": "TDR|EFG|PEF|TIR[FS]",
    "B1950": "FK4|M50|EME50|EME1950",
    "J2000_ECLIPTIC": "J2000ECLIPTIC|ECLIPJ2000|EMEME2000|(?:EARTH)?MJ2000EC",
    "TRUE_ECLIPTIC": "TRUEECLIPTIC(?:OFDATE)?",
}
# Frames that keep the axes which another had at one epoch.
_FROZEN = {
    "TEME": "TEMEOFEPOCH",
    "TOD": "TOE(?:EARTH)?|TRUEOFEPOCH",
    "MOD": "MOE(?:EARTH)?|MEANOFEPOCH",
    "ITRF": "ALIGNEARTH|ALIGNMENTATEPOCH",
}
_FK4_EQUINOX_ARCSECONDS = 0.525


def frame_name(text: str) -> str:
    """Return the one name that satvis uses for a frame, however it is spelt."""
    if frame := known_frame(text):
        return frame
    # No near name is suggested: one letter can stand between two real frames.
    cause = "needs the epoch of its axes" if frozen_frame(text) else "is not one of those known"
    raise SatvisError(
        f"the frame {text[:40]!r} {cause}. Name one of {', '.join(_SPELLINGS)} "
        "if the data is in it, or export the data in one."
    )


def known_frame(text: str) -> str | None:
    letters = _letters(text)
    return letters if letters in _SPELLINGS else _matching(_SPELLINGS, letters)


def frozen_frame(text: str) -> str | None:
    """For a frame "of epoch", the frame of date whose axes it keeps."""
    return _matching(_FROZEN, _letters(text))


def to_teme(
    frame: str, times_ns: Ints, states: Floats, eop: EarthOrientation | None = None
) -> Floats:
    """Turn states (n, 6) or positions (n, 3), in km and km/s, from a frame of `frame_name`.

    Only Earth-fixed frames need `eop`. Without it they take the installed data.
    """
    if frame == "TEME":
        return states
    turned = turn(rotation_to_teme(frame, times_ns, eop), states)
    # The others turn too slowly to matter: under 0.1 mm/s in low orbit.
    if frame in EARTH_FIXED and states.shape[1] == 6:
        turned[:, 3:] += np.cross([0, 0, sidereal_rate_rad_s()], turned[:, :3])
    return turned


def turn(rotation: Floats, states: Floats) -> Floats:
    """Apply one matrix, or one for each row, to the vectors that stand side by side in a row."""
    vectors = states.reshape(len(states), states.shape[1] // 3, 3)
    turned: Floats = np.einsum("...ij,...kj->...ki", rotation, vectors)
    return turned.reshape(states.shape)


def rotation_to_teme(frame: str, times_ns: Ints, eop: EarthOrientation | None = None) -> Floats:
    """Matrices (..., 3, 3) that turn a column vector into TEME; their transposes turn it back.

    TEME is the frame that the mean sidereal time of 1982 turns into GTOD, from where polar
    motion leads to ITRF.
    """
    import erfa

    # An inertial frame takes the difference of two sidereal angles, in which UT1 cancels.
    eop = (eop or EarthOrientation()) if frame in EARTH_FIXED else EarthOrientation("none")
    orientation = eop.at(times_ns)
    ut1 = julian_date(times_ns, orientation.ut1_minus_tai_s)
    to_equator: Floats = np.eye(3)
    earth_angle = 0.0
    if frame == "ITRF":
        to_equator = erfa.pom00(orientation.pole_x_rad, orientation.pole_y_rad, 0).swapaxes(-1, -2)
    elif frame == "TEME":
        earth_angle = erfa.gmst82(*ut1)
    elif frame in ("TOD", "MOD", "TRUE_ECLIPTIC"):
        to_equator, earth_angle = _to_true_equator(frame, times_ns), erfa.gst00b(*ut1)
    elif frame == "CIRS":
        earth_angle = erfa.era00(*ut1)
    elif frame != "GTOD":
        # IAU 2000B is good to a milliarcsecond, and much quicker than the full series.
        to_equator = erfa.c2i00b(*tt_julian_date(times_ns)) @ _to_gcrf(frame)
        earth_angle = erfa.era00(*ut1)
    rotation: Floats = erfa.rz(earth_angle - erfa.gmst82(*ut1), to_equator)
    return rotation


def sidereal_rate_rad_s() -> float:
    """How fast the Earth turns about TEME's z axis."""
    import erfa

    return float(erfa.gmst82(erfa.DJ00, 1 / 24) - erfa.gmst82(erfa.DJ00, 0)) / 3600


def _to_true_equator(frame: str, times_ns: Ints) -> Floats:
    import erfa

    if frame == "TOD":
        return np.eye(3)
    _, in_obliquity, mean_obliquity, _, _, _, nutation, _ = erfa.pn00b(*tt_julian_date(times_ns))
    tilt = erfa.rx(-mean_obliquity - in_obliquity, np.eye(3))
    rotation: Floats = nutation if frame == "MOD" else tilt
    return rotation


def _to_gcrf(frame: str) -> Floats:
    import erfa

    from_eme2000 = np.eye(3)
    if frame == "GCRF":
        return from_eme2000
    if frame == "J2000_ECLIPTIC":
        from_eme2000 = erfa.rx(erfa.obl80(erfa.DJ00, 0), from_eme2000)
    elif frame == "B1950":
        precession = erfa.pmat76(*erfa.epb2jd(1950))
        from_eme2000 = erfa.rz(_FK4_EQUINOX_ARCSECONDS * erfa.DAS2R, precession)
    rotation: Floats = (from_eme2000 @ erfa.bp00(erfa.DJ00, 0)[0]).T
    return rotation


def _letters(text: str) -> str:
    return re.sub(r"[\s_.-]", "", text[:100].upper())


def _matching(spellings: dict[str, str], letters: str) -> str | None:
    return next((name for name, other in spellings.items() if re.fullmatch(other, letters)), None)
