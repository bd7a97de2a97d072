"""Rows of states that follow one trajectory in time are one object, not many."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.plausibility import are_close_steps, are_on_one_orbit, inertial_states
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Ephemeris, Satellite, StateVector
from satvis_runtime.inputs.segments import Samples

_MOST = 0.6  # of the steps: a series may have jumps and gaps, but two that interleave have half
_Row = tuple[int, Satellite, StateVector]


def join_series(
    rows: list[tuple[int, Satellite]], nameless: set[int], name: str, report: Report
) -> Iterator[Satellite]:
    """`rows` and `nameless` go by line. `name` is what the table's caption calls its object."""
    groups: dict[tuple[str, ...], list[_Row]] = {}
    by_line = dict(rows)
    for line, satellite in rows:
        if isinstance(state := satellite.orbits[0], StateVector):
            label = () if line in nameless else (satellite.id, satellite.name)
            groups.setdefault((*label, satellite.centre), []).append((line, satellite, state))
    for group in groups.values():
        is_whole = _join(group, by_line, report)
        if is_whole and (joined := by_line.get(group[0][0])):  # other files may carry it on
            by_line[group[0][0]] = replace(joined, identity="id_and_name")
        if not is_whole and group[0][0] in nameless and _take_turns(group):
            report.note(
                "rows without a name repeat their times, and each is read as a satellite; "
                "if they are several series, add a column 'name'",
                report.file,
            )
        restarts = [at for at, (a, b) in enumerate(pairwise(group), 1) if _time(b) < _time(a)]
        if restarts and not is_whole:  # several objects, one below the other
            for first, end in pairwise([0, *restarts, len(group)]):
                _join(group[first:end], by_line, report)
    for line, satellite in by_line.items():
        if isinstance(orbit := satellite.orbits[0], StateVector) and not orbit.velocity_km_s:
            report.reject(
                line,
                "a position alone is no orbit. Add vx_km_s, vy_km_s and vz_km_s, "
                "or give the object's positions at a series of times.",
            )
        elif line in nameless and (name or isinstance(orbit, Ephemeris)):
            own = name or report.name_from_file()
            yield replace(satellite, id=own, name=own, identity="name_and_orbit")
        else:
            yield satellite


def _time(row: _Row) -> int:
    return row[2].epoch_ns


def _take_turns(group: list[_Row]) -> bool:
    counts = [len(list(rows)) for _, rows in groupby(group, _time)]
    return len(counts) > 2 and min(counts) == max(counts) > 1


def _join(group: list[_Row], by_line: dict[int, Satellite], report: Report) -> bool:
    """If the rows are one object's, put it in the place of the first, and remove the others."""
    if len({_time(row) for row in group}) < 2:
        return False
    line, first, _ = group[0]
    vectors = sorted(dict.fromkeys(row[2] for row in group), key=lambda vector: vector.epoch_ns)
    steps_s = np.diff([vector.epoch_ns for vector in vectors]) / 1e9
    states = inertial_states(vectors)
    if are_close_steps(states, steps_s).mean() > _MOST:
        try:
            by_line[line] = replace(first, orbits=(_ephemeris(vectors, first),))
        except SatvisError as error:
            report.reject(line, error)
            del by_line[line]
    elif states.shape[1] == 6 and are_on_one_orbit(states, steps_s).all():
        by_line[line] = replace(first, orbits=tuple(vectors))  # too far apart to interpolate
    else:
        return False
    for other, _, _ in group[1:]:
        del by_line[other]
    return True


def _ephemeris(vectors: list[StateVector], first: Satellite) -> Ephemeris:
    segments = []
    for frame, run in groupby(vectors, lambda vector: vector.frame):
        samples = Samples()
        for vector in run:
            samples.add(vector.epoch_ns, vector.position_km + vector.velocity_km_s)
        segments += samples.segments(frame, first.centre, first.source)
    return Ephemeris(tuple(segments))
