"""Positions and velocities at even steps."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from satvis_runtime.basics.checks import Duration, Time
from satvis_runtime.basics.errors import notify
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import ModelName, scene_of, span_of, steps_of
from satvis_runtime.jobs.selection import distinct
from satvis_runtime.output.formats import PART_ROWS
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Table, joined
from satvis_runtime.results.states import States

_COMPONENTS = {"x_km": 9, "y_km": 9, "z_km": 9, "vx_km_s": 12, "vy_km_s": 12, "vz_km_s": 12}


def ephemeris(
    satellites: Iterable[Satellite],
    *,
    start: Time | None = None,
    duration: Duration | None = None,
    stop: Time | None = None,
    step: Duration | None = None,
    model: ModelName | None = None,
    eop: str | os.PathLike[str] | None = None,
    history: bool = False,
) -> States:
    """States every `step` (60 s by default) and at the stop, wherever a satellite has data."""
    times = {"start": start, "duration": duration, "stop": stop, "step": step}
    job = EphemerisJob(satellites, {**times, "model": model, "eop": eop, "history": history})
    return States(joined(list(job.tables())), job.survey.settings)


class EphemerisJob:
    def __init__(self, satellites: Iterable[Satellite], options: Mapping[str, Any]) -> None:
        everyone = distinct(satellites)
        span = span_of(everyone, options, may_be_instant=True)
        step_s, self._times_s = steps_of(span, options.get("step"))
        self._scene = scene_of(everyone, span, options)
        self.survey = Survey.of(self._scene, {"step_s": step_s, "frame": "TEME"})

    def tables(self) -> Iterator[Table]:
        scene, count = self._scene, len(self._scene.satellites)
        size, rows = max(1, PART_ROWS // len(self._times_s)), 0
        for first in range(0, count, size):
            members = np.arange(first, min(first + size, count))
            for times_s in np.split(self._times_s, range(PART_ROWS, len(self._times_s), PART_ROWS)):
                member, time, states = scene.fleet.sample(members, times_s)
                rows += len(member)
                table = self.survey.labelled(member) | {"time": self.survey.times(times_s[time])}
                for (name, places), values in zip(_COMPONENTS.items(), states, strict=True):
                    table[name] = Decimals(values, places)
                yield table
        if missing := count * len(self._times_s) - rows:
            notify(f"{missing:,} rows are left out, at times for which a satellite has no data.")
