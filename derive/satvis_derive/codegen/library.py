"""The generator for anyone's own SymPy expressions."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from satvis_derive.codegen import folders
from satvis_derive.codegen.functions import is_variable_name
from satvis_derive.codegen.jacobians import with_jacobians
from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.codegen.rendering import TARGETS, Optimised, c_files
from satvis_derive.codegen.rewriting import operation_count
from satvis_derive.codegen.templating import templates_from
from satvis_runtime.basics.errors import SatvisError, import_extra, suggestion

Target = Literal["numpy", "numba", "c"]
_INPUTS = (sp.Symbol, sp.Indexed, MatrixElement, AppliedUndef, sp.Derivative)


@dataclass(frozen=True)
class GeneratedKernel:
    """A kernel's source. Operations are those of the kernel itself, without its Jacobian."""

    name: str
    target: Target
    files: dict[str, str] = field(repr=False)  # NAME.py, or NAME.h and NAME.c
    inputs: list[str]
    outputs: list[str]
    operations_as_given: int
    operations: int
    operations_per_instant: int

    def load(self, *, jacobian: bool = False) -> Callable[..., Any]:
        """The kernel, or its Jacobian, as a Python function."""
        if self.target == "c":
            raise SatvisError("C must be compiled. For a Python function, give another target.")
        if self.target == "numba":
            import_extra("numba", "fast", "the target numba")
        namespace: dict[str, Any] = {"__name__": self.name}
        ((file, text),) = self.files.items()
        exec(compile(text, file, "exec"), namespace)
        name = f"{self.name}_jacobian" if jacobian else self.name
        if name not in namespace:
            raise SatvisError(f"{self.name} has no Jacobian. Generate it with jacobians=True.")
        function: Callable[..., Any] = namespace[name]
        return function


