"""Builds trees, and writes one back as the arithmetic that reads as it."""

from collections.abc import Iterable, Mapping

from satvis_derive.language.syntax import Node

_TIGHTNESS = {"sum": 0, "negative": 1, "product": 2, "reciprocal": 2, "power": 3}


def number(text: object) -> Node:
    """A fraction such as 3/2 may be one number. A sign is a node of its own."""
    digits = str(text)
    return negative(number(digits[1:])) if digits[0] == "-" else Node("number", (), digits)


def name(text: str) -> Node:
    return Node("name", (), text)


def call(function: str, *arguments: Node) -> Node:
    return Node("call", arguments, function)


def negative(tree: Node) -> Node:
    return tree.parts[0] if tree.kind == "negative" else Node("negative", (tree,))


def reciprocal(tree: Node) -> Node:
    return tree.parts[0] if tree.kind == "reciprocal" else Node("reciprocal", (tree,))


def power(base: Node, exponent: Node) -> Node:
    return base if exponent == number(1) else Node("power", (base, exponent))


def total(terms: Iterable[Node]) -> Node:
    parts = tuple(terms) or (number(0),)
    return parts[0] if len(parts) == 1 else Node("sum", parts)


def product(factors: Iterable[Node]) -> Node:
    parts = tuple(factors)
    if not parts or parts[0].kind == "reciprocal":
        parts = (number(1), *parts)
    return parts[0] if len(parts) == 1 else Node("product", parts)


def factors_of(tree: Node) -> tuple[Node, ...]:
    return tree.parts if tree.kind == "product" else (tree,)


def is_fraction(tree: Node) -> bool:
    return tree.kind == "number" and "/" in tree.text


def tidied(tree: Node) -> Node:
    """The same formula, with a product's sign in front of it, and each 3/2 as one number."""
    parts = [tidied(part) for part in tree.parts]
    if tree.kind == "negative":
        return negative(parts[0])
    if tree.kind != "product":
        return Node(tree.kind, tuple(parts), tree.text)
    signed = parts[0].kind == "negative"
    factors: list[Node] = []
    for part in [negative(parts[0]) if signed else parts[0], *parts[1:]]:
        for factor in factors_of(part):
            below = factor.parts[0].text if factor.kind == "reciprocal" else ""
            if factors and factors[-1].text.isdecimal() and below.isdecimal():
                factors[-1] = number(f"{factors[-1].text}/{below}")
            else:
                factors.append(factor)
    return negative(product(factors)) if signed else product(factors)


def as_arithmetic(tree: Node) -> str:
    match tree.kind:
        case "number" | "name":
            return tree.text
        case "call":
            return f"{tree.text}({', '.join(map(as_arithmetic, tree.parts))})"
        case "negative":
            return "-" + _within(tree.parts[0], "product")
        case "reciprocal":
            return "1/" + _within(tree.parts[0], "power")
        case "power":
            return "**".join(_within(part, "atom") for part in tree.parts)
        case "sum":
            return " + ".join(_within(term, "negative") for term in tree.parts).replace("+ -", "- ")
        case _:
            first, *others = tree.parts
            return _within(first, "negative") + "".join(
                "/" + _within(factor.parts[0], "power")
                if factor.kind == "reciprocal"
                else "*" + _within(factor, "product")
                for factor in others
            )


def _within(tree: Node, loosest: str) -> str:
    """In brackets, if it binds less tightly than that kind of node."""
    own = _TIGHTNESS.get("product" if is_fraction(tree) else tree.kind, 4)
    text = as_arithmetic(tree)
    return f"({text})" if own < _TIGHTNESS.get(loosest, 4) else text


def substituted(tree: Node, meanings: Mapping[str, Node], deeply: bool = False) -> Node:
    """With each of these names replaced and, if `deeply`, the names within their meanings too."""
    done: dict[str, Node] = {}

    def put(node: Node) -> Node:
        if node.kind == "name" and node.text in meanings:
            if node.text not in done:
                done[node.text] = put(meanings[node.text]) if deeply else meanings[node.text]
            return done[node.text]
        parts = tuple(map(put, node.parts))
        is_same = all(new is old for new, old in zip(parts, node.parts, strict=True))
        return node if is_same else Node(node.kind, parts, node.text)

    return put(tree)
