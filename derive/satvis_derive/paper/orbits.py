"""The paper's seven satellites and its day, as the runtime takes them."""

import csv
import math
import warnings
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np

from satvis_derive.kernels.model_folder import model_files
from satvis_derive.models.model_file import read_model
from satvis_derive.paper.statements import DATA
from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisWarning
from satvis_runtime.basics.frames import rotation_to_teme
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
_STEP_S = 600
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

    def satellite(self, epoch: str = START) -> Satellite:
        columns = {column: getattr(self, column) for column in _PRINTED[1:]}
        return from_elements(name=self.name, epoch=epoch, q_km=self.q_km, **columns)[0]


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
    return {
        name: _at_start(name, parse_time(epoch), printed)
        for name, (epoch, printed) in _printed_open_orbits().items()
    }


def _printed_open_orbits() -> dict[str, tuple[str, list[float]]]:
    rows = csv.DictReader((DATA / "open_orbits.csv").read_text(encoding="utf-8").splitlines())
    return {row["name"]: (row["epoch"], [float(row[one]) for one in _PRINTED]) for row in rows}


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
    states = np.hstack([slow.position_km, slow.velocity_km_s * _DEGREES_PER_RADIAN])
    return _tabulated(ahead, states, _HASTENED_STEP_S / _DEGREES_PER_RADIAN)


@cache
def open_orbits_under_j2() -> Mapping[str, Satellite]:
    """Integrated from their printed epochs. The model `numerical` would add the Moon and Sun."""
    given = [
        Orbit(name, *printed).satellite(epoch)
        for name, (epoch, printed) in _printed_open_orbits().items()
    ]
    with TemporaryDirectory() as folder:
        for name, text in model_files(read_model(str(DATA / "j2_integrated.toml"))).items():
            Path(folder, name).write_text(text, encoding="utf-8")
        flown = ephemeris(given, start=START, duration=DAY_S, step=_STEP_S, model=folder)
    states = np.hstack([flown.position_km, flown.velocity_km_s]).reshape(len(given), -1, 2, 3)
    # A conic stays in the axes of its epoch. Their turning since then is no effect of J2's.
    to_date = rotation_to_teme("GCRF", _instants_ns(states.shape[1], _STEP_S))
    epochs_ns = np.array([one.orbits[0].epoch_ns for one in given])
    states = states @ to_date @ rotation_to_teme("GCRF", epochs_ns).swapaxes(1, 2)[:, None]
    return {
        one.name: _tabulated(one, own.reshape(-1, 6), _STEP_S)
        for one, own in zip(given, states, strict=True)
    }


def _instants_ns(count: int, step_s: float) -> Ints:
    return parse_time(START) + np.arange(count) * round(step_s * 1e9)


def _tabulated(satellite: Satellite, states: Floats, step_s: float) -> Satellite:
    times_ns = _instants_ns(len(states), step_s)
    first_ns, last_ns = int(times_ns[0]), int(times_ns[-1])
    segment = EphemerisSegment(times_ns, states, first_ns, last_ns, "TEME", "earth", "the replay")
    return replace(satellite, orbits=(Ephemeris((segment,)),))


def positions_km(satellite: Satellite, step_s: float, model: str = "two-body") -> Floats:
    """Over the paper's day, both ends included."""
    with _without_notices():
        states = ephemeris([satellite], start=START, duration=DAY_S, step=step_s, model=model)
    return states.position_km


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
