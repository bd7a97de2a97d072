"""Under a short range limit, the search looks only at pairs that come near."""

from dataclasses import replace

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.search import nearness
from tests.references.approaches import approaches, unmatched
from tests.runtime.scenes import START, edges, ephemeris_file, orbits, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")


@pytest.fixture
def listed(monkeypatch):
    """What each chunk's listing gave. Small sets are listed too."""
    results, list_cells = [], nearness.near_cells

    def spy(*arguments):
        results.append(list_cells(*arguments))
        return results[-1]

    monkeypatch.setattr(nearness, "near_cells", spy)
    monkeypatch.setattr(nearness, "_LEAST_PARTNERS", 0)
    return results


@pytest.mark.parametrize(
    "options",
    [{}, {"min_range_km": 60, "earth": "wgs84"}, {"between": [("s1*", "*")]}],
    ids=str,
)
def test_pruning_changes_no_window(backend, listed, monkeypatch, tmp_path, options):
    awkward = orbits(
        (6900, 0.73, 7, 40, 180, -10),
        (6900, 1.5, 100, 80, 0, -40),
        (6300, 0.05, 98, 160, 0, 180),
        (20000, 0, 0, 0, 0, 0.1),  # beside the ephemeris, outside the grid
        *[(90000, 0, 0, 0, 0, 0)] * 2,
    )
    satellites = random_orbits(300, seed=3, highest_km=7000, most_e=0.005)
    satellites += [replace(one, id=f"s1-{one.id}", name="s1") for one in awkward]
    satellites += ephemeris_file(tmp_path / "hole.oem", (0, 3000), (4020, 6000))
    options = options | {"start": START, "duration": "2h", "max_range_km": 150, "backend": backend}
    monkeypatch.setattr(nearness, "_MOST_NEAR_SHARE", 1)
    pruned = sv.find_windows(satellites, **options)
    assert listed and all(cells is not None for cells in listed)
    monkeypatch.setattr(nearness, "_MOST_NEAR_SHARE", 0)  # too many are near, so all are screened
    plain = sv.find_windows(satellites, **options)
    assert listed[-1] is None and len(plain) > 30
    assert (pruned.id_a == plain.id_a).all() and (pruned.id_b == plain.id_b).all()
    np.testing.assert_allclose(edges(pruned), edges(plain), rtol=0, atol=1e-4)


def test_close_approaches_of_real_satellites_against_brute_force(real_data, backend, listed):
    path = real_data / "tle/2026-07/active.tle"
    lines = [line for line in path.read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    tles = list(zip(lines[::2], lines[1::2], strict=True))[::5]
    ids = [str(int(first[2:7])) for first, _ in tles]
    by_id = {one.id: one for one in sv.load(path)}
    windows = sv.find_windows(
        [by_id[one] for one in ids],
        start="2026-07-24",
        duration="20m",
        max_range_km=20,
        details=True,
        backend=backend,
    )
    expected = approaches(tles, "2026-07-24", 1200, 20)
    assert listed[0] is not None and len(expected) > 100
    assert unmatched(expected, windows, ids, "2026-07-24", 20) == ([], [])
