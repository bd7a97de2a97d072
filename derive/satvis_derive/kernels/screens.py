"""The kernels that turn screening all pairs into products of per-satellite factors."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, with_unit
from satvis_derive.kernels.margins import limit_of
from satvis_derive.mechanics import constraints, screening
from satvis_derive.mechanics.symbols import vector

FACTORS = 5


def kernel_module() -> KernelModule:
    position = [*vector(), sp.Symbol("h", positive=True)]
    first, second = [*constraints.r1, constraints.h1], [*constraints.r2, constraints.h2]
    outline = screening.Outline.of("")
    kernels = []
    for screened in screening.SCREENED:
        name, limit = screened.__name__, limit_of(screened)
        settings = {"stretch": constraints.stretch, limit.name: limit}
        bounds = screened(limit)
        as_own = dict(zip(screening.one, outline, strict=True))
        kernels += [
            Kernel(
                f"{name}_factors",
                f"The {name} margin is one satellite's left factors times the other's right ones.",
                with_unit("km", position) | settings,
                _factors(getattr(constraints, name)(limit), first, second, position),
            ),
            Kernel(
                f"{name}_bounds",
                f"The factors of how far the {name} margin strays from its samples in a segment, "
                "then the satellite's shares of the waiver and of the aliasing.",
                with_unit("km", outline)
                | settings
                | {"reach_km": screening.reach, "rounding": screening.rounding},
                _factors(bounds.slack, list(screening.one), list(screening.two), list(outline))
                | {
                    "waiver_km": bounds.waiver.xreplace(as_own),
                    "aliasing_share_km": bounds.aliasing.xreplace(as_own),
                },
            ),
        ]
    return KernelModule("screens", "Margins as products, for screening.", __name__, kernels)


def _factors(
    expression: sp.Expr, first: list[sp.Symbol], second: list[sp.Symbol], own: list[sp.Symbol]
) -> dict[str, sp.Expr]:
    as_own = dict(zip(first + second, own + own, strict=True))
    outputs = {}
    sides = screening.separated(expression, set(first), set(second))
    for side, factors in zip(("left", "right"), sides, strict=True):
        padded = factors + [sp.S.Zero] * (FACTORS - len(factors))
        for number, factor in zip(range(FACTORS), padded, strict=True):
            outputs[f"{side}{number}"] = factor.xreplace(as_own)
    return outputs
