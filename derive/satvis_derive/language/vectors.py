"""Users' formulas in numbers and vectors become SymPy expressions, with their types checked."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import sympy as sp

from satvis_derive.language import arithmetic
from satvis_derive.language.syntax import FormulaError, Node, read_tree
from satvis_runtime.basics.errors import SatvisError

Value: TypeAlias = sp.Expr | sp.MatrixBase  # a vector is a column of three
Functions: TypeAlias = Mapping[str, Callable[..., Value]]


def _norm(vector: sp.Matrix) -> sp.Expr:
    return sp.sqrt(vector.dot(vector))


FUNCTIONS: Functions = {
    "dot": lambda one, two: one.dot(two),
    "cross": lambda one, two: one.cross(two),
    "norm": _norm,
    "angle_deg": lambda one, two: sp.atan2(_norm(one.cross(two)), one.dot(two)) * 180 / sp.pi,
    **arithmetic.FUNCTIONS,
    "min": sp.Min,
    "max": sp.Max,
    "log10": lambda value: sp.log(value) / sp.log(10),
}
ARITIES = {"dot": (2, 2), "cross": (2, 2), "angle_deg": (2, 2), "min": (2, 8), "max": (2, 8)}
_OF_VECTORS = ("dot", "cross", "norm", "angle_deg")
_OF_RADIANS = ("sin", "cos", "tan")
_LEAST_SHARE = 0.1  # a smaller factor, such as 0.01745, is taken to turn degrees into radians


def parse_value(text: str, names: Mapping[str, Value]) -> Value:
    """Read a number or a vector, within the limits of `parse_formula`, with all `FUNCTIONS`."""
    known = {"pi": sp.pi, **names}
    tree = read_tree(text, known, FUNCTIONS, arities=ARITIES)
    with arithmetic.reading_limit():
        return Evaluator(known).value(tree)


def is_vector(value: Value) -> bool:
    return isinstance(value, sp.MatrixBase)


class Evaluator:
    """Builds a tree's value from the leaves up. Every complaint is a FormulaError, with a place."""

    def __init__(self, names: Mapping[str, Value], functions: Functions = FUNCTIONS) -> None:
        self._names = names
        self._functions = functions

    def value(self, tree: Node) -> Value:
        try:
            return self._value(tree)
        except FormulaError:
            raise
        except SatvisError as error:
            raise FormulaError(str(error), tree.span) from None

    def number(self, tree: Node) -> sp.Expr:
        if is_vector(value := self.value(tree)):
            raise FormulaError(
                "this is a vector, where a number belongs. Take its norm(…), or a dot(…, …).",
                tree.span,
            )
        return value

    def named(self, tree: Node) -> Value:
        return self._names[tree.text]

    def radicand(self, value: sp.Expr) -> sp.Expr:
        """What stands under a fractional power."""
        return value

    def in_degrees(self, tree: Node) -> bool:
        if tree.kind in ("name", "call") and tree.text.endswith("_deg"):
            return True
        if tree.kind == "product":
            factors = [part for part in tree.parts if not self.in_degrees(part)]
            if len(factors) != len(tree.parts) - 1:
                return False
            share = math.prod(self.number(factor) for factor in factors)
            return bool(sp.S(share).is_number and abs(share) >= _LEAST_SHARE)
        keeps_unit = tree.kind in ("sum", "negative") or tree.text in ("abs", "min", "max")
        return keeps_unit and any(map(self.in_degrees, tree.parts))

    def _value(self, tree: Node) -> Value:
        if tree.kind == "name":
            return self.named(tree)
        if tree.kind in ("sum", "negative", "product"):
            return self._linear(tree, [self.value(part) for part in tree.parts])
        if tree.kind in ("comparison", "and", "or", "not"):
            raise FormulaError("a number belongs here, not a condition.", tree.span)
        if tree.kind == "call" and tree.text in _OF_VECTORS:
            value = self._functions[tree.text](*map(self._vector, tree.parts))
            for component in value if is_vector(value) else [value]:
                arithmetic.check_limits(component)
            return value
        parts = [self.number(part) for part in tree.parts]
        if tree.kind == "call":
            self._check_argument(tree.text, tree.parts[0], parts[0])
        if tree.kind == "power" and not parts[1].is_Integer:
            parts[0] = self.radicand(parts[0])
        return arithmetic.combined(tree, parts, self._functions)

    def _linear(self, tree: Node, parts: Sequence[Value]) -> Value:
        vectors = [node for node, part in zip(tree.parts, parts, strict=True) if is_vector(part)]
        if not vectors:
            return arithmetic.combined(tree, parts, self._functions)
        if tree.kind == "sum" and len(vectors) < len(parts):
            raise FormulaError(
                "a vector and a number cannot be added. Take its norm(…), or a dot(…, …).",
                vectors[0].span,
            )
        if tree.kind == "product" and len(vectors) > 1:
            raise FormulaError(
                "two vectors are multiplied. Write dot(…, …) or cross(…, …).", tree.span
            )
        rows = ([part[axis] if is_vector(part) else part for part in parts] for axis in range(3))
        return sp.Matrix([arithmetic.combined(tree, row, self._functions) for row in rows])

    def _vector(self, tree: Node) -> sp.Matrix:
        if not is_vector(value := self.value(tree)):
            raise FormulaError("this is a number, where a vector belongs.", tree.span)
        return value

    def _check_argument(self, function: str, tree: Node, value: sp.Expr) -> None:
        if function == "log10" and value.is_nonpositive:
            raise FormulaError("log10 needs a number above zero.", tree.span)
        if function not in _OF_RADIANS:
            return
        if self.in_degrees(tree) or (value.is_Rational and abs(value) > 2 * sp.pi):
            raise FormulaError(
                f"{function} takes radians, and this is in degrees. "
                f"Write {function}((…) * pi/180).",
                tree.span,
            )
