"""A tree as LaTeX, in the order in which it was written, and broken into rows that fit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from satvis_derive.language import trees
from satvis_derive.language.printed_tokens import GREEK
from satvis_derive.language.syntax import Node

_BUILT_IN = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "exp")
_FUNCTIONS = {
    **{name: f"\\{name}" for name in _BUILT_IN},
    **{f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")},
    **{f"a{name}": rf"\mathrm{{arc{name}}}" for name in ("sinh", "cosh", "tanh")},
    "log": r"\ln",
}
_ENCLOSING = {
    "sqrt": r"\sqrt{%s}",
    "cbrt": r"\sqrt[3]{%s}",
    "abs": r"\left|%s\right|",
    "mean": r"\left\langle %s \right\rangle",
    "bracket": r"\left\{%s\right\}",
}
RELATIONS = {"<=": r"\le", ">=": r"\ge", "<": r"\lt", ">": r"\gt", "==": "=", "=": "="}
_SPELLINGS = {"i_dot": r"\frac{di}{dt}", "Re": "R_{e}", "sin_lat": r"\sin\varphi"}
_ACCENTS = ("bar", "dot", "tilde", "hat", "vec")


def spelled(name: str) -> str:
    """J2 as J₂, omega_dot as ω̇, gamma2_prime as γ₂′. Any other word is set upright."""
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    if re.fullmatch(r"\w+_dot_(?!prime)\w+", name):
        return r" \cdot ".join(spelled(f"{part}_vec") for part in name.split("_dot_"))
    first, *marks = re.split("_+", name.strip("_"))
    base, *number = re.split(r"(?<=[A-Za-z])(?=\d+$)", first)
    marks = [*number, *marks]
    letter = f"\\{base}" if base in GREEK or base in ("varpi", "ell") else _upright(base)
    for accent in (mark for mark in marks if mark in _ACCENTS):
        letter = f"\\{accent}{{{letter}}}"
    indices = [spelled(mark) for mark in marks if mark not in (*_ACCENTS, "prime")]
    index = ",".join(indices)
    return letter + "'" * marks.count("prime") + (f"_{{{index}}}" if index else "")


def _upright(word: str) -> str:
    return word if len(word) == 1 or word.isdecimal() else rf"\mathrm{{{word}}}"


@dataclass(frozen=True)
class Typesetter:
    spell: Callable[[str], str] = spelled

    def latex(self, tree: Node) -> str:
        match tree.kind:
            case "number":
                return _number(tree.text)
            case "name":
                return self.spell(tree.text)
            case "sum":
                terms = (self._enclosed(term, term.kind == "sum") for term in tree.parts)
                return " + ".join(terms).replace("+ -", "- ")
            case "negative":
                return "-" + self._enclosed(
                    tree.parts[0], tree.parts[0].kind in ("sum", "negative")
                )
            case "product" | "reciprocal":
                return self._product(trees.factors_of(tree))
            case "power":
                return self._power(*tree.parts)
            case _:
                return self._call(tree)

    def rows(self, tree: Node, letters: float) -> list[str]:
        """Rows about as wide as so many letters. Brackets that stay open do not stretch."""
        rows, room = [""], letters
        for piece, size in self._pieces(
            trees.tidied(tree) if width(tree) > letters else tree, letters
        ):
            if not piece:  # a term that has to be broken starts a row
                room = 0
                continue
            if size > room and rows[-1]:
                rows.append("" if piece.startswith(("+", "-", ",", r"\times")) else r"\times")
                room = letters
            rows[-1] = f"{rows[-1]} {piece}".lstrip()
            room -= size
        return rows

    def _pieces(self, tree: Node, letters: float) -> list[tuple[str, float]]:
        if width(tree) <= letters or not tree.parts:
            return [(self.latex(tree), width(tree))]
        first = tree.parts[0]
        if tree.kind == "sum":
            pieces = self._pieces(first, letters)
            for term in tree.parts[1:]:
                sign = "" if term.kind == "negative" else "+ "
                parts = _between(sign, self._pieces(term, letters), "")
                pieces += [("", 0), *parts] if len(parts) > 1 else parts
            return pieces
        if tree.kind == "negative":
            split = self._open_bracket if first.kind == "sum" else self._pieces
            return _between("-", split(first, letters), "")
        if tree.kind == "product":
            return self._factor_pieces(tree.parts, letters)
        if tree.kind == "call" and tree.text != "sqrt":
            pieces = self._pieces(first, letters)
            for argument in tree.parts[1:]:
                pieces += _between(", ", self._pieces(argument, letters), "")
            return _between(self._function(tree.text) + r"\Bigl(", pieces, r"\Bigr)")
        raised = {"call": "1/2", "reciprocal": "-1"}.get(tree.kind) or self._exponent(tree.parts[1])
        return _between("", self._open_bracket(first, letters), f"^{{{raised}}}")

    def _factor_pieces(self, factors: Sequence[Node], letters: float) -> list[tuple[str, float]]:
        """Runs of factors, each short enough to stay whole. A sign never shows between two."""
        runs = [[factors[0]]]
        for factor in factors[1:]:
            is_long = width(trees.product([*runs[-1], factor])) > letters / 2
            if is_long or any(one.kind == "negative" for one in runs[-1]):
                runs.append([])
            runs[-1].append(factor)
        pieces: list[tuple[str, float]] = []
        for run in runs:
            whole, is_loose = trees.product(run), len(run) == 1 and self._is_loose(run[0])
            if width(whole) > letters:
                new = (self._open_bracket if is_loose else self._pieces)(run[0], letters)
            else:
                new = [(self._enclosed(whole, is_loose), width(whole) + 2 * is_loose)]
            is_plain = not pieces or new[0][0].startswith(
                ("(", r"\left(", r"\Bigl(", r"\sin", r"\cos")
            )
            pieces += new if is_plain else _between(r"\times ", new, "")
        return pieces

    def _open_bracket(self, tree: Node, letters: float) -> list[tuple[str, float]]:
        return _between(r"\Bigl(", self._pieces(tree, letters), r"\Bigr)")

    def _product(self, factors: Sequence[Node]) -> str:
        """Each divisor goes under the factors written since the one before."""
        if factors[0].kind == "negative":
            return "-" + self._product((factors[0].parts[0], *factors[1:]))
        done: list[str] = []
        above: list[Node] = []
        for factor in factors:
            if factor.kind == "reciprocal":
                top = self.latex(trees.product(above))
                done.append(rf"\frac{{{top}}}{{{self.latex(factor.parts[0])}}}")
                above = []
            elif trees.is_fraction(factor) and not above:
                done.append(self.latex(factor))
            else:
                above.append(factor)
        line = ""
        pieces = [*done, *(self._enclosed(one, self._is_loose(one)) for one in above)]
        for piece, before in zip(pieces, [None] * (len(done) + 1) + above, strict=False):
            if line and (piece[0].isdigit() or (line[-1].isdigit() and piece.startswith(r"\frac"))):
                line += r" \cdot"
            elif (
                line
                and (
                    piece.startswith(r"\mathrm")
                    or (
                        before
                        and len(before.text) > 1
                        and self.latex(before).startswith(r"\mathrm")
                    )
                )
            ) or (before and _ends_in_bare_argument(before) and not _starts_with_function(piece)):
                line += r" \,"
            line += f" {piece}"
        return line.lstrip()

    def _is_loose(self, tree: Node) -> bool:
        is_compound_name = tree.kind == "name" and " " in self.spell(tree.text)
        return (
            is_compound_name or tree.kind in ("sum", "negative", "product") or tree.text == "diff"
        )

    def _power(self, base: Node, exponent: Node) -> str:
        raised = f"^{{{self._exponent(exponent)}}}"
        if base.kind == "call" and base.text in _BUILT_IN and exponent.text.isdecimal():
            return self._call(base, raised)
        written = self.latex(base)
        if found := base.kind == "name" and re.fullmatch(r"(\\sin)(\\[a-z]+)", written):
            return f"{found[1]}{raised}{found[2]}"
        is_plain = not base.parts and not re.search(r"[ ^']|\\frac", written)
        return self._enclosed(base, not (is_plain or base.text in ("abs", "mean"))) + raised

    def _exponent(self, exponent: Node) -> str:
        return re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", self.latex(exponent))

    def _call(self, tree: Node, superscript: str = "") -> str:
        arguments = ", ".join(map(self.latex, tree.parts))
        if tree.text in _ENCLOSING:
            return _ENCLOSING[tree.text] % arguments
        if tree.text == "diff":
            subject, variable = map(self.latex, tree.parts)
            if tree.parts[0].kind == "name":
                return rf"\frac{{\partial {subject}}}{{\partial {variable}}}"
            return rf"\frac{{\partial}}{{\partial {variable}}} {_brackets(subject)}"
        inside = f" {arguments}" if _ends_in_bare_argument(tree) else _brackets(arguments)
        return self._function(tree.text) + superscript + inside

    def _function(self, name: str) -> str:
        if len(name) == 1:
            return self.spell(name)
        return _FUNCTIONS.get(name, rf"\,\mathrm{{{name}}}")  # GitHub refuses \operatorname

    def _enclosed(self, tree: Node, needed: bool) -> str:
        return _brackets(self.latex(tree)) if needed else self.latex(tree)


def width(tree: Node) -> float:
    """Roughly, in letters."""
    match tree.kind:
        case "number":
            return max(map(len, tree.text.split("/")))
        case "name":
            return min(len(tree.text), 1 + len(tree.text) / 2.5) + 0.2
        case "power":
            return _bracketed_width(tree.parts[0]) + 0.7 * width(tree.parts[1])
        case "product":
            below = sum(width(part) for part in tree.parts if part.kind == "reciprocal")
            above = [_bracketed_width(part) for part in tree.parts if part.kind != "reciprocal"]
            last_is_below = tree.parts[-1].kind == "reciprocal"
            return max(below, sum(above)) + 0.5 if last_is_below else below / 2 + sum(above)
        case "call":
            return sum(map(width, tree.parts)) + (3.5 if _ends_in_bare_argument(tree) else 5)
        case "sum":
            return sum(width(part) + 2.2 * (part.kind != "negative") for part in tree.parts) - 2
        case _:
            return width(tree.parts[0]) + 2.2 * (tree.kind == "negative")


def _bracketed_width(tree: Node) -> float:
    return width(tree) + 2.5 * (tree.kind in ("sum", "product", "negative"))


def _between(before: str, pieces: list[tuple[str, float]], after: str) -> list[tuple[str, float]]:
    pieces[0] = (before + pieces[0][0], pieces[0][1] + 2 * bool(before))
    pieces[-1] = (pieces[-1][0] + after, pieces[-1][1] + bool(after))
    return pieces


def _ends_in_bare_argument(tree: Node) -> bool:
    """As do sin i, cos 2f and sin²i."""
    if tree.kind == "power":
        return _ends_in_bare_argument(tree.parts[0])
    if tree.kind != "call" or tree.text not in _BUILT_IN[:-1]:
        return False
    *multiple, angle = trees.factors_of(tree.parts[0])
    return angle.kind == "name" and [one.text.isdecimal() for one in multiple] in ([], [True])


def _starts_with_function(latex: str) -> bool:
    return latex.startswith(tuple(_FUNCTIONS.values()))


def _number(text: str) -> str:
    if "/" in text:
        return r"\frac{%s}{%s}" % tuple(text.split("/"))  # noqa: UP031
    digits, _, exponent = text.lower().partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _brackets(inside: str) -> str:
    tall = re.search(r"\\frac|\\sqrt|\^", inside)
    return rf"\left({inside}\right)" if tall else f"({inside})"
