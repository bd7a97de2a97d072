"""The paper's seven satellites and its day, as the runtime takes them."""

import csv
import math
import warnings
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from satvis_derive.paper.statements import DATA
from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisWarning
from satvis_runtime.basics.timescales import parse_time
from satvis_runtime.inputs.load import from_elements, load
from satvis_runtime.inputs.satellites import Ephemeris, EphemerisSegment, Satellite
from satvis_runtime.jobs.ephemeris import ephemeris
from satvis_runtime.jobs.windows import find_windows
from satvis_runtime.motion.models import load_model
from satvis_runtime.results.windows import Windows

START = "2008-05-22T12:00:00Z"
DAY_S = 86400
_DEGREES_PER_RADIAN = math.degrees(1)
_HASTENED_STEP_S = 36000  # about ten minutes, once the clock is sped up
_PRINTED = ("mean_motion_rev_day", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")


@dataclass(frozen=True)
class Orbit:
    """Two-body elements at the start of the day, sized by the printed mean motion."""

    name: str
    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float

    @property
    def n_rad_s(self) -> float:
        return self.mean_motion_rev_day * math.tau / DAY_S

    @property
    def q_km(self) -> float:
        mu = load_model("two-body").mu_km3_s2
        if self.e == 1:
            return float(kernels.parabolic_periapsis(mu, self.n_rad_s))
        return float(kernels.periapsis_of_mean_motion(mu, self.n_rad_s, 1 - self.e))

    def satellite(self) -> Satellite:
        columns = {column: getattr(self, column) for column in _PRINTED[1:]}
        return from_elements(name=self.name, epoch=START, q_km=self.q_km, **columns)[0]


@cache
def real_satellites() -> Mapping[str, Satellite]:
    """The five TLEs, as `satvis windows` reads them."""
    return {one.name: one for one in load(DATA / "satellites.tle")}


@cache
def closed_orbits() -> Mapping[str, Orbit]:
    return {
        name: _at_start(name, tle.epoch_ns or 0, [getattr(tle, column) for column in _PRINTED])
        for name, satellite in real_satellites().items()
        for tle in satellite.orbits
    }


@cache
def open_orbits() -> Mapping[str, Orbit]:
    rows = csv.DictReader((DATA / "open_orbits.csv").read_text(encoding="utf-8").splitlines())
    return {
        row["name"]: _at_start(
            row["name"], parse_time(row["epoch"]), [float(row[column]) for column in _PRINTED]
        )
        for row in rows
    }


def _at_start(name: str, epoch_ns: int, printed: list[float]) -> Orbit:
    orbit = Orbit(name, *printed)
    turned_deg = math.degrees(orbit.n_rad_s * (parse_time(START) - epoch_ns) / 1e9)
    return replace(orbit, mean_anomaly_deg=orbit.mean_anomaly_deg + turned_deg)


def with_degrees_as_radians(orbit: Orbit) -> Satellite:
    """The same conic, with a mean anomaly 180/π times too large at every instant.

    No gravity moves a body so. The runtime follows the true motion for 180/π days, and that
    ephemeris is played back in one.
    """
    ahead = replace(orbit, mean_anomaly_deg=math.degrees(orbit.mean_anomaly_deg)).satellite()
    steps = math.ceil(DAY_S * _DEGREES_PER_RADIAN / _HASTENED_STEP_S)
    with _without_notices():
        slow = ephemeris(
            [ahead],
            start=START,
            duration=steps * _HASTENED_STEP_S,
            step=_HASTENED_STEP_S,
            model="two-body",
        )
    offsets_ns = np.arange(steps + 1) * round(_HASTENED_STEP_S * 1e9 / _DEGREES_PER_RADIAN)
    times_ns = parse_time(START) + offsets_ns
    states = np.hstack([slow.position_km, slow.velocity_km_s * _DEGREES_PER_RADIAN])
    first_ns, last_ns = int(times_ns[0]), int(times_ns[-1])
    segment = EphemerisSegment(times_ns, states, first_ns, last_ns, "TEME", "earth", "the replay")
    return replace(ahead, orbits=(Ephemeris((segment,)),))


def positions_km(satellite: Satellite, step_s: float, model: str = "two-body") -> Floats:
    """Over the paper's day, both ends included."""
    return ephemeris([satellite], start=START, duration=DAY_S, step=step_s, model=model).position_km


def windows_of(
    pair: Iterable[Satellite], model: str, criterion: Literal["segment", "paper"]
) -> Windows:
    with _without_notices():
        return find_windows(
            pair, start=START, duration=DAY_S, model=model, criterion=criterion, backend="numpy"
        )


def _without_notices() -> AbstractContextManager[None]:
    """The runtime remarks on the odd set-up, which is meant and which the user cannot change."""
    return warnings.catch_warnings(action="ignore", category=SatvisWarning)
