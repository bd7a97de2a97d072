"""The kernels of the conditions on a link, and of what is measured along it."""

import inspect
from collections.abc import Callable

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, with_unit
from satvis_derive.mechanics import constraints as link
from satvis_derive.mechanics.shorthands import Guarded, Magnitude, Square, shorthands_in


def _by_name(*symbols: sp.Symbol) -> dict[str, sp.Symbol]:
    return {symbol.name: symbol for symbol in symbols}


FIRST = with_unit("km", [*link.r1, link.h1]) | with_unit("km_s", link.v1)
SECOND = with_unit("km", [*link.r2, link.h2]) | with_unit("km_s", link.v2)
_SKY = {
    name: symbol
    for sky in link.SKIES
    for name, symbol in (
        with_unit("km", [*sky.sun, *sky.moon]) | _by_name(*sky.pole, *sky.meridian)
    ).items()
}
_BODY = link.stretch, link.shadow_km, link.shadow_stretch, link.equator_km, link.flattening
# The search feeds a margin by these names.
_OFFERED = FIRST | SECOND | _SKY | _by_name(*link.up, *link.north, link.sin_horizon, *_BODY)


def limit_of(margin: Callable[[sp.Expr], object]) -> sp.Symbol:
    (name,) = inspect.signature(margin).parameters
    return sp.Symbol(name, positive=True)


def margin_kernels() -> list[Kernel]:
    return [
        link_kernel(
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
        link_kernel("link_range", "The distance between the two.", {"range_km": link.link_range()}),
        link_kernel(
            "range_rate",
            "Positive while the satellites part. Undefined at no range.",
            {"range_rate_km_s": link.range_rate()},
        ),
        link_kernel(
            "light_time",
            "The time that light takes over a range.",
            {"light_time_s": distance / link.LIGHT_KM_S},
            distance,
        ),
        link_kernel(
            "lowest_point",
            "Where the whole line is lowest: 0 at the first satellite, 1 at the second. "
            "Undefined at no range.",
            {"along": link.lowest_point()},
        ),
        link_kernel(
            "ray_height",
            "The height above the body of a point along the line.",
            {"height_km": link.ray_height(along, radius)},
            along,
            radius,
        ),
    ]
    doc = "Conditions on a link between two satellites, and measures of it."
    return KernelModule("margins", doc, __name__, margin_kernels() + measures)


def link_kernel(name: str, doc: str, outputs: dict[str, sp.Expr], *own: sp.Symbol) -> Kernel:
    """A kernel that takes just the inputs that it uses."""
    steps, outputs = written_out(outputs)
    used = set().union(*(value.free_symbols for value in (*steps.values(), *outputs.values())))
    inputs = {label: one for label, one in (_OFFERED | _by_name(*own)).items() if one in used}
    return Kernel(name, doc, inputs, outputs, steps)


def written_out(values: dict[str, sp.Expr]) -> tuple[dict[sp.Symbol, sp.Expr], dict[str, sp.Expr]]:
    """The shorthands as numbered steps, and the values in terms of them."""
    found = shorthands_in(values.values())
    names = {one: sp.Symbol(f"{one.stem}{number}") for number, one in enumerate(found, 1)}
    steps = {names[one]: _never_nan(one.value).xreplace(names) for one in found}
    return steps, {name: _never_nan(value).xreplace(names) for name, value in values.items()}


def _never_nan(value: sp.Expr) -> sp.Expr:
    """Rounding must not take a function out of its domain. Guards keep the search inside it."""
    if not value.args:
        return value
    parts = [_never_nan(part) for part in value.args]
    if isinstance(value, Magnitude | Square | Guarded):
        return _absolute(parts[0])
    if isinstance(value, sp.asin | sp.acos):
        sides = [parts[0], sp.sqrt(_absolute(1 - parts[0] ** 2))]
        return _opaque("atan2")(*(sides if isinstance(value, sp.asin) else sides[::-1]))
    if value.is_Pow and not value.exp.is_Integer and not value.base.is_nonnegative:
        return _absolute(parts[0]) ** parts[1]
    if tuple(parts) == value.args:
        return value
    return (
        value.func(*parts) if value.is_Add or value.is_Mul else value.func(*parts, evaluate=False)
    )


# Plain functions of the same names, so that SymPy spends no time on their complex parts.
_opaque = sp.Function
_absolute = _opaque("Abs")
