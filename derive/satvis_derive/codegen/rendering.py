"""Kernels become source files, laid out by the templates."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from satvis_derive.codegen import functions
from satvis_derive.codegen.graph import symbols_in
from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.codegen.optimising import Assignment, Program, optimise
from satvis_derive.codegen.printing import C99, NUMPY, SCALAR_PYTHON, Language
from satvis_derive.codegen.templating import BANNER as BANNER
from satvis_derive.codegen.templating import INDENT, LINE_LENGTH
from satvis_derive.codegen.templating import render as render

BACK_ENDS = {"numpy": NUMPY, "numba": SCALAR_PYTHON}
TARGETS = (*BACK_ENDS, "c")


@dataclass(frozen=True)
class Optimised:
    """A module whose kernels are optimised, once for all targets."""

    module: KernelModule
    programs: Sequence[tuple[Kernel, Program]]

    @classmethod
    def of(cls, module: KernelModule) -> "Optimised":
        return cls(module, [(one, optimise(one, module.glossary)) for one in module.kernels])

    def python(self, back_end: str) -> str:
        values = self.for_templates(BACK_ENDS[back_end])
        stages = [stage for function in values["functions"] for _, stage in function["stages"]]
        return render(
            f"{back_end}.py.jinja",
            [kernel.name for kernel in self.module.kernels],
            **values,
            calls_library=any("math." in line for stage in stages for line in stage),
            broadcasts=any(function["broadcasts"] for function in values["functions"]),
        )

    def folder_files(self) -> dict[str, str]:
        return {f"{back_end}_kernels.py": self.python(back_end) for back_end in BACK_ENDS}

    def for_templates(self, language: Language) -> dict[str, Any]:
        return {
            "source": self.module.source,
            "doc": _as_comment(self.module.doc, language),
            "functions": [_function(*pair, language) for pair in self.programs],
            "recurrences": self.module.recurrences,
        }


def render_module(module: KernelModule) -> dict[str, str]:
    """The module's text for each back end, from the same optimised expressions."""
    optimised = Optimised.of(module)
    return {back_end: optimised.python(back_end) for back_end in BACK_ENDS}


def folder_files(module: KernelModule) -> dict[str, str]:
    """The files of a model's folder that hold its kernels."""
    return Optimised.of(module).folder_files()


def c_files(
    stem: str,
    modules: Sequence[tuple[str, Optimised]],
    *,
    guard: str,
    constants: Mapping[str, float] | None = None,
    split: bool = False,
) -> dict[str, str]:
    """STEM.h and STEM.c, for modules that each come with the prefix of their functions.

    With `split`, a kernel's two stages can also be called apart.
    """
    values = {
        "header": f"{stem}.h",
        "guard": guard,
        "constants": constants or {},
        "split": split,
        "modules": [{"prefix": prefix, **one.for_templates(C99)} for prefix, one in modules],
    }
    names = [kernel.name for _, one in modules for kernel in one.module.kernels]
    return {f"{stem}.{end}": render(f"kernels.{end}.jinja", names, **values) for end in "hc"}


def _function(kernel: Kernel, program: Program, language: Language) -> dict[str, Any]:
    outputs = [line for line in program.outputs if line.value != sp.Symbol(line.name)]
    moving = program.per_instant + outputs
    stages = [("", program.per_orbit + moving)]
    if program.per_orbit and kernel.per_instant:
        stages = [("Per orbit", program.per_orbit), ("Per instant", moving)]
    used = set().union(*(output.needs for output in program.outputs))
    used_late = {one.name for one in symbols_in(line.value for line in moving + program.outputs)}
    fixed_inputs = [name for name in kernel.inputs if name not in kernel.changing_inputs]
    fixed = fixed_inputs + [line.name for line in program.per_orbit]
    return {
        "name": kernel.name,
        "doc": _as_comment(kernel.doc, language),
        "inputs": list(kernel.inputs),
        "per_orbit_inputs": fixed_inputs,
        "per_instant_inputs": kernel.changing_inputs,
        "unused_inputs": [name for name in kernel.inputs if name not in used],
        "outputs": list(kernel.outputs),
        "stages": [
            (title, [_statement(line, language) for line in lines]) for title, lines in stages
        ],
        "carried": [name for name in fixed if name in used_late],  # from one stage to the next
        "broadcasts": any(len(output.needs) < len(kernel.inputs) for output in program.outputs),
        "chooses": any(line.value.func == functions.where for line in program.per_orbit + moving),
        "operations_before": program.operations_before,
        "operations_after": program.operations_after,
    }


def _as_comment(text: str, language: Language) -> str:
    """Nothing in it may end a docstring or a comment of C, or read as an escape or a trigraph."""
    text = " ".join("".join(one if one.isprintable() else " " for one in text).split())
    if language is C99:
        return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    return text.replace("\\", "\N{REVERSE SOLIDUS OPERATOR}").replace('"', "'")


def _statement(line: Assignment, language: Language) -> str:
    value = language.text(line.value)
    whole = language.statement.format(line.name, value)
    if len(INDENT + whole) <= LINE_LENGTH:
        return whole
    glued = re.sub(r"(?<= [-+*/]) ", "\N{NO-BREAK SPACE}", value)  # so lines start with operators
    rows = textwrap.wrap(
        glued, LINE_LENGTH - 2 * len(INDENT), break_on_hyphens=False, break_long_words=False
    )
    body = "".join(f"{INDENT}{row}\n" for row in rows).replace("\N{NO-BREAK SPACE}", " ")
    return language.statement.format(line.name, f"(\n{body})")
