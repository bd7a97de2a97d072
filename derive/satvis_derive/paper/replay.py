"""Tables 1 to 7 through the runtime. What is odd in them is set up here, and only here."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from satvis_derive.paper import orbits
from satvis_derive.paper.statements import DATA, TOLERANCE_S
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.results.windows import Windows

NO_J2 = "J2 was not applied"
DEGREES_AS_RADIANS = "The open orbits' mean anomalies in degrees were used as radians"
SWAPPED_CAPTIONS = "Hyp_1 and Parabola are swapped in the captions"
_INFERENCES = (NO_J2, DEGREES_AS_RADIANS, SWAPPED_CAPTIONS)

_TABLES_WITH_SWAPPED_CAPTIONS = (4, 6, 7)
_OTHER_OPEN_ORBIT = {"Hyp_1": "Parabola", "Parabola": "Hyp_1"}


@dataclass(frozen=True)
class Inference:
    """Something that the paper does not state, and without which a table does not come back."""

    assumption: str
    difference_without_s: float


@dataclass(frozen=True)
class OpenOrbitShift:
    """What J2 does to a pair's open orbits, in their true motion and under the true test."""

    conic_windows: int
    j2_windows: int
    max_edge_shift_s: float
    max_displacement_km: float


@dataclass(frozen=True)
class TableReplay:
    table: int
    name_a: str  # as in the caption
    name_b: str
    printed_windows: int
    computed_windows: int
    max_difference_s: float
    reproduced: bool
    inferred: tuple[Inference, ...]
    visible_s: float  # by the sign of R
    segment_windows: int  # the same motion, with the true test
    segment_visible_s: float
    j2_windows: int  # the true test, and J2 on the closed orbits
    j2_visible_s: float
    open_orbit_shift: OpenOrbitShift | None  # None for two closed orbits


@cache
def replay() -> tuple[TableReplay, ...]:
    return tuple(_replay(*caption, edges_s) for caption, edges_s in printed_tables().items())


def printed_tables() -> dict[tuple[int, str, str], Floats]:
    """By number and caption, each table's starts and stops in seconds: shape (2, windows)."""
    tables = defaultdict(list)
    start_ns = parse_time(orbits.START)
    for row in csv.DictReader((DATA / "tables.csv").read_text(encoding="utf-8").splitlines()):
        edges_s = [(parse_time(row[edge]) - start_ns) / 1e9 for edge in ("start", "stop")]
        tables[int(row["table"]), row["name_a"], row["name_b"]].append(edges_s)
    return {caption: np.array(edges_s).T for caption, edges_s in tables.items()}


def _replay(table: int, name_a: str, name_b: str, printed_s: Floats) -> TableReplay:
    meant = captioned = [name_a, name_b]
    if table in _TABLES_WITH_SWAPPED_CAPTIONS:
        meant = [_OTHER_OPEN_ORBIT.get(name, name) for name in captioned]

    def windows(criterion: Literal["segment", "paper"], without: str = "") -> Windows:
        names = captioned if without == SWAPPED_CAPTIONS else meant
        pair = [_satellite(name, without != DEGREES_AS_RADIANS) for name in names]
        return orbits.windows_of(pair, "j2" if without == NO_J2 else "two-body", criterion)

    computed, segment, with_j2 = windows("paper"), windows("segment"), windows("segment", NO_J2)
    difference_s = _largest_difference_s(printed_s, computed)
    inferences = (
        Inference(one, _largest_difference_s(printed_s, windows("paper", without=one)))
        for one in _INFERENCES
    )
    return TableReplay(
        table=table,
        name_a=name_a,
        name_b=name_b,
        printed_windows=printed_s.shape[1],
        computed_windows=len(computed),
        max_difference_s=difference_s,
        reproduced=len(computed) == printed_s.shape[1] and difference_s <= TOLERANCE_S,
        inferred=tuple(one for one in inferences if one.difference_without_s > TOLERANCE_S),
        visible_s=_visible_s(computed),
        segment_windows=len(segment),
        segment_visible_s=_visible_s(segment),
        j2_windows=len(with_j2),
        j2_visible_s=_visible_s(with_j2),
        open_orbit_shift=_open_orbit_shift(meant),
    )


def _open_orbit_shift(names: list[str]) -> OpenOrbitShift | None:
    """A closed orbit of the pair has J2 both times, so the shift is the open orbits' alone."""
    if not orbits.open_orbits().keys() & names:
        return None
    on_conics = [_satellite(name, degrees_as_radians=False) for name in names]
    under_j2 = [orbits.open_orbits_under_j2().get(one.name, one) for one in on_conics]
    before, after = (orbits.windows_of(pair, "j2", "segment") for pair in (on_conics, under_j2))
    moved_km = [
        orbits.positions_km(one, 3600) - orbits.positions_km(other, 3600)
        for one, other in zip(on_conics, under_j2, strict=True)
    ]
    return OpenOrbitShift(
        conic_windows=len(before),
        j2_windows=len(after),
        max_edge_shift_s=_largest_difference_s(np.array([before.start_s, before.stop_s]), after),
        max_displacement_km=round(float(np.linalg.norm(moved_km, axis=-1).max()), 3),
    )


@cache
def _satellite(name: str, degrees_as_radians: bool) -> Satellite:
    if name in orbits.real_satellites():
        return orbits.real_satellites()[name]
    orbit = orbits.open_orbits()[name]
    return orbits.with_degrees_as_radians(orbit) if degrees_as_radians else orbit.satellite()


def _largest_difference_s(printed_s: Floats, computed: Windows) -> float:
    """The farthest that any edge, printed or computed, lies from a like edge of the other list."""
    computed_s = np.array([computed.start_s, computed.stop_s])
    gaps_s = np.abs(printed_s[:, :, None] - computed_s[:, None, :])
    nearest_s = (gaps_s.min(axis=side, initial=orbits.DAY_S) for side in (1, 2))
    return round(max(float(one.max(initial=0)) for one in nearest_s), 3)


def _visible_s(windows: Windows) -> float:
    return round(float(np.sum(windows.stop_s - windows.start_s)), 3)
