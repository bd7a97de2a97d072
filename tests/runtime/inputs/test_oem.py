import pytest
from hypothesis import given
from hypothesis import strategies as st

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.timescales import parse_time
from tests.runtime.inputs.samples import (
    OEM_START,
    circle,
    oem_kvn,
    oem_time,
    oem_xml,
    read,
    segment,
)

pytestmark = pytest.mark.filterwarnings("error")
both_syntaxes = pytest.mark.parametrize("write", [oem_kvn, oem_xml])
START_NS = parse_time(OEM_START)
TIMES_S = [0, 60, 120, 180]


def segments_of(text):
    (satellite,) = read(text)
    return satellite.orbits[0].segments


@given(
    st.dictionaries(
        st.integers(0, 10**6),
        st.tuples(st.floats(1, 4e5), *[st.floats(-4e5, 4e5)] * 2, *[st.floats(-20, 20)] * 3),
        min_size=2,
        max_size=5,
    )
)
def test_round_trip(states):
    times_s = sorted(states)
    for write in (oem_kvn, oem_xml):
        (found,) = segments_of(write(segment(times_s, states.get)))
        assert found.times_ns.tolist() == [START_NS + time * 10**9 for time in times_s]
        assert found.states.tolist() == [list(states[time]) for time in times_s]


@both_syntaxes
def test_metadata_of_each_segment(write):
    first, second = segments_of(
        write(
            segment(TIMES_S, USEABLE_START_TIME=oem_time(30), USEABLE_STOP_TIME=oem_time(150)),
            segment([600, 660], REF_FRAME="ITRF-93", TIME_SYSTEM="gps", CENTER_NAME="Earth"),
        )
    )
    assert (first.start_ns, first.stop_ns) == (START_NS + 30 * 10**9, START_NS + 150 * 10**9)
    assert (second.start_ns, second.frame) == (START_NS + (600 - 18) * 10**9, "ITRF")


def test_accelerations_and_a_repeated_line_change_nothing():
    metadata, rows = segment(TIMES_S)
    (found,) = segments_of(oem_kvn((metadata, [[*r, "0", "0", "0"] for r in [*rows, rows[-1]]])))
    assert found.states.tolist() == [circle(time) for time in TIMES_S]


def test_a_repeated_time_with_another_state_starts_a_segment():
    metadata, rows = segment([0, 60])
    rows += segment([60, 120], lambda time: circle(time, 7001))[1]
    before, after = segments_of(oem_kvn((metadata, rows)))
    assert before.stop_ns == after.start_ns == START_NS + 60 * 10**9


def test_data_that_ends_early_is_told():
    with pytest.warns(SatvisWarning, match="before its STOP_TIME"):
        segments_of(oem_kvn(segment(TIMES_S, STOP_TIME=oem_time(600))))


def test_a_line_cut_short():
    text = oem_kvn(segment(TIMES_S)).partition("\nCOVARIANCE_START")[0]
    with pytest.raises(SatvisError, match=r"line 15: .* this has 5"):
        read(text.rpartition(" ")[0])
    with pytest.warns(SatvisWarning, match="ends within a value"):
        read(text[:-12])


@both_syntaxes
@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (segment([0, 120, 60]), "earlier than the line above"),
        (segment([0]), "fewer than two states"),
        (segment(TIMES_S, lambda time: [1000 * value for value in circle(time)]), "like metres"),
        (segment(TIMES_S, REF_FRAME="RTN"), "frame 'RTN'"),
        (segment(TIMES_S, REF_FRAME=""), "REF_FRAME is missing"),
        (segment(TIMES_S, REF_FRAME="TEMEOFEPOCH"), "needs the epoch of its axes"),
        (segment(TIMES_S, TIME_SYSTEM="MET"), "TIME_SYSTEM is 'MET'"),
        (segment(TIMES_S, USABLE_STOP_TIME=oem_time(60)), "Did you mean 'USEABLE_STOP_TIME'"),
        (segment(TIMES_S, USEABLE_START_TIME=oem_time(999)), "no data between"),
    ],
)
def test_refusals(write, broken, cause):
    with pytest.raises(SatvisError, match=rf"line \d+: .*{cause}"):
        read(write(broken))


def test_units_in_xml():
    text = oem_xml(segment(TIMES_S))
    assert segments_of(text.replace("<X>", '<X units="km">'))[0].states[0, 0] == 7000
    with pytest.raises(SatvisError, match="must be in km"):
        read(text.replace("<X>", '<X units="m">'))
