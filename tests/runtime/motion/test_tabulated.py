import re

import erfa
import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.motion.tabulated import TabulatedMotion
from tests.runtime.inputs.samples import OEM_START, circle, oem_kvn, oem_time, read, segment

pytestmark = pytest.mark.filterwarnings("error")
START_NS = parse_time(OEM_START)


def motion_of(*segments, start_s=0, stop_s, body="earth"):
    span = Span(START_NS + start_s * 10**9, START_NS + stop_s * 10**9)
    return TabulatedMotion(read(oem_kvn(*segments)), span, body)


def states(motion, times_s):
    return motion.states(np.array([0]), np.array([times_s], float), velocity=True)[:, 0].T


def higher(time_s):
    return circle(time_s, 7010)


@pytest.mark.parametrize(
    ("times_s", "tolerance_km"),
    [
        (range(0, 1201, 60), 1e-9),
        (range(0, 1201, 240), 1e-5),
        ([0, 240, 480, 482, 484, 485.5, 720, 960, 961, 1200], 2e-5),
        ([0, 60, 120], 1e-6),
        ([0, 30], 1e-4),
    ],
)
def test_accuracy_on_even_and_uneven_steps(times_s, tolerance_km):
    motion = motion_of(segment(times_s), stop_s=times_s[-1])
    dense_s = np.linspace(0, times_s[-1], 500)
    assert np.abs(states(motion, dense_s) - [circle(t) for t in dense_s]).max() < tolerance_km
    assert motion.coverage_s == {}
    assert motion.knots_s[0].tolist() == list(times_s[1:-1])


def test_rounded_data_is_continuous_and_short_steps_do_not_magnify_its_noise():
    times_s = [0, 240, 480, 481, 482, 720, 960]
    motion = motion_of(segment(times_s, lambda t: [round(v, 6) for v in circle(t)]), stop_s=960)
    knots_s = motion.knots_s[0]
    assert states(motion, knots_s - 1e-10) == pytest.approx(states(motion, knots_s), abs=1e-8)
    assert states(motion, [360, 600]) == pytest.approx(
        np.array([circle(360), circle(600)]), abs=1e-4
    )


def test_useable_spans_gaps_and_jumps():
    with pytest.warns(SatvisWarning, match="only part of the span.*with gaps"):
        motion = motion_of(
            segment(range(0, 601, 60), USEABLE_START_TIME=oem_time(90)),
            segment(range(600, 901, 60), higher),
            segment(range(3000, 3301, 60)),
            stop_s=3100,
        )
    assert motion.coverage_s[0].tolist() == [[90, 600], [600, 900], [3000, 3100]]
    expected = np.array([circle(599), higher(601), higher(900), circle(3000)])
    assert states(motion, [599, 601, 900, 3000 - 1e-10]) == pytest.approx(expected, abs=1e-6)


