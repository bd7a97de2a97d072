"""What a numerical model adds to its folder. Names and arguments are the folder format's."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components, with_unit
from satvis_derive.codegen.rendering import BANNER
from satvis_derive.kernels import field
from satvis_derive.mechanics import forces
from satvis_derive.mechanics.forces import Force
from satvis_derive.models.gravity_file import KEPT_FILE, kept_text
from satvis_derive.models.model_file import ModelSpec

# The arguments of both kernels, in groups. The runtime works out only the groups that are used.
_GROUPS = {
    "position": with_unit("km", forces.position),
    "velocity": with_unit("km_s", forces.velocity),
    "time": {"t_s": forces.t},
    "sun": with_unit("km", forces.sun),
    "moon": with_unit("km", forces.moon),
    "radiation_m2_kg": {"radiation_m2_kg": forces.radiation_area},
    "drag_m2_kg": {"drag_m2_kg": forces.drag_area},
}
_INPUTS = {name: symbol for group in _GROUPS.values() for name, symbol in group.items()}


def forces_of(spec: ModelSpec) -> list[Force]:
    """All that act but a gravity file's harmonics, which take the place of the zonals."""
    terms = spec.extra if spec.field else spec.terms
    # With the constants' values, so that no text of a user's reaches the code.
    potential = sp.Add(*(term.expression for term in terms)).xreplace(spec.constants)
    return [forces.attraction(potential), *spec.forces]


def with_forces(module: KernelModule, spec: ModelSpec) -> KernelModule:
    values = {symbol: one for symbol, one in spec.values.items() if symbol not in spec.constants}
    kernels = [*module.kernels, *_kernels(forces_of(spec), values)]
    if spec.field is None:
        return replace(module, kernels=kernels)
    kernels += field.step_kernels(spec.field)
    return replace(module, kernels=kernels, recurrences=[field.recurrence(spec.field)])


def settings(spec: ModelSpec) -> dict[str, Any]:
    """What the manifest tells the integrator."""
    acting = forces_of(spec)
    used = sp.Tuple(
        *(value for one in acting for value in (*one.acceleration, *one.steps.values()))
    ).free_symbols
    return {
        "uses": [name for name, group in _GROUPS.items() if used & set(group.values())],
        "endings": [name for one in acting for name in one.endings],
        "kinks": sum(len(one.kinks) for one in acting),
        "degree": spec.field.degree if spec.field else 0,
    }


def data_files(spec: ModelSpec) -> dict[str, str]:
    """The coefficients, so that the folder can be generated again wherever it is moved."""
    return {KEPT_FILE: f"{BANNER}\n{kept_text(spec.field)}"} if spec.field else {}


def _kernels(acting: list[Force], values: Mapping[sp.Symbol, sp.Rational]) -> list[Kernel]:
    def numbered(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
        return [expression.xreplace(values) for expression in expressions]

    steps = forces.PLACE | {symbol: value for one in acting for symbol, value in one.steps.items()}
    steps = dict(zip(steps, numbered(steps.values()), strict=True))
    total = sum((one.acceleration for one in acting), sp.zeros(3, 1))
    edges = {f"to_{name}": value for one in acting for name, value in one.endings.items()}
    kinks = [kink for one in acting for kink in one.kinks]
    edges |= {f"kink{number}": kink for number, kink in enumerate(kinks, start=1)}
    return [
        Kernel(
            "acceleration",
            "The sum of the model's forces, but for `field`. The axes are TEME, or another body's "
            "equatorial ones, and t_s counts from the orbit's epoch.",
            _INPUTS,
            components("a{}_km_s2", numbered(total)),
            steps,
        ),
        Kernel(
            "edges",
            "Smooth functions with the arguments of `acceleration`. The orbit ends where a `to_` "
            "falls to zero. The acceleration is not smooth where a `kink` changes sign.",
            _INPUTS,
            dict(zip(edges, numbered(edges.values()), strict=True)),
            steps,
        ),
    ]
