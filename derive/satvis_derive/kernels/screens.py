"""The kernels that turn screening all pairs into products of per-satellite factors."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components, with_unit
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
                _margin_factors(getattr(constraints, name)(limit), first, second, position),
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
    kernels += _elevation_kernels(outline) + _stride_kernels(outline)
    return KernelModule("screens", "Margins as products, for screening.", __name__, kernels)


def _elevation_kernels(outline: screening.Outline) -> list[Kernel]:
    """The left factors are a site's, of its zenith; the right ones a satellite's, of its place."""
    level, level1, level2 = sp.symbols("level level1 level2", real=True)
    spread, spread2 = sp.symbols("spread spread2", real=True)
    first, second = [*constraints.r1, level1], [*constraints.r2, level2]
    margin = constraints.r1.dot(constraints.r2) - level1 - level2
    sizes = [*outline[:4], spread]
    # All screens take the same arguments, used or not.
    settings = {"stretch": constraints.stretch, "depth_km": sp.Symbol("depth", positive=True)}
    slack = screening.elevation_slack(spread2)
    return [
        Kernel(
            "elevation_factors",
            "The satellite's height along the site's zenith, less the levels of both.",
            components("{}", vector()) | {"level_km": level} | settings,
            _margin_factors(margin, first, second, [*vector(), level]),
        ),
        Kernel(
            "elevation_bounds",
            "The factors of how far the elevation margin strays from those samples in a segment, "
            "then the shares of the waiver and of the aliasing.",
            {size.name: size for size in (*outline[:5], spread, outline[-1])}
            | settings
            | {"reach_km": screening.reach, "rounding": screening.rounding},
            _factors(slack, [*screening.one[:4], spread], [*screening.two[:4], spread2], sizes)
            | {"waiver_km": sp.S.NegativeOne, "aliasing_share_km": outline.aliasing},
        ),
    ]


def _stride_kernels(outline: screening.Outline) -> list[Kernel]:
    samples = list(sp.symbols("start middle end", real=True))
    x, width = sp.Symbol("x", real=True), sp.Symbol("width", positive=True)
    centre, stride = (sp.collect(one, samples) for one in screening.stride(samples, x, width))
    slack, extent = screening.stride_bounds(outline, width, screening.reach)
    settings = {"width": width, "reach_km": screening.reach, "rounding": screening.rounding}
    return [
        Kernel(
            "stride",
            "One component of a straight stride that stands in for a part of a segment.",
            with_unit("km", samples) | {"x": x, "width": width},
            {"centre_km": centre, "stride_km": stride},
        ),
        Kernel(
            "stride_bounds",
            "A satellite's share of the distance between two strides, and between their centres, "
            "beyond which the pair is out of reach.",
            with_unit("km", outline[:4]) | settings,
            {"slack_km": slack, "extent_km": extent},
        ),
    ]


def _margin_factors(
    margin: sp.Expr, first: list[sp.Symbol], second: list[sp.Symbol], own: list[sp.Symbol]
) -> dict[str, sp.Expr]:
    factors = _factors(margin, first, second, own)
    if factors["right0"] != 1:
        raise ValueError(f"the compiled screen takes the first right factor as 1, unlike {margin}")
    return factors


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
