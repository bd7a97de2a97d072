"""A place in a printed formula: the tokens ahead, the names that they spell, and refusals."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NoReturn

from satvis_derive.language import trees
from satvis_derive.language.printed_tokens import Token
from satvis_derive.language.syntax import MAX_DEPTH, Arities, FormulaError, Node, too_deep, unknown
from satvis_derive.language.trees import as_arithmetic

CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", "⟨": "⟩", "|": "|"}
ACCENTS = (r"\dot", r"\bar", r"\tilde", r"\hat")
_OPERATORS = (r"\frac", r"\sqrt", "√", "∂", r"\int", *ACCENTS)
_TRUNCATED = "Leave the remainder out, and give the order with up_to."
_MENDS = {
    **dict.fromkeys((r"\dots", r"\ldots", r"\cdots", "…", "O"), _TRUNCATED),
    "=": "Give one side only.",
    "_": "A subscript belongs on a letter.",
    "^": "Put brackets round what is raised.",
}


@dataclass(frozen=True)
class Vocabulary:
    names: Collection[str]
    functions: Collection[str]
    arities: Arities = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)  # other spellings, such as R_oplus
    angles: Collection[str] = ()  # after one, the argument of a sine is complete
    own: Collection[str] = ()  # the names that the user chose


class Cursor:
    def __init__(
        self, text: str, tokens: list[Token], vocabulary: Vocabulary, is_latex: bool
    ) -> None:
        self._text = text
        self._end = Token("sign", "", (len(text), len(text) + 1))
        self._tokens = tokens[::-1]
        self._vocabulary = vocabulary
        self._is_latex = is_latex
        self._open: list[str] = []  # the brackets that are waiting to be closed
        self._depth = 0
        self._last = self._end

    def _nested(self, read: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise too_deep()
        tree = read()
        self._depth -= 1
        return tree

    def _name(self, letter: str, start: Token, accent: str = "") -> Node:
        primes = self._primes()
        spelling = letter + self._subscript() + accent + primes + self._primes()
        names = self._vocabulary.names
        if self._text[slice(*start.span)] == spelling == "Re" and "R" in self._vocabulary.own:
            self._ambiguous(start, "R_e", "R*e")
        if spelling not in names and self._next.kind == "number" and not self._next.spaced:
            spelling += self._take()
        return self._known(spelling, start)

    def _subscript(self) -> str:
        if not self._take("_"):
            return ""
        token = self._next
        if not self._take("{"):
            if token.kind == "sign":
                self._refuse("A subscript holds letters and digits.")
            return "_" + self._take()
        index = "_"
        while not self._take("}"):
            if self._next.kind == "sign" and not self._at(","):
                self._refuse("A subscript holds letters and digits.")
            index += self._take().strip(",")
        return index

    def _primes(self) -> str:
        primes = ""
        while self._skip("'") or self._skip("^", "'") or self._skip("^", "{", "'", "}"):
            primes += "_prime"
        return primes

    def _known(self, spelling: str, start: Token) -> Node:
        """J_2 is J2, and R_e is Re: underscores do not count, unless they tell two names apart."""
        names, span = self._vocabulary.names, (start.span[0], self._last.span[1])
        bare = spelling.replace("_", "")
        alike = [name for name in names if name.replace("_", "") == bare]
        for name in (spelling, *alike, self._vocabulary.aliases.get(spelling, "")):
            if name in names:
                return trees.name(name)
        if spelling == "O":
            raise FormulaError(f"unexpected 'O' at character {span[0] + 1}. {_TRUNCATED}", span)
        raise unknown("name", bare if re.fullmatch(r"\w_\d+", spelling) else spelling, names, span)

    # The tokens

    @property
    def _next(self) -> Token:
        return self._ahead(0)

    def _ahead(self, count: int) -> Token:
        return self._tokens[-1 - count] if count < len(self._tokens) else self._end

    def _at(self, *texts: str) -> bool:
        return self._next.text in texts

    def _at_function(self, ahead: int = 0) -> bool:
        word = self._ahead(ahead).text
        return word in self._vocabulary.functions and word not in self._vocabulary.names

    def _at_differential(self, ahead: int = 0) -> bool:
        is_d = self._ahead(ahead).text == "d" and self._ahead(ahead + 1).text != "_"
        return self._ahead(ahead).text == "∂" or (is_d and "d" not in self._vocabulary.names)

    def _at_factor(self) -> bool:
        closer = {"|": "|", r"\int": "d"}.get(self._open[-1]) if self._open else None
        is_start = self._next.kind != "sign" or self._at(*CLOSERS, *_OPERATORS)
        return is_start and self._next.text != closer

    def _take(self, *texts: str) -> str:
        """The next token, if it is one of these or if none is given."""
        if not self._tokens or (texts and not self._at(*texts)):
            return ""
        self._last = self._tokens.pop()
        return self._last.text

    def _skip(self, *texts: str) -> bool:
        """Take a whole run of tokens, or none."""
        is_there = all(self._ahead(k).text == text for k, text in enumerate(texts))
        return is_there and all(self._take() for _ in texts)

    def _expect(self, text: str, mend: str) -> None:
        if not self._take(text):
            self._refuse(mend or f"'{text}' belongs there.")

    def _refuse(self, mend: str) -> NoReturn:
        token = self._next
        if token is self._end:
            raise FormulaError(f"the formula ends too soon. {mend}", token.span)
        written = self._text[slice(*token.span)]
        if re.fullmatch(r"\\[A-Za-z]+", token.text) and token.text not in _OPERATORS:
            mend = "satvis does not read this command."
        raise FormulaError(
            f"unexpected '{written[:40]}' at character {token.span[0] + 1}. "
            f"{_MENDS.get(token.text, mend)}".strip(),
            token.span,
        )

    def _ambiguous(self, start: Token, *readings: Node | str) -> NoReturn:
        one, other = (each if isinstance(each, str) else as_arithmetic(each) for each in readings)
        raise FormulaError(
            f"ambiguous at character {start.span[0] + 1}: it can be read as {one[:200]} or as "
            f"{other[:200]}. Write the one that you mean.",
            (start.span[0], self._last.span[1]),
        )
