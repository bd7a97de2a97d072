"""The parts of a printed derivation, and their layout as text or LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from satvis_derive.codegen.templating import environment_for

FORMATS = ("text", "latex")
_LATEX_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "·": r"\textperiodcentered{}",
}
_LATEX_ROW = 260  # characters of source that fill about one printed line


@dataclass(frozen=True)
class Equation:
    left: str
    left_latex: str
    right: sp.Expr


@dataclass(frozen=True)
class Step:
    remark: str
    equations: Sequence[Equation] = ()


@dataclass(frozen=True)
class Section:
    title: str
    steps: Sequence[Step]


def named(name: str, value: sp.Expr) -> Equation:
    """An equation whose left side SymPy can typeset as a symbol, such as P_x or eta."""
    return Equation(name, sp.latex(sp.Symbol(name)), value)


def rate_of(symbol: sp.Symbol, value: sp.Expr) -> Equation:
    return Equation(f"d{symbol.name}/dt", rf"\dot{{{sp.latex(symbol)}}}", value)


def mean_of(name: str, latex: str, value: sp.Expr) -> Equation:
    return Equation(f"<{name}>", rf"\left\langle {latex} \right\rangle", value)


def laid_out(name: str, sections: Sequence[Section], format_name: str) -> str:
    environment = environment_for("derivation")
    environment.filters |= {"plain": sp.sstr, "latex_rows": _latex_rows, "escaped": _escaped}
    return environment.get_template(f"{format_name}.jinja").render(name=name, sections=sections)


def _escaped(text: str) -> str:
    return "".join(_LATEX_ESCAPES.get(character, character) for character in text)


def _latex_rows(value: sp.Expr) -> list[str]:
    """Break a long sum between its terms."""
    first, *others = (sp.latex(term) for term in sp.S(value).as_ordered_terms())
    rows = [first]
    for term in others:
        signed = term if term.startswith("-") else f"+ {term}"
        if len(rows[-1]) + len(signed) > _LATEX_ROW:
            rows.append(signed)
        else:
            rows[-1] += f" {signed}"
    return rows
