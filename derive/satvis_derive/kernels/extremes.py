"""The kernels of what has its extremes reported for each window, each with its slope."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components
from satvis_derive.mechanics import extremes
from satvis_derive.mechanics.symbols import vector


def kernel_module() -> KernelModule:
    sight, first, other = vector(prefix="sight_"), vector(prefix="first_"), vector(prefix="other_")
    stretch, along = sp.Symbol("stretch", positive=True), sp.Symbol("along", real=True)
    names = "sight_sight sight_other sight_first first_first"
    sight_sight, sight_other, sight_first, first_first = sp.symbols(names, real=True)
    ray = sight_sight, sight_first, first_first
    kernels = [
        Kernel(
            "sight_products",
            "The line of sight times itself, and times another vector.",
            components("sight_{}", sight) | components("other_{}", other),
            {
                "sight_sight": extremes.product(sight, sight),
                "sight_other": extremes.product(sight, other),
            },
        ),
        Kernel(
            "ray_products",
            "Those of the line of sight and the first end's place, with z stretched.",
            components("sight_{}", sight) | components("first_{}", first) | {"stretch": stretch},
            {
                "sight_sight": extremes.product(sight, sight, stretch),
                "sight_first": extremes.product(sight, first, stretch),
                "first_first": extremes.product(first, first, stretch),
            },
        ),
        _sloped(
            "along_sight",
            "The part of another vector that lies along the line of sight.",
            extremes.along_sight(sight_sight, sight_other),
            (sight_sight, sight_other),
        ),
        _sloped(
            "squared_distance",
            "The squared distance from the centre to a point of the ray. At the lowest point, "
            "`along` itself may be held: its change has no effect to first order.",
            extremes.squared_distance(*ray, along),
            ray,
            along=along,
        ),
        Kernel(
            "nearest_along",
            "Where the whole line is lowest: 0 at the first end, 1 at the second.",
            {one.name: one for one in ray[:2]},
            {"along": extremes.nearest_along(*ray[:2])},
        ),
    ]
    doc = "Measures of a link, and their slopes, from scalar products of its vectors."
    return KernelModule("extremes", doc, __name__, kernels)


def _sloped(
    name: str, doc: str, value: sp.Expr, moving: tuple[sp.Symbol, ...], **held: sp.Symbol
) -> Kernel:
    inputs: dict[str, sp.Symbol] = {}
    slope = sp.S.Zero
    for part in moving:
        change = sp.Symbol(f"{part}_slope", real=True)
        inputs |= {part.name: part, change.name: change}
        slope += value.diff(part) * change
    return Kernel(name, doc, inputs | held, {"value": value, "slope": sp.factor_terms(slope)})
