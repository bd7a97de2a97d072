import csv
import io
import re
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.load import load
from satvis_runtime.inputs.satellites import KeplerElements, StateVector
from tests.runtime.inputs.samples import ELEMENTS, STATES, meaning, read

pytestmark = pytest.mark.filterwarnings("error")
HEADER, BODY = ELEMENTS.split("\n", 1)
EUROPEAN = ELEMENTS.replace(",", ";").replace(".", ",")
NOON_NS = parse_time("2026-03-14T12:00")


def table(*rows, delimiter=","):
    text = io.StringIO()
    columns = list({column: None for row in rows for column in row})
    writer = csv.DictWriter(text, columns, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def row(**changes):
    return next(csv.DictReader(io.StringIO(ELEMENTS))) | changes


@given(
    name=st.text('Aé衛#1 ,;"|=', min_size=1).filter(lambda name: name == name.strip()),
    epoch=st.datetimes(datetime(1957, 1, 1), datetime(2100, 1, 1)),
    q_km=st.floats(1, 1e6),
    shape=st.tuples(st.floats(0, 50), st.floats(0, 180), *[st.floats(-720, 720)] * 3),
    state=st.tuples(st.floats(1, 1e6), *[st.floats(-1e6, 1e6)] * 2, *[st.floats(-50, 50)] * 3),
    delimiter=st.sampled_from(",;\t"),
)
def test_round_trip(name, epoch, q_km, shape, state, delimiter):
    elements = dict(zip(HEADER.split(",")[3:], shape, strict=True)) | {"q_km": q_km}
    vector = dict(zip(STATES.split()[0].split(",")[2:], state, strict=True))
    common = {"name": name, "epoch": epoch}
    text = table(
        {"id": "a"} | common | elements, {"id": "b"} | common | vector, delimiter=delimiter
    )
    epoch_ns = parse_time(epoch)
    assert meaning(text) == [
        (
            "a",
            name,
            (KeplerElements(epoch_ns, "q_km", q_km, *shape[:4], "mean_anomaly_deg", shape[4]),),
        ),
        ("b", name, (StateVector(epoch_ns, state[:3], state[3:]),)),
    ]


@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("26560,", "26.560,"),
        EUROPEAN.replace("26560,", "26\u00a0560,"),
        ELEMENTS.replace("26560.125", '"26,560.125"'),
        ELEMENTS.replace(",", "\t"),
        ELEMENTS.replace(",", " , "),
        ELEMENTS.replace("\n", ",\n,,,,\n\n"),
        ELEMENTS.replace("7000.5", "7000.5 km").replace(",53,", ",53°,").replace("-300", "−300"),
        f"{HEADER.upper()}\n{BODY}",
        f"Name,Epoch,a (km),e,i [deg],RAAN deg,argp-deg,Mean Anomaly (deg)\n{BODY}",
        f"{HEADER}\n,UTC,km,-,deg,deg,deg,deg\n{BODY}",
        f"Orbits, by name, epoch and size\n\n{ELEMENTS}\nExported by hand, with care\n",
        "\n".join(",".join(line.split(",")[::-1]) for line in ELEMENTS.splitlines()),
    ],
)
def test_forms_that_mean_the_same(text):
    assert meaning(text) == meaning(ELEMENTS)


