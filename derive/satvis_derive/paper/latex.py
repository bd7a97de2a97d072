"""A transcribed statement as LaTeX, in the order and with the brackets that it was written."""

import re
from collections.abc import Iterable

from satvis_derive.language.syntax import Node
from satvis_derive.paper.statements import Statement

_LINE_CHARACTERS = 160
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "<": r"\lt", ">": r"\gt", "==": "=", "=": "="}
_GREEK = {"alpha", "chi", "delta", "eta", "gamma", "mu", "omega", "Omega", "Phi", "pi", "Psi", "xi"}
_NAMES = {"n_bar": r"\bar{n}", "mean_a_over_r_cubed": r"\overline{(a/r)^{3}}"}
_FUNCTIONS = {
    "atan": r"\tan^{-1}",
    "asinh": r"\sinh^{-1}",
    "atan2": r"\mathrm{atan2}",  # GitHub refuses \operatorname
    "sign": r"\,\mathrm{sign}",
}
_ENCLOSING = {"sqrt": r"\sqrt{%s}", "cbrt": r"\sqrt[3]{%s}", "abs": r"\left|%s\right|"}


def displays(texts: Iterable[str]) -> list[str]:
    """Short statements share one display. Others get one each."""
    statements = [Statement(text) for text in texts]
    lines = [_statement(statement) for statement in statements]
    together = sum(len(statement.text) for statement in statements) <= _LINE_CHARACTERS // 2
    return [r", \quad ".join(lines)] if together and lines else lines


def _statement(statement: Statement) -> str:
    left, relation, right = statement.parts
    if right.kind != "sum" or len(statement.text) <= _LINE_CHARACTERS:
        return f"{_latex(left)} {_RELATIONS[relation]} {_latex(right)}"
    terms = r" \\ &+ ".join(map(_latex, right.parts)).replace("+ -", "- ")
    return rf"\begin{{aligned}} {_latex(left)} = {{}} & {terms} \end{{aligned}}"


def _latex(tree: Node) -> str:
    match tree.kind:
        case "number":
            return tree.text
        case "name":
            return _name(tree.text)
        case "sum":
            terms = (_enclosed(term, term.kind == "sum") for term in tree.parts)
            return " + ".join(terms).replace("+ -", "- ")
        case "negative":
            return "-" + _enclosed(tree.parts[0], tree.parts[0].kind == "sum")
        case "product":
            return _product(tree.parts)
        case "power":
            return _power(*tree.parts)
        case _:
            return _call(tree)


def _product(factors: tuple[Node, ...]) -> str:
    """Each divisor goes under the factors written since the one before."""
    first, *rest = factors
    if first.kind == "negative":
        return "-" + _product((first.parts[0], *rest))
    done: list[str] = []
    above: list[Node] = []
    for factor in factors:
        if factor.kind != "reciprocal":
            above.append(factor)
            continue
        top = _latex(above[0]) if len(above) == 1 else " ".join(map(_factor, above)) or "1"
        done.append(rf"\frac{{{top}}}{{{_latex(factor.parts[0])}}}")
        above = []
    return " ".join([*done, *map(_factor, above)])


def _factor(tree: Node) -> str:
    return _enclosed(tree, tree.kind in ("sum", "negative", "product") or "_dot_" in tree.text)


def _power(base: Node, exponent: Node) -> str:
    raised = _latex(exponent)
    raised = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", raised)
    if base.kind == "call" and base.text in ("sin", "cos"):
        return _call(base, f"^{{{raised}}}")
    plain = base.kind in ("name", "number") and "_dot_" not in base.text
    return f"{_enclosed(base, not plain)}^{{{raised}}}"


def _call(tree: Node, superscript: str = "") -> str:
    arguments = ", ".join(map(_latex, tree.parts))
    if tree.text in _ENCLOSING:
        return _ENCLOSING[tree.text] % arguments
    function = _FUNCTIONS.get(tree.text, f"\\{tree.text}")
    return function + superscript + _brackets(arguments)


def _enclosed(tree: Node, needed: bool) -> str:
    return _brackets(_latex(tree)) if needed else _latex(tree)


def _brackets(inside: str) -> str:
    tall = re.search(r"\\frac|\\sqrt|\^", inside)
    return rf"\left({inside}\right)" if tall else f"({inside})"


def _name(name: str, accent: str = "") -> str:
    if name in _NAMES:
        return _NAMES[name]
    if "_dot_" in name:
        return r" \cdot ".join(_name(part, "vec") for part in name.split("_dot_"))
    if found := re.fullmatch(r"d(\w+)_d(\w+)", name):
        if found[1] == "R":
            return rf"\frac{{\partial \tilde{{R}}}}{{\partial {_name(found[2])}}}"
        return rf"\frac{{d{_name(found[1])}}}{{d{_name(found[2])}}}"
    if found := re.fullmatch(r"(\w+)_(vec|tilde)(\w*)", name):
        return _name(found[1] + found[3], found[2])
    letter, *index = re.split(r"_|(?<=\D)(?=\d)", name, maxsplit=1)
    letter = f"\\{letter}" if letter in _GREEK else letter
    letter = f"\\{accent}{{{letter}}}" if accent else letter
    if not index:
        return letter
    return letter + (r"_{\mathrm{next}}" if index == ["next"] else f"_{{{_name(index[0])}}}")
