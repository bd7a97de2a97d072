"""Positions and velocities at even steps."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.timescales import parse_duration
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import Duration, ModelName, Time, span_of, start_of
from satvis_runtime.jobs.rows import Column, Rows
from satvis_runtime.jobs.scene import Scene, model_name
from satvis_runtime.jobs.selection import distinct
from satvis_runtime.output.formats import PART_ROWS, joined
from satvis_runtime.output.table import Decimals, Table

_MOST_STEPS = 50_000_000
_COMPONENTS = {"x_km": 9, "y_km": 9, "z_km": 9, "vx_km_s": 12, "vy_km_s": 12, "vz_km_s": 12}


class State(NamedTuple):
    id: str
    name: str
    time: datetime
    x_km: float
    y_km: float
    z_km: float
    vx_km_s: float
    vy_km_s: float
    vz_km_s: float


class States(Rows[State]):
    """TEME states, by satellite and then by time."""

    _row = State
    _kind = "ephemeris"

    id, name, time = Column(), Column(), Column()
    x_km, y_km, z_km = Column(), Column(), Column()
    vx_km_s, vy_km_s, vz_km_s = Column(), Column(), Column()

    @property
    def position_km(self) -> Floats:
        return np.column_stack([self.x_km, self.y_km, self.z_km])

    @property
    def velocity_km_s(self) -> Floats:
        return np.column_stack([self.vx_km_s, self.vy_km_s, self.vz_km_s])


def ephemeris(
    satellites: Iterable[Satellite],
    *,
    start: Time | None = None,
    duration: Duration | None = None,
    stop: Time | None = None,
    step: Duration | None = None,
    model: ModelName | None = None,
) -> States:
    """States every `step` (60 s by default) and at the stop, wherever a satellite has data."""
    job = EphemerisJob(satellites, start, duration, stop, step, model)
    return States(joined(list(job.tables())), job.settings)


class EphemerisJob:
    def __init__(
        self,
        satellites: Iterable[Satellite],
        start: Time | None,
        duration: Duration | None,
        stop: Time | None,
        step: Duration | None,
        model: ModelName | None,
    ) -> None:
        step_s = parse_duration("60s" if step is None else step)
        everyone = distinct(satellites)
        span = span_of(start_of(everyone, start), stop, duration, instant=True)
        span_us = (span.stop_ns - span.start_ns) // 1000
        step_us = round(min(step_s, span.duration_s + 1) * 1e6)
        if step_us * _MOST_STEPS < max(span_us, 1):
            raise SatvisError(
                f"a step of {step_s:g} s is too short. Give one of a microsecond or more, that "
                f"makes at most {_MOST_STEPS:,} steps."
            )
        self._times_s = np.append(np.arange(0, span_us, step_us), span_us) / 1e6
        self._scene = Scene(everyone, model_name(model), span)
        self.settings = self._scene.settings() | {"step_s": step_s, "frame": "TEME"}

    def tables(self) -> Iterator[Table]:
        scene, count = self._scene, len(self._scene.satellites)
        size, rows = max(1, PART_ROWS // len(self._times_s)), 0
        for first in range(0, count, size):
            members = np.arange(first, min(first + size, count))
            for times_s in np.split(self._times_s, range(PART_ROWS, len(self._times_s), PART_ROWS)):
                member, time, states = scene.fleet.sample(members, times_s)
                rows += len(member)
                table = scene.labelled(member) | {"time": scene.times(times_s[time])}
                for (name, places), values in zip(_COMPONENTS.items(), states, strict=True):
                    table[name] = Decimals(values, places)
                yield table
        if missing := count * len(self._times_s) - rows:
            notify(f"{missing:,} rows are left out, at times for which a satellite has no data.")
