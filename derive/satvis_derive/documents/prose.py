"""Our own sentences, with the formulas in them set as mathematics.

A formula stands between backticks. A value such as e = 0.1, and J2 or e**2, need none.
"""

import re
from collections.abc import Callable

from satvis_derive.language.syntax import FormulaError, read_tree
from satvis_derive.language.typesetting import Typesetter

_FORMULA = re.compile(
    r"`([^`]+)`|(?<![\w*/(])([A-Za-z]\w* = -?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w*/]|\.\d| [-+])"
    r"|(?:(?:J\d+(?:\*\*\d+|[²³])?|[A-Za-z]\w*\*\*\d+)[*·]?)+(?![\w/(]))"
)
_SHORTHANDS = {
    r"\{": "bracket(",
    "<": "mean(",
    r"[}>]": ")",
    "²": "**2",
    "³": "**3",
    "·": "*",
    "'": "_prime",
    r"(?<=[A-Z]\d)\.(?=[A-Z])": "_dot_",
    r"(?<=[\w)]) (?=[\w(])": "*",
}


def plain(text: str) -> str:
    return text.replace("`", "")


def typeset(
    text: str, setter: Typesetter, words: Callable[[str], str], formula: Callable[[str], str]
) -> str:
    """`words` escapes text, and `formula` wraps LaTeX."""
    pieces, place = [], 0
    for found in _FORMULA.finditer(text):
        try:
            pieces += [
                words(text[place : found.start()]),
                formula(sketched(found[1] or found[2], setter)),
            ]
            place = found.end()
        except FormulaError:
            continue
    return plain("".join([*pieces, words(text[place:])]))


def sketched(text: str, setter: Typesetter) -> str:
    """Arithmetic in any names, with =, implied products, {a, b} and <mean>, as LaTeX."""
    for pattern, meaning in _SHORTHANDS.items():
        text = re.sub(pattern, meaning, text)
    functions = set(re.findall(r"([A-Za-z]\w*)\(", text))
    names = set(re.findall(r"[A-Za-z]\w*", text)) - functions
    arities = dict.fromkeys(functions, (1, 9))
    sides = (read_tree(side, names, functions, arities=arities) for side in text.split("="))
    return " = ".join(map(setter.latex, sides))
