import pytest

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.limits import check_span
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time, parse_time
from satvis_runtime.inputs.catalogue import choose_orbits, median_epoch_ns
from satvis_runtime.inputs.identity import merge
from satvis_runtime.inputs.walker import walker
from tests.runtime.inputs.samples import (
    ELEMENTS,
    OMM,
    circle,
    oem_kvn,
    omm_json,
    read,
    segment,
    tle,
)

pytestmark = pytest.mark.filterwarnings("error")


def span(start, stop):
    return Span(parse_time(start), parse_time(stop))


def test_a_catalogue_number_is_one_object_across_formats():
    (satellite,) = read(tle(name=""), omm_json(OMM), tle())
    assert (satellite.id, satellite.name, len(satellite.orbits)) == ("70001", "PROBE [A] (1)", 1)


def test_a_shared_name_is_not():
    assert [one.id for one in read(tle("70001") + tle("70002"))] == ["70001", "70002"]


def test_two_names_for_one_number_are_told():
    with pytest.warns(SatvisWarning, match=r"70001 \(OLD, NEW\)"):
        assert [one.name for one in read(tle(name="OLD") + tle(name="NEW"))] == ["OLD"]


def test_a_placeholder_number_does_not_join_objects():
    with pytest.warns(SatvisWarning, match="share a name or an id"):
        satellites = read(tle("99999", "A") + tle("99999", "B", i=60))
    assert [(one.id, one.name) for one in satellites] == [("99999", "A"), ("99999#2", "B")]


def test_rows_of_one_name_stay_distinct_and_merging_again_changes_nothing():
    table = ELEMENTS.replace("Béta", "Alpha")
    with pytest.warns(SatvisWarning, match="Alpha#2"):
        satellites = read(table, table)
    assert [(one.id, one.name) for one in satellites] == [("Alpha", "Alpha"), ("Alpha#2", "Alpha")]
    assert merge(satellites) == merge(satellites + satellites) == satellites


def test_a_row_cannot_take_a_catalogue_number_by_its_name():
    with pytest.warns(SatvisWarning):
        satellites = read(ELEMENTS.replace("Alpha", "70001"), tle())
    assert [one.id for one in satellites] == ["70001#2", "Béta", "70001"]


def test_rows_of_one_id_are_sets_of_one_object():
    (satellite,) = read(ELEMENTS.replace("name", "id").replace("Béta", "Alpha"))
    assert len(satellite.orbits) == 2


def test_ephemerides_of_one_label_are_joined_unless_they_disagree():
    first, next_part = oem_kvn(segment([0, 60, 120])), oem_kvn(segment([60, 120, 180]))
    (joined,) = read(first, next_part)
    assert len(joined.orbits[0].segments) == 2
    with pytest.warns(SatvisWarning, match="2026-002A#2"):
        assert len(read(first, oem_kvn(segment([0, 60], lambda t: circle(t, 42164))))) == 2


def test_the_nearest_set_is_used_and_told():
    satellites = read("".join(tle(epoch=f"260{day}.00000000") for day in (70, 76, 73)))
    assert format_time(median_epoch_ns(satellites)).startswith("2026-03-14T00")
    with pytest.warns(SatvisWarning, match="2026-03-17T00:00:00.000000Z of 3") as notices:
        (chosen,) = choose_orbits(satellites, span("2026-03-16", "2026-03-17"))
    assert chosen.orbits == (satellites[0].orbits[1],)
    assert len(notices) == 1


def test_of_equal_epochs_the_last_is_used():
    with pytest.warns(SatvisWarning):
        (chosen,) = choose_orbits(read(tle(i=50) + tle(i=51)), span("2026-03-14", "2026-03-15"))
    assert chosen.orbits[0].i_deg == 51


def test_one_warning_for_all_old_epochs():
    satellites = read(tle("70001") + tle("70002"))
    assert choose_orbits(satellites, span("2026-03-20", "2026-03-21")) == satellites
    with pytest.warns(SatvisWarning, match="2 objects have an epoch more than 14 days") as notices:
        choose_orbits(satellites, span("2026-06-01", "2026-06-02"))
    assert len(notices) == 1


def test_patterns_have_no_epoch():
    assert median_epoch_ns(walker("53:4/2/1@550")) is None


def test_limit_on_the_span():
    check_span(span("2020-01-01", "2030-01-01"))
    with pytest.raises(SatvisError, match="limit is 3,660 days"):
        check_span(span("2020-01-01", "2031-01-01"))


def test_copies_of_one_set_with_other_names_and_orbits_are_other_objects():
    with pytest.warns(SatvisWarning, match="share a name or an id"):
        satellites = read("".join(tle(name=f"P{n}", anomaly=40 * n) for n in (1, 2, 3)))
    found = [(one.id, one.name, one.orbits[0].mean_anomaly_deg) for one in satellites]
    assert found == [("70001", "P1", 40), ("70001#2", "P2", 80), ("70001#3", "P3", 120)]


def test_one_set_in_more_digits_under_another_name_is_no_copy():
    with pytest.warns(SatvisWarning, match="several names"):
        assert len(read(tle(name="OTHER"), omm_json(OMM | {"INCLINATION": "51.60004"}))) == 1


@pytest.mark.parametrize("name", ["", "TBA - TO BE ASSIGNED"])
def test_nameless_sets_under_a_placeholder_number_are_other_objects(name):
    with pytest.warns(SatvisWarning, match="99999#2"):
        assert len(read(tle("99999", name) + tle("99999", name, i=60))) == 2


def test_undisclosed_objects_are_not_joined():
    unknown = {"OBJECT_NAME": "UNKNOWN", "OBJECT_ID": "UNKNOWN"}
    files = [
        oem_kvn(segment([0, 60], state, **unknown)) for state in (circle, lambda t: circle(t + 28))
    ]
    with pytest.warns(SatvisWarning, match="UNKNOWN#2"):
        assert len(read(*files)) == 2
