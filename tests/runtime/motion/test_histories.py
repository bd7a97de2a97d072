import numpy as np
import pytest
from sgp4.api import Satrec

import satvis_runtime as sv
from tests.runtime.inputs.samples import ELEMENTS, read, tle

pytestmark = pytest.mark.filterwarnings("error")
SETS = [tle(epoch=f"260{day}.00000000", anomaly=day) for day in (74, 73, 76)]
PARTNER = tle("70002", "FAR", motion=2, epoch="26074.00000000")


def test_each_time_takes_the_nearest_set():
    found = sv.ephemeris(read(*SETS), start="2026-03-14", duration="3d", step="7h", history=True)
    days = np.arange(0, 3, 7 / 24)
    nearest = [SETS[np.abs(day - np.array([1, 0, 3])).argmin()].splitlines()[1:] for day in days]
    expected = [
        Satrec.twoline2rv(*lines).sgp4(2461113.5, day)[1]
        for lines, day in zip(nearest, days, strict=True)
    ]
    assert found.position_km[: len(days)] == pytest.approx(np.array(expected), abs=1e-6)


def test_the_time_in_view_is_that_of_each_set_in_its_turn(backend):
    def seen_s(sets, start, duration, **options):
        found = sv.find_windows(
            read(*sets, PARTNER), start=start, duration=duration, backend=backend, **options
        )
        assert not any(w.start_clipped for w in list(found)[1:])
        return sum(w.duration_s for w in found)

    turns = [(SETS[1], "2026-03-14", "12h"), (SETS[0], "2026-03-14T12:00", "36h")]
    turns.append((SETS[2], "2026-03-16", "24h"))
    expected_s = sum(seen_s([text], start, duration) for text, start, duration in turns)
    assert seen_s(SETS, "2026-03-14", "3d", history=True) == pytest.approx(expected_s, abs=0.01)


def test_without_the_option_one_set_is_used_and_the_notice_names_it():
    with pytest.warns(sv.SatvisWarning, match="--history follows"):
        found = sv.ephemeris(read(*SETS), start="2026-03-14", duration="2d", step="1d")
    alone = sv.ephemeris(read(SETS[0]), start="2026-03-14", duration="2d", step="1d")
    assert found.position_km.tolist() == alone.position_km.tolist()


def test_rows_of_elements_make_a_history_too():
    titles, *rows = ELEMENTS.replace("name", "id").replace("Béta", "Alpha").splitlines()
    span = {"start": "2026-03-14T12:00", "duration": "12h", "step": "12h"}
    found = sv.ephemeris(read("\n".join([titles, *rows])), history=True, **span).position_km
    for place, row in enumerate(rows):
        alone = sv.ephemeris(read(f"{titles}\n{row}"), **span).position_km
        assert found[place] == pytest.approx(alone[place], abs=1e-9)
