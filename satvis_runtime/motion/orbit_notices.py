"""Tells the user about orbits that a model cannot move as it moves the others."""

from collections.abc import Sequence

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.basics.errors import notify
from satvis_runtime.inputs.catalogue import some_of
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.models import Model

_NAMED_IN_NOTICE = 3
_ALLOWED_KM_A_DAY = 0.1


def _names(satellites: Sequence[Satellite], chosen: Bools) -> list[str]:
    return [satellites[index].name for index in np.flatnonzero(chosen).tolist()]


def _mend(model: Model) -> str:
    other = "The model numerical" if model.is_earth else 'A model with method = "numerical"'
    return f"{other} integrates the forces on any orbit."


def report_sunken(satellites: Sequence[Satellite], sunken: Bools) -> None:
    if names := _names(satellites, sunken):
        notify(
            "a semi-major axis is less than the body's radius, so the orbit lies largely inside "
            f"it. Is it an altitude? {some_of(names, _NAMED_IN_NOTICE)}."
        )


def report_conics(
    satellites: Sequence[Satellite], is_open: Bools, perturbed: Bools, model: Model
) -> None:
    for chosen, reason in (
        (is_open, "open orbits have no secular rates"),
        (~is_open & ~perturbed, "the perturbation is too strong for the theory on some orbits"),
    ):
        if names := _names(satellites, chosen):
            notify(
                f"{reason}, so under {model.name} they move on their two-body conic: "
                f"{some_of(names, _NAMED_IN_NOTICE)}. {_mend(model)}"
            )


def report_doubts(
    satellites: Sequence[Satellite], dipping: Bools, errors_km_a_day: Floats, model: Model
) -> None:
    if names := _names(satellites, dipping):
        notify(
            f"a periapsis lies or sinks inside the body, where the field of {model.name} does not "
            f"hold, so the orbit is not to be trusted from then on: "
            f"{some_of(names, _NAMED_IN_NOTICE)}."
        )
    if names := _names(satellites, errors_km_a_day > _ALLOWED_KM_A_DAY):
        notify(
            f"the perturbation is strong for the theory of {model.name}: the orders that it leaves "
            f"out may move some orbits by up to {float(f'{errors_km_a_day.max():.1g}'):g} km a "
            f"day: {some_of(names, _NAMED_IN_NOTICE)}. {_mend(model)}"
        )
