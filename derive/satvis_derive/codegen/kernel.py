"""What it takes to declare a kernel."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from satvis_derive.codegen.recurrence import Recurrence


@dataclass(frozen=True)
class Kernel:
    """One generated function. Inputs and outputs are in order, under names that carry units."""

    name: str
    doc: str
    inputs: Mapping[str, sp.Symbol]
    outputs: Mapping[str, sp.Expr]
    # Intermediate results that deserve a name. The symbol's name becomes the variable's, unless
    # no variable may have it, as with a leading underscore. Unused steps are dropped.
    steps: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The inputs that change along an orbit. Whatever needs none of them is computed first.
    per_instant: Sequence[sp.Symbol] = ()
    # Take sine and cosine from one tangent of the half angle, which is several times faster.
    # The cosine then has an absolute, not a relative, error of a few units in the last place.
    half_angles: bool = False

    @property
    def changing_inputs(self) -> list[str]:
        return [name for name, symbol in self.inputs.items() if symbol in self.per_instant]


@dataclass(frozen=True)
class KernelModule:
    """One generated file for each back end."""

    name: str
    doc: str
    source: str  # the module that declares it: `__name__`
    kernels: Sequence[Kernel]
    # Kernels that are loops over a table. They call those above.
    recurrences: Sequence[Recurrence] = ()
    # Names for whichever temporaries turn out to equal these polynomials in the inputs' names.
    glossary: Mapping[str, sp.Expr] = field(default_factory=dict)


def with_unit(unit: str, symbols: Iterable[sp.Symbol]) -> dict[str, sp.Symbol]:
    """Name inputs after their symbols: x1 becomes x1_km."""
    return {f"{symbol.name}_{unit}": symbol for symbol in symbols}


def components(pattern: str, values: Iterable[sp.Expr]) -> dict[str, sp.Expr]:
    """Name a vector's components: "v{}_km_s" gives vx_km_s, vy_km_s and vz_km_s."""
    return {pattern.format(axis): value for axis, value in zip("xyz", values, strict=True)}
