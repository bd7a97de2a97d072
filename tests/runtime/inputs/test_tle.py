import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.timescales import format_time, to_posix_ns
from tests.runtime.inputs.samples import meaning, read, tle
from tests.runtime.inputs.writers import positions_km

pytestmark = pytest.mark.filterwarnings("error")
TWO = tle() + tle("70002", "SECOND", drag=" 00000+0", i=8.5, motion=1.0027, revolution=54321)


def without_checksums(text):
    return re.sub(r"(?m)^([12] .{66})\d$", r"\1", text)


def collapsed(text):
    return re.sub(" +", " ", text)


angles = st.integers(0, 3_599_999).map(lambda count: count / 1e4)
element_sets = st.builds(
    tle,
    number=st.builds("{}{:04}".format, st.sampled_from("019AHJNPZ"), st.integers(1, 9998)),
    epoch=st.builds(
        "{:02}{:03}.{:08}".format,
        st.integers(0, 99),
        st.integers(1, 366),
        st.integers(0, 10**8 - 1),
    ),
    drag=st.builds(
        "{}{:05}{:+}".format, st.sampled_from(" +-"), st.integers(0, 99999), st.integers(-9, 1)
    ),
    i=angles.map(lambda angle: angle / 2),
    raan=angles,
    e=st.integers(0, 9_999_999).map("{:07}".format),
    argp=angles,
    anomaly=angles,
    motion=st.floats(0.01, 17),
    revolution=st.integers(0, 99999),
)


@given(element_sets)
def test_agrees_with_the_sgp4_package_however_spaced(text):
    satrec = Satrec.twoline2rv(*text.splitlines()[1:])
    ((number, _, (elements,)),) = meaning(text)
    assert int(number) == satrec.satnum
    days = satrec.jdsatepoch - 2440587.5 + satrec.jdsatepochF
    assert to_posix_ns(elements.epoch_ns) / 86400e9 == pytest.approx(days, abs=1e-10)
    assert [
        elements.mean_motion_rev_day * math.tau / 1440,
        elements.e,
        *map(math.radians, [elements.i_deg, elements.raan_deg, elements.argp_deg]),
        math.radians(elements.mean_anomaly_deg),
        elements.bstar_per_earth_radius,
    ] == pytest.approx(
        [
            getattr(satrec, n)
            for n in ("no_kozai", "ecco", "inclo", "nodeo", "argpo", "mo", "bstar")
        ],
        rel=1e-14,
        abs=0,
    )
    bare = without_checksums(text)
    assert meaning(collapsed(text)) == meaning(bare) == meaning(collapsed(bare)) == meaning(text)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(" ", "\u00a0"),
        lambda text: re.sub(r"(?m)^[12] .*", lambda line: re.sub(" +", "\t", line[0]), text),
        lambda text: text.replace("-", "\u2212"),
        lambda text: text.replace("\n", "  \n\n   "),
        lambda text: re.sub(r"(?m)^(?=[PS])", "0 ", text),
        lambda text: re.sub(r"(?m)^(2 .*)", r"\1   0.0  1440.0", text),
        lambda text: f"# elements\n```\n{text}```\n",
        lambda text: text.replace(" -12345-3", "-12345-3"),
        without_checksums,
    ],
)
def test_forms_that_mean_the_same_and_need_no_notice(change):
    assert [(one.id, one.name, one.orbits) for one in read(change(TWO))] == meaning(TWO)


@pytest.mark.parametrize("name", ["", "SOME SAT"])
def test_a_bulletin_around_the_data_is_told_and_is_not_a_name(name):
    text = tle(name=name) + tle("70002", name)
    bulletin = f"Bulletin 12\n1 2026 launch so far\nDecode them as follows:\n{text}End of message\n"
    with pytest.warns(SatvisWarning, match="ignored text") as notices:
        assert [(one.id, one.name, one.orbits) for one in read(bulletin)] == meaning(text)
    assert len(notices) == 1


@pytest.mark.parametrize(("line", "name"), [("My orbits", "70001"), ("PROBE 1", "PROBE 1")])
def test_one_line_above_unnamed_sets_is_a_title_or_a_name(line, name):
    assert meaning(tle(name=line) + tle("70002", ""))[0][1] == name


def test_alpha_5_years_day_366_and_a_two_digit_exponent():
    old, new = read(
        tle("A0001", epoch="57001.00000000") + tle("Z9999", epoch="25366.50000000", drag="87000-10")
    )
    assert (old.id, new.id) == ("100001", "339999")
    assert format_time(old.orbits[0].epoch_ns) == "1957-01-01T00:00:00.000000Z"
    assert format_time(new.orbits[0].epoch_ns) == "2026-01-01T12:00:00.000000Z"
    assert new.orbits[0].bstar_per_earth_radius == 0.87e-10


