"""The grammar of formulas: text in, a tree out. Nothing here computes or runs anything."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NoReturn, TypeAlias

from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.output.escaping import terminal_text

MAX_CHARACTERS = 4000
MAX_DEPTH = 20
COMPARISONS = ("<", "<=", ">", ">=")

Kind: TypeAlias = Literal[
    "number", "name", "call", "sum", "negative", "product", "reciprocal", "power",
    "comparison", "and", "or", "not",
]  # fmt: skip
Span: TypeAlias = tuple[int, int]  # text[start:stop]
Arities: TypeAlias = Mapping[str, tuple[int, int]]  # the fewest and the most arguments

_WORD = r"[A-Za-z_][A-Za-z0-9_]*"
_TOKEN = (
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>%s)"
    r"|(?P<sign>\*\*|[-+*/()])"
    r"|(?P<other>[<>=!]=|\S)"
)
_MENDS = {
    "^": "Write ** for a power.",
    "=": "Give the right-hand side only.",
    "−": "Write - for a minus.",
    **dict.fromkeys("×·", "Write * for a product."),
    **dict.fromkeys("[]{}", "Use round brackets."),
}
_MENDS_OF_LOGIC = {
    **dict.fromkeys(("=", "==", "!="), "Compare with <, <=, > or >=."),
    "[": "Use round brackets. Vectors have no indices or literals: use dot, norm or angle_deg.",
    "≤": "Write <=.",
    "≥": "Write >=.",
    "&": "Write the word 'and'.",
    "|": "Write the word 'or'.",
    **dict.fromkeys("!~", "Write the word 'not'."),
}
_SHOWN_AROUND = 40  # characters on each side of a caret


@dataclass(frozen=True, slots=True)
class Node:
    """A formula as it was written: terms and factors keep their order."""

    kind: Kind
    parts: tuple["Node", ...] = ()
    text: str = ""  # the digits, the name, the function's name, or a chain's signs: "< <="
    span: Span = field(default=(0, 0), compare=False)

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


class FormulaError(SatvisError):
    """A complaint about one place in a formula."""

    def __init__(self, message: str, span: Span = (0, 0)) -> None:
        super().__init__(message)
        self.span = span

    def with_caret(self, text: str) -> str:
        """The message, then the formula with carets under the place."""
        start, stop = self.span
        if start == stop:
            return str(self)
        first, stop = max(0, start - _SHOWN_AROUND), min(stop, start + _SHOWN_AROUND)
        before, place, after = (
            terminal_text(re.sub(r"\s", " ", text[low:high]))
            for low, high in ((first, start), (start, stop), (stop, stop + _SHOWN_AROUND))
        )
        before = "…" * (first > 0) + before
        after += "…" * (stop + _SHOWN_AROUND < len(text))
        carets = " " * len(before) + "^" * max(1, len(place))
        return f"{self}\n    {before}{place}{after}\n    {carets}"


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise FormulaError(
            f"the formula has {len(text):,} characters and the limit is {MAX_CHARACTERS:,}. "
            "Shorten it."
        )
    if not text.strip():
        raise FormulaError("the formula is empty. Write one, or leave it out.")


def read_tree(
    text: str,
    names: Collection[str],
    functions: Collection[str],
    *,
    arities: Arities | None = None,
    logic: bool = False,
) -> Node:
    """Read arithmetic, with Python's precedence, in the given names and functions only.

    A name may hold dots. A function takes one argument, unless `arities` lists it. With `logic`,
    comparisons, `and`, `or` and `not` are read too. Whether their parts are of the right type is
    for the caller to say.
    """
    check_length(text)
    return _Reader(text, names, functions, arities or {}, logic).whole()


class _Reader:
    def __init__(
        self,
        text: str,
        names: Collection[str],
        functions: Collection[str],
        arities: Arities,
        logic: bool,
    ) -> None:
        dotted = any("." in name for name in names)
        word = rf"{_WORD}(?:\.{_WORD})*" if dotted else _WORD
        self._tokens = list(re.finditer(_TOKEN % word, text))[::-1]
        self._names = names
        self._functions = functions
        self._arities = arities
        self._logic = logic
        self._depth = 0
        self._read_to = 0

    def whole(self) -> Node:
        tree = self._formula()
        if self._tokens:
            self._refuse("Remove it, or add its '('." if self._next_is(")") else "")
        return tree

    def _formula(self) -> Node:
        if not self._logic:
            return self._sum()
        return self._joined("or", lambda: self._joined("and", self._denied))

    def _joined(self, word: Kind, read_part: Callable[[], Node]) -> Node:
        start, parts = self._here, [read_part()]
        while self._take(word):
            parts.append(read_part())
        return self._of_several(word, parts, start)

    def _denied(self) -> Node:
        start = self._here
        if not self._take("not"):
            return self._comparison()
        with self._deeper():
            return self._node("not", [self._denied()], start)

    def _comparison(self) -> Node:
        start, sides, signs = self._here, [self._sum()], []
        while sign := self._take(*COMPARISONS):
            signs.append(sign)
            sides.append(self._sum())
        return self._of_several("comparison", sides, start, " ".join(signs))

    def _sum(self) -> Node:
        return self._chain("sum", ("+", "-"), "negative", self._product)

    def _product(self) -> Node:
        return self._chain("product", ("*", "/"), "reciprocal", self._signed)

    def _chain(
        self, kind: Kind, signs: tuple[str, str], inverse: Kind, read_part: Callable[[], Node]
    ) -> Node:
        start, parts = self._here, [read_part()]
        while self._next_is(*signs):
            at, inverted = self._here, self._take(*signs) == signs[1]
            part = read_part()
            parts.append(self._node(inverse, [part], at) if inverted else part)
        return self._of_several(kind, parts, start)

    def _signed(self) -> Node:
        start = self._here
        with self._deeper():
            if sign := self._take("+", "-"):
                tree = self._signed()
                return tree if sign == "+" else self._node("negative", [tree], start)
            tree = self._atom()
            return self._node("power", [tree, self._signed()], start) if self._take("**") else tree

    def _atom(self) -> Node:
        if self._take("("):
            tree = self._formula()
            self._close()
            return tree
        if (
            not self._tokens
            or self._tokens[-1].lastgroup not in ("number", "name")
            or (self._logic and self._next_is("and", "or", "not"))
        ):
            self._refuse("A number, a name or '(' belongs there.")
        token = self._tokens[-1]
        word = self._take(token.group())
        if token.lastgroup == "number":
            return Node("number", (), word, token.span())
        if word in self._names:
            return Node("name", (), word, token.span())
        if word not in self._functions:
            kind, known = (
                ("function", self._functions) if self._next_is("(") else ("name", self._names)
            )
            raise unknown(kind, word, known, token.span())
        return self._call(word, token.start())

    def _call(self, function: str, start: int) -> Node:
        if not self._take("("):
            self._refuse(f"Write {function}(…), with brackets.")
        fewest, most = self._arities.get(function, (1, 1))
        count = str(fewest) if fewest == most else f"{fewest} to {most}"
        wanted = f"{function} takes {count} argument{'s' * (most > 1)}."
        arguments = [self._formula()]
        while self._next_is(","):
            if len(arguments) == most:
                self._refuse(wanted)
            self._take(",")
            arguments.append(self._formula())
        if len(arguments) < fewest and self._next_is(")"):
            self._refuse(wanted)
        self._close()
        return self._node("call", arguments, start, function)

    def _close(self) -> None:
        if not self._take(")"):
            self._refuse("" if self._tokens else "Add the missing ')'.")

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise too_deep()
        yield
        self._depth -= 1

    @property
    def _here(self) -> int:
        return self._tokens[-1].start() if self._tokens else self._read_to

    def _node(self, kind: Kind, parts: list[Node], start: int, text: str = "") -> Node:
        return Node(kind, tuple(parts), text, (start, self._read_to))

    def _of_several(self, kind: Kind, parts: list[Node], start: int, text: str = "") -> Node:
        return parts[0] if len(parts) == 1 else self._node(kind, parts, start, text)

    def _next_is(self, *signs: str) -> bool:
        return bool(self._tokens) and self._tokens[-1].group() in signs

    def _take(self, *signs: str) -> str:
        if not self._next_is(*signs):
            return ""
        token = self._tokens.pop()
        self._read_to = token.end()
        return token.group()

    def _refuse(self, mend: str) -> NoReturn:
        if not self._tokens:
            end = self._read_to
            raise FormulaError(f"the formula ends too soon. {mend}", (end, end + 1))
        token = self._tokens[-1]
        word = token.group()
        if token.lastgroup == "other" and not (word in (",", *COMPARISONS * self._logic) and mend):
            mends = _MENDS | _MENDS_OF_LOGIC if self._logic else _MENDS
            more = ", comparisons, and, or, not," if self._logic else ""
            mend = mends.get(
                word,
                f"A formula holds only numbers, names, functions, + - * / **{more} and brackets.",
            )
        joiners = " Join conditions with 'and' or 'or'." if self._logic else ""
        raise FormulaError(
            f"unexpected {word[:40]!r} at character {token.start() + 1}. "
            f"{mend or 'Put an operator before it: a product needs its *.' + joiners}",
            token.span(),
        )


class UnknownWord(FormulaError):
    """Keeps the word, so that a caller who knows more about it can say more."""

    word = ""


def unknown(kind: str, word: str, known: Collection[str], span: Span) -> UnknownWord:
    listed = f" The {kind}s are: {', '.join(known)}." if len(known) <= 30 else ""
    error = UnknownWord(
        f"unknown {kind} {word[:40]!r} at character {span[0] + 1}."
        f"{suggestion(word[:40], known)}{listed}",
        span,
    )
    error.word = word
    return error


def too_deep() -> FormulaError:
    return FormulaError(
        f"brackets, signs and powers nest more than {MAX_DEPTH} deep. Flatten the formula."
    )
