"""SP3, STK and Starlink."""

import gzip
import math

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.tabulated import TabulatedMotion
from tests.runtime.inputs.samples import OEM_START, circle, oem_kvn, read, segment
from tests.runtime.inputs.writers import positions_km, quietly, sp3, starlink, stk

pytestmark = pytest.mark.filterwarnings("error")
START_NS = parse_time(OEM_START)
TIMES_S, QUARTERS_S = range(0, 601, 60), range(0, 6 * 3600 + 1, 900)


def gnss(time_s):
    """A circular orbit, seen from an Earth that turns steadily."""
    spin = 7.292115e-5
    x, y, z, vx, vy, vz = circle(time_s, 26560)
    cos, sin = math.cos(spin * time_s), math.sin(spin * time_s)
    x, y, vx, vy = cos * x + sin * y, cos * y - sin * x, cos * vx + sin * vy, cos * vy - sin * vx
    return [x, y, z, vx + spin * y, vy - spin * x, vz]


def segments(satellite):
    return satellite.orbits[0].segments


def edges_s(satellite):
    return [[(ns - START_NS) / 1e9 for ns in (s.start_ns, s.stop_ns)] for s in segments(satellite)]


def interpolated(satellites, times_ns):
    span = Span(int(times_ns[0]), int(times_ns[-1]))
    times_s = (times_ns - span.start_ns)[None] / 1e9
    motion = TabulatedMotion(satellites, span, "earth")
    return motion.states(np.array([0]), times_s, velocity=False)[:, 0].T


@pytest.mark.parametrize("velocities", [False, True])
def test_sp3_at_15_minutes_is_within_a_metre_up_to_its_ends(velocities):
    satellites = read(sp3({"G05": gnss}, QUARTERS_S, velocities=velocities))
    times_s = np.arange(0, QUARTERS_S[-1] + 1, 100)
    times_ns = START_NS + times_s * 10**9
    expected = to_teme("ITRF", times_ns, np.array([gnss(t)[:3] for t in times_s]))
    assert np.linalg.norm(interpolated(satellites, times_ns) - expected, axis=1).max() < 1e-3
    assert segments(satellites[0])[0].states[1] == pytest.approx(gnss(900)[: 3 + 3 * velocities])


@pytest.mark.parametrize(
    ("version", "scale", "ahead_of_utc_s"),
    [
        ("a", "ccc", 18),
        ("b", "ccc", 18),
        *(("c", scale, 18) for scale in ("GPS", "GAL", "QZS")),
        ("c", "TAI", 37),
        ("c", "GLO", 0),
        ("d", "BDT", 4),
        ("d", "IRN", 18),
    ],
)
def test_sp3_versions_and_time_systems(version, scale, ahead_of_utc_s):
    (satellite,) = quietly(sp3({"  5" if version == "a" else "G05": gnss}, TIMES_S, version, scale))
    assert (satellite.id, edges_s(satellite)[0][0]) == ("G05", -ahead_of_utc_s)


def test_a_missing_position_is_a_gap():
    tracks = {"G01": gnss, "R02": lambda t: None if t == 9000 else gnss(t), "E03": lambda t: None}
    with pytest.warns(sv.SatvisWarning, match="left out: E03"):
        whole, broken = read(sp3(tracks, QUARTERS_S))
    assert (edges_s(whole), edges_s(broken)) == ([[0, 21600]], [[0, 8100], [9900, 21600]])


def test_consecutive_sp3_files_leave_no_gap_in_any_order():
    parts = [sp3({"G01": gnss}, QUARTERS_S[at : at + 8]) for at in (16, 0, 8)]
    assert edges_s(*read(*parts)) == edges_s(*read("".join(parts))) == [[0, 20700]]
    assert edges_s(*read(*parts[:2])) == [[14400, 20700], [0, 6300]]


@pytest.mark.parametrize(
    "text",
    [
        stk(TIMES_S),
        stk(TIMES_S, table="TimePos"),
        stk(TIMES_S, "coordinatesystem temeofdate\nDistanceUnit Kilometers", per_km=1),
        stk(TIMES_S, "CoordinateSystem TEMEOfDate\nDistanceUnit Feet", per_km=1000 / 0.3048),
        stk(
            range(11),
            "CoordinateSystem TEMEOfDate\nTimeFormat EpMin",
            state=lambda t: circle(60 * t),
        ),
    ],
    ids=range(5),
)
def test_stk_units_and_tables(text):
    assert positions_km(read(text), [271])[0, 0] == pytest.approx(circle(271)[:3], abs=1e-6)