@pytest.mark.parametrize("spacing", [str, collapsed])
def test_a_wrong_checksum(spacing):
    text = spacing(TWO.replace("51.6000", "51.7000"))
    with pytest.raises(SatvisError, match=r"line 3: the checksum .* --ignore-checksums"):
        read(text)
    with pytest.warns(SatvisWarning, match="wrong checksum"):
        assert read(text, ignore_checksums=True)[0].orbits[0].i_deg == 51.7


def test_a_lost_digit_that_looks_like_a_missing_checksum_is_told():
    with pytest.warns(SatvisWarning, match="is a digit lost.*line 6"):
        read(TWO.replace("1.00270000", "1.0270000"))


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (tle()[:-15] + "\n", "line 3: .* cut off at its mean motion"),
        (tle().rsplit("\n", 2)[0] + "\n", "line 2: .* not followed by its line 2"),
        (tle(name="").partition("\n")[2], "line 1: .* no line 1"),
        (tle(e="00x2345"), "line 3: .* eccentricity"),
        (tle(name="")[:70] + tle("70003", "")[70:], "line 2: .* of object 70003"),
        (tle("I0001"), "not a catalogue number"),
        (tle(epoch="26400.00000000"), "line 2: .* day of the year"),
        (tle(kind="4"), "line 2: .*SGP4-XP"),
        (tle(i=181), "inclination"),
        (tle(motion=0), "mean motion"),
        (re.sub(r"(?m)^(?=[12] )", "> ", tle(name="")), "line 1: .* part of a TLE"),
    ],
)
def test_a_broken_record_stops_the_run_or_is_skipped_and_listed(broken, cause):
    text = broken + tle("70002", "SOUND")
    with pytest.raises(SatvisError, match=cause):
        read(text)
    with pytest.warns(SatvisWarning, match=cause):
        assert [one.name for one in read(text, skip_invalid=True)] == ["SOUND"]


@pytest.mark.parametrize(
    ("kind", "motion", "cause"),
    [
        ("2", 0.25, "type is 2, which asks for the near-Earth theory"),
        ("3", 15, "type is 3, which asks for the deep-space theory"),
        ("1", 15, r"type is 1 \(SGP\)"),
        ("5", 2, "SDP8"),
        ("H", 15, "type is H"),
    ],
)
def test_a_type_that_is_not_what_would_be_run_is_refused(kind, motion, cause):
    with pytest.raises(SatvisError, match=cause):
        read(tle(kind=kind, motion=motion))


def test_a_type_that_is_what_would_be_run():
    assert meaning(tle(kind="2"), tle("70002", kind="3", motion=2)) == meaning(
        tle(), tle("70002", motion=2)
    )


@pytest.mark.parametrize("name", ["BRAVO", "0 BRAVO", "3CAT-2", ""])
def test_files_joined_without_a_line_end(name):
    first, second = tle(), tle("70002", name)
    assert meaning(first.rstrip() + second) == meaning(first, second)


def test_wide_fields_and_a_stray_last_digit():
    name, first, second = tle(i=53).splitlines()
    wide = second.replace(" 53.0000", "53.00000")
    assert meaning(f"{name}\n{first}\n{wide}") == meaning(tle(i=53))
    assert meaning(f"{name}\n{first}\n{wide}0") == meaning(tle(i=53))


@pytest.mark.parametrize(
    ("text", "notice"),
    [(tle(i=-0.5), "negative inclination"), (tle(epoch="2673.500000000"), "lacks its zeros")],
)
def test_odd_fields_move_as_in_the_sgp4_package(text, notice):
    with pytest.warns(SatvisWarning, match=notice):
        satellites = read(text)
    _, expected, _ = Satrec.twoline2rv(*text.splitlines()[1:]).sgp4(2461114.0, 0.25)
    assert positions_km(satellites, [18 * 3600])[0, 0] == pytest.approx(expected, abs=1e-6)


SETS = [TWO.splitlines()[:3], TWO.splitlines()[3:]]


@pytest.mark.parametrize(
    "text",
    [
        "name,line1,line2\n" + "".join(",".join(lines) + "\n" for lines in SETS),
        "".join(";".join(lines) + "\n" for lines in SETS),
        "No,TLE 2,TLE 1,Object Name\n" + "".join(f'9,"{c}","{b}",{a}\n' for a, b, c in SETS),
        "id,tle\n" + "".join(f'9,"{a}\n{b}\n{c}"\n' for a, b, c in SETS),
        json.dumps([{"name": a, "tle_line1": b, "tle_line2": c} for a, b, c in SETS]),
        json.dumps({"member": [{"tle0": f"0 {a}", "tle": [b, c]} for a, b, c in SETS]}),
        "\n".join(json.dumps({"info": {"satname": a}, "tle": f"{b}\r\n{c}"}) for a, b, c in SETS),
    ],
    ids=range(7),
)
def test_lines_in_cells_and_fields(text):
    assert [(one.id, one.name, one.orbits) for one in read(text)] == meaning(TWO)
