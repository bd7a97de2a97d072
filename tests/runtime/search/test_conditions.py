"""The promise for users' conditions: random ones against brute force, and built cases."""

import os
import warnings

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_runtime.inputs.sites import site
from satvis_runtime.search import plan
from tests.references import quantities as by_hand
from tests.runtime.conditioned import PER_DEG, World, checked
from tests.runtime.scenes import START, edges, ephemeris_file, orbits, random_orbits

SEEDS = int(os.environ.get("SATVIS_TEST_SEEDS", "6"))
# Formulas, with the range from which a limit is drawn. "E" stands for either end.
NUMBERS = {
    "range_km": (3000, 12000),
    "range_rate_km_s": (-4, 4),
    "abs(range_rate_km_s)": (1, 5),
    "slew_deg_s": (0.02, 0.08),
    "ray_height_km": (100, 3000),
    "E.altitude_km": (1000, 6000),
    "E.latitude_deg": (-40, 40),
    "E.longitude_deg": (-170, 170),
    "E.sun_elevation_deg": (-50, 50),
    "E.off_nadir_deg": (30, 90),
    "E.elevation_deg": (-50, 20),
    "E.azimuth_deg": (10, 350),
    "E.sun_angle_deg": (30, 150),
    "E.moon_angle_deg": (30, 150),
    "angle_deg(los, E.v)": (30, 150),
    "min(first.elevation_deg, second.elevation_deg)": (-60, -20),
    "max(first.sun_angle_deg, 2*E.off_nadir_deg)": (90, 150),
    "80 - 20*log10(range_km) - abs(range_rate_km_s)": (-4, 4),
    "E.azimuth_deg + E.latitude_deg": (40, 300),
    "sin(range_km/900) + cos(E.latitude_deg*pi/180)": (0, 1.5),
    "tan(range_km/3000)": (-1, 1),
    "1/range_rate_km_s + slew_deg_s": (-0.5, 0.5),
    "sqrt(range_rate_km_s + 2)": (0.5, 2),
    "norm(cross(los, E.v))/range_km": (3, 6),
}
FUNCTIONS = {name: getattr(by_hand, name) for name in ("cross", "norm", "angle_deg")}
FUNCTIONS |= {name: getattr(np, name) for name in ("abs", "log10", "sin", "cos", "tan", "sqrt")}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum, "pi": np.pi}


def random_condition(random, levels):
    """Its text, and the depths of it and of its denial. What is undefined fails both."""
    if levels and random.random() < 0.8:
        (one, *ones), (two, *twos) = (random_condition(random, levels - 1) for _ in range(2))
        word = random.choice(["and", "or"])
        joins = (np.minimum, np.maximum)[:: 1 if word == "and" else -1]
        text = f"({one} {word} {two})"
        depths = [
            lambda link, join=join, own=own, other=other: join(own(link), other(link))
            for join, own, other in zip(joins, ones, twos, strict=True)
        ]
    else:
        text, value = _random_comparison(random)
        depths = [lambda link, s=s: np.nan_to_num(s * value(link), nan=-1) for s in (1, -1)]
    return (f"not {text}", *depths[::-1]) if random.random() < 0.25 else (text, *depths)


def _random_comparison(random):
    end = random.choice(["first", "second"])
    if random.random() < 0.1:
        return f"{end}.sunlit", lambda link: getattr(link, end).sunlit
    formula = random.choice(list(NUMBERS))
    lowest, highest = NUMBERS[formula]
    limit, sign = float(f"{random.uniform(lowest, highest):.4g}"), random.choice([1, -1])
    formula = formula.replace("E.", f"{end}.")
    scale = sign * 1e4 / (highest - lowest)

    def value(link):
        return scale * (eval(formula, FUNCTIONS, vars(link)) - limit)

    return f"{formula} {'>' if sign > 0 else '<='} {limit}", value


@pytest.mark.filterwarnings("ignore:.*(is undefined|divides by zero)")
@pytest.mark.filterwarnings("error:.*too fast")
@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_conditions_on_random_orbits(seed, backend):
    text, depth, _ = random_condition(np.random.default_rng(seed), levels=2)
    satellites = random_orbits(4, seed, highest_km=11000, most_e=0.3)
    options = {"between": ("s[01]", "*"), "light_time": seed % 3 == 2, "backend": backend}
    checked(satellites, depth, firsts=[0, 1], where=text, step_s=10, **options)


