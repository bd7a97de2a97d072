"""The kernels of what has its extremes reported for each window, each with its slope."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components, with_unit
from satvis_derive.mechanics import extremes
from satvis_derive.mechanics.symbols import vector


def kernel_module() -> KernelModule:
    sight, first, other = vector(prefix="sight_"), vector("1"), vector(prefix="other_")
    stretch, along = sp.Symbol("stretch", positive=True), sp.Symbol("along", real=True)

    def sloped(name: str, doc: str, value: sp.Expr, *moving: sp.Matrix, **own: sp.Symbol) -> Kernel:
        inputs: dict[str, sp.Symbol] = {}
        slope = sp.S.Zero
        for part in (part for one in moving for part in one):
            change = sp.Symbol(f"{part}_slope", real=True)
            inputs |= {part.name: part, change.name: change}
            slope += value.diff(part) * change
        return Kernel(name, doc, inputs | own, {"value": value, "slope": sp.factor_terms(slope)})

    kernels = [
        sloped("squared_range", "The range squared.", extremes.squared_length(sight), sight),
        sloped(
            "along_sight",
            "The part of another vector that lies along the line of sight.",
            extremes.along_sight(sight, other),
            sight,
            other,
        ),
        sloped(
            "squared_distance",
            "The squared distance from the centre to a point of the ray, with z stretched. At the "
            "lowest point, `along` itself may be held: its change has no effect to first order.",
            extremes.squared_length(first + along * sight, stretch),
            first,
            sight,
            along=along,
            stretch=stretch,
        ),
        Kernel(
            "nearest_along",
            "Where the whole line is lowest: 0 at the first end, 1 at the second.",
            with_unit("km", first) | components("sight_{}_km", sight) | {"stretch": stretch},
            {"along": extremes.nearest_along(first, sight, stretch)},
        ),
    ]
    doc = "Measures of a link, and their slopes from the slopes of its vectors."
    return KernelModule("extremes", doc, __name__, kernels)
