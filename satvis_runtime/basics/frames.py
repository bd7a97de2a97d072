"""Reference frames: their usual names, and the rotation of each into TEME."""

import re

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.earth_orientation import EarthOrientation, julian_date
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.timescales import tt_julian_date

_FRAMES = {name: name for name in ("TEME", "EME2000", "GCRF", "TOD", "ITRF")}
_FRAMES |= {"J2000": "EME2000", "EMEJ2000": "EME2000", "ICRF": "GCRF", "GCRS": "GCRF"}
_FRAMES |= {"TEMEOFDATE": "TEME", "TRUEOFDATE": "TOD", "ITRS": "ITRF", "ECEF": "ITRF"}


def frame_name(text: str) -> str:
    """Return the one name that satvis uses for a frame, however it is spelt."""
    letters = re.sub(r"[\s_.-]", "", text.upper())
    family = re.sub(r"^(ITRF|ICRF)\d+$", r"\1", letters)  # realisations differ by centimetres
    if family not in _FRAMES:
        raise SatvisError(
            f"the frame {text[:40]!r} is not one of TEME, EME2000, GCRF, TOD and ITRF."
            f"{suggestion(text[:40], _FRAMES)}"
        )
    return _FRAMES[family]


def to_teme(
    frame: str, times_ns: Ints, states: Floats, eop: EarthOrientation | None = None
) -> Floats:
    """Turn states of shape (n, 6), in km and km/s, from a frame of `frame_name` into TEME.

    Only Earth-fixed frames need `eop`. Without it they take the installed data.
    """
    if frame == "TEME":
        return states
    rotation = rotation_to_teme(frame, times_ns, eop)
    turned: Floats = np.einsum("nij,nkj->nki", rotation, states.reshape(-1, 2, 3)).reshape(-1, 6)
    if frame == "ITRF":  # the others turn too slowly to matter: under 0.1 mm/s in low orbit
        turned[:, 3:] += np.cross([0, 0, sidereal_rate_rad_s()], turned[:, :3])
    return turned


def rotation_to_teme(frame: str, times_ns: Ints, eop: EarthOrientation | None = None) -> Floats:
    """Matrices (..., 3, 3) that turn a column vector into TEME; their transposes turn it back.

    TEME is the frame that the mean sidereal time of 1982, and then polar motion, turn into ITRF.
    """
    import erfa

    # An inertial frame takes the difference of two sidereal angles, in which UT1 cancels.
    eop = (eop or EarthOrientation()) if frame == "ITRF" else EarthOrientation("none")
    orientation = eop.at(times_ns)
    ut1 = julian_date(times_ns, orientation.ut1_minus_tai_s)
    if frame == "ITRF":
        polar_motion = erfa.pom00(orientation.pole_x_rad, orientation.pole_y_rad, 0)
        to_equator, earth_angle = polar_motion.swapaxes(-1, -2), 0.0
    elif frame == "TOD":
        to_equator, earth_angle = np.eye(3), erfa.gst00b(*ut1)
    else:
        # IAU 2000B is good to a milliarcsecond, and much quicker than the full series.
        to_equator, earth_angle = erfa.c2i00b(*tt_julian_date(times_ns)), erfa.era00(*ut1)
        if frame == "EME2000":
            to_equator = to_equator @ erfa.bp00(erfa.DJ00, 0)[0].T
    rotation: Floats = erfa.rz(earth_angle - erfa.gmst82(*ut1), to_equator)
    return rotation


def sidereal_rate_rad_s() -> float:
    """How fast the Earth turns about TEME's z axis."""
    import erfa

    return float(erfa.gmst82(erfa.DJ00, 1 / 24) - erfa.gmst82(erfa.DJ00, 0)) / 3600