@pytest.mark.parametrize("light_time", [False, True])
@pytest.mark.parametrize("site_is_first", [False, True])
def test_ground_pairs_with_a_mask(site_is_first, light_time, backend):
    places = site("masked", 30, 10, mask="0:5 90:25 200:3") + site("plain", -20, 100)
    between = (sv.any_of(places), "s?")[:: 1 if site_is_first else -1]

    def depth(link):
        turned_deg = np.maximum(link.site.azimuth_deg - 200, 100 - link.site.azimuth_deg)
        return np.minimum(PER_DEG * turned_deg, PER_DEG * (link.first.sun_angle_deg - 50))

    windows = checked(
        random_orbits(2, seed=3, highest_km=20000) + places,
        depth,
        firsts=[2, 3] if site_is_first else [0, 1],
        where="not 100 < site.azimuth_deg < 200 and first.sun_angle_deg > 50",
        between=between,
        light_time=light_time,
        backend=backend,
        duration="12h",
        step_s=40,
    )
    assert len(windows) > 3


def test_short_windows_and_gaps_are_kept(backend):
    pair = orbits((7000, 0, 50, 0, 0, 0), (7010, 0, 60, 5, 0, 3))
    options = {"start": START, "duration": "6h", "backend": backend}
    brief = sv.find_windows(pair, where="abs(range_rate_km_s) < 1e-5", **options)
    rest = sv.find_windows(pair, where="abs(range_rate_km_s) > 1e-5", **options)
    link = World(brief._survey.scene).link(0, 1, np.arange(0, 21600, 5.0))
    assert len(brief) == np.count_nonzero(np.diff(link.range_rate_km_s > 0)) == len(rest) - 1 > 10
    assert brief.duration_s.max() < 0.1
    np.testing.assert_allclose(edges(brief).ravel(), edges(rest).ravel()[1:-1], atol=1e-3)


def test_a_close_approach_is_not_stepped_over(backend):
    """The line swings round in a tenth of a second, inside a function that hides the division."""
    pair = orbits((7000, 0, 50, 0, 0, -10), (7000.5, 0, 130, 0, 0, -10))

    def depth(link):
        return 100 * (np.sin(link.slew_deg_s / 2000) - 0.1)

    windows = checked(
        pair, depth, where="sin(slew_deg_s/2000) > 0.1", model="two-body", backend=backend,
        duration="10m",
    )  # fmt: skip
    assert len(windows) == 1 and windows.duration_s[0] < 1


def test_the_corner_of_the_range_is_seen_wherever_it_falls_in_a_segment(backend):
    """A ninth of the way in, it leaves no trace in the last two terms of the polynomial."""
    ahead_deg = np.linspace(37, 43, 13) * 360 / 5828.5
    crossing = [(7000, 0, 50, 0, 0, -angle) for angle in ahead_deg]
    crossing += [(7001, 0, 110, 0, 0, -angle) for angle in ahead_deg]
    options = {"model": "two-body", "backend": backend, "duration": "6m", "step_s": 0.5}
    for one, two in zip(crossing[:13], crossing[13:], strict=True):
        checked(
            orbits(one, two),
            lambda link: 1e3 * (link.range_rate_km_s - 3),
            where="range_rate_km_s > 3",
            **options,
        )


@pytest.mark.parametrize(
    ("where", "notice", "depth"),
    [
        ("sqrt(range_rate_km_s) < 0.5", "undefined", lambda rate: np.minimum(rate, 0.25 - rate)),
        ("not log10(range_rate_km_s) < -1", "undefined", lambda rate: rate - 0.1),
        ("1/range_rate_km_s > 2", "divides by zero", lambda rate: np.minimum(rate, 0.5 - rate)),
        ("range_km - range_km > 1", "false whatever", lambda rate: 0 * rate - 1),
        ("first.off_nadir_deg < 200", "true whatever", lambda rate: 0 * rate + 1),
    ],
)
def test_poles_domains_and_constants_get_one_notice(where, notice, depth, backend):
    pair = orbits((7000, 0, 50, 0, 0, 0), (7010, 0, 60, 5, 0, 3))
    with pytest.warns(sv.SatvisWarning, match=notice) as notices:
        checked(pair, lambda link: 1e3 * depth(link.range_rate_km_s), where=where, backend=backend)
    assert len(notices) == 1


