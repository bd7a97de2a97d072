"""Orbits and links as CZML, for Cesium."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.text import time_fields
from satvis_runtime.search.fragments import Fragments, pair_keys

_STEP_S = 120.0
_DEGREE = 7  # of Cesium's interpolation
# A browser cannot show more than these.
_MOST_WINDOWS = 500_000
_MOST_POSITIONS = 3_000_000
_TRAIL_S = 1500
_SATELLITE_COLOUR = {"rgba": [255, 200, 60, 255]}
_TRAIL_COLOUR = {"rgba": [255, 200, 60, 110]}
_SITE_COLOUR = {"rgba": [124, 227, 139, 255]}
_LINK_COLOUR = {"rgba": [70, 200, 255, 200]}
_MOST_LABELS = 100


def write_czml(file: IO[bytes], survey: Survey, batches: Iterable[Fragments]) -> None:
    scene = survey.orbits_for("CZML")
    if not scene.fleet.body.is_earth:
        raise SatvisError("CZML places orbits about the Earth only. Choose another format.")
    if len(scene.satellites) * scene.span.duration_s / _STEP_S > _MOST_POSITIONS:
        raise _too_large(f"{_MOST_POSITIONS:,} positions")
    parts, count = [], 0
    for batch in batches:
        parts.append(batch)
        if (count := count + len(batch.a)) > _MOST_WINDOWS:
            raise _too_large(f"{_MOST_WINDOWS:,} windows")
    windows = Fragments.concatenate(parts).sorted()

    file.write(b"[\n" + _encoded(_document(scene)))
    for packets in (_satellites(survey, scene), _links(survey, windows)):
        file.writelines(b",\n" + _encoded(packet) for packet in packets)
    file.write(b"\n]\n")


def _too_large(limit: str) -> SatvisError:
    return SatvisError(
        f"CZML is limited to {limit}, as a browser cannot show more. Shorten the span, or choose "
        "fewer pairs with --between or --max-range-km."
    )


def _encoded(packet: dict[str, Any]) -> bytes:
    # A page may hold the document in a script element, which "<" in a name could end.
    return json.dumps(packet, separators=(",", ":")).replace("<", "\\u003c").encode()


def _document(scene: Scene) -> dict[str, Any]:
    start, stop = format_time(scene.span.start_ns), format_time(scene.span.stop_ns)
    clock = {"interval": f"{start}/{stop}", "currentTime": start, "multiplier": 60}
    return {"id": "document", "name": "satvis", "version": "1.0", "clock": clock}


def _satellites(survey: Survey, scene: Scene) -> Iterator[dict[str, Any]]:
    """Packets have ids of their own, since users' ids can hold what a reference cannot."""
    whole_s = np.array([[0.0, scene.span.duration_s]])
    grids: dict[tuple[float, float], tuple[Floats, Floats]] = {}
    for member, satellite in enumerate(scene.satellites):
        coverage_s = scene.fleet.coverage_s.get(member, whole_s)
        coverage_s = coverage_s[coverage_s[:, 0] < coverage_s[:, 1]]
        intervals = _intervals(survey, *coverage_s.T)
        positions = []
        for start_s, stop_s in coverage_s.tolist():
            if (start_s, stop_s) not in grids:
                grids[start_s, stop_s] = _grid(survey, start_s, stop_s)
            positions.append(_position(scene, member, *grids[start_s, stop_s]))
        if len(positions) > 1:
            for position, interval in zip(positions, intervals, strict=True):
                position["interval"] = interval
        packet: dict[str, Any] = {
            "id": f"satellite/{member}",
            "name": satellite.name,
            "properties": {"satellite_id": satellite.id},
        }
        if positions:
            packet |= _looks(satellite.name, len(scene.satellites) <= _MOST_LABELS)
            if survey.on_ground[member]:
                packet["point"]["color"] = _SITE_COLOUR
                del packet["path"]
            packet["availability"] = intervals if len(intervals) > 1 else intervals[0]
            packet["position"] = positions if len(positions) > 1 else positions[0]
        yield packet


def _looks(name: str, labelled: bool) -> dict[str, Any]:
    return {
        "point": {"pixelSize": 6, "color": _SATELLITE_COLOUR},
        "label": {
            "text": name,
            "show": labelled,
            "font": "13px sans-serif",
            "horizontalOrigin": "LEFT",
            "pixelOffset": {"cartesian2": [8, 0]},
        },
        "path": {
            "leadTime": 0,
            "trailTime": _TRAIL_S,
            "material": {"solidColor": {"color": _TRAIL_COLOUR}},
        },
    }


def _grid(survey: Survey, start_s: float, stop_s: float) -> tuple[Floats, Floats]:
    """Times, and at each the axes (times, 3, 3) of Cesium's inertial frame, in TEME."""
    steps = max(_DEGREE, math.ceil((stop_s - start_s) / _STEP_S))
    times_s = np.linspace(start_s, stop_s, steps + 1)
    times_ns = np.repeat(survey.times(times_s).tai_us * 1000, 3)
    axes = to_teme("GCRF", times_ns, np.tile(np.eye(3, 6), (len(times_s), 1)))
    return times_s, axes[:, :3].reshape(-1, 3, 3)


def _position(scene: Scene, member: int, times_s: Floats, axes: Floats) -> dict[str, Any]:
    teme_km = scene.fleet.states(np.array([member]), times_s[None], velocity=False)[:, 0]
    inertial_m = np.einsum("tij,jt->ti", axes, teme_km) * 1000
    return {
        "referenceFrame": "INERTIAL",
        "interpolationAlgorithm": "LAGRANGE",
        "interpolationDegree": _DEGREE,
        "epoch": format_time(scene.span.start_ns),
        "cartesian": np.column_stack([times_s.round(6), inertial_m.round(1)]).ravel().tolist(),
    }


def _links(survey: Survey, windows: Fragments) -> Iterator[dict[str, Any]]:
    intervals = _intervals(survey, windows.start_s, windows.stop_s)
    bounds = np.flatnonzero(np.diff(pair_keys(windows.a, windows.b), prepend=-1, append=-1))
    for first, end in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True):
        pair = int(windows.a[first]), int(windows.b[first])
        yield {
            "id": "link/{}/{}".format(*pair),
            "name": " to ".join(survey.names.texts[member] for member in pair),
            "availability": intervals[first:end],
            "polyline": {
                "positions": {"references": [f"satellite/{member}#position" for member in pair]},
                "arcType": "NONE",
                "material": {"solidColor": {"color": _LINK_COLOUR}},
            },
        }


def _intervals(survey: Survey, start_s: Floats, stop_s: Floats) -> list[str]:
    starts, stops = (time_fields(survey.times(edge).tai_us).tolist() for edge in (start_s, stop_s))
    return [(start + b"/" + stop).decode() for start, stop in zip(starts, stops, strict=True)]
