"""A transcribed statement as LaTeX, in the order and with the brackets that it was written."""

import re
from collections.abc import Iterable

from satvis_derive.language.typesetting import RELATIONS, Typesetter, spelled
from satvis_derive.paper.statements import Statement

_SHORT_CHARACTERS = 80
_ROW_LETTERS = 70


def displays(texts: Iterable[str]) -> list[str]:
    """Short statements share one display. Others get one each."""
    statements = [Statement(text) for text in texts]
    lines = [_aligned(*rows_of(statement)) for statement in statements]
    together = sum(len(statement.text) for statement in statements) <= _SHORT_CHARACTERS
    return [r", \quad ".join(lines)] if together and lines else lines


def rows_of(statement: Statement) -> tuple[str, list[str]]:
    """The left side with the relation's sign, and the rows of the right side."""
    left, relation, right = statement.parts
    setter = Typesetter(paper_name)
    return f"{setter.latex(left)} {RELATIONS[relation]}", setter.rows(right, _ROW_LETTERS)


def _aligned(left: str, rows: list[str]) -> str:
    if len(rows) == 1:
        return f"{left} {rows[0]}"
    return rf"\begin{{aligned}} {left} {{}} & " + r" \\ &".join(rows) + r" \end{aligned}"


def paper_name(name: str) -> str:
    if name == "mean_a_over_r_cubed":
        return r"\overline{(a/r)^{3}}"
    if found := re.fullmatch(r"d(\w+)_d(\w+)", name):
        if found[1] == "R":
            return rf"\frac{{\partial\tilde{{R}}}}{{\partial{{{spelled(found[2])}}}}}"
        return rf"\frac{{d{spelled(found[1])}}}{{d{spelled(found[2])}}}"
    return spelled(name)
