"""Any input gives a result or one clear error. SATVIS_FUZZ_CASES runs more cases than CI does."""

import gzip
import os
import random
import re
import tracemalloc
import warnings

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.inputs import report, xml_records
from tests.runtime.inputs import samples, writers
from tests.runtime.inputs.samples import ELEMENTS, OMM, STATES, circle, segment, tle

CASES = int(os.environ.get("SATVIS_FUZZ_CASES", "120"))
TIMES_S = range(0, 241, 60)
NAME, LINE_1, LINE_2 = tle(name="Étoile").splitlines()
TEXTS = {
    "tle": tle(name=NAME) + tle("70002"),
    "tle in cells": f"name,line1,line2\n{NAME},{LINE_1},{LINE_2}\n",
    "tle in fields": samples.omm_json({"name": NAME, "tle1": LINE_1, "tle2": LINE_2}),
    **{write.__name__: write(OMM) for write in samples.OMM_WRITERS},
    "oem_kvn": samples.oem_kvn(segment(TIMES_S, REF_FRAME="ITRF")),
    "oem_xml": samples.oem_xml(segment(TIMES_S)),
    "elements": ELEMENTS,
    "states": STATES.replace("\nG", "\n,TAI,km,km,km,km/s,km/s,km/s\nG").replace("Z", ""),
    "series": "Satellite-A: J2000\n" + writers.series(TIMES_S, "time,x,y,z,vx,vy,vz"),
    "sp3": writers.sp3({"G01": circle, "L02": circle}, TIMES_S, velocities=True),
    "stk": writers.stk(TIMES_S, table="TimePos"),
    "starlink": writers.starlink(TIMES_S),
    "sites": "name,lat,lon,Height (ft),mask\nA,48°08'15\"N,11.5 W,20,0:5 90:12\nB,-0 30 10,200,,\n",
    "geojson": writers.geojson(([1.5, 2.5, 30], {"name": "A", "mask": [[0, 5]]}), ([3, 4], {})),
}
FILES = {name: text.encode() for name, text in TEXTS.items()}
FILES |= {"gzip": gzip.compress(FILES["tle"], mtime=0), "utf-16": ELEMENTS.encode("utf-16")}
FILES["zip"] = writers.zipped({"a": FILES["tle"], "b": FILES["sites"]})
SHEET = (
    '<worksheet><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>lon</t></is></c>'
    '</row><row r="3"><c r="A3" s="0"><v>1.5</v></c><c r="B3"><v>2</v></c></row></worksheet>'
)
FILES["sheet"] = SHEET.encode()
PARTS = {
    "xl/workbook.xml": '<workbook><sheet name="A" id="1"/></workbook>',
    "xl/_rels/workbook.xml.rels": '<all><Relationship Id="1" Target="a.xml"/></all>',
    "xl/sharedStrings.xml": "<sst><si><t>lat</t></si></sst>",
}
FRAGMENTS = [
    *"\n\t ,;\"'-.:=#[]{}<>0\0",
    "9" * 30,
    "e999",
    "e-320",
    "e99",
    "nan",
    "null",
    "²٣",
    "<a>",
]
WORDS = ["0", "-1", "1e90", "1e-300", "", "[]", "{}", "true", "TAI", "UT1", "m", "MOD", "2199"]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at, kind = chance.randrange(len(content) + 1), chance.randrange(5)
        words = list(re.finditer(rb"[\w.+-]+", content))
        if kind < 2 and words:
            word = chance.choice(words)
            other = chance.choice(WORDS).encode() if kind else chance.choice(words)[0]
            content = content[: word.start()] + other + content[word.end() :]
        elif kind == 2:
            lines = content.split(b"\n")
            lines[chance.randrange(len(lines))] = chance.choice([b"", *lines])
            content = b"\n".join(lines)
        else:
            inserted = chance.choice(FRAGMENTS).encode() if kind == 3 else chance.randbytes(1)
            content = content[:at] + inserted + content[at + chance.choice([0, 1, 1, 8, 9999]) :]
    return content


def states_of(name, content, is_lenient):
    if name == "sheet":
        content = writers.zipped(PARTS | {"xl/a.xml": content})
    try:
        satellites = samples.read(content, skip_invalid=is_lenient, ignore_checksums=is_lenient)
    except sv.SatvisError as error:
        assert "the open file" in str(error) and len(str(error)) < 2000
        raise
    assert satellites and all(one.name.encode() and one.id for one in satellites)
    return sv.ephemeris(satellites, start="2026-03-14", duration=200, step=100).position_km


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_finite_states_or_our_own_error(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", sv.SatvisWarning)
        assert len(states_of(name, FILES[name], False))
        for seed in range(CASES):
            content = damaged(FILES[name], random.Random(seed))
            try:
                assert np.isfinite(states_of(name, content, seed % 2 == 0)).all()
            except sv.SatvisError:
                continue
            except Exception as error:
                error.add_note(f"seed {seed}: {content!r}")
                raise


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ELEMENTS + "1," * 600_000, "line 4: the line is over the limit of 1,000,000 characters"),
        (ELEMENTS + "1," * 2000, "line 4: the row has over 1,000 cells"),
        (ELEMENTS + ("," * 999 + "\n") * 26_000, "over 25,000,000 cells"),
        (f"<ndm>{'<a/>' * 2000}</ndm>", "hold no orbit data, which is the limit"),
        (f"<ndm><a b='{'c' * 4_000_000}'/></ndm>", "a tag or comment is over"),
        (tle() + "words\n" * 2000, "hold no orbit data, which is the limit"),
        (f'[{{"a": "{"b" * 2**24}"}}]', "one JSON object is over the limit"),
    ],
    ids=range(7),
)
def test_limits(monkeypatch, text, cause):
    for module in (report, xml_records):
        monkeypatch.setattr(module, "MAX_IGNORED", 1000)
    with pytest.raises(sv.SatvisError, match=cause):
        samples.read(text)


@pytest.mark.parametrize(
    "name", ["tle", "omm_json", "omm_xml", "oem_kvn", "series", "sp3", "sites"]
)
def test_memory_is_linear_in_the_size(name):
    def peak_bytes(copies):
        tracemalloc.start()
        try:
            writers.quietly(FILES[name] * copies)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(1)  # imports and caches
    assert peak_bytes(60) < 5 * peak_bytes(15)
