"""The transcribed formulas, read from the data files and turned into algebra or numbers."""

import operator
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from satvis_derive.language import arithmetic
from satvis_derive.language.syntax import Node, read_tree

DATA = Path(__file__).parent / "data"
TOLERANCE_S = 3.0  # the paper sampled once a second, and rounded its orbits

RELATIONS: Mapping[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_FUNCTIONS: Mapping[str, Callable[..., sp.Expr]] = {
    **arithmetic.FUNCTIONS,
    **{name: getattr(sp, name) for name in ("atan", "atan2", "sinh", "cosh", "exp", "sign")},
    "asinh": lambda x: sp.log(x + sp.sqrt(x**2 + 1)),
    "cbrt": lambda x: sp.real_root(x, 3),
}


@dataclass(frozen=True)
class Statement:
    """An equation, such as "A = 3/2*M", or a condition, such as "e <= 1"."""

    text: str

    @cached_property
    def parts(self) -> tuple[Node, str, Node]:
        left, relation, right = re.split(r" ([<>=]=?) ", self.text)
        names = set(re.findall(r"[A-Za-z]\w*", self.text)) - set(_FUNCTIONS)
        read = partial(read_tree, names=names, functions=_FUNCTIONS, arities={"atan2": (2, 2)})
        return read(left), relation, read(right)

    @property
    def is_equation(self) -> bool:
        return self.parts[1] == "="

    def left(self, names: Mapping[str, sp.Expr]) -> sp.Expr:
        return _expression(self.parts[0], names)

    def right(self, names: Mapping[str, sp.Expr]) -> sp.Expr:
        return _expression(self.parts[2], names)


Statements: TypeAlias = tuple[Statement, ...]


@dataclass(frozen=True)
class Correction:
    words: str
    statements: Statements


@cache
def printed() -> Mapping[str, Statements]:
    return {id: tuple(map(Statement, lines)) for id, lines in _read("printed.toml").items()}


@cache
def corrections() -> Mapping[str, Correction]:
    return {
        id: Correction(entry["words"], tuple(map(Statement, entry["formulas"])))
        for id, entry in _read("corrected.toml").items()
    }


def all_corrected() -> dict[str, Statements]:
    return {**printed(), **{id: one.statements for id, one in corrections().items()}}


def calculate(
    tree: Node, values: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]]
) -> Any:
    """Work the formula out in the order written, so that it rounds as a program would.

    `functions["number"]` turns digits into a number of the kind to work in.
    """
    if tree.kind == "name":
        return values[tree.text]
    if tree.kind == "number":
        return functions["number"](tree.text)
    if tree.kind == "product":
        result = calculate(tree.parts[0], values, functions)
        for factor in tree.parts[1:]:
            if factor.kind == "reciprocal":
                result = result / calculate(factor.parts[0], values, functions)
            else:
                result = result * calculate(factor, values, functions)
        return result
    parts = [calculate(part, values, functions) for part in tree.parts]
    match tree.kind:
        case "call":
            return functions[tree.text](*parts)
        case "negative":
            return -parts[0]
        case "power":
            return parts[0] ** parts[1]
        case _:
            return sum(parts)


def _expression(tree: Node, names: Mapping[str, sp.Expr]) -> sp.Expr:
    """The names may stand for derived expressions larger than a user's formula may be."""
    functions = {**_FUNCTIONS, "number": sp.Rational}
    return calculate(tree, {"pi": sp.pi, **names}, functions)


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / name).read_text(encoding="utf-8"))
