"""The grammar of formulas: text in, a tree out. Nothing here computes or runs anything."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, NoReturn, TypeAlias

from satvis_runtime.basics.errors import SatvisError, suggestion

MAX_CHARACTERS = 4000
MAX_DEPTH = 20

Kind: TypeAlias = Literal[
    "number", "name", "call", "sum", "negative", "product", "reciprocal", "power"
]

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_][A-Za-z0-9_]*)"
    r"|(?P<sign>\*\*|[-+*/(),])"
    r"|(?P<other>\S)"
)
_MENDS = {
    "^": "Write ** for a power.",
    "=": "Give the right-hand side only.",
    "−": "Write - for a minus.",
    **dict.fromkeys("×·", "Write * for a product."),
    **dict.fromkeys("[]{}", "Use round brackets."),
}


@dataclass(frozen=True, slots=True)
class Node:
    """A formula as it was written: terms and factors keep their order."""

    kind: Kind
    parts: tuple["Node", ...] = ()
    text: str = ""  # the digits, the name, or the function's name


def read_tree(text: str, names: Collection[str], functions: Collection[str]) -> Node:
    """Read arithmetic, with Python's precedence, in the given names and functions only."""
    if len(text) > MAX_CHARACTERS:
        raise SatvisError(
            f"the formula has {len(text):,} characters and the limit is {MAX_CHARACTERS:,}. "
            "Shorten it."
        )
    if not text.strip():
        raise SatvisError("the formula is empty. Write one, such as 3/2 * cos(i)**2.")
    return _Reader(text, names, functions).whole()


class _Reader:
    def __init__(self, text: str, names: Collection[str], functions: Collection[str]) -> None:
        self._tokens = list(_TOKEN.finditer(text))[::-1]
        self._names = names
        self._functions = functions
        self._depth = 0

    def whole(self) -> Node:
        tree = self._sum()
        if self._tokens:
            self._refuse("Remove it, or add its '('." if self._next_is(")") else "")
        return tree

    def _sum(self) -> Node:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            term = self._product()
            terms.append(term if sign == "+" else Node("negative", (term,)))
        return terms[0] if len(terms) == 1 else Node("sum", tuple(terms))

    def _product(self) -> Node:
        factors = [self._signed()]
        while sign := self._take("*", "/"):
            factor = self._signed()
            factors.append(factor if sign == "*" else Node("reciprocal", (factor,)))
        return factors[0] if len(factors) == 1 else Node("product", tuple(factors))

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise SatvisError(
                f"brackets, signs and powers nest more than {MAX_DEPTH} deep. Flatten the formula."
            )
        if sign := self._take("+", "-"):
            tree = self._signed() if sign == "+" else Node("negative", (self._signed(),))
        else:
            tree = self._atom()
            if self._take("**"):
                tree = Node("power", (tree, self._signed()))
        self._depth -= 1
        return tree

    def _atom(self) -> Node:
        if self._take("("):
            return self._closed(self._sum())
        if not self._tokens or self._tokens[-1].lastgroup not in ("number", "name"):
            self._refuse("A number, a name or '(' belongs there.")
        token = self._tokens.pop()
        word = token.group()
        if token.lastgroup == "number":
            return Node("number", text=word)
        if word in self._names:
            return Node("name", text=word)
        if word not in self._functions:
            kind, known = (
                ("function", self._functions) if self._next_is("(") else ("name", self._names)
            )
            raise SatvisError(
                f"unknown {kind} {word[:40]!r} at character {token.start() + 1}."
                f"{suggestion(word[:40], known)} The {kind}s are: {', '.join(known)}."
            )
        if not self._take("("):
            self._refuse(f"Write {word}(…), with brackets.")
        arguments = [self._sum()]
        while word == "atan2" and self._take(","):
            arguments.append(self._sum())
        return self._closed(Node("call", tuple(arguments), word))

    def _closed(self, tree: Node) -> Node:
        if not self._take(")"):
            self._refuse("" if self._tokens else "Add the missing ')'.")
        return tree

    def _next_is(self, *signs: str) -> bool:
        return bool(self._tokens) and self._tokens[-1].group() in signs

    def _take(self, *signs: str) -> str:
        return self._tokens.pop().group() if self._next_is(*signs) else ""

    def _refuse(self, mend: str) -> NoReturn:
        if not self._tokens:
            raise SatvisError(f"the formula ends too soon. {mend}")
        token = self._tokens[-1]
        word = token.group()
        if token.lastgroup == "other" or word == ",":
            mend = _MENDS.get(
                word, "A formula holds only numbers, names, functions, + - * / ** and brackets."
            )
        raise SatvisError(
            f"unexpected {word[:40]!r} at character {token.start() + 1}. "
            f"{mend or 'Put an operator before it: a product needs its *.'}"
        )