@pytest.mark.parametrize(("sign", "count"), [("<=", 1), ("<", 0)])
def test_a_tie_does_not_flicker(sign, count, backend):
    pair = orbits((7000, 0, 50, 0, 0, 0), (7000, 0, 50, 0, 0, 20))
    options = {"start": START, "duration": "3h", "model": "two-body", "backend": backend}
    with pytest.warns(sv.SatvisWarning, match="exactly on its limit"):
        windows = sv.find_windows(pair, where=f"range_rate_km_s {sign} 0", **options)
    assert windows.duration_s.tolist() == [10800] * count


@pytest.mark.filterwarnings("ignore:.*exactly on its limit")
def test_what_is_too_rough_ends_with_a_notice(backend):
    options = {"start": START, "duration": "3h", "backend": backend}
    with pytest.warns(sv.SatvisWarning, match="too fast to follow"):
        sv.find_windows(random_orbits(5, 1, 20000), where="sin(1e6*range_km) > 0", **options)


def test_light_time_where_data_ends(tmp_path, backend):
    tabulated = ephemeris_file(tmp_path / "a.oem", (0, 3000), (4200, 9000))
    both = orbits((42164, 0, 0, 0, 0, 0)) + tabulated
    options = {"between": ("s0", "T"), "light_time": True, "backend": backend}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sv.SatvisWarning)
        windows = sv.find_windows(both, start=START, duration="3h", **options)
    link = World(windows._survey.scene).link(0, 1, np.array([3000.0, 9000.0]))
    np.testing.assert_allclose(windows.stop_s, [3000, 9000] - link.range_km / 299792.458, atol=1e-3)


def test_causes_name_what_changed_at_each_edge(backend, monkeypatch):
    monkeypatch.setattr(plan, "_CHUNK_SEGMENTS", 8)
    depths = {
        "limb": lambda link: link.ray_height_km,
        "max_range_km": lambda link: 9000 - link.range_km,
        "min_range_km": lambda link: link.range_km - 4000,
        "max_slew_deg_s": lambda link: 0.07 - link.slew_deg_s,
        "first.sunlit": lambda link: np.minimum(link.first.sunlit, link.second.sunlit),
        "range_rate_km_s < 3": lambda link: 3 - link.range_rate_km_s,
    }
    limits = {"max_range_km": 9000, "min_range_km": 4000, "max_slew_deg_s": 0.07}
    windows = sv.find_windows(
        random_orbits(6, seed=2, highest_km=10000),
        where="first.sunlit and range_rate_km_s < 3",
        **{"start": START, "duration": "8h", "details": True, "backend": backend, **limits},
    )
    world, seen = World(windows._survey.scene), set()
    for times_s, causes, clipped in (
        (windows.start_s, windows.opened_by, windows.start_clipped),
        (windows.stop_s, windows.closed_by, windows.stop_clipped),
    ):
        assert [cause is None for cause in causes] == clipped.tolist()
        for a, b, time_s, cause in zip(*windows._fragments[:2], times_s, causes, strict=True):
            if cause:
                before, after = depths[cause](world.link(a, b, time_s + np.array([-1e-3, 1e-3])))
                assert before * after < 0
                seen.add(cause)
    assert seen == set(depths)


def test_a_geodetic_quantity(backend):
    pair = random_orbits(2, seed=1, highest_km=20000)
    options = {"where": "first.latitude_deg > -20", "backend": backend, "step_s": 60}
    assert len(checked(pair, lambda link: PER_DEG * (link.first.latitude_deg + 20), **options))


def test_two_margins_with_one_root_leave_no_sliver(backend):
    satellites = random_orbits(12, seed=0)
    options = {"start": START, "duration": "3h", "backend": backend}
    where = "first.latitude_deg > second.latitude_deg"  # both ways round, so never
    assert len(sv.find_windows(satellites, where=where, **options)) == 0
