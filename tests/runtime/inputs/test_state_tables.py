"""Whatever in a table changes its meaning is used, or named in a refusal."""

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.satellites import Ephemeris
from tests.runtime.inputs.samples import ELEMENTS, STATES, circle, meaning, read
from tests.runtime.inputs.writers import STATE_TITLES, positions_km, quietly, series

pytestmark = pytest.mark.filterwarnings("error")
TITLES, ROW = STATES.splitlines()
UNITLESS = "name,epoch,x,y,z,vx,vy,vz"
IN_METRES = "Gamma,2026-03-14T12:00:00Z,7000000,0,-12500,0,5250,5500"
IN_TAI = ROW.replace("00Z", "37")
TIMES_S = range(0, 601, 60)


@pytest.mark.parametrize(
    "text",
    [
        f"name,epoch,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s\n{IN_METRES}",
        f"name,Time,X (m),Y (m),Z (m),Xdot (m/s),Ydot [m/sec],velZ_mps\n{IN_METRES}",
        f"{UNITLESS}\n,,m,m,m,m/s,m/s,m/s\n{IN_METRES}",
        f"{UNITLESS}\n{IN_METRES}",
        f"{UNITLESS},units\n{IN_METRES},m and m/s",
        f"{UNITLESS}\n{ROW}",
        f"{TITLES}\n,TAI,km,km,km,km/s,km/s,km/s\n{IN_TAI}",
        f"{TITLES.replace('epoch', 'Epoch (TAI)')}\n{IN_TAI}",
        f"{TITLES.replace('epoch', 'gps_time')}\n{ROW.replace('00Z', '18')}",
        f"{TITLES}\n{ROW.replace('00Z', '37 TAI')}",
        f"{TITLES},Time System\n{IN_TAI},TAI",
        f"# Times are in TAI\n{TITLES}\n{IN_TAI}",
        f"{TITLES}\n{IN_TAI}\nNote: all epochs TAI",
        f"GPS satellites: mod 3, fixed by TT&C on 1 May UTC\n{STATES}",
        f"{TITLES.replace('epoch', 'JD')}\n{ROW.replace('2026-03-14T12:00:00Z', '2461114.0')}",
        f"{TITLES.replace('epoch', 'date,time')}\n{ROW.replace('T', ',')}",
    ],
)
def test_units_and_time_scales_wherever_they_stand(text):
    assert meaning(text) == meaning(STATES)


def test_a_unit_that_is_inferred_is_told():
    with pytest.warns(sv.SatvisWarning, match="read in m and m/s, as only those make an orbit"):
        read(f"{UNITLESS}\n{IN_METRES}")


def test_elements_in_other_units_and_their_areas():
    text = "epoch,a (m),e,i (rad),raan_deg,argp_deg,mean_anomaly_deg,drag_m2_kg,Radiation (m²/kg)\n"
    (satellite,) = read(f"{text}2026-03-14,7e6,0,1,2,3,4,0.02,0.01")
    assert (satellite.orbits[0].size, satellite.orbits[0].i_deg) == (7000, np.degrees(1))
    assert (satellite.drag_m2_kg, satellite.radiation_m2_kg) == (0.02, 0.01)


@pytest.mark.parametrize(
    ("text", "frame"),
    [
        (f"Satellite-Demo:  J2000 Position & Velocity\n{STATES}", "EME2000"),
        (f"Satellite-Demo:  Fixed Position & Velocity\n{STATES}", "ITRF"),
        (f"Satellite-MOD:  Inertial Position & Velocity\n{STATES}", "GCRF"),
        (f"# frame: True of Date\n{ELEMENTS}", "TOD"),
        (f"ECI (GCRF) states\n{STATES}", "GCRF"),
        (STATES.replace("x_km,", "x_ecef_km,"), "ITRF"),
        (STATES.replace(",x_km,", ",J2000 X (km),"), "EME2000"),
        (f"ECI states\n{TITLES},frame\n{ROW},MOD", "MOD"),
    ],
)
def test_a_frame_wherever_it_stands(text, frame):
    assert quietly(text)[0].orbits[0].frame == frame


