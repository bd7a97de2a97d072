from functools import cache
from pathlib import Path

import numpy as np
import pytest
from astropy import coordinates
from astropy.time import Time
from astropy.utils import iers as astropy_iers
from astropy_iers_data import IERS_A_FILE
from skyfield import framelib
from skyfield.api import load as skyfield_load
from skyfield.data import iers
from skyfield.data.spice import inertial_frames
from skyfield.functions import rot_z
from skyfield.sgp4lib import TEME, theta_GMST1982

from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import frame_name, to_teme
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.load import load

STATE = np.array([[4000.0, -3000.0, 4500.0, 1.0, 6.0, 3.0]])


@cache
def timescale():
    scale = skyfield_load.timescale(builtin=True)
    with Path(IERS_A_FILE).open("rb") as table:
        iers.install_polar_motion_table(scale, iers.parse_x_y_dut1_from_finals_all(table))
    return scale


@pytest.mark.parametrize("year", [1998, 2023])
@pytest.mark.parametrize(
    ("frame", "to_frame", "tolerance_km"),
    [
        ("GCRF", lambda time: np.eye(3), 2e-4),
        ("EME2000", lambda time: framelib.ICRS_to_J2000, 2e-4),
        ("TOD", framelib.true_equator_and_equinox_of_date.rotation_at, 2e-4),
        ("ITRF", framelib.itrs.rotation_at, 2e-4),
        (
            "J2000_ECLIPTIC",
            lambda time: framelib.ecliptic_J2000_frame.rotation_at(time) @ framelib.ICRS_to_J2000,
            2e-4,
        ),
        (
            "TRUE_ECLIPTIC",
            framelib.ecliptic_frame.rotation_at,
            2e-3,
        ),  # Skyfield has the obliquity of 2006
        ("B1950", lambda time: inertial_frames["FK4"] @ framelib.ICRS_to_J2000, 2e-4),
    ],
)
def test_positions_agree_with_skyfield(frame, to_frame, tolerance_km, year):
    time = timescale().utc(year, 4, 26, 7)
    expected = TEME.rotation_at(time) @ to_frame(time).T @ STATE[0, :3]
    turned = to_teme(frame, np.array([parse_time(f"{year}-04-26T07:00")]), STATE)
    assert np.linalg.norm(turned[0, :3] - expected) < tolerance_km


@pytest.mark.parametrize("time", ["2026-03-14", "2016-12-31T23:59:60"])
@pytest.mark.parametrize("frame", ["GCRF", "ITRF"])
def test_velocity_is_the_derivative_of_position(frame, time):
    steps_s = np.array([-1, 0, 1])
    states = np.repeat(STATE, 3, axis=0)
    states[:, :3] += steps_s[:, None] * STATE[:, 3:]
    turned = to_teme(frame, parse_time(time) + steps_s * 10**9, states)
    assert (turned[2, :3] - turned[0, :3]) / 2 == pytest.approx(turned[1, 3:], abs=2e-7)


def test_names():
    spellings = ["j2000", "ICRF", "ITRF-97", "ITRF2014", "teme", "True of Date"]
    assert [frame_name(s) for s in spellings] == ["EME2000", "GCRF", "ITRF", "ITRF", "TEME", "TOD"]
    with pytest.raises(SatvisError, match="'ECI' is not one of"):
        frame_name("ECI")


def test_one_real_orbit_in_two_frames(real_data):
    segments = [
        load(real_data / f"oem/iss-{f}.oem")[0].orbits[0].segments[0] for f in ("gcrf", "itrf")
    ]
    eop = earth_orientation("none")  # as the files were made
    inertial, fixed = (to_teme(s.frame, s.times_ns, s.states, eop) for s in segments)
    assert np.abs(inertial - fixed).max() < 1e-4


def test_no_real_frame_is_suggested_for_another():
    with pytest.raises(SatvisError) as refusal:
        frame_name("XTOD")
    assert "Did you mean" not in str(refusal.value)


@pytest.mark.parametrize("time", ["1998-04-26T07:00", "2023-04-26T07:00"])
@pytest.mark.parametrize(
    ("spelling", "astropy_frame"),
    [
        ("ITRF2020", "ITRS"),
        ("GRC", "ITRS"),
        ("CIRS", "CIRS"),
        ("TOD", "TETE"),
        ("MOD", "PrecessedGeocentric"),
        ("ICRF3", "GCRS"),
    ],
)
def test_geostationary_positions_agree_with_astropy_within_a_metre(spelling, astropy_frame, time):
    position_km = 6.2 * STATE[:, :3]
    with astropy_iers.conf.set_temp("auto_download", False):
        when = {"obstime": Time(time)} | ({"equinox": Time(time)} if spelling == "MOD" else {})
        point = coordinates.CartesianRepresentation(position_km[0], unit="km")
        given = getattr(coordinates, astropy_frame)(point, **when)
        expected = given.transform_to(coordinates.TEME(obstime=Time(time))).cartesian.xyz.value
    turned = to_teme(frame_name(spelling), np.array([parse_time(time)]), position_km)
    assert np.linalg.norm(turned[0] - expected) < 1e-3


@pytest.mark.parametrize("spelling", ["GTOD", "TDR", "PEF", "EFG", "TIRS"])
def test_frames_that_turn_without_polar_motion(spelling):
    time = timescale().utc(2023, 4, 26, 7)
    angle, _ = theta_GMST1982(time.whole, time.ut1_fraction)
    turned = to_teme(frame_name(spelling), np.array([parse_time("2023-04-26T07:00")]), STATE)
    assert turned[0, :3] == pytest.approx(rot_z(angle) @ STATE[0, :3], abs=2e-4)
