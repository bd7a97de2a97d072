"""The kernels of the conditions on a link, and of what is measured along it."""

import inspect
from collections.abc import Callable

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, with_unit
from satvis_derive.mechanics import constraints as link

FIRST = with_unit("km", [*link.r1, link.h1]) | with_unit("km_s", link.v1)
SECOND = with_unit("km", [*link.r2, link.h2]) | with_unit("km_s", link.v2)
SUN = with_unit("km", link.sun)


def limit_of(margin: Callable[[sp.Expr], object]) -> sp.Symbol:
    (name,) = inspect.signature(margin).parameters
    return sp.Symbol(name, positive=True)


def margin_kernels() -> list[Kernel]:
    return [
        _kernel(
            margin.__name__,
            f"{margin.__doc__} Negative if not.",
            {"margin": margin(limit_of(margin))},
            limit_of(margin),
        )
        for margin in link.MARGINS
    ]


def kernel_module() -> KernelModule:
    along, radius = sp.symbols("along radius_km", real=True)
    distance = sp.Symbol("range_km", positive=True)
    measures = [
        _kernel("link_range", "The distance between the two.", {"range_km": link.link_range()}),
        _kernel(
            "range_rate",
            "Positive while the satellites part. Undefined at no range.",
            {"range_rate_km_s": link.range_rate()},
        ),
        _kernel(
            "light_time",
            "The time that light takes over a range.",
            {"light_time_s": distance / link.LIGHT_KM_S},
            distance,
        ),
        _kernel(
            "lowest_point",
            "Where the whole line is lowest: 0 at the first satellite, 1 at the second. "
            "Undefined at no range.",
            {"along": link.lowest_point()},
        ),
        _kernel(
            "ray_height",
            "The height above the body of a point along the line.",
            {"height_km": link.ray_height(along, radius)},
            along,
            radius,
        ),
    ]
    doc = "Conditions on a link between two satellites, and measures of it."
    return KernelModule("margins", doc, __name__, margin_kernels() + measures)


def _kernel(name: str, doc: str, outputs: dict[str, sp.Expr], *own: sp.Symbol) -> Kernel:
    """A kernel that takes just the inputs that it uses."""
    offered = FIRST | SECOND | SUN | {symbol.name: symbol for symbol in (link.stretch, *own)}
    used = set().union(*(value.free_symbols for value in outputs.values()))
    inputs = {label: symbol for label, symbol in offered.items() if symbol in used}
    return Kernel(name, doc, inputs, outputs)