def test_the_later_of_overlapping_segments_is_used():
    with pytest.warns(SatvisWarning, match="overlap"):
        motion = motion_of(segment(range(0, 601, 60)), segment([200, 250, 300], higher), stop_s=600)
    assert motion.coverage_s[0].tolist() == [[0, 200], [200, 300], [300, 600]]
    expected = np.array([circle(199), higher(222), circle(301)])
    assert states(motion, [199, 222, 301]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("time_s", [0, 60, 77, 180])
def test_one_instant(time_s):
    motion = motion_of(segment([0, 60, 120, 180]), start_s=time_s, stop_s=time_s)
    assert states(motion, [0])[0] == pytest.approx(circle(time_s), abs=1e-8)


def test_no_data_in_the_span():
    with pytest.warns(SatvisWarning, match="no data in the span"):
        motion = motion_of(segment([0, 60]), start_s=100, stop_s=200)
    assert motion.coverage_s[0].shape == (0, 2)


def test_states_are_turned_into_teme():
    motion = motion_of(segment(range(0, 601, 60), REF_FRAME="EME2000"), stop_s=600)
    expected = to_teme("EME2000", np.array([START_NS + 99 * 10**9]), np.array([circle(99)]))
    assert states(motion, [99]) == pytest.approx(expected, abs=1e-5)


def test_coarse_data_is_told_then_refused():
    with pytest.warns(SatvisWarning, match="may be in error"):
        motion_of(segment(range(0, 6001, 600)), stop_s=6000)
    for step_s in (1800, 5828):  # the second is one revolution, where all samples are alike
        with pytest.raises(SatvisError, match="too coarse"):
            motion_of(segment(range(0, 6 * step_s, step_s)), stop_s=6000)
    with pytest.raises(SatvisError, match="states disagree"):
        motion_of(segment([0, 60, 120], lambda t: [*circle(t)[:3], 0, 0, 0]), stop_s=120)


def test_the_centre_must_be_the_model_s_body():
    martian = segment([0, 60, 120], CENTER_NAME="MARS BARYCENTER", REF_FRAME="MCI")
    with pytest.raises(SatvisError, match=r"centred on MARS BARYCENTER, but .* is Earth"):
        motion_of(martian, stop_s=120)
    assert states(motion_of(martian, stop_s=120, body="Mars"), [60])[0] == pytest.approx(circle(60))
    with pytest.raises(SatvisError, match="centred on EARTH"):
        motion_of(segment([0, 60]), stop_s=60, body="moon")


def test_windows_are_clipped_where_the_data_ends():
    other = segment(range(0, 1201, 60), higher, OBJECT_ID="2026-002B")
    satellites = read(oem_kvn(segment(range(0, 301, 60)), segment(range(600, 901, 60)), other))
    with pytest.warns(SatvisWarning, match="clipped"):
        windows = list(sv.find_windows(satellites, start=OEM_START, duration=1200))
    assert [(w.duration_s, w.start_clipped, w.stop_clipped) for w in windows] == [
        (300, True, True)
    ] * 2


def test_real_steps_of_60_s_reproduce_those_of_10_s(real_data):
    (fine,) = sv.load(real_data / "oem/leo-10s.oem")[0].orbits[0].segments
    span = Span(fine.start_ns, fine.stop_ns)
    motion = TabulatedMotion(sv.load(real_data / "oem/leo-60s.oem"), span, "earth")
    expected = to_teme(fine.frame, fine.times_ns, fine.states)
    assert np.abs(states(motion, (fine.times_ns - fine.start_ns) / 1e9) - expected).max() < 5e-4


def test_nasa_s_ephemeris_needs_no_notice_even_across_its_reboost(real_data):
    satellites = sv.load(real_data / "oem/iss-nasa-2023-04-26.oem")
    (data,) = satellites[0].orbits[0].segments
    motion = TabulatedMotion(satellites, Span(data.start_ns, data.stop_ns), "earth")
    radii_km = np.linalg.norm(states(motion, np.arange(0, 15 * 86400, 37))[:, :3], axis=1)
    assert 6775 < radii_km.min() < radii_km.max() < 6810


def test_the_iss_crosses_the_equator_when_and_where_nasa_says(real_data):
    """The file's comments give its first node, which is in the true equator and Earth-fixed."""
    path = real_data / "oem/iss-nasa-2023-04-26.oem"
    time, longitude_deg = re.search(r"node: EPOCH = (\S+) .* = (\S+)", path.read_text()).groups()
    (position_km,) = sv.ephemeris(sv.load(path), start=time, duration=0).position_km
    turn = erfa.gmst82(*erfa.dtf2d("UTC", *map(int, re.split("[-T:]", time)[:5]), float(time[17:])))
    angle = turn + np.radians(float(longitude_deg))
    node_km = np.linalg.norm(position_km) * np.array([np.cos(angle), np.sin(angle), 0])
    assert np.linalg.norm(position_km - node_km) < 0.5


def test_a_jump_starts_a_new_segment():
    def jumping(time_s):
        return circle(time_s + 1.7 * (time_s > 600))

    with pytest.warns(
        SatvisWarning, match=r"a jump .* 12\.8\d+ km in the step of 60 s after .*00:10"
    ):
        motion = motion_of(segment(range(0, 1201, 60), jumping), stop_s=1200)
    assert motion.coverage_s[0].tolist() == [[0, 600], [660, 1200]]
    times_s = [30, 590, 670, 1190]
    assert states(motion, times_s) == pytest.approx(np.array([*map(jumping, times_s)]), abs=1e-6)


def test_a_coarse_step_becomes_a_gap():
    with pytest.warns(SatvisWarning, match="too coarse to interpolate are left as gaps"):
        motion = motion_of(segment([*range(0, 3001, 60), *range(6000, 9001, 60)]), stop_s=9000)
    assert motion.coverage_s[0].tolist() == [[0, 3000], [6000, 9000]]
    assert states(motion, [2990])[0] == pytest.approx(circle(2990), abs=1e-6)


@pytest.mark.parametrize("step_s", [5, 60, 240])
def test_velocities_that_disagree_are_left_out(step_s):
    def unturned(time_s):
        x, y, z, vx, vy, vz = circle(time_s)
        return [x, y, z, vx - 7.29e-5 * y, vy + 7.29e-5 * x, vz]

    with pytest.warns(SatvisWarning, match="velocities disagree with the positions"):
        motion = motion_of(segment(range(0, 13 * step_s, step_s), unturned), stop_s=12 * step_s)
    assert states(motion, [2.5 * step_s])[0] == pytest.approx(circle(2.5 * step_s), abs=1e-5)
