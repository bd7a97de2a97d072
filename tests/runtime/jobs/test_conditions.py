"""Conditions as users meet them: rules, instants, the cache, bad input and the worked examples."""

import contextlib
import json
import os
import runpy
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satvis_runtime as sv
from satvis_derive.conditions.compiling import compile_conditions
from satvis_runtime.inputs.sites import site
from satvis_runtime.jobs.generated_conditions import Formula, Request
from tests.references import quantities
from tests.runtime.conditioned import PER_DEG, checked
from tests.runtime.scenes import START, edges, orbits, random_orbits

JOB = "windows", "--walker", "53:6/2/1@9000", "--start", START, "--duration", "1h", "--summary"
SPAN = {"start": START, "duration": "6h"}


def test_each_rule_gives_what_its_options_would():
    everyone = random_orbits(5, seed=1, highest_km=12000) + site("home", 10, 20)
    near = {"between": ["s[01]", "s*"], "max_range_km": 9000, "where": "first.latitude_deg > 0"}
    links = {"near": near, "all": {"pairs": "space"}, "down": {"min_elevation_deg": 10}}
    rules = {"link": [{"name": name, **own} for name, own in links.items()]}
    common = {"max_range_km": 12000, **SPAN}
    windows = sv.find_windows(everyone, rules=rules, details=True, **common)
    for name, own in links.items():
        alone = sv.find_windows(everyone, **common | own)
        assert len(alone)
        np.testing.assert_allclose(edges(windows)[windows.link == name], edges(alone), atol=1e-3)


@pytest.mark.parametrize("light_time", [False, True])
def test_links_are_up_just_within_the_windows(light_time):
    everyone = random_orbits(4, seed=4, highest_km=15000) + site("home", 10, 20, mask="0:5 90:30")
    options = {"where": ["first.azimuth_deg < 300", "sat.sunlit"], "between": ("s[12]", "*")}
    options |= {"light_time": light_time, "blocker": "moon", **SPAN}
    windows, links = sv.find_windows(everyone, **options), sv.find_links(everyone, **options)
    times = np.datetime64(START) + np.arange(0, 21601, 60) * np.timedelta64(1, "s")
    expected = {
        (a, b, time)
        for a, b, start, stop in zip(windows.id_a, windows.id_b, windows.start, windows.stop)  # noqa: B905
        for time in times[(start <= times) & (times <= stop)].tolist()
    }
    assert set(zip(links.id_a, links.id_b, links.time.tolist(), strict=True)) == expected != set()


def test_only_a_new_condition_imports_sympy(tmp_path):
    code = "import sys, satvis_runtime.cli.main as cli; cli.main(); print('sympy' in sys.modules)"

    def run(*more):
        environment = os.environ | {"SATVIS_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-c", code, *JOB, *more]
        return subprocess.check_output(command, env=environment, text=True).splitlines()

    assert run("--sun-exclusion-deg", "9", "--blocker", "moon", "--light-time")[1] == "False"
    first, again = (run("--where", "first.sunlit") for _ in range(2))
    assert (first[1], again[1]) == ("True", "False")
    assert first[0] == again[0] and json.loads(first[0])["windows"]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("1 < rnge_km", "Did you mean 'range_km'"),
        ("1 < rnge_km", "    ^^^^^^^"),
        ("sunlit", "Write first.sunlit"),
        ("los > 3", "vector"),
        ("range_km", "a comparison is missing"),
        ("sin(first.elevation_deg) > 0", "degrees"),
        ("first.sunlit > 0", "true or false"),
        ("site.elevation_deg > 5", "no ground pair"),
        ("__import__('os').getpid() > 0", "--where"),
        ("range_km > 9**9**9", "--where"),
        ("(" * 500 + "range_km > 1" + ")" * 500, "--where"),
        ("", "--where"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_conditions(where, message, satvis):
    outcome = satvis(*JOB, "--where", where)
    assert outcome.status == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no link"),
        ("[[links]]", "line 1: 'links' is neither"),
        ("[[link]]\ngrazing_km = 1", "line 1: this link has no name"),
        ("[[link]]\nname='a'\n[[link]]\nname='a'", "line 3, link 'a': an earlier link"),
        ("[[link]]\nname='a'\nmax_range=1", "line 3: a link has no key 'max_range'. Did you"),
        ("[[link]]\nname='a'\nmin_duration=1", "option of the job"),
        ("[[link]]\nname='a'\nmax_range_km='x'", "line 3: max_range_km"),
        ("[[link]]\nname='a'\nbetween=['x', '*']", "link 'a': no satellite's id"),
        ("[[link]]\nname='a'\nwhere=[3]", "line 3: 3 is not text"),
        ("[define]\nx='y'\ny='x'\n[[link]]\nname='a'\nwhere='x>1'", "in a circle"),
        ("[define]\nx='2*rang'\n[[link]]\nname='a'\nwhere='x>1'", "line 2: unknown name"),
    ],
)
def test_bad_rules(text, message, satvis, tmp_path):
    (tmp_path / "rules.toml").write_text(text)
    outcome = satvis(*JOB, "--rules", tmp_path / "rules.toml")
    assert outcome.status == 2 and message in outcome.err and "rules.toml" in outcome.err


