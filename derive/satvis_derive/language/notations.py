"""Tells arithmetic, LaTeX and pasted Unicode apart, and splits a relation into its sides."""

import re

from satvis_derive.language.printed import read_printed
from satvis_derive.language.printed_cursor import Vocabulary
from satvis_derive.language.syntax import FormulaError, Node, check_length, read_tree
from satvis_runtime.basics.toml_files import QUOTE_LATEX

_RELATION = re.compile(
    r"(?P<at_most><=|≤|\\leq?(?![A-Za-z]))|(?P<less>(?<!\\left)<|\\lt(?![A-Za-z]))"
    r"|(?P<at_least>>=|≥|\\geq?(?![A-Za-z]))|(?P<more>(?<!\\right)>|\\gt(?![A-Za-z]))"
    r"|(?P<equal>==?|[≡≈≃]|\\(?:equiv|approx|simeq)(?![A-Za-z]))"
)
_SIGNS = {"at_most": "<=", "less": "<", "at_least": ">=", "more": ">", "equal": "="}
# What TOML makes of \bar, \frac, \right, \tan, \theta, \times and \nu between double quotes.
_EATEN_BACKSLASH = re.compile(r"[\b\f]|\right|\t(?:an|heta|imes|frac|ilde|ext)|\nu\b")


def is_printed(text: str) -> bool:
    return _is_latex(text) or not text.isascii()


def read_relation(text: str, vocabulary: Vocabulary) -> tuple[list[Node], list[str]]:
    """The sides, and the signs between them: = < <= > or >=. A lone formula is one side."""
    check_length(text)
    if _is_latex(text) and _EATEN_BACKSLASH.search(text):
        raise FormulaError(f"a backslash has been lost. {QUOTE_LATEX}")
    if "\\" in text and not _is_latex(text):
        raise FormulaError("it holds a backslash. Put LaTeX between $ signs.")
    signs = list(_RELATION.finditer(text))
    starts = [0, *(sign.end() for sign in signs)]
    stops = [*(sign.start() for sign in signs), len(text)]
    # Blanks keep each side's characters at their places in the whole.
    sides = [" " * start + text[start:stop] for start, stop in zip(starts, stops, strict=True)]
    if is_printed(text):
        trees = [read_printed(side, vocabulary, _is_latex(text)) for side in sides]
    else:
        names, functions, arities = vocabulary.names, vocabulary.functions, vocabulary.arities
        trees = [read_tree(side, names, functions, arities=arities) for side in sides]
    return trees, [_SIGNS[str(sign.lastgroup)] for sign in signs]


def _is_latex(text: str) -> bool:
    return text.lstrip().startswith(("$", r"\(", r"\[", r"\begin{"))
