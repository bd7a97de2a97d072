"""What the HTML pages share. Mathematics is MathML, which a browser sets with no script."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import jinja2
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from satvis_derive.codegen.templating import environment_for
from satvis_derive.documents import prose
from satvis_derive.language.typesetting import Typesetter
from satvis_derive.paper.statements import TOLERANCE_S
from satvis_runtime.output.escaping import terminal_text

_LAYOUTS = ("mfrac", "msqrt", "mroot")


@dataclass(frozen=True)
class Display:
    """An equation in LaTeX."""

    left: str  # with the sign of the relation
    rows: Sequence[str]


def page(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = environment_for("derivation")
    assert environment.loader
    environment.loader = jinja2.ChoiceLoader(
        [environment.loader, jinja2.PackageLoader("satvis_templates", "reports")]
    )
    environment.autoescape = True
    environment.globals["tolerance_s"] = TOLERANCE_S
    environment.filters |= {
        "mathml": _mathml,
        "typeset": _typeset,
        "shown": lambda text: terminal_text(" ".join(text.split())),
        "whole": lambda number: f"{number:,.0f}",
    }
    return environment


def _typeset(text: str, setter: Typesetter) -> Markup:
    return Markup(prose.typeset(text, setter, escape, lambda latex: _written(_element(latex))))


def _mathml(display: Display, unlike: Display | None = None) -> list[Markup]:
    """A row each. What differs from the other display has the class `changed`."""
    rows = _rows(display)
    if unlike:
        ours, theirs = (_glyphs(one) for one in (rows, _rows(unlike)))
        old, new = ([one.text or one.tag for one in glyphs] for glyphs in (ours, theirs))
        matcher = difflib.SequenceMatcher(None, old, new, autojunk=False)
        for step, start, stop, _, _ in matcher.get_opcodes():
            for glyph in ours[start:stop] if step != "equal" else ():
                _add_class(glyph, "changed")
    return [_written(row) for row in rows]


def _rows(display: Display) -> list[Element]:
    first, *others = display.rows
    rows = [_element(row) for row in (f"{display.left} {{{first}}}", *others)]
    for row in rows:
        row.set("displaystyle", "true")
    return rows


def _glyphs(rows: Sequence[Element]) -> list[Element]:
    """Without the crosses, which only show where a product was broken."""
    parts = (part for row in rows for part in row.iter())
    return [one for one in parts if one.tag in _LAYOUTS or one.text not in (None, "×")]


def _element(latex: str) -> Element:
    latex = latex.replace(r"\Bigr)^", r"{\Bigr)}^")  # or the bracket loses its size
    root = ElementTree.fromstring(convert(latex).replace(" xmlns=", " data-xmlns="))
    root.attrib.clear()
    for parent in root.iter():
        for part in parent:
            if part.tag in ("mi", "mo") and len(part.text or "") > 1 and parent.tag != "msub":
                # MathML puts no space round a function's name.
                _add_class(parent if parent.tag == "msup" else part, "function")
    return root


def _add_class(element: Element, name: str) -> None:
    element.set("class", f"{element.get('class', '')} {name}".lstrip())


def _written(element: Element) -> Markup:
    return Markup(ElementTree.tostring(element, encoding="unicode", short_empty_elements=False))