def test_a_caption_that_says_only_inertial_means_teme_with_a_notice():
    with pytest.warns(sv.SatvisWarning, match="TEME is taken.*'ECI'"):
        assert read(f"ECI states\n{STATES}")[0].orbits[0].frame == "TEME"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"LVLH states\n{STATES}", "line 1: .* 'LVLH', which is not one definite frame"),
        (f"From J2000 to ITRF\n{STATES}", "both EME2000 and ITRF"),
        (f"Times in UTC+2\n{STATES}", "line 1: the text says 'UTC\\+2'"),
        (STATES.replace("epoch", "Time (EST)"), "Not understood: 'Time \\(EST\\)'"),
        (STATES.replace(",x_km", ",x_eci_km"), "'ECI' is not one of"),
        (f"{TITLES}\n,LCLG,km,km,km,km/s,km/s,km/s\n{ROW}", "'LCLG' cannot be the unit"),
        (
            f"{TITLES}\n,TAI,km,km,km,km/s,km/s,km/s\n{ROW.replace('Z', ' UTC')}",
            "is in UTC, but .* TAI",
        ),
        (f"{TITLES},units\n{ROW},ft", "the units are 'ft'"),
        (f"{UNITLESS}\nA,2026-03-14,1.1,0,0,0,0.95,0", "neither km nor m"),
        (f"{UNITLESS}\nA,2026-03-14,7000,0,0,0,7500,0", "neither km nor m"),
        ("time,x_km,y_km,z_km\n2026-03-14,7000,0,0", "a position alone is no orbit"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(sv.SatvisError, match=cause):
        quietly(text)


@pytest.mark.parametrize("text", [f"Moon-centred states\n{STATES}", f"{TITLES},center\n{ROW},Moon"])
def test_another_centre_is_not_taken_for_the_earth(text):
    with pytest.raises(sv.SatvisError, match="centred on MOON"):
        positions_km(quietly(text), [0])


@pytest.mark.parametrize(
    "text",
    [
        series(TIMES_S),
        series(TIMES_S[::-1]),
        series(TIMES_S, f"name,time,{STATE_TITLES}", before="A,"),
        series(TIMES_S, f"id,time,{STATE_TITLES}", before="7,"),
        series(TIMES_S, "time,x_km,y_km,z_km", lambda t: circle(t)[:3]),
        series(TIMES_S[:5]) + series(TIMES_S[5:]),
    ],
    ids=range(6),
)
def test_rows_along_one_trajectory_are_interpolated(text):
    expected = np.array([[circle(95)[:3], circle(271)[:3]]])
    assert positions_km(read(text), [95, 271]) == pytest.approx(expected, abs=1e-6)


def test_a_report_of_two_satellites_in_two_frames():
    text = f"Satellite-A:  J2000 Position & Velocity\n\n{series(TIMES_S)}\n"
    text += f"Satellite-B:  TEMEOfDate Position & Velocity\n\n{series(TIMES_S)}"
    found = [(one.name, one.orbits[0].segments[0].frame) for one in quietly(text)]
    assert found == [("A", "EME2000"), ("B", "TEME")]


def test_two_nameless_series_are_two_objects():
    satellites = quietly(series(TIMES_S) + series(TIMES_S, state=lambda t: circle(t + 30)))
    assert [type(one.orbits[0]) for one in satellites] == [Ephemeris] * 2


def test_rows_of_different_satellites_stay_apart():
    assert len(read(series([0, 1, 2, 3], state=lambda t: circle(900 * t)))) == 4
    assert len(read(series([0, 3000, 6000], state=lambda t: circle(1.5 * t)))) == 3


def test_states_too_far_apart_to_interpolate_are_sets_of_one_object():
    (satellite,) = read(series([0, 3000, 86400]))
    assert [one.epoch_ns - parse_time("2026-03-14") for one in satellite.orbits] == [
        0,
        3e12,
        864e11,
    ]


def test_satvis_reads_its_own_ephemeris(satvis, tmp_path):
    path, options = tmp_path / "own.csv", ("--start", "2026-03-14", "--duration", "10m")
    satvis("ephemeris", "--walker", "53:2/1/0@550", *options, "--step", "1m", "-o", path)
    expected = positions_km(sv.walker("53:2/1/0@550"), [0])
    assert [type(one.orbits[0]) for one in sv.load(path)] == [Ephemeris] * 2
    assert positions_km(sv.load(path), [0]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "times_s",
    [[0, 150], [0, 600], [0, 340, 680], [0, 600, 1200], range(0, 9000, 740), range(0, 9000, 900)],
)
def test_no_step_is_refused_for_lying_between_a_series_and_a_history(times_s):
    with pytest.warns(sv.SatvisWarning, match="several element sets|may be in error"):
        found_km = positions_km(read(series(times_s)), [70])
    assert found_km == pytest.approx(np.array([[circle(70)[:3]]]), abs=0.1)


def test_nameless_series_that_take_turns_are_told():
    rows = series([0, 0, 60, 60, 120, 120]).splitlines()
    rows[2::2] = series([0, 60, 120], state=lambda t: circle(t + 900)).splitlines()[1:]
    with pytest.warns(sv.SatvisWarning, match="add a column 'name'"):
        assert len(read("\n".join(rows))) == 6