_NUMBERS = st.recursive(
    st.sampled_from(["zzz", "0", "-1", "1e300", "0.5", "range_km", "range_rate_km_s", "los"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/", "**"]), inner)
        | st.builds(
            "{}({})".format, st.sampled_from(["sqrt", "abs", "log10", "tan", "norm"]), inner
        )
    ),
    max_leaves=4,
)
_JUNK = (
    st.just("") | st.sampled_from(['"""zzz', "\nzzz", "#zzz", "{{zzz}}", ";"]) | st.text(max_size=3)
)


@settings(max_examples=int(os.environ.get("SATVIS_TEST_SEEDS", "120")))
@given(_NUMBERS, _NUMBERS, _JUNK)
def test_any_text_is_refused_or_leaves_no_trace_in_code(left, right, junk):
    condition, name = Formula(f"{left} > {right}{junk}", "zzz"), Formula("2*range_km", "zzz", "zzz")
    with contextlib.suppress(sv.SatvisError):
        kernels = compile_conditions(Request((condition,), (name,), 0, False, 6378.0))["kernels"]
        assert "zzz" not in kernels
        compile(kernels, "kernels", "exec")


def test_derive_and_generate_show_the_margins(satvis, tmp_path):
    where = "--where", "20*log10(range_km) < 60"
    assert "margin_1 = square1 - 1000000" in satvis("derive", *where).out
    made = {}
    exec(satvis("generate", *where).out, made)
    assert made["margin_1"](0, 0, 0, 0, 600, 800) == 0
    assert satvis("generate", *where, "--target", "c", "--out", tmp_path).status == 0
    assert "condition_margin_1" in (tmp_path / "conditions.c").read_text()
    assert satvis("generate", "--where", "range_km < 5", "--out", tmp_path, "--check").status == 1


def test_the_laser_mesh(examples):
    def depth(link):
        off_track_deg = abs(quantities.angle_deg(link.los, link.first.v) - 90) - 50
        least_deg = np.minimum(off_track_deg, link.first.sun_angle_deg - 15)
        return np.minimum(PER_DEG * least_deg, link.ray_height_km - 80)

    few = sv.walker("86.4:66/6/2@780", star=True)
    assert len(checked(few[:2] + few[11:13], depth, rules=examples / "laser-mesh.toml", step_s=20))


def test_the_link_budget(examples):
    def depth(link):
        wavelength_km = 299792.458 / 26e9
        path_db = (
            20 * np.log10(link.range_km / wavelength_km) + 92.45 + 20 * np.log10(2.99792458e-4)
        )
        air_db = 0.8 / np.sin(np.radians(link.site.elevation_deg))
        spare_db = 30 + 28 + 228.6 - path_db - air_db - 10 * np.log10(600e6) - 4.5 - 3
        return PER_DEG * np.minimum(spare_db, link.site.elevation_deg - 5)

    rules = tomllib.loads((examples / "ka-band.toml").read_text())
    del rules["link"][1]
    pair = orbits((7078, 0, 98, 90, 0, 0)) + site("north", 78, 15)
    assert len(checked(pair, depth, firsts=[1], rules=rules, duration="12h", step_s=20))


def test_the_lunar_orbiter(examples, tmp_path, monkeypatch, backend):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(examples / "lunar_orbiter.py"))
    pair = sv.load("lunar-orbiter.oem") + site("Goldstone", 35.43, -116.89)
    options = {"start": "2027-03-20", "duration": "5h", "eop": "none", "backend": backend}
    options |= {"blocker": "moon", "light_time": True}
    assert len(checked(pair, lambda link: link.over_moon_km, [1], step_s=30, **options)) == 3


def test_definitions_serve_without_any_link(examples):
    satellites, start = sv.load(examples / "paper.tle"), "2008-05-22T12:00"
    rules = {"define": {"reach_km": 4000}}
    found = sv.find_windows(satellites, start=start, rules=rules, where="range_km < reach_km")
    expected = sv.find_windows(satellites, start=start, max_range_km=4000)
    assert len(found) > 0 and found.start_s == pytest.approx(expected.start_s, abs=1e-3)
    assert found.settings["define"] == {"reach_km": "4000"}
