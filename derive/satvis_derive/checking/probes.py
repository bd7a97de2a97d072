"""Tries a tree against a derived value at a few points, thousands of times a second.

A probe is a weighted sum of values. For series, its points lie very near zero, and its weights
extend the terms that count to an ordinary point.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from satvis_derive.checking.domain import Point
from satvis_derive.checking.numerics import applied, context, value_at
from satvis_derive.checking.series import Truncation
from satvis_derive.language.syntax import Node

Values: TypeAlias = tuple[Any, ...]  # one for each point of a probe

_DIGITS = 40
_STEP_DIGITS = 24  # a series is sampled this many decades below the ordinary point
_NOISE_DIGITS = 17


class Probe:
    def __init__(
        self,
        point: Point,
        truncation: Truncation,
        derived: sp.Expr,
        meaning: Callable[[Node], sp.Expr | None],
    ) -> None:
        """`meaning` gives the value of a name, and of any call that numbers cannot work out."""
        orders = max(truncation.alone.values(), default=0) + sum(truncation.together.values())
        self._digits = _DIGITS + _STEP_DIGITS * (orders + 2 * bool(truncation))
        self.mp = context(self._digits)
        ordinary = {symbol: self.mp.mpf(str(value)) for symbol, value in point.items()}
        self._weights, self._points = zip(*self._samples(ordinary, truncation), strict=True)
        self._meaning = meaning
        self._numbers: dict[tuple[Any, ...], int] = {}  # equal subtrees get the same number
        self._values: list[Values | None] = []
        self._seen: dict[int, tuple[Node, int]] = {}  # the node is kept, so its id stays its own
        self.target = self.of_expression(derived)

    def of_expression(self, expression: sp.Expr) -> Any:
        """Zero, if it is no more than what the next order leaks in."""
        values = self._evaluated(expression)
        total = self.mp.fdot(self._weights, values)
        return total if abs(total) > self._noise(expression, values) else self.mp.zero

    def residual(self, tree: Node) -> Any:
        """None where the tree has no value."""
        values = self._values[self._number(tree)]
        return None if values is None else self.mp.fdot(self._weights, values) - self.target

    def _noise(self, expression: sp.Expr, values: Values) -> Any:
        if len(values) == 1:
            return 0
        size = abs(value_at(expression, self._ordinary, _DIGITS))
        return size * self.mp.mpf(10) ** -_NOISE_DIGITS

    def _samples(
        self, point: dict[sp.Symbol, Any], truncation: Truncation
    ) -> Iterator[tuple[Any, dict[sp.Symbol, Any]]]:
        self._ordinary = point
        alone = {one: order for one, order in truncation.alone.items() if one in point}
        zeros = dict.fromkeys(alone, self.mp.zero)
        axes = [[(1 - len(alone), zeros)] if len(alone) != 1 else []]
        for one, order in alone.items():
            axes[0] += [(weight, zeros | at) for weight, at in self._nodes(one, order, point)]
        axes += [
            self._nodes(one, k, point) for one, k in truncation.together.items() if one in point
        ]
        for choice in itertools.product(*axes):
            moved = {symbol: value for _, at in choice for symbol, value in at.items()}
            yield self.mp.fprod(weight for weight, _ in choice), point | moved

    def _nodes(
        self, parameter: sp.Symbol, order: int, point: Mapping[sp.Symbol, Any]
    ) -> list[tuple[Any, dict[sp.Symbol, Any]]]:
        """Lagrange's polynomial through nodes near zero, taken at the ordinary value."""
        far = point[parameter]
        nodes = [far * k / self.mp.mpf(10) ** _STEP_DIGITS for k in range(1, order + 2)]
        return [
            (self.mp.fprod((far - x) / (node - x) for x in nodes if x != node), {parameter: node})
            for node in nodes
        ]

    def _evaluated(self, expression: sp.Expr) -> Values:
        return tuple(value_at(expression, point, self._digits) for point in self._points)

    def _number(self, tree: Node) -> int:
        if id(tree) not in self._seen:
            is_symbolic = tree.kind == "name" or tree.text in ("mean", "diff", "legendre")
            inner = [] if is_symbolic else [self._number(part) for part in tree.parts]
            key = (tree,) if is_symbolic else (tree.kind, tree.text, *inner)
            if key not in self._numbers:
                try:
                    parts = [self._values[number] for number in inner]
                    values = self._of_meaning(tree) if is_symbolic else self._combined(tree, parts)
                except ArithmeticError:
                    values = None
                self._numbers[key] = len(self._values)
                self._values.append(values)
            self._seen[id(tree)] = (tree, self._numbers[key])
        return self._seen[id(tree)][1]

    def _of_meaning(self, tree: Node) -> Values | None:
        meaning = self._meaning(tree)
        is_known = meaning is not None and meaning.free_symbols <= set(self._ordinary)
        return self._evaluated(meaning) if is_known else None

    def _combined(self, tree: Node, parts: Sequence[Values | None]) -> Values | None:
        if tree.kind == "number":
            return (self.mp.mpf(tree.text),) * len(self._points)
        if any(part is None for part in parts):
            return None
        return tuple(_operate(tree, list(each), self.mp) for each in zip(*parts, strict=True))


def _operate(tree: Node, arguments: list[Any], mp: Any) -> Any:
    match tree.kind:
        case "sum":
            return mp.fsum(arguments)
        case "product":
            return mp.fprod(arguments)
        case "negative":
            return -arguments[0]
        case "reciprocal":
            return 1 / arguments[0]
        case "power" if abs(arguments[1]) < 1000:
            return arguments[0] ** arguments[1]
        case "call":
            return applied(tree.text, arguments, mp)
        case _:
            raise OverflowError