def generate_kernel(
    name: str,
    outputs: Mapping[str, sp.Expr] | Iterable[sp.Expr] | sp.Expr,
    *,
    per_orbit: Iterable[sp.Symbol] = (),
    per_instant: Iterable[sp.Symbol] = (),
    steps: Mapping[sp.Symbol, sp.Expr] | None = None,
    target: Target = "numpy",
    jacobians: bool = False,
    half_angles: bool = False,
    doc: str = "",
    templates: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> GeneratedKernel:
    """Optimise expressions into one function, of the per-orbit and then the per-instant inputs.

    Whatever needs no per-instant input is computed first. `steps` defines symbols that the
    expressions use. `half_angles` trades the relative accuracy of a cosine near its zeros for
    speed. With `out`, the files are also written into that folder.
    """
    require_target(target)
    if not is_variable_name(name):
        raise SatvisError(
            f"{name!r} cannot name a function. Use letters, digits and underscores, and no word "
            "that Python or C reserves."
        )
    kernel = _declared(name, outputs, _listed(per_orbit), _listed(per_instant), steps or {})
    kernel = replace(kernel, doc=doc or kernel.doc, half_angles=half_angles)
    module = KernelModule(name, f"{name}, from SymPy expressions.", "generate_kernel", [kernel])
    try:
        optimised = Optimised.of(with_jacobians(module) if jacobians else module)
        with templates_from(None if templates is None else Path(templates)):
            files = _files(optimised, target)
    except ValueError as error:
        raise SatvisError(f"{str(error).rstrip('.')}.") from None
    if out is not None:
        _write(Path(out), files)
    program = optimised.programs[0][1]
    late = program.per_instant + program.outputs
    return GeneratedKernel(
        name,
        target,
        files,
        list(kernel.inputs),
        list(kernel.outputs),
        program.operations_before,
        program.operations_after,
        operation_count(line.value for line in late) if kernel.per_instant else 0,
    )


def require_target(target: str) -> None:
    if target not in TARGETS:
        hint = suggestion(str(target), TARGETS)
        raise SatvisError(f"the target {target!r} is not one of {', '.join(TARGETS)}.{hint}")


def _files(optimised: Optimised, target: Target) -> dict[str, str]:
    name = optimised.module.name
    if target == "c":
        return c_files(name, [("", optimised)], guard=f"{name.upper()}_H", split=True)
    return {f"{name}.py": optimised.python(target)}


def _listed(values: Any) -> list[Any]:
    """One thing or many, in order. A matrix goes row by row."""
    if isinstance(values, set | frozenset):
        raise SatvisError("a set has no order, and arguments and results need one. Give a list.")
    if isinstance(values, sp.MatrixExpr):
        values = values.as_explicit()
    if isinstance(values, str) or not isinstance(values, Iterable | sp.MatrixBase | sp.Tuple):
        return [values]
    return [one for value in values for one in _listed(value)]


def _expression(value: Any, role: str) -> sp.Expr:
    """Text is refused, since SymPy would run it."""
    try:
        found = sp.sympify(value, strict=True)
    except sp.SympifyError:
        found = None
    if not isinstance(found, sp.Expr) or found.is_Matrix:
        raise SatvisError(f"{role} must be a scalar SymPy expression, not {str(value)[:60]!r}.")
    return found


def _declared(
    name: str,
    outputs: Any,
    per_orbit: list[Any],
    per_instant: list[Any],
    steps: Mapping[sp.Symbol, sp.Expr],
) -> Kernel:
    """The kernel, under names that every target has."""
    symbols = [*per_orbit, *per_instant, *steps]
    for symbol in symbols:
        if not isinstance(symbol, sp.Symbol if symbol in steps else _INPUTS):
            raise SatvisError(f"an input or a step must be a SymPy symbol, not {symbol!r}.")
    if len(set(symbols)) < len(symbols):
        twice = next(symbol for symbol in symbols if symbols.count(symbol) > 1)
        raise SatvisError(f"{twice} is given twice among the inputs and the steps.")
    if not per_orbit + per_instant:
        raise SatvisError("a kernel needs an input. List the symbols in per_orbit or per_instant.")

    taken = {name, f"{name}_jacobian", "orbit"}
    inputs = {_free_name(str(symbol), taken): symbol for symbol in per_orbit + per_instant}
    named = {}
    for symbol, value in steps.items():
        named[symbol] = _expression(value, f"the step {symbol}")
        if (label := _free_name(str(symbol), taken)) != symbol.name:
            spelt = sp.Symbol(label)  # a step of its own, under a name that the targets allow
            named |= {spelt: named[symbol], symbol: spelt}
    values = {}
    for label, value in outputs.items() if isinstance(outputs, Mapping) else [("value", outputs)]:
        parts = _listed(value)
        for number, part in enumerate(parts):
            own = _free_name(f"{label}{number}" if len(parts) > 1 else str(label), taken)
            values[own] = _expression(part, f"the output {own}")
    if not values:
        raise SatvisError("a kernel needs an output.")
    return Kernel(name, f"The kernel {name}.", inputs, values, named, per_instant)


def _free_name(text: str, taken: set[str]) -> str:
    """The nearest name that every target allows: θ_1 is theta_1, and x[0] is x_0."""
    spelt = "".join(_spelt(letter) for letter in unicodedata.normalize("NFKC", text))
    name = re.sub(r"[\W_]+", "_", spelt, flags=re.ASCII).strip("_")
    name = name if name[:1].isalpha() else f"x{name}"
    while name in taken or not is_variable_name(name):
        name += "_"
    taken.add(name)
    return name


def _spelt(letter: str) -> str:
    words = unicodedata.name(letter, "").split()
    if words[:1] != ["GREEK"]:
        return letter
    return words[-1].title() if letter.isupper() else words[-1].lower()


def _write(folder: Path, files: dict[str, str]) -> None:
    for name in files:
        if (folder / name).exists() and not folders.has_banner(folder / name):
            raise SatvisError(
                f"{folder / name} is there already, and satvis did not write it. Nothing was "
                "changed. Give another name or another folder."
            )
    folders.write_files(folder, files, [])