def test_rows_may_differ_in_what_they_fill():
    passage = {"mean_anomaly_deg": "", "periapsis_time": "2026-03-14T11:00"}
    satellites = read(
        table(
            row(name="a", a_km="", q_km=7000, e=1, epoch="", **passage),
            row(name="b", a_km=-9000, e=2, **passage),
            row(name="c", a_km="", mean_motion_rev_day=15, frame="j2000", kind="Osculating"),
            row(name="d", mean_anomaly_deg="", true_anomaly_deg=5, a_km=7e15, e=1 - 1e-12),
        )
    )
    a, b, c, d = (satellite.orbits[0] for satellite in satellites)
    assert (a.size_kind, a.phase_kind, a.phase) == ("q_km", "since_periapsis_s", 0)
    assert (a.epoch_ns, b.epoch_ns, b.phase) == (NOON_NS - 3600 * 10**9, NOON_NS, 3600)
    assert (c.size_kind, c.frame, c.osculating) == ("mean_motion_rev_day", "EME2000", True)
    assert (d.phase_kind, d.frame, d.osculating) == ("true_anomaly_deg", "TEME", False)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"e": -0.1}, "cannot be negative"),
        ({"e": 1}, "parabola .* q_km"),
        ({"e": 2}, "hyperbola .* negative"),
        ({"a_km": -7000}, "must be above 0"),
        ({"a_km": 7000000}, "looks like metres"),
        ({"a_km": "7000 m"}, "must be in km"),
        ({"a_km": "7,000"}, "ambiguous"),
        ({"a_km": "7_000"}, "not a number"),
        ({"a_km": "inf"}, "not a finite number"),
        ({"a_km": ""}, "no value for a_km or q_km"),
        ({"q_km": 7000}, "a_km and q_km are both filled"),
        ({"x_km": 7000}, "both elements and a state vector"),
        ({"i_deg": 190}, "from 0 to 180"),
        ({"epoch": "03/04/2026"}, "epoch '03/04/2026' is ambiguous"),
        ({"kind": "osculate"}, "Did you mean 'osculating'"),
        ({"frame": "ITRF"}, "inertial frame"),
        ({"a_km": -9e3, "e": 2, "mean_anomaly_deg": "", "true_anomaly_deg": 130}, "within 120"),
    ],
)
def test_a_broken_row_stops_the_run_or_is_skipped_and_listed(changes, cause):
    text = table(row(name="Sound"), row(**changes))
    with pytest.raises(SatvisError, match=f"line 3: .*{cause}"):
        read(text)
    with pytest.warns(SatvisWarning, match=f"line 3: .*{cause}"):
        assert [one.name for one in read(text, skip_invalid=True)] == ["Sound"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ELEMENTS.replace("a_km", "a"), "line 1: .* no column a_km .* 'a'"),
        (ELEMENTS.replace("name", "e"), "column e appears twice"),
        (table(row(frmae="GCRF")), "Did you mean 'frame'"),
        (ELEMENTS[:-10], "line 3: .* cut off|line 3: no value"),
        (ELEMENTS.replace("7000.5", "7000,5"), "line 2: the row has 9 cells"),
        (ELEMENTS.replace("Alpha", '"Alpha'), "line 2: the row has 1 cells"),
        (ELEMENTS + EUROPEAN.splitlines()[1], "line 4"),
        (EUROPEAN.replace("26560,125", "26.560"), "line 3: .* ambiguous"),
        (f"{HEADER}\n,,km,,rad,deg,deg,deg\n{BODY}", "line 2: 'rad' cannot be the unit of 'i_deg'"),
        (STATES.replace("5.25", "5250"), "metres a second"),
        (STATES.replace("7000", "7e6"), "looks like metres"),
        (STATES.replace("vz_km_s", "vz_km_s,kind").replace(",5.5", ",5.5,mean"), "is osculating"),
        (HEADER, "holds no satellites"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(SatvisError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (table(row(colour="red")), "unknown columns: 'colour'"),
        (re.sub("(?m)^Béta", "# Béta", ELEMENTS), "rows that start with #.*line 3"),
        (ELEMENTS.partition("ta,2026")[0], "ignored text.*line 3"),
    ],
)
def test_nothing_is_passed_over_in_silence(text, notice):
    with pytest.warns(SatvisWarning, match=notice):
        assert [one.name for one in read(text)] == ["Alpha"]


def test_other_tools_titles_are_understood_and_two_time_scales_are_refused(tmp_path):
    header = "Time (UTCG),Time System,Coordinate System,x (km),y (km),z (km)"
    header += ",vx (km/sec),vy (km/sec),vz (km/sec)\n"
    path = tmp_path / "states.csv"
    path.write_text(header + "2027-03-20T00:00,UTC,J2000,7000,0,0,0,7.5,1\n")
    (orbit,) = load(path)[0].orbits
    assert (orbit.frame, orbit.velocity_km_s) == ("EME2000", (0, 7.5, 1))
    path.write_text(path.read_text().replace(",UTC,", ",TAI,"))
    with pytest.raises(SatvisError, match="line 2: the time scale is TAI, but the titles say UTC"):
        load(path)
    titles = "epoch,Semi-major Axis (km),Eccentricity,Inclination (deg),RAAN (deg)"
    path.write_text(f"{titles},Arg of Perigee (deg),True Anomaly (deg)\n2027-03-20,7000,.1,5,6,7,8")
    (orbit,) = load(path)[0].orbits
    assert (orbit.size, orbit.e, orbit.i_deg, orbit.argp_deg) == (7000, 0.1, 5, 7)
