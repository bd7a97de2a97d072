"""The viewer in a real browser."""

import re
import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import satvis_runtime as sv
from tests.runtime.scenes import START, awkwardly_named

IRIDIUM = sv.walker("86.4:66/6/2@780", star=True, epoch=START)
SITES = sv.site("Oslo", 59.9, 10.8) + sv.site("Delhi", 28.7, 77.2)
HOSTILE = "</script><img src=x onerror=\"document.title='run'\">/* script */<!--"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs Chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result. Afterwards, there must have been no error and no request but the file's."""
    page, seen, path = browser.new_page(), [], tmp_path / "view.html"
    page.on("request", lambda request: seen.append(request.url))
    page.on("pageerror", lambda error: seen.append(error))
    page.on("console", lambda message: seen.append(message.text))

    def show(result):
        result.write(path)
        page.goto(path.as_uri())
        expect(page.locator("#clock")).to_contain_text("UTC")
        return page

    yield show
    page.close()
    assert seen == [path.as_uri()]


def shown(page, expression):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(f"satvis.{expression}")


def scrub(page, time_s):
    page.locator("#scrub").fill(str(time_s))
    return datetime.fromisoformat(START) + timedelta(seconds=time_s)


def test_the_links_drawn_are_those_of_satvis_links(opened, tmp_path):
    options = {"pairs": "all", "max_range_km": 4500}
    page = opened(sv.find_windows(IRIDIUM + SITES, start=START, **options))
    assert (tmp_path / "view.html").stat().st_size < 1e6
    ids = np.array(shown(page, "ids"))
    for time_s in (0, 40_000.5, 1234, 86_400):
        links = sv.find_links(IRIDIUM + SITES, at=scrub(page, time_s), **options)
        ends = np.reshape(shown(page, "drawn.links"), (-1, 2))
        expected = {(link.id_a, link.id_b): link.range_km for link in links}
        assert len(ends) == len(expected) > 100
        places_km = np.reshape(shown(page, "placesKm"), (-1, 3))
        ranges_km = np.linalg.norm(places_km[ends[:, 0]] - places_km[ends[:, 1]], axis=1)
        assert ranges_km == pytest.approx([expected[a, b] for a, b in ids[ends]], abs=3)


def test_search_click_jump_turn_zoom_and_play(opened):
    windows = sv.find_windows(IRIDIUM + SITES, start=START, duration="3h")
    page = opened(windows)
    page.locator("#search").fill("delh")
    page.get_by_role("button", name="Delhi").click()
    starts_s = np.sort(windows.between("Delhi", "*").start_s)
    expect(page.locator("#list button")).to_have_count(len(starts_s))
    page.locator("#list button").nth(9).click()
    assert shown(page, "state.time") == pytest.approx(starts_s[9], abs=1e-3)
    expect(page.locator("#list button").nth(9)).to_have_class("open")

    def oslo_px():
        return np.reshape(shown(page, "onScreen"), (-1, 3))[66, :2]

    before = oslo_px()
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(360, 300)
    page.mouse.up()
    turned = oslo_px()
    page.locator("#zoom-in").click()
    assert turned[0] > before[0] + 10 and oslo_px()[1] < turned[1] - 10
    page.mouse.click(*oslo_px())
    expect(page.locator("#name")).to_have_text("Oslo")
    clock = page.locator("#clock").text_content()
    page.locator("#play").click()
    expect(page.locator("#clock")).not_to_have_text(clock)


def test_a_hostile_name_stays_text(opened):
    satellites = awkwardly_named()
    satellites[0] = replace(satellites[0], name=HOSTILE, id='"/* data */"')
    page = opened(sv.find_windows(satellites, start=START, duration="2h"))
    page.locator("#list button").first.click()
    expect(page.locator("#name")).to_have_text(HOSTILE)
    assert page.title() == "satvis windows" and not page.locator("img, b").count()


def test_a_route_is_drawn_as_it_changes(opened):
    routes = sv.find_routes(IRIDIUM + SITES, "Oslo", "Delhi", start=START, duration="1h")
    page = opened(routes)
    assert routes[3].path != routes[40].path
    for step in (3, 40):
        scrub(page, 60 * step + 10)
        path = np.array(shown(page, "ids"))[shown(page, "drawn.paths[0]")]
        assert " > ".join(path) == routes[step].path
        expect(page.locator("#now")).to_contain_text(f"{routes[step].delay_ms:.2f} ms")


def test_a_cell_of_the_map_gives_its_figures_at_a_phone_s_width(opened):
    options = {"start": START, "duration": "2h", "min_elevation_deg": 30}
    coverage = sv.find_coverage(IRIDIUM, grid_deg=20, **options)
    page = opened(coverage)
    page.set_viewport_size({"width": 360, "height": 700})
    page.locator("#globe").click()
    lat, north, lon, east = re.findall(r"\d+(?=\.)|[NSEW]\b", page.locator("#name").text_content())
    (cell,) = coverage[coverage.id == f"{lat}{north} {lon}{east}"]
    expect(page.locator("#about")).to_contain_text(f"Covered {cell.covered_fraction:.2%}")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_subject_lists_its_times_of_cover(opened):
    options = {"start": START, "duration": "2h", "min_elevation_deg": 30}
    coverage = sv.find_coverage(IRIDIUM + SITES, **options)
    page = opened(coverage)
    page.get_by_role("button", name="Oslo").click()
    expect(page.locator("#list button")).to_have_count(list(coverage.intervals.id).count("Oslo"))


def test_too_much_is_refused_with_the_way_to_narrow_it(satvis, monkeypatch, tmp_path):
    monkeypatch.setattr("satvis_runtime.output.viewer.page.MOST_WINDOWS", 100)
    job = "windows", "--start", START, "-o", tmp_path / "view.html", "--walker"
    assert "--max-range-km" in satvis(*job, "53:40/4/1@900").err
    assert "fewer satellites" in satvis(*job, "53:400/4/1@900", "--duration", "40d").err
    assert not list(tmp_path.iterdir())


def test_each_window_names_its_rule(opened, tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text('[[link]]\nname = "far"\n[[link]]\nname = "near"\nmax_range_km = 2000\n')
    windows = sv.find_windows(IRIDIUM + SITES[:1], start=START, duration="10m", rules=rules)
    page = opened(windows)
    page.locator("#list button").first.click()
    rows = [text.split("\n") for text in page.locator("#list button").all_inner_texts()]
    listed = sorted((row[0], row[-1].rpartition(" · ")[2]) for row in rows)
    assert listed == sorted(zip(windows.name_a, windows.link, strict=True))
    assert set(windows.link) == {"far", "near"}
