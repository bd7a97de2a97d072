"""Turns orbits as they were given into states at their epochs, from which to integrate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.limits import MAX_SPAN_DAYS
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import KeplerElements, Satellite, Sgp4Elements, StateVector
from satvis_runtime.motion import elements, propagation
from satvis_runtime.motion.analytic import AnalyticMotion, orbit_of
from satvis_runtime.motion.elements import INCLINATION, A, E
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical.flock import Orbits
from satvis_runtime.motion.numerical.sky import inertial_to_teme

_COLUMNS = {"radiation_m2_kg": ("radiation pressure", "Cr·A/m"), "drag_m2_kg": ("drag", "Cd·A/m")}


def orbits_of(satellites: Sequence[Satellite], model: Model, span: Span) -> Orbits:
    """An element set for which SGP4 gives no state at its own epoch is left as NaN."""
    given = [orbit_of(satellite, model) for satellite in satellites]
    epoch_s = np.array(
        [0.0 if one.epoch_ns is None else span.seconds_to(one.epoch_ns) for one in given]
    )
    wanted_s = np.array(
        [[span.seconds_to(end) for end in one.used_ns(span)] for one in satellites]
    ).T
    _require_near(satellites, np.abs(epoch_s - epoch_s.clip(*wanted_s)) / 86400)
    areas_m2_kg = np.array([_areas(satellites, model, column) for column in _COLUMNS])

    states = np.empty((6, len(given)))
    ways = {StateVector: _of_vectors, Sgp4Elements: _of_tles, KeplerElements: _of_elements}
    for kind, states_of in ways.items():
        if own := [index for index, orbit in enumerate(given) if isinstance(orbit, kind)]:
            states[:, own] = states_of([satellites[one] for one in own], epoch_s[own], model, span)
    distinct_s, place = np.unique(epoch_s, return_inverse=True)
    rotation = inertial_to_teme(model, span, distinct_s)[place]
    inertial = np.einsum("nij,kin->kjn", rotation, states.reshape(2, 3, -1)).reshape(6, -1)
    return Orbits(epoch_s, inertial, areas_m2_kg, wanted_s)


def _require_near(satellites: Sequence[Satellite], distance_days: Floats) -> None:
    if distance_days.max() > MAX_SPAN_DAYS:
        satellite = satellites[int(distance_days.argmax())]
        raise SatvisError(
            f"{satellite.source}: the epoch of {satellite.name} is {distance_days.max():,.0f} days "
            f"from the span, and a numerical model goes {MAX_SPAN_DAYS:,} at most. "
            "Check --start and the epoch, or use an analytic model."
        )


def _areas(satellites: Sequence[Satellite], model: Model, column: str) -> list[float]:
    if column not in model.settings["uses"]:
        return [0.0] * len(satellites)
    for satellite in satellites:
        if getattr(satellite, column) is None:
            force, meaning = _COLUMNS[column]
            raise SatvisError(
                f"{satellite.source}: the model {model.name} has {force}, and {satellite.name} has "
                f"no {column}. Give the orbit in a table with that column: {meaning} in m²/kg, "
                "or 0 for none."
            )
    return [getattr(satellite, column) for satellite in satellites]


def _of_vectors(satellites: list[Satellite], _: Floats, __: Model, span: Span) -> Floats:
    """Not by way of a conic, which a state that falls straight down does not have."""
    vectors = [orbit for one in satellites if isinstance(orbit := one.orbits[0], StateVector)]
    states = np.array([(*one.position_km, *one.velocity_km_s) for one in vectors], dtype=float)
    epochs_ns = np.array([one.epoch_ns for one in vectors])
    for frame in {one.frame for one in vectors}:
        own = [one.frame == frame for one in vectors]
        states[own] = to_teme(frame, epochs_ns[own], states[own], span.eop)
    return states.T


def _of_tles(satellites: list[Satellite], _: Floats, __: Model, ___: Span) -> Floats:
    """The elements are SGP4's own, so it alone can say what state they stand for."""
    from satvis_runtime.motion.sgp4 import state_at_epoch

    sets = [orbit for one in satellites if isinstance(orbit := one.orbits[0], Sgp4Elements)]
    return np.array([state_at_epoch(one) for one in sets]).T


def _of_elements(satellites: list[Satellite], epoch_s: Floats, model: Model, span: Span) -> Floats:
    conics = AnalyticMotion(satellites, replace(model, is_perturbed=False), span)
    states = conics.states(np.arange(len(satellites)), epoch_s[:, None], True)[..., 0]
    are_mean = np.array([not getattr(one.orbits[0], "osculating", True) for one in satellites])
    if model.is_perturbed and are_mean.any():
        with np.errstate(all="ignore"):  # on open orbits, which stay as they are
            states[:, are_mean] = _osculating(states[:, are_mean], model)
    return states


def _osculating(mean: Floats, model: Model) -> Floats:
    """Add J2's short-period terms. The speed comes from the energy, so patterns keep shape."""
    mu, table = model.mu_km3_s2, elements.table_of_states(mean, model.mu_km3_s2)
    holds = elements.set_secular_rates(table, model)
    states = propagation.states_at_epoch(table, propagation.PERIODIC, model)
    mean_potential = model.kernels.mean_potential(table[A], table[E], table[INCLINATION])
    potential = model.kernels.potential(*kernels.distance_and_latitude(*states[:3]))
    energy = kernels.energy(mu, mean_potential, *mean)
    states[3:] = kernels.velocity_for_energy(mu, potential, energy, *states)
    return np.where(holds & np.isfinite(states).all(axis=0), states, mean)
