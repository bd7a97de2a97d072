"""The small changes that would undo a misprint, each with its description.

A formula in the descriptions stands between backticks.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from satvis_derive.language import trees
from satvis_derive.language.syntax import Arities, FormulaError, Node, read_tree
from satvis_derive.language.trees import as_arithmetic, negative, number, product, reciprocal

Path: TypeAlias = tuple[int, ...]

_LOOKALIKES = (
    ("sin", "cos", "tan", "cot"),
    ("sinh", "cosh", "tanh", "sin", "cos"),
    ("asin", "acos", "atan"),
)
_EXPONENTS = sorted(
    {Fraction(k, 2) for k in range(-24, 25)} | {Fraction(k, 3) for k in range(-7, 8)}
)
_LOST_EXPONENTS = [Fraction(k, 2) for k in (4, 6, 8, 10, 12, 14, 1, 3, 5, 7, -1, -3, -4, -6)]
_QUOTED_CHARACTERS = 60


@dataclass(frozen=True)
class Edit:
    tree: Node  # the whole formula, changed
    path: Path
    describe: Callable[[], str]  # few edits are ever described
    drops_term: bool = False


@dataclass(frozen=True)
class Place:
    """A node, and what surrounds it."""

    root: Node
    path: Path
    node: Node
    above: tuple[Node, ...]  # from the root down

    @property
    def is_term(self) -> bool:
        """Whether it is a whole term, less its sign."""
        outer = [one for one in self.above if one.kind != "negative"][-1:]
        is_whole = not outer or outer[0].kind in ("sum", "call")
        return is_whole and self.node.kind != "negative"

    @property
    def term(self) -> Node:
        """The term that it is part of, or failing that the nearest thing larger than itself."""
        larger = [one for one in reversed(self.above) if one.kind not in ("negative", "reciprocal")]
        return larger[0] if larger else self.node

    def replaced(self, new: Node) -> Node:
        for outer, index in zip(reversed(self.above), reversed(self.path), strict=True):
            new = Node(
                outer.kind, (*outer.parts[:index], new, *outer.parts[index + 1 :]), outer.text
            )
        return new

    def edit(self, new: Node, words: str, *nodes: Node) -> Edit:
        def describe() -> str:
            return words.format(*map(quoted, nodes))

        return Edit(self.replaced(new), self.path, describe)


def places(root: Node) -> list[Place]:
    """Every node but exponents, which change as a whole."""
    found = [Place(root, (), root, ())]
    for place in found:
        node = place.node
        for index, part in enumerate(node.parts[:1] if node.kind == "power" else node.parts):
            found.append(Place(root, (*place.path, index), part, (*place.above, node)))
    return found


def quoted(tree: Node) -> str:
    text = as_arithmetic(trees.tidied(tree))
    return f"`{text}`" if len(text) <= _QUOTED_CHARACTERS else f"{text[: _QUOTED_CHARACTERS - 20]}…"


def replacements(place: Place, names: Sequence[str], functions: Collection[str]) -> Iterator[Edit]:
    """One sign, exponent, function or symbol for another."""
    node, outer = place.node, place.above[-1].kind if place.above else ""
    if outer in ("", "sum", "call"):
        sign = "plus" if node.kind == "negative" else "minus"
        bare = negative(node) if node.kind == "negative" else node
        words = f"the sign of {{}} should be {sign}" if outer else "the overall sign is wrong"
        yield place.edit(negative(node), words, bare)
    if node.kind == "power":
        base, exponent = node.parts
        for new in map(number, filter(None, _EXPONENTS)):
            words = "the exponent {} should be {}, in {}"
            yield place.edit(trees.power(base, new), words, exponent, new, node)
    elif outer != "power" and node.kind in ("name", "call", "sum"):
        for new in map(number, _LOST_EXPONENTS):
            yield place.edit(Node("power", (node, new)), "{} needs the exponent {}", node, new)
    if node.kind == "call" and node.text == "sqrt":
        yield place.edit(node.parts[0], "the root of {} should not be taken", node.parts[0])
    elif node.kind == "call":
        others = {one for group in _LOOKALIKES if node.text in group for one in group}
        for other in sorted(others & set(functions) - {node.text}):
            new = trees.call(other, *node.parts)
            yield place.edit(new, "{} should be {}", node, new)
    if node.kind == "name":
        for new in (trees.name(other) for other in names if other != node.text):
            yield place.edit(new, "{} should be {}, in {}", node, new, place.term)
    if outer == "product":
        is_divisor = node.kind == "reciprocal"
        words = "{} should multiply, not divide" if is_divisor else "{} should divide, not multiply"
        yield place.edit(reciprocal(node), words, reciprocal(node) if is_divisor else node)


def renamings(root: Node, names: Sequence[str]) -> Iterator[Edit]:
    """One symbol for another, throughout."""
    written = [node.text for node in root.walk() if node.kind == "name"]
    for old in (one for one in dict.fromkeys(written) if written.count(one) > 1):
        for new in names:
            tree = trees.substituted(root, {old: trees.name(new)})
            words = "{} should be {} throughout"
            yield Place(root, (), root, ()).edit(tree, words, trees.name(old), trees.name(new))


def removals(place: Place) -> Iterator[Edit]:
    node = place.node
    for index, part in enumerate(node.parts if node.kind in ("sum", "product") else ()):
        rest = (*node.parts[:index], *node.parts[index + 1 :])
        if node.kind == "sum":
            edit = place.edit(trees.total(rest), "the term {} should not be there", part)
            yield Edit(edit.tree, (*place.path, index), edit.describe, drops_term=True)
        elif part.kind == "reciprocal":
            yield place.edit(product(rest), "the divisor {} should not be there", part.parts[0])
        else:
            yield place.edit(product(rest), "the factor {} should not be there", part)


def with_factor(place: Place, factor: Node) -> Edit:
    new = product([*trees.factors_of(place.node), factor])
    if trees.tidied(factor).kind == "number":
        new = product([factor, *trees.factors_of(place.node)])
    if factor.kind == "reciprocal":
        return place.edit(new, "{} should be divided by {}", place.node, factor.parts[0])
    is_whole = all(one.kind == "negative" for one in place.above)
    words = "a factor {} is missing" + ("" if is_whole else " from {}")
    return place.edit(new, words, factor, place.node)


def rebracketings(root: Node, functions: Collection[str], arities: Arities) -> Iterator[Edit]:
    """One bracket moved, or a pair taken away, or a pair added."""
    tokens = re.findall(r"[0-9.]+(?:[eE][-+]?[0-9]+)?|\w+|\*\*|\S", as_arithmetic(root))
    names = {node.text for node in root.walk() if node.kind == "name"}
    for changed, words in _moved_brackets(tokens):
        try:
            tree = trees.tidied(read_tree("".join(changed), names, functions, arities=arities))
        except FormulaError:
            continue
        if tree != root:
            yield Edit(tree, (), lambda tree=tree, words=words: _moved(words, root, tree))  # type: ignore[misc]


def _moved_brackets(tokens: list[str]) -> Iterator[tuple[list[str], str]]:
    def is_operand(token: str) -> bool:
        return token[0].isalnum() or token[0] == "."

    starts = [k for k, token in enumerate(tokens) if k == 0 or tokens[k - 1] in "(+-*/,"]
    stops = [
        k + 1
        for k, token in enumerate(tokens)
        if token == ")" or (is_operand(token) and tokens[k + 1 : k + 2] != ["("])
    ]
    depths = [0]
    opened, pairs = [], []
    for k, token in enumerate(tokens):
        depths.append(depths[-1] + (token == "(") - (token == ")"))
        if token == "(":
            opened.append(k)
        elif token == ")":
            pairs.append((opened.pop(), k))

    def rewritten(dropped: Collection[int], added: dict[int, str]) -> list[str]:
        kept = ["" if k in dropped else token for k, token in enumerate([*tokens, ""])]
        return [f"{added.get(k, '')}{token}" for k, token in enumerate(kept)]

    def is_level(start: int, stop: int) -> bool:
        low, high = sorted((start, stop))
        return depths[low] == depths[high] == min(depths[low : high + 1])

    for left, right in pairs:
        is_call = left > 0 and is_operand(tokens[left - 1])
        for stop in stops:
            if stop > left + 1 and (is_level(stop, right) or is_level(right + 1, stop)):
                yield rewritten([right], {stop: ")"}), "a bracket is misplaced"
        for start in [] if is_call else starts:
            if start < right and (is_level(start, left) or is_level(left + 1, start)):
                yield rewritten([left], {start: "("}), "a bracket is misplaced"
        if not is_call:
            yield rewritten([left, right], {}), "a pair of brackets should not be there"
    for start in starts:
        for stop in stops:
            if stop > start + 1 and is_level(start, stop):
                yield rewritten([], {start: "(", stop: ")"}), "a pair of brackets is missing"


def _moved(words: str, old: Node, new: Node) -> str:
    """Quotes the least part that differs."""
    while (old.kind, old.text) == (new.kind, new.text) and old.parts:
        ours, theirs = (
            [part for part in one.parts if part not in other.parts]
            for one, other in ((old, new), (new, old))
        )
        if len(ours) == len(theirs) == 1:
            old, new = ours[0], theirs[0]
            continue
        if ours and theirs and old.kind in ("sum", "product"):
            join = trees.total if old.kind == "sum" else product
            old, new = join(ours), join(theirs)
        break
    return f"{words}: {quoted(old)} should be {quoted(new)}"
