import re
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import satvis_runtime as sv
from benchmarks.routes import PUBLISHED_MS, round_trips_ms
from satvis_runtime.jobs.grid_topology import grid_links
from satvis_runtime.search.fragments import pairs_of_keys
from tests.runtime.scenes import START, random_orbits

SITES = sv.site("A", 10, 0) + sv.site("B", 0, 110) + sv.site("Between", 5, 55)
SERIES = {"start": START, "duration": "3h", "step": "100s"}


@pytest.mark.parametrize("options", [{}, {"max_range_km": 4500}, {"sun_exclusion_deg": 40}])
def test_routes_are_the_shortest_paths_over_the_links_of_each_step(monkeypatch, options):
    monkeypatch.setattr("satvis_runtime.search.plan._CHUNK_SEGMENTS", 8)
    objects, options = random_orbits(24, 2) + SITES, SERIES | options
    routes = sv.find_routes(objects, "A", ["B", "s3"], **options)
    links = sv.find_links(objects, pairs="all", **options)
    assert len(routes) == 2 * 109 and 0 < routes.hops.count() < len(routes)
    for route, time in zip(routes, routes.time, strict=True):
        graph = links[links.time == time].to_networkx()
        graph.remove_nodes_from({"B", "Between"} - {route.id_to})
        if not nx.has_path(graph, "A", route.id_to):
            assert route[3:] == (None,) * 4
            continue
        length_km, path = nx.single_source_dijkstra(graph, "A", route.id_to, weight="range_km")
        assert (route.hops, route.path) == (len(path) - 1, " > ".join(path))
        assert route[4:6] == pytest.approx((length_km, length_km / 299.792458))


def test_a_site_does_not_relay_even_if_it_is_the_end_of_another_route():
    objects = sv.walker("53:200/10/1@1500") + SITES
    options = SERIES | {"pairs": "ground"}
    routes = sv.find_routes(objects, ["A", "Between", "A"], ["Between", "B", "B"], **options)
    has_path = ~routes.hops.mask.reshape(-1, 3)
    assert (has_path[:, 0] & has_path[:, 1]).any() and not has_path[:, 2].any()


def grid_of(satellites, start=START):
    scene = sv.find_windows(satellites, start=start, duration=1)._survey.scene
    a, b = pairs_of_keys(grid_links(scene, np.arange(len(satellites)), []).keys)
    return {(satellites[one].name, satellites[two].name) for one, two in zip(a, b, strict=True)}


def degrees(links):
    return Counter(Counter(name for link in links for name in link).values())


def test_a_grid_has_four_links_for_each_satellite_but_none_across_a_star_s_seam():
    assert degrees(grid_of(sv.walker("53:120/12/5@900"))) == {4: 120}
    assert degrees(grid_of(sv.walker("86.4:66/6/2@780", star=True))) == {4: 44, 3: 22}


def test_routes_keep_to_the_grid_and_a_stray_can_still_be_an_end():
    shell = sv.walker("53:200/10/1@1500")
    objects = shell + random_orbits(2, 1) + SITES
    with pytest.warns(sv.SatvisWarning, match=r"These 1 are in no plane.*: s1\.$"):
        routes = sv.find_routes(objects, "A", ["B", "s0"], topology="grid", **SERIES)
    inner = {
        tuple(sorted(hop)) for path in routes.path for hop in pairwise(path.split(" > ")[1:-1])
    }
    assert len(inner) > 50 and inner <= grid_of(shell)
    free = sv.find_routes(objects, "A", ["B", "s0"], **SERIES)
    assert (free.delay_ms <= routes.delay_ms + 1e-9).all() and (free.hops < routes.hops).any()


def test_the_grid_finds_iridium_s_planes_and_names_the_spares(real_data):
    satellites = sv.load(real_data / "tle/2026-07/iridium-NEXT.tle")
    with pytest.warns(sv.SatvisWarning, match="67 satellites in 6 planes. These 13") as notices:
        links = grid_of(satellites, "2026-07-24")
    spares = set(re.findall(r"IRIDIUM \d+", str(notices[0].message)))
    assert len(spares) == 13 and not spares & {name for link in links for name in link}
    assert degrees(links) == {4: 43, 3: 24}  # the seam, and a twelfth satellite in one plane


def test_round_trips_agree_with_hypatia_s(tmp_path):
    for ends, trips_ms in round_trips_ms(tmp_path).items():
        assert trips_ms.mean() == pytest.approx(PUBLISHED_MS[ends][1], rel=0.03)


def test_the_command_leaves_the_last_four_cells_empty_where_there_is_no_path(satvis):
    job = "routes", "--walker", "53:6/3/1@500", "--site", "A=0,0", "--site", "B=89,0"
    job += "--start", START, "--duration", "1m", "--from", "A", "--format", "csv"
    assert satvis(*job, "--to", "B").out.splitlines()[:2] == [
        "time,id_from,id_to,hops,length_km,delay_ms,path",
        f"{START}T00:00:00.000000Z,A,B,,,,",
    ]
    for more, message in {
        ("--to", "A"): "no two different objects",
        ("--to", "B", "--topology", "grid"): "found no plane",
        ("--to", "B", "--between", "A", "W*"): "B is an end of a route",
        ("--from", "B", *("--to", "B") * 3): "as many of each",
    }.items():
        assert message in satvis(*job, *more).err


@pytest.mark.filterwarnings("ignore::satvis_runtime.SatvisWarning")
def test_a_grid_that_starts_before_the_data_blames_the_start(tmp_path):
    ring = sv.walker("53:6/1/0@9000")
    sv.ephemeris(ring, start="2026-03-01T00:10", duration="15m").write(tmp_path / "ring.csv")
    objects = sv.load(tmp_path / "ring.csv") + SITES
    with pytest.raises(sv.SatvisError, match="Give a --start within their data"):
        sv.find_routes(objects, "A", "B", start=START, duration="20m", topology="grid")
