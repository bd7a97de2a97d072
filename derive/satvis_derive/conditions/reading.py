"""A condition's text becomes logic over comparisons, in the named quantities."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import sympy as sp

from satvis_derive.language import vectors
from satvis_derive.language.syntax import FormulaError, Node, UnknownWord, read_tree, too_deep
from satvis_derive.mechanics import shorthands
from satvis_derive.mechanics.constraints import surface_km
from satvis_derive.mechanics.quantities import OF_END, OF_PAIR, AllOf, End
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.jobs.generated_conditions import Formula, Request

_FUNCTIONS: vectors.Functions = {
    **vectors.FUNCTIONS,
    "dot": shorthands.dot,
    "cross": shorthands.cross,
    "norm": shorthands.norm,
    "angle_deg": shorthands.angle_deg,
    "abs": shorthands.Magnitude,
    "min": shorthands.least,
    "max": shorthands.greatest,
    "sqrt": lambda value: sp.sqrt(shorthands.Guarded(value)),
    "log10": lambda value: sp.log(shorthands.Guarded(value)) / sp.log(10),
    "tan": lambda angle: sp.sin(angle) / sp.cos(angle),  # so that its poles show
}
_GROUND_ENDS = ("site", "sat")
_ENDS = ("first", "second", *_GROUND_ENDS)
_NAMES = ["pi", *OF_PAIR, *(f"{end}.{name}" for end in _ENDS for name in OF_END)]
_LOGIC = ("comparison", "and", "or", "not")


class Comparison(NamedTuple):
    """`value` is at least zero; or, if `denied`, it is below zero."""

    value: sp.Expr
    denied: bool


class Joined(NamedTuple):
    word: Literal["and", "or"]
    parts: list["Logic"]


Logic: TypeAlias = Comparison | Joined


class Reader(vectors.Evaluator):
    """Reads conditions for one kind of pair."""

    def __init__(self, request: Request) -> None:
        definitions, site, moon_blocks = request.definitions, request.site, request.moon_blocks
        self._surface = {surface_km: sp.Rational(repr(request.surface_km))}
        super().__init__({"pi": sp.pi}, _FUNCTIONS)
        numbers = 1, 2, site or 1, 3 - (site or 1)
        self._ends = {
            name: End(number, site, moon_blocks)
            for name, number in zip(_ENDS, numbers, strict=True)
        }
        self._definitions = {one.name: one for one in definitions}
        self._known = [*_NAMES, *self._definitions]
        self._trees = {}
        for one in definitions:
            with placed(one):
                _check_name(one.name)
                self._trees[one.name] = self.tree(one.text)
        self._values: dict[str, vectors.Value] = {}
        self._open: list[str] = []
        for name, tree in self._trees.items():  # even one that nothing uses should be right
            self._defined(name, self.logic if self._is_logic(tree) else self.value)

    def tree(self, text: str) -> Node:
        try:
            return read_tree(text, self._known, _FUNCTIONS, arities=vectors.ARITIES, logic=True)
        except UnknownWord as error:
            raise self._with_nearest(error) from None

    def is_of_ground(self, tree: Node) -> bool:
        """Whether it names `site` or `sat`, itself or through a definition."""
        names = [tree]
        seen: set[str] = set()
        while names:
            for name in {node.text for node in names.pop().walk() if node.kind == "name"} - seen:
                seen.add(name)
                names += [self._trees[name]] if name in self._trees else []
        return any(name.partition(".")[0] in _GROUND_ENDS for name in seen if "." in name)

    def logic(self, tree: Node, denied: bool = False) -> Logic:
        """Each `not` goes down to the comparisons, so that an undefined one fails either way."""
        every: Literal["and", "or"] = "or" if denied else "and"
        if tree.kind == "not":
            return self.logic(tree.parts[0], not denied)
        if tree.kind in ("and", "or"):
            parts = [self.logic(part, denied) for part in tree.parts]
            return Joined("and" if (tree.kind == "and") != denied else "or", parts)
        if tree.kind == "comparison":
            sides = pairwise([self.number(part) for part in tree.parts])
            signed = zip(tree.text.split(), sides, strict=True)
            return Joined(every, [_compared(sign, *two, denied) for sign, two in signed])
        if tree.kind == "name" and tree.text in self._trees and self._is_logic(tree):
            found: Logic = self._defined(tree.text, lambda own: self.logic(own, denied))
            return found
        if self._is_logic(tree):
            margins = self._quantity(tree.text).margins
            return Joined(every, [Comparison(margin, denied) for margin in margins])
        kind = "vector" if vectors.is_vector(self.value(tree)) else "number"
        mend = "Compare its norm(…) with a number." if kind == "vector" else "Add one, such as > 0."
        raise FormulaError(f"this is a {kind}, and a comparison is missing. {mend}", tree.span)

    def named(self, tree: Node) -> vectors.Value:
        if self._is_logic(tree):
            raise FormulaError(
                f"{tree.text} is true or false, where a number belongs. "
                "Use it alone, or with 'and', 'or' or 'not'.",
                tree.span,
            )
        if tree.text not in self._trees:
            return self._quantity(tree.text)
        if tree.text not in self._values:
            self._values[tree.text] = self._defined(tree.text, self.value)
        return self._values[tree.text]

    def radicand(self, value: sp.Expr) -> sp.Expr:
        return shorthands.Guarded(value)

    def in_degrees(self, tree: Node) -> bool:
        if tree.kind == "name" and tree.text in self._trees and not tree.text.endswith("_rad"):
            return tree.text.endswith("_deg") or self.in_degrees(self._trees[tree.text])
        return super().in_degrees(tree)

    def _quantity(self, name: str) -> Any:
        end, _, own = name.rpartition(".")
        if end:
            return OF_END[own](self._ends[end])
        return OF_PAIR[name]().xreplace(self._surface) if name in OF_PAIR else self._names[name]

    def _is_logic(self, tree: Node) -> bool:
        for _ in range(len(self._trees)):  # a circle of names is refused when it is read
            if tree.kind == "name":
                tree = self._trees.get(tree.text, tree)
        if tree.kind == "name" and "." in tree.text:
            return isinstance(self._quantity(tree.text), AllOf)
        return tree.kind in _LOGIC

    def _defined(self, name: str, read: Callable[[Node], Any]) -> Any:
        if name in self._open:
            circle = " → ".join([*self._open[self._open.index(name) :], name])
            raise SatvisError(f"the definitions go in a circle: {circle}. Break it.")
        self._open.append(name)
        with placed(self._definitions[name]):
            found = read(self._trees[name])
        self._open.pop()
        return found

    def _with_nearest(self, error: UnknownWord) -> FormulaError:
        word = error.word[:40]
        if word in OF_END:
            return FormulaError(
                f"{word!r} belongs to an end. Write first.{word} or second.{word}; "
                f"for a ground pair, site.{word} or sat.{word}.",
                error.span,
            )
        if "unknown function" in str(error):
            return error
        own = word.rpartition(".")[2]
        nearest = get_close_matches(word.casefold(), self._known, n=3)
        if own in OF_PAIR:
            nearest = [own]
        elif not nearest and suggestion(own, OF_END):
            nearest = [f"first.{name}" for name in get_close_matches(own.casefold(), OF_END, n=3)]
        mend = f"Did you mean {' or '.join(map(repr, nearest))}?"
        if not nearest:
            mend = f"The pair has {', '.join(OF_PAIR)}. An end has {', '.join(OF_END)}."
        return FormulaError(f"unknown name {word!r}. {mend}", error.span)


class _Placed(SatvisError):
    """A complaint that already says where it is."""


@contextmanager
def placed(formula: Formula) -> Iterator[None]:
    """Give any complaint the formula's place, and carets under the part at fault."""
    try:
        yield
    except RecursionError:
        raise _Placed(f"{formula.place}: {too_deep()}") from None
    except SatvisError as error:
        if isinstance(cause := error.__context__, _Placed) or isinstance(error, _Placed):
            raise _Placed(str(cause if isinstance(cause, _Placed) else error)) from None
        message = error.with_caret(formula.text) if isinstance(error, FormulaError) else error
        raise _Placed(f"{formula.place}: {message}") from None


def _compared(sign: str, left: sp.Expr, right: sp.Expr, denied: bool) -> Comparison:
    """A strict comparison denies the opposite one, so that a tie fails it."""
    is_strict = not sign.endswith("=")
    value = left - right if sign in (">=", "<") else right - left
    return Comparison(value, denied != is_strict)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise SatvisError("a name holds only letters, digits and _, and starts with no digit.")
    if name in (*_NAMES, *_FUNCTIONS, *_ENDS, *_LOGIC[1:]):
        raise SatvisError(f"{name!r} has a meaning already. Choose another name.")
