import json
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.satellites import Sgp4Elements
from tests.runtime.inputs.samples import (
    OMM,
    OMM_WRITERS,
    meaning,
    omm_csv,
    omm_json,
    omm_kvn,
    omm_xml,
    read,
    tle,
)

pytestmark = pytest.mark.filterwarnings("error")
SECOND = OMM | {"NORAD_CAT_ID": "999999999"}
KEYS = ["MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER"]
KEYS += ["MEAN_ANOMALY", "BSTAR"]


@given(
    number=st.integers(1, 999_999_999),
    name=st.text("AZaz09é衛 -()[]=/", min_size=1).filter(lambda name: name == name.strip()),
    epoch=st.datetimes(datetime(1957, 1, 1), datetime(2100, 1, 1)),
    values=st.tuples(
        st.floats(0.01, 17),
        st.floats(0, 0.999),
        st.floats(0, 180),
        *[st.floats(0, 360)] * 3,
        st.floats(-1, 1),
    ),
)
def test_round_trip_in_every_syntax(number, name, epoch, values):
    record = OMM | dict(zip(KEYS, map(repr, values), strict=True))
    record |= {"NORAD_CAT_ID": str(number), "OBJECT_NAME": name, "EPOCH": epoch.isoformat()}
    expected = [(str(number), name, (Sgp4Elements(parse_time(epoch), *values),))]
    for write in OMM_WRITERS:
        assert meaning(write(record)) == expected


@pytest.mark.parametrize(
    "text",
    [
        *(write(OMM) for write in OMM_WRITERS),
        *(write({key.lower(): value for key, value in OMM.items()}) for write in OMM_WRITERS),
        json.dumps(OMM | {"NORAD_CAT_ID": 70001, "INCLINATION": 51.6, "DECAY_DATE": None}),
        omm_kvn(OMM | {"INCLINATION": "51.6 [deg]", "BSTAR": "-.12345E-3 [1/ER]"}),
        omm_kvn(OMM | {"EPOCH": "2026-073T12:00:00Z", "MEAN_ELEMENT_THEORY": "sgp/sgp4"}),
        omm_xml(OMM).replace("<INCLINATION>", '<INCLINATION units="deg">'),
        omm_xml(OMM).replace("omm>", "n:omm>"),
        *(f"My satellites\n\n{write(OMM)}\n\nThe end\n" for write in OMM_WRITERS),
        *(write(OMM) + write(OMM) for write in OMM_WRITERS),
    ],
)
def test_means_the_same_as_the_tle(text):
    assert meaning(text) == meaning(tle())


@pytest.mark.parametrize("write", OMM_WRITERS)
@pytest.mark.parametrize(
    ("key", "good", "bad", "cause"),
    [
        ("EPHEMERIS_TYPE", "0", "4", "SGP4-XP"),
        ("EPHEMERIS_TYPE", "2", "3", "PPT3"),
        ("MEAN_ELEMENT_THEORY", "TLE", "DSST", "MEAN_ELEMENT_THEORY is 'DSST'"),
        ("REF_FRAME", "TEME", "GCRF", "REF_FRAME is 'GCRF'"),
        ("CENTER_NAME", "Earth", "MOON", "CENTER_NAME"),
        ("TIME_SYSTEM", "UTC", "MET", "TIME_SYSTEM"),
        ("ECCENTRICITY", "0", "1.2", "eccentricity is 1.2"),
        ("INCLINATION", "1", "0.9 [rad]", "must be in deg"),
        ("BSTAR", "0", "NaN", "not a finite number"),
        ("BSTAR", "0", "", "BSTAR"),
        ("NORAD_CAT_ID", "999999999", "1234567890", "not a catalogue number"),
    ],
)
def test_what_must_not_go_to_sgp4(write, key, good, bad, cause):
    text = write(OMM | {key: bad}, SECOND | {key: good})
    with pytest.raises(SatvisError, match=rf"line \d+: .*{cause}"):
        read(text)
    with pytest.warns(SatvisWarning, match=cause):
        assert [one.id for one in read(text, skip_invalid=True)] == ["999999999"]


@pytest.mark.parametrize("write", OMM_WRITERS)
def test_a_file_cut_within_its_last_record(write):
    text = write(OMM, SECOND)
    text = text[: text.rindex("300.125") + 2]
    with pytest.raises(SatvisError, match=r"cut off|lacks BSTAR"):
        read(text)
    with pytest.warns(SatvisWarning) as notices:
        assert [one.id for one in read(text, skip_invalid=True)] == ["70001"]
    assert "skipped 1 broken record" in str(notices[-1].message)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (omm_kvn(OMM | {"INCLINATION": "x"}), "line 8: INCLINATION is 'x'"),
        (omm_kvn(OMM) + "INCLINATION = 52\n", "line 16: INCLINATION is given twice"),
        (omm_json(OMM).replace('"BSTAR"', '"BSTAR": 1, "BSTAR"'), "BSTAR is given twice"),
        (omm_kvn(OMM).replace("INCLINATION", "INCLINATON"), "Is 'INCLINATON' misspelt"),
        (omm_csv(OMM).replace("BSTAR", "B"), "no column BSTAR"),
        ('[{"error": "You must be logged in"}]', "You must be logged in"),
        ("[]", "holds no satellites"),
        ("CCSDS_OPM_VERS = 2.0\nX = 1\n", "CCSDS OPM"),
        ('{"a":' * 40 + "1" + "}" * 40, "nested deeper"),
        ("[" * 100_000, "nested deeper"),
        ("<ndm>" + "<a>" * 40, "nested deeper"),
        ('<?xml version="1.0"?><!DOCTYPE ndm [<!ENTITY a "b">]><ndm>&a;</ndm>', "does not expand"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, cause):
    with pytest.raises(SatvisError, match=cause):
        read(text)


@pytest.mark.parametrize("write", OMM_WRITERS)
def test_the_standard_s_own_spellings_and_another_time_system(write):
    changes = {"BSTAR": f"{OMM['BSTAR']} [1/[Earth radii]]", "MEAN_ELEMENT_THEORY": "TLE"}
    changes |= {"EPOCH": "2026-03-14T12:00:37", "TIME_SYSTEM": "TAI"}
    assert meaning(write(OMM | changes)) == meaning(write(OMM))
