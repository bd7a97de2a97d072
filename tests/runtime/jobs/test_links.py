import numpy as np
import pytest

import satvis_runtime as sv
from tests.runtime.scenes import START, orbits, random_orbits

pytestmark = pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"earth": "wgs84", "grazing_km": 600, "between": ("s1*", "*")},
        {"criterion": "paper", "sun_exclusion_deg": 40, "max_slew_deg_s": 0.1, "min_range_km": 3e3},
    ],
)
def test_links_are_the_windows_open_at_that_instant(options):
    satellites = random_orbits(70, 3, highest_km=9000)
    links = sv.find_links(satellites, at=f"{START}T00:10", **options)
    windows = sv.find_windows(satellites, start=START, duration="20m", **options)
    now = (windows.start_s <= 600) & (windows.stop_s >= 600)
    assert len(links) > 20
    assert {(link.id_a, link.id_b) for link in links} == {
        *zip(windows.id_a[now], windows.id_b[now], strict=True)
    }


def test_links_carry_range_rate_and_light_time_into_a_graph():
    satellites = orbits((7000, 0, 0, 0, 0, 0), (8000, 0, 50, 0, 0, 20), (7000, 0, 0, 0, 0, 190))
    graph = sv.find_links(satellites, at=f"{START}T00:00:01").to_networkx()
    assert list(graph.nodes) == ["s0", "s1", "s2"] and list(graph.edges) == [("s0", "s1")]
    one, two = sv.ephemeris(satellites[:2], start=START, duration=2, step=1).position_km.reshape(
        2, 3, 3
    )
    before, now, after = np.linalg.norm(two - one, axis=1)
    expected = {
        "range_km": now,
        "range_rate_km_s": (after - before) / 2,
        "light_time_s": now / 299792.458,
    }
    assert graph.edges["s0", "s1"] == pytest.approx(expected, rel=1e-5)


def test_the_links_command(satvis, examples):
    outcome = satvis("links", examples / "paper.tle", "--at", "2008-05-22T12:00", "--format", "csv")
    assert outcome.out.startswith("id_a,name_a,id_b,name_b,range_km,range_rate_km_s,light_time_s\n")
    assert "\n10953,GOES 3,25933,NAVSTAR 46," in outcome.out
