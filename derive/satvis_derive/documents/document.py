"""The parts of a printed derivation, and their layout as text, LaTeX or HTML."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from satvis_derive.codegen.templating import environment_for
from satvis_derive.documents import prose
from satvis_derive.documents.ordering import in_order
from satvis_derive.documents.pages import Display, page
from satvis_derive.language.typesetting import Typesetter, spelled
from satvis_derive.mechanics.lagrange import PARTIALS

FORMATS = ("text", "latex", "html")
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
_ROW_LETTERS = 66
# Typeset, R is the rise-set function, R_e the radius and φ the latitude. So these give way.
_SPELLINGS = {
    "R": r"\mathcal{R}",
    "R_sec": r"\mathcal{R}_{\mathrm{sec}}",
    **{
        partial.name: rf"\frac{{\partial\mathcal{{R}}}}{{\partial{{{spelled(element.name)}}}}}"
        for element, partial in PARTIALS.items()
    },
    "phi": r"\chi",
}


@dataclass(frozen=True)
class Equation:
    left: str
    left_latex: str  # if empty, `left` is read as a formula
    right: sp.Expr


@dataclass(frozen=True)
class Step:
    remark: str  # with its formulas between backticks
    equations: Sequence[Equation] = ()


@dataclass(frozen=True)
class Section:
    title: str
    steps: Sequence[Step]
    spellings: Mapping[str, str] = field(
        default_factory=dict
    )  # of letters that are taken elsewhere


def named(name: str, value: sp.Expr) -> Equation:
    return Equation(name, "", value)


def rate_of(symbol: sp.Symbol, value: sp.Expr) -> Equation:
    return Equation(f"d{symbol.name}/dt", "", value)


def mean_of(name: str, value: sp.Expr) -> Equation:
    return named(f"<{name}>", value)


def laid_out(
    name: str, sections: Sequence[Section], format_name: str, constants: Collection[str] = ()
) -> str:
    """`constants` are those that the model file names."""
    environment = environment_for("derivation")
    environment.filters |= {"plain": sp.sstr, "escaped": _escaped, "typeset": _typeset}
    if format_name == "text":
        return environment.get_template("text.jinja").render(name=name, sections=sections)
    starred = {one: rf"{{{spelled(one)}}}_{{\ast}}" for one in constants}
    values = {
        "name": name,
        "sections": [_typeset_section(section, starred) for section in sections],
        "has_constants": bool(constants),
    }
    if format_name == "html":
        return page("html", **values)
    return environment.get_template("latex.jinja").render(values)


def _typeset_section(
    section: Section, constants: Mapping[str, str]
) -> tuple[str, Typesetter, list[tuple[str, list[Display]]]]:
    spellings = {**_SPELLINGS, **constants, **section.spellings}
    setter = Typesetter(lambda name: spellings.get(name) or spelled(name))

    def display(equation: Equation) -> Display:
        if rate := re.fullmatch(r"d(\w+)/dt", equation.left):
            left = rf"\frac{{d{{{setter.spell(rate[1])}}}}}{{dt}}"
        else:
            left = equation.left_latex or prose.sketched(equation.left, setter)
        return Display(f"{left} =", setter.rows(in_order(sp.S(equation.right)), _ROW_LETTERS))

    steps = [(step.remark, [display(one) for one in step.equations]) for step in section.steps]
    return section.title, setter, steps


def _typeset(text: str, setter: Typesetter) -> str:
    return prose.typeset(text, setter, _escaped, "${}$".format)


def _escaped(text: str) -> str:
    return "".join(_LATEX_ESCAPES.get(one) or _printable(one) for one in text)


def _printable(character: str) -> str:
    """pdfLaTeX stops at a character that its fonts lack."""
    base = unicodedata.normalize("NFD", character)[0]
    is_known = character.isprintable() and base.isascii() and ord(character) < 256
    return character if is_known else f"[U+{ord(character):04X}]"