def test_stk_frames_and_segments():
    boundaries = "BEGIN SegmentBoundaryTimes\n0\n240\n600\nEND SegmentBoundaryTimes"
    (satellite,) = read(stk(TIMES_S, f"CoordinateSystem J2000\n{boundaries}"))
    assert (edges_s(satellite), segments(satellite)[0].frame) == ([[0, 240], [240, 600]], "EME2000")
    with pytest.warns(sv.SatvisWarning, match="default Fixed"):
        assert segments(*read(stk(TIMES_S, "")))[0].frame == "ITRF"


def test_a_frame_of_epoch_keeps_its_axes():
    """The mean equator of 2000 January 1.5 is that of EME2000."""
    noon = "2000-01-01T12:00:00"
    frozen = [
        stk(TIMES_S, f"CoordinateSystem MeanOfEpoch\nCoordinateSystemEpoch {noon}"),
        oem_kvn(segment(TIMES_S, REF_FRAME="MOD", REF_FRAME_EPOCH=noon)),
    ]
    expected = positions_km(read(stk(TIMES_S, "CoordinateSystem J2000")), [271])
    for text in frozen:
        assert positions_km(read(text), [271]) == pytest.approx(expected, abs=1e-5)


def test_starlink_is_in_eme2000_and_named_by_its_file(tmp_path):
    path = tmp_path / "MEME_70123_STARLINK-456_0730000_Operational_1457481600_UNCLASSIFIED.txt.gz"
    path.write_bytes(gzip.compress(starlink(TIMES_S).encode()))
    (satellite,) = sv.load(path)
    assert (satellite.id, satellite.name) == ("70123", "STARLINK-456")
    expected = positions_km(read(oem_kvn(segment(TIMES_S, REF_FRAME="EME2000"))), [271])
    assert positions_km([satellite], [271]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sp3({"G01": gnss}, TIMES_S, scale="MET"), "line 4: the time system is 'MET'"),
        (sp3({"G01": gnss}, TIMES_S, frame="ECI"), "'ECI' is not one of"),
        (sp3({"G01": gnss}, TIMES_S)[:-25], "line 28: .* cut off"),
        (stk(TIMES_S, table="LLATimePos"), "the table is EphemerisLLATimePos"),
        (stk(TIMES_S, "CoordinateSystem Custom LVLH"), "'Custom LVLH' is not one of"),
        (stk(TIMES_S, "CoordinateSystem J2000\nDistanceUnits Feet"), "Did you mean 'DistanceUnit'"),
        (stk(TIMES_S, "CentralBody Moon\nCoordinateSystem Fixed"), "turns with Moon"),
        (starlink(TIMES_S) * 2, "a second ephemeris starts here"),
    ],
    ids=range(8),
)
def test_refusals(text, cause):
    with pytest.raises(sv.SatvisError, match=cause):
        read(text)


def test_real_gps_orbits_at_twice_their_step(real_data):
    """Every other sample predicts those left out, away from the ends."""
    lines = (real_data / "sp3/igs19362.sp3").read_text().split("\n*  ")
    whole = sv.load(real_data / "sp3/igs19362.sp3")
    thinned = quietly("\n*  ".join([lines[0], *lines[1::2]]))
    assert [one.id for one in whole] == [f"G{number:02}" for number in range(1, 33)]
    for truth, satellite in zip(whole, thinned, strict=True):
        (data,) = segments(truth)
        expected = to_teme("ITRF", data.times_ns[11:-11], data.states[11:-11])
        assert np.abs(interpolated([satellite], data.times_ns[11:-11]) - expected).max() < 1e-3


@pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")
@pytest.mark.parametrize(
    ("names", "tolerance_km"),
    [
        (("stk/gmat-leo.e", "oem/gmat-leo.oem"), 1e-5),
        (("stk/02674.e", "stk/02674-positions.e"), 1e-2),
    ],
)
def test_one_real_orbit_in_two_files(real_data, names, tolerance_km):
    first, second = (sv.load(real_data / name) for name in names)
    data = segments(*second)[0]
    times_ns = np.linspace(data.start_ns + 10**9, data.stop_ns - 10**9, 50).astype(np.int64)
    assert (
        np.abs(interpolated(first, times_ns) - interpolated(second, times_ns)).max() < tolerance_km
    )


def test_real_velocities_in_decimetres_agree_with_their_positions(real_data):
    satellites = sv.load(real_data / "sp3/stella.sp3.gz")
    data = segments(*satellites)[0]
    radii_km = np.linalg.norm(interpolated(satellites, data.times_ns[:-1] + 10**10), axis=1)
    assert 7150 < radii_km.min() < radii_km.max() < 7200
