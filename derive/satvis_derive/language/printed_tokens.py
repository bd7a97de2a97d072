"""LaTeX, and text pasted from a PDF, as one stream of tokens with the decoration removed."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from satvis_derive.language.syntax import FormulaError, Span

_LOWER_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_UPPER_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = frozenset(f"{_LOWER_GREEK} {_UPPER_GREEK}".split())

_LETTERS = {
    **{one: one for one in (*GREEK, "varpi", "ell", "oplus")},
    **{f"var{one}": one for one in ("epsilon", "theta", "rho", "phi")},
    "earth": "oplus",
    "imath": "i",
}
_SYNONYMS = {
    **{f"arc{one}": f"a{one}" for one in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "ln": "log",
}
_SIGNS = {
    **dict.fromkeys(("−", "–", "‐", "‑", "‒"), "-"),
    **dict.fromkeys(("·", "⋅", "∙", "×", "∗", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("⁄", "∕", "÷", r"\div"), "/"),
    **dict.fromkeys((r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac"), r"\frac"),
    **dict.fromkeys((r"\langle", "〈", "〈", r"\left<"), "⟨"),
    **dict.fromkeys((r"\rangle", "〉", "〉", r"\right>"), "⟩"),
    **dict.fromkeys((r"\vert", r"\lvert", r"\rvert", "∣"), "|"),
    **dict.fromkeys(("′", "’", r"\prime"), "'"),
    **dict.fromkeys((r"\circ", r"\degree"), "°"),
    **{r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]"},
    **{r"\overline": r"\bar", r"\widetilde": r"\tilde", r"\widehat": r"\hat"},
    **{r"\partial": "∂", r"\surd": "√", r"\pm": "±", r"\mp": "±", "∓": "±", "∫": r"\int"},
}
_COMBINING = {"\u0307": r"\dot", "\u0304": r"\bar", "\u0305": r"\bar", "\u0303": r"\tilde"}
_SUPERSCRIPT = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DECORATION = re.compile(
    r"\\(?:left|right)\s*\.|\\(?:left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z<>])"
    r"|\\(?:tag\*?|label|begin|end)\s*\{[^{}]*\}"
    r"|\\(?:displaystyle|textstyle|nonumber|notag|limits|rm|it)(?![A-Za-z])"
    r"|\\\\(?:\[[0-9.]+[a-z]{2}\])?|\\[!()\[\]]|[&$\u00ad\u200b\u2061\u2062]"
)
_ENDING = re.compile(
    r"(?:(?:[,.;]|\\q?quad)[\s\\]*\([A-Z]?[0-9][0-9.]*[a-z]?\)|\\[,;:! ]|\\q?quad|[,.;~\s])+$"
)
_SPACE = re.compile(r"\\[,;:> ]|~|\\(?:q?quad|thinspace|enspace)(?![A-Za-z])|\\hspace\{[^{}]*\}")
_FONT = re.compile(r"\\(?:math(?:rm|it|cal|sf|normal)|text(?:rm|it)?|operatorname|mbox)\s*(\{)?")
_PIECE = re.compile(
    r"(?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)"
    rf"|(?P<raised>[⁺⁻]?[{_SUPERSCRIPT}]+(?:[/⁄∕ᐟ][{_SUPERSCRIPT}]+)?)"
    r"|(?P<lowered>[₀-₉ₐ-ₜᵢ-ᵥ]+|⊕)"
    r"|(?P<other>\\left<|\\right>|\\[A-Za-z]+|\\.|\*\*|.[\u0300-\u036f]*)",
    re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Token:
    kind: Literal["number", "word", "sign"]  # a word is a letter, a known name or a function
    text: str
    span: Span
    spaced: bool = False  # whether a gap would show before it in print


def tokens_of(text: str, words: Collection[str], is_latex: bool) -> list[Token]:
    """A run of letters is cut into the longest of `words`, and otherwise into single letters."""
    known = sorted({*words, *_SYNONYMS}, key=len, reverse=True)
    whole = "|".join(re.escape(one) + "(?![0-9])" * one[-1].isdigit() for one in known)
    word = re.compile(rf"(?:{whole})(?![\u0300-\u036f])")
    text = _DECORATION.sub(lambda found: "\0" * len(found.group()), text.replace("\0", "\ufffd"))
    if ending := _ENDING.search(text.replace("\0", " ")):
        text = text[: ending.start()]
    tokens: list[Token] = []
    braces: list[bool] = []  # for each open one, whether it only chose a font
    place, spaced = 0, False
    while place < len(text):
        if text[place] == "\0" or text[place].isspace():
            spaced |= text[place] != "\0" and not is_latex
            place += 1
            continue
        found = _SPACE.match(text, place) or _FONT.match(text, place)
        found = found or word.match(text, place) or _PIECE.match(text, place)
        assert found  # any character is a piece
        place, piece = found.end(), found.group()
        if found.re is _SPACE:
            spaced = True
            continue
        if found.re is _FONT:
            if not found[1]:
                continue
            is_argument = bool(tokens) and tokens[-1].text in ("_", "^")
            braces.append(not is_argument)
            new = [Token("sign", "{", found.span())] * is_argument
        elif piece == "}" and braces and braces.pop():
            continue
        elif found.re is word:
            new = [Token("word", _SYNONYMS.get(piece, piece), found.span())]
        else:
            braces += [False] * (piece == "{")
            new = list(_read_piece(found, words, is_latex))
        if new:
            tokens += [replace(new[0], spaced=spaced), *new[1:]]
            spaced = False
    return _without_idle_braces(tokens)


def _read_piece(found: re.Match[str], words: Collection[str], is_latex: bool) -> Iterator[Token]:
    piece, span = found.group(), found.span()
    plain = piece if piece in (*_SIGNS, "ϖ") else unicodedata.normalize("NFKD", piece)

    def spelled(*texts: str) -> Iterator[Token]:
        for one in texts:
            is_word = one.isalpha() and one.isascii()
            yield Token("number" if one.isdecimal() else "word" if is_word else "sign", one, span)

    if found.lastgroup == "number":
        yield Token("number", piece, span)
    elif found.lastgroup == "raised":
        parts = re.findall("[0-9]+|.", plain.replace("ᐟ", "/"))
        yield from spelled("^", "{", *(_SIGNS.get(one, one) for one in parts), "}")
    elif found.lastgroup == "lowered":
        yield from spelled("_", "{", "oplus" if piece == "⊕" else plain, "}")
    elif re.fullmatch("[0-9]+⁄[0-9]+", plain):
        yield from spelled(r"\frac", "{", plain.split("⁄")[0], "}", "{", plain.split("⁄")[1], "}")
    elif piece in ("{", "}") and not is_latex:
        yield from spelled("\\" + piece)
    elif letter := _letter(plain[0]):
        for mark in reversed(plain[1:]):
            if mark not in _COMBINING:
                raise FormulaError(f"unexpected {piece!r} at character {span[0] + 1}.", span)
            yield from spelled(_COMBINING[mark])
        yield from spelled(letter)
    else:
        command = _LETTERS.get(piece[1:]) or _SYNONYMS.get(piece[1:], piece[1:])
        if piece[0] == "\\" and piece != r"\sqrt" and (piece[1:] in _LETTERS or command in words):
            yield Token("word", command, span)
        else:
            yield Token("sign", _SIGNS.get(piece) or _SIGNS.get(plain, piece), span)


def _letter(character: str) -> str:
    """A Latin letter itself, or the name of a Greek one, or nothing."""
    if character.isascii():
        return character if character.isalpha() else ""
    title = unicodedata.name(character, "").replace("LAMDA", "LAMBDA")
    if found := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", title):
        return found[2].lower() if found[1] == "SMALL" else found[2].title()
    return "varpi" if character == "ϖ" else ""


def _without_idle_braces(tokens: list[Token]) -> list[Token]:
    """{R}_e is R_e, and {\\rm d} is d, unless the braces hold an argument."""
    kept: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        kept.append(token)
        if [one.text for one in kept[-3::2]] != ["{", "}"] or kept[-2].kind != "word":
            continue
        is_scripted = following is not None and following.text in ("_", "^", "'")
        is_argument = len(kept) > 3 and kept[-4].text in ("_", "^")
        if not is_argument and (is_scripted or kept[-2].text == "d"):
            kept[-3:] = [replace(kept[-2], spaced=kept[-3].spaced)]
    return kept
