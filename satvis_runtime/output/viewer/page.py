"""Writes the viewer's page: its markup, style and scripts, and the result as data."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import utc_microseconds
from satvis_runtime.output.answers import Course, Cover
from satvis_runtime.output.coastlines import CREDIT, coastlines_deg
from satvis_runtime.output.destination import PathName, open_output
from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.viewer.packing import Arrays, packed
from satvis_runtime.output.viewer.places import STEP_S, place_arrays
from satvis_runtime.search.fragments import Fragments

MOST_WINDOWS = 5_000_000
MOST_POSITIONS = 4_000_000
MOST_ROUTE_ROWS = 1_000_000
_SCRIPTS = ("data", "globe", "overlay", "timeline", "panel", "main")


def check_size(survey: Survey) -> None:
    survey.orbits_for("the viewer")
    if (~survey.on_ground).sum() * survey.span.duration_s / STEP_S > MOST_POSITIONS:
        raise _too_large(
            f"{MOST_POSITIONS:,} positions, at one every {STEP_S:g} s for each satellite",
            "choose fewer satellites with --between",
        )


def write_viewer(
    path: PathName | None,
    survey: Survey,
    batches: Iterable[Intervals] = (),
    cover: Cover | None = None,
    courses: Sequence[Course] | None = None,
) -> None:
    check_size(survey)
    scene, grid = survey.orbits_for("the viewer"), cover and cover.grid
    with open_output(path) as file:
        # A time of cover is shown as a window from a subject to itself.
        if cover and cover.intervals is not None and not grid:
            batches = [Intervals(cover.intervals, {})]
        shown = np.arange(survey.count)
        if cover and grid:
            shown = np.flatnonzero(~survey.on_ground)  # satellites come before the cells
        tick_s = max(1e-3, survey.span.duration_s / (2**32 - 1))
        arrays = place_arrays(scene, shown) | _window_arrays(batches, tick_s)
        body, start_us = scene.fleet.body, np.array([survey.span.start_ns // 1000])
        data: dict[str, Any] = {
            "kind": "coverage" if cover else "windows" if courses is None else "routes",
            "startMs": int(utc_microseconds(start_us)[0]) / 1000,
            "durationS": survey.span.duration_s,
            "tickS": tick_s,
            "radiusKm": body.radius_km,
            "body": terminal_text(body.body_name),
            "ids": [terminal_text(survey.ids.texts[one]) for one in shown.tolist()],
            "names": [terminal_text(survey.names.texts[one]) for one in shown.tolist()],
            "rules": [terminal_text(name) for name in survey.pairs_by_link if "rule" in arrays],
            "coasts": [ring.ravel().tolist() for ring in coastlines_deg() if body.is_earth],
            "credit": CREDIT * body.is_earth,
            "routes": _routes(courses or [], arrays),
            "cover": cover and _cover(cover, arrays),
        }
        data["layout"], data["blob"] = packed(arrays)
        file.write(_page(data).encode())


def _window_arrays(batches: Iterable[Intervals], tick_s: float) -> Arrays:
    parts, rules, count = [Fragments.none()], [], 0
    for batch in batches:
        parts.append(Fragments.of(*batch.fragments[:4]))
        if batch.links is not None:
            rules.append(batch.links)
        if (count := count + batch.size) > MOST_WINDOWS:
            raise _too_large(
                f"{MOST_WINDOWS:,} windows", "keep fewer links with --max-range-km or --between"
            )
    windows = Fragments.concatenate(parts)
    order = np.argsort(windows.start_s)
    a, b, start_s, stop_s, _ = windows.take(order)
    start, stop = np.rint(start_s / tick_s), np.rint(stop_s / tick_s)
    columns = {"a": a, "b": b, "wait": np.diff(start, prepend=0), "length": stop - start}
    if rules:
        columns["rule"] = np.concatenate(rules)[order]
    return {name: column.astype("<u4") for name, column in columns.items()}


def _routes(courses: Sequence[Course], arrays: Arrays) -> list[dict[str, Any]]:
    if sum(len(course.paths) for course in courses) > MOST_ROUTE_ROWS:
        raise _too_large(f"{MOST_ROUTE_ROWS:,} rows of routes", "lengthen --step")
    routes = []
    for number, course in enumerate(courses):
        paths = {path: place for place, path in enumerate(dict.fromkeys(course.paths))}
        arrays[f"routeTimes{number}"] = course.times_s.astype("<f8")
        arrays[f"routeDelays{number}"] = course.delay_ms.astype("<f4")
        arrays[f"routePaths{number}"] = np.array([paths[path] for path in course.paths], "<u4")
        routes.append({"from": course.origin, "to": course.destination, "paths": list(paths)})
    return routes


def _cover(cover: Cover, arrays: Arrays) -> dict[str, Any]:
    grid = cover.grid
    layers = {"covered": cover.covered_fraction, "gap": cover.longest_gap_s}
    for name, values in (layers | {"inView": cover.mean_in_view}).items():
        laid_out = grid.image(cover.lat_deg, cover.lon_deg, values) if grid else values
        arrays[name] = laid_out.astype("<f8").ravel()
    return {
        "rows": grid.rows if grid else 0,
        "subjects": [] if grid else cover.members.tolist(),
        "meaning": cover.meaning,
        "fraction": cover.mean(cover.covered_fraction),
    }


def _page(data: dict[str, Any]) -> str:
    def text(name: str) -> str:
        return Path(__file__).with_name(name).read_text(encoding="utf-8")

    page = text("page.html").replace("/* style */", text("style.css"))
    page = page.replace("/* script */", "\n".join(text(f"{name}.js") for name in _SCRIPTS))
    # Last, so that nothing in it is replaced. A "<" in a name could end the element.
    encoded = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return page.replace('"/* data */"', encoded)


def _too_large(limit: str, mend: str) -> SatvisError:
    return SatvisError(
        f"the viewer holds at most {limit}, and this job has more. Shorten the span, or {mend}."
    )
