"""Moves satellites by a generated model: a conic, its secular drift, and short-period terms."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import (
    Ephemeris,
    GroundSite,
    KeplerElements,
    Satellite,
    Sgp4Elements,
    StateVector,
)
from satvis_runtime.motion import elements, given_orbits, orbit_notices, propagation
from satvis_runtime.motion.base import Motion
from satvis_runtime.motion.elements import GAP, MEAN_ANOMALY, N, Q
from satvis_runtime.motion.mean_elements import SecularTheory, Theory, mean_table
from satvis_runtime.motion.models import Model

_Given: TypeAlias = Sgp4Elements | KeplerElements | StateVector
_Kind = TypeVar("_Kind")
_LARGEST = 1e60  # of any element, rate or inverse size, so that no kernel overflows


class AnalyticMotion(Motion):
    def __init__(self, satellites: Sequence[Satellite], model: Model, span: Span) -> None:
        super().__init__()
        self._model = model
        table, _, epochs_s, perturbed = mean_orbits(satellites, span, SecularTheory(model))
        with np.errstate(all="ignore"):
            elements.advance(table, -epochs_s)
            _require_usable(table, satellites)
        if model.is_perturbed:
            orbit_notices.report_conics(satellites, table[GAP] <= 0, perturbed, model)
        level = propagation.PERIODIC if model.has_short_period else propagation.SECULAR
        self._table = table
        self._recipes = propagation.recipes_for(
            table, np.where(perturbed, level, propagation.CONIC)
        )

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        return propagation.propagate(
            self._table[:, members], self._recipes[members], times_s, self._model, velocity
        )


class MeanOrbits(NamedTuple):
    table: Floats  # at the orbits' own epochs
    conics: Floats  # the same orbits as they were given
    epochs_s: Floats
    perturbed: Bools  # where the theory holds; elsewhere the two tables agree


def mean_orbits(satellites: Sequence[Satellite], span: Span, theory: Theory) -> MeanOrbits:
    model = theory.model
    orbits = [orbit_of(satellite, model) for satellite in satellites]
    epochs_ns = [span.start_ns if one.epoch_ns is None else one.epoch_ns for one in orbits]
    # A kernel is run on all orbits, also those that it is not for. Results are checked after.
    with np.errstate(all="ignore"):
        table = _conics(orbits, epochs_ns, model, span)
        _require_usable(table, satellites)
        since_periapsis_s = np.array([_since_periapsis_s(orbit) for orbit in orbits])
        osculating = np.array([_is_osculating(orbit) for orbit in orbits], dtype=np.bool_)
        table[MEAN_ANOMALY] += table[N] * since_periapsis_s * osculating
        conics = table.copy()
        conics[MEAN_ANOMALY] += table[N] * since_periapsis_s * ~osculating
        perturbed = _apply_model(table, osculating, theory)
        # Mean elements pass periapsis at the time given, so they run at the perturbed rate.
        table[MEAN_ANOMALY] += table[elements.MEAN_RATE] * since_periapsis_s * ~osculating
        _require_usable(table, satellites)
    sunken = (table[GAP] > 0) & (table[elements.A] < model.radius_km)
    orbit_notices.report_sunken(satellites, sunken)
    epochs_s = np.array([span.seconds_to(epoch) for epoch in epochs_ns])
    return MeanOrbits(table, conics, epochs_s, perturbed)


def orbit_of(satellite: Satellite, model: Model) -> _Given:
    (orbit,) = satellite.orbits
    if isinstance(orbit, GroundSite):
        raise _refusal(satellite, "a ground site has no orbit. Give a satellite")
    if isinstance(orbit, Ephemeris):
        raise _refusal(
            satellite,
            f"an ephemeris has no elements for the model {model.name}. Use the model auto",
        )
    if model.is_earth:
        return orbit
    if isinstance(orbit, Sgp4Elements):
        raise _refusal(
            satellite,
            f"a TLE or OMM describes an orbit of the Earth, but the body of the model "
            f"{model.name} is not the Earth. Give a table of elements or states",
        )
    if orbit.frame != "TEME":
        raise _refusal(
            satellite,
            f"{orbit.frame} is a frame of the Earth, but the body of the model {model.name} is "
            "not the Earth. Give the orbit in that body's equatorial inertial frame, and leave "
            "the frame out",
        )
    return orbit


def _conics(orbits: Sequence[_Given], epochs_ns: Sequence[int], model: Model, span: Span) -> Floats:
    table = np.empty((elements.ROWS, len(orbits)))
    if tles := _of_kind(orbits, Sgp4Elements):
        table[:, list(tles)] = given_orbits.table_of_tles(list(tles.values()), model)
    if sets := _of_kind(orbits, KeplerElements):
        epochs = [epochs_ns[index] for index in sets]
        table[:, list(sets)] = given_orbits.table_of_elements(list(sets.values()), epochs, model)
    if vectors := _of_kind(orbits, StateVector):
        given = list(vectors.values())
        table[:, list(vectors)] = given_orbits.table_of_vectors(given, model, span.eop)
    return table


def _of_kind(orbits: Sequence[_Given], kind: type[_Kind]) -> dict[int, _Kind]:
    return {index: orbit for index, orbit in enumerate(orbits) if isinstance(orbit, kind)}


def _since_periapsis_s(orbit: _Given) -> float:
    timed = isinstance(orbit, KeplerElements) and orbit.phase_kind == "since_periapsis_s"
    return orbit.phase if timed else 0.0  # type: ignore[union-attr]


def _is_osculating(orbit: _Given) -> bool:
    return orbit.osculating if isinstance(orbit, KeplerElements) else isinstance(orbit, StateVector)


def _apply_model(table: Floats, osculating: Bools, theory: Theory) -> Bools:
    """Make the table one of mean elements and their rates. Return the orbits where it could."""
    if not theory.model.is_perturbed:
        return np.zeros_like(osculating)
    given = table[:, osculating]
    perturbed = elements.set_secular_rates(table, theory.model)
    if given.size:
        table[:, osculating], perturbed[osculating] = mean_table(given, theory)
    return perturbed


def _require_usable(table: Floats, satellites: Sequence[Satellite]) -> None:
    usable = (np.abs(table) < _LARGEST).all(axis=0) & (table[Q] > 1 / _LARGEST)
    if usable.all():
        return
    first = int(np.argmin(usable))
    orbit = satellites[first].orbits[0]
    problem = "its numbers describe no orbit. Check their signs and units"
    if isinstance(orbit, StateVector) and not table[Q, first] > 1 / _LARGEST:
        problem = "it moves on a line through the centre. Give it a sideways velocity"
    elif isinstance(orbit, KeplerElements) and not table[Q, first] > 0:
        problem = (
            f"{orbit.size_kind} = {orbit.size:g} does not go with e = {orbit.e:g}. "
            "Give q_km, which serves every conic"
        )
    elif isinstance(orbit, KeplerElements) and np.isnan(table[MEAN_ANOMALY, first]):
        problem = f"an orbit with e = {orbit.e:g} never reaches this anomaly. Reduce it"
    raise _refusal(satellites[first], problem)


def _refusal(satellite: Satellite, problem: str) -> SatvisError:
    return SatvisError(f"{satellite.source}: {satellite.name}: {problem}.")
