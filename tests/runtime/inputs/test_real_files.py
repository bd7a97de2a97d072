import numpy as np
import pytest

import satvis_runtime as sv

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.basics.errors.SatvisWarning")


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("tle/spacetrack-full-alpha5-2023.3le", 26140),
        ("tle/2026-07/active.tle", 16126),
        ("tle/2026-04/*", 147),
        ("tle/spacetrack-history-43180.tle", 1),
        ("omm/celestrak-active-2026-07.csv", 16202),
        ("omm/celestrak-iridium-NEXT-2026-04.json", 80),
        ("omm/celestrak-glonass-32275.*", 1),
        ("omm/spacetrack-45018.*", 1),
        ("omm/ccsds-example-g7.kvn", 1),
        ("oem/*-60s.oem", 2),
        ("oem/mars-multisegment.oem", 1),
    ],
)
def test_every_object_is_read(real_data, pattern, count):
    assert len(sv.load(sorted(real_data.glob(pattern)))) == count


def test_five_formats_give_the_same_windows(real_data):
    def windows(path):
        found = sv.find_windows(sv.load(path), start="2020-12-15T06:00Z", duration="1h")
        return [(w.id_a, w.name_a, w.id_b) for w in found], np.array([w.duration_s for w in found])

    pairs, durations_s = windows(real_data / "tle/stations-2020.tle")
    assert len(pairs) > 100
    for suffix in ("csv", "json", "kvn", "xml"):
        other_pairs, other_s = windows(real_data / f"omm/celestrak-stations-2020.{suffix}")
        assert other_pairs == pairs
        assert other_s == pytest.approx(durations_s, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("not-orbit-data/celestrak-error.json", "error reply"),
        ("not-orbit-data/celestrak-error.tle", "error reply"),
        ("oem/mars-multisegment.oem", "centred on MARS BARYCENTER"),
        ("oem/iss-gcrf.oem", "too coarse"),
        ("oem/iss-itrf.oem", "too coarse"),
        ("vallado/SGP4-VER.TLE", "line 100: the checksum"),
        ("vallado/tcppver.out", "no orbit data"),
    ],
)
def test_files_that_cannot_give_a_result_name_the_cause(real_data, satvis, name, cause):
    outcome = satvis("ephemeris", real_data / name, "--duration", "1h", "--step", "30m")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
