import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec

from satvis_runtime.basics.errors import SatvisWarning
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.load import load
from satvis_runtime.motion.sgp4 import Sgp4Motion
from tests.runtime.inputs.samples import read, tle

DAY_S = 86400
FALLING = tle(drag=" 10000-1", motion=15.8, e="0001000")
ignore_notices = pytest.mark.filterwarnings("ignore::satvis_runtime.basics.errors.SatvisWarning")


def motion_from_epoch(satellites, start_s, stop_s):
    epoch_ns = satellites[0].orbits[0].epoch_ns
    span = Span(epoch_ns + round(start_s * 1e9), epoch_ns + round(stop_s * 1e9))
    return Sgp4Motion(satellites, span)


def reference(text, since_epoch_s):
    satrec = Satrec.twoline2rv(*text.splitlines()[-2:])
    days = satrec.jdsatepochF + np.asarray(since_epoch_s) / DAY_S
    return satrec.sgp4_array(np.full(days.shape, satrec.jdsatepoch), days)


def test_states_of_repeated_members_near_earth_and_in_deep_space():
    texts = [tle(), tle("70002", motion=2.006, e="7000000", i=63.4)]
    motion = motion_from_epoch(read(*texts), -1000, DAY_S)
    members, times_s = np.array([0, 1, 1]), np.random.default_rng(1).uniform(0, DAY_S, (3, 9))
    states = motion.states(members, times_s, velocity=True)
    for row, member in enumerate(members):
        expected = np.hstack(reference(texts[member], times_s[row] - 1000)[1:])
        assert pytest.approx(expected, abs=1e-7) == states[:, row].T
    assert (motion.states(members, times_s, velocity=False) == states[:3]).all()
    assert motion.coverage_s == {}


def test_time_has_no_jitter_a_year_from_the_epoch():
    motion = motion_from_epoch(read(tle(drag=" 00000+0")), 365 * DAY_S, 366 * DAY_S)
    positions = motion.states(np.array([0]), np.arange(200)[None] * 1e-3, velocity=False)
    assert np.abs(np.diff(positions, 3)).max() < 5e-7


def test_a_leap_second_counts_as_elapsed_time():
    text = tle(epoch="16366.50000000")
    noon_ns = parse_time("2017-01-01T12:00")
    state = Sgp4Motion(read(text), Span(noon_ns, noon_ns)).states(
        np.array([0]), np.zeros((1, 1)), False
    )
    assert state.ravel() == pytest.approx(reference(text, [DAY_S + 1])[1][0], abs=1e-7)


def test_a_failure_cuts_one_object_off_and_is_listed():
    satellites = read(FALLING, tle("70002"))
    with pytest.warns(SatvisWarning, match=r"(?s)fails for 1 object.*70001.*after 2026") as notices:
        motion = motion_from_epoch(satellites, 0, 30 * DAY_S)
    assert (len(notices), list(motion.coverage_s)) == (1, [0])
    ((start_s, stop_s),) = motion.coverage_s[0]
    assert start_s == 0
    assert [bool(code) for code in reference(FALLING, [stop_s - 1e-3, stop_s + 1e-3])[0]] == [0, 1]


def test_an_object_stays_failed_when_sgp4_returns_numbers_again():
    codes = reference(FALLING, np.arange(400) * DAY_S)[0]
    recovered_day = np.flatnonzero((codes == 0) & (np.cumsum(codes) > 0))[0]
    with pytest.warns(SatvisWarning, match="whole span"):
        motion = motion_from_epoch(read(FALLING), recovered_day * DAY_S, recovered_day * DAY_S)
    assert motion.coverage_s[0].shape == (0, 2)


@ignore_notices
@settings(max_examples=60)
@given(
    perigee_km=st.floats(-5, 300),
    e=st.sampled_from([0.0001, 0.003, 0.05, 0.4, 0.73]),
    drag=st.sampled_from([" 00000+0", " 10000-4", " 30000-2", "-30000-2", " 10000+0"]),
    i=st.integers(0, 180),
    argp=st.integers(0, 359),
)
def test_coverage_against_sampling_in_both_directions(perigee_km, e, drag, i, argp):
    rev_day = 17.0435 * ((1 + perigee_km / 6378) / (1 - e)) ** -1.5
    text = tle(motion=rev_day, e=f"{e:.7f}"[2:], drag=drag, i=i, argp=argp, anomaly=180)
    reach_s = 3 * DAY_S
    motion = motion_from_epoch(read(text), -reach_s, reach_s)
    coverage_s = motion.coverage_s.get(0, np.array([[0, 2 * reach_s]])) - reach_s
    if not len(coverage_s):
        assert reference(text, [0])[0].all()
        return
    start_s, stop_s = coverage_s[0]
    inside_s = np.linspace(start_s + 1e-4, stop_s - 1e-4, 20_000)
    assert stop_s - start_s < 2e-4 or not reference(text, inside_s)[0].any()
    assert start_s == -reach_s or reference(text, [start_s - 1e-4])[0].all()
    assert stop_s == reach_s or reference(text, [stop_s + 1e-4])[0].all()
    assert np.isfinite(motion.states(np.array([0]), coverage_s + reach_s, True)).all()


@ignore_notices
def test_states_stay_finite_just_past_a_failure():
    text = tle(drag=" 20000-2", motion=16.2, e="0050000")
    motion = motion_from_epoch(read(text), 0, 10 * DAY_S)
    times_s = motion.coverage_s[0][:, 1:] + [0, 0.01]
    assert np.isnan(reference(text, times_s[0])[1][1]).all()
    states = motion.states(np.array([0]), times_s, velocity=True)[:, 0]
    assert states[:3, 1] == pytest.approx(states[:3, 0] + 0.01 * states[3:, 0], abs=0.01)


@ignore_notices
def test_real_objects_that_fail(real_data):
    by_id = {one.id: one for one in load(real_data / "tle/2026-07/active.tle")}
    start_ns = parse_time("2026-07-24")
    span = Span(start_ns, start_ns + 40 * DAY_S * 10**9)
    motion = Sgp4Motion([by_id["55049"], by_id["65195"], by_id["25544"]], span)
    assert list(motion.coverage_s) == [0, 1]
    assert len(motion.coverage_s[0]) == 0
    assert 6 * DAY_S < motion.coverage_s[1][0, 1] < 10 * DAY_S


@ignore_notices
def test_the_verification_set(real_data):
    by_id = {one.id: one for one in load(real_data / "vallado/SGP4-VER.TLE", ignore_checksums=True)}
    checked = 0
    for line in (real_data / "vallado/tcppver.out").read_text().splitlines():
        words = line.split()
        if words[1] == "xx":
            satellite = by_id[words[0]]
        elif abs(since_s := float(words[0]) * 60) < 10 * DAY_S:
            motion = motion_from_epoch([satellite], since_s, since_s)
            if not motion.coverage_s:
                position = motion.states(np.array([0]), np.zeros((1, 1)), False).ravel()
                assert position == pytest.approx(list(map(float, words[1:4])), abs=1e-5)
                checked += 1
    assert checked > 550
