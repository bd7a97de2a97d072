"""Vector algebra whose results stay short, and show their signs.

A scalar product becomes one symbol that carries its own value. A comparison can then be
rearranged as it would be on paper, and the components appear only in the kernel.
"""

import hashlib
from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp

DEGREES = 180 / sp.pi  # in a radian


class Shorthand(sp.Symbol):  # type: ignore[misc]
    """Its name ends in a digest of its value, so equal values give equal symbols."""

    value: sp.Expr
    stem: str


def shorthand(stem: str, value: sp.Expr, *, positive: bool = False) -> sp.Expr:
    if value.is_number or (value.is_Symbol and not positive):
        return value
    name = f"{stem}_{hashlib.sha256(sp.sstr(value, order='none').encode()).hexdigest()[:16]}"
    symbol = Shorthand(name, positive=True) if positive else Shorthand(name, real=True)
    symbol.value, symbol.stem = value, stem
    return symbol


def shorthands_in(values: Iterable[sp.Expr]) -> list[Shorthand]:
    """Each comes after those that its own value uses."""
    found: dict[Shorthand, None] = {}

    def visit(value: sp.Expr) -> None:
        for symbol in sorted(value.atoms(Shorthand), key=lambda one: str(one.name)):
            if symbol not in found:
                visit(symbol.value)
                found[symbol] = None

    for value in values:
        visit(value)
    return list(found)


class _NeverNegative(sp.Function):  # type: ignore[misc]
    """SymPy does not look inside these. In a kernel, each is an absolute value."""

    is_real = is_nonnegative = True

    @classmethod
    def eval(cls, value: sp.Expr) -> Any:
        return value if value.is_nonnegative or value.is_number else None


class Magnitude(_NeverNegative):
    """An absolute value, whose corner is to become a branch."""

    @classmethod
    def eval(cls, value: sp.Expr) -> Any:
        return -value if value.is_nonpositive else super().eval(value)


class Square(_NeverNegative):
    """A value that is negative only by rounding."""


class Guarded(_NeverNegative):
    """A value under a root or a logarithm. Where it is negative, the formula is undefined."""


def greatest(*values: sp.Expr) -> sp.Expr:
    return reduce(lambda one, two: (one + two + Magnitude(one - two)) / 2, map(sp.S, values))


def least(*values: sp.Expr) -> sp.Expr:
    return -greatest(*(-value for value in values))


def dot(one: sp.Matrix, two: sp.Matrix) -> sp.Expr:
    return squared(one) if one == two else shorthand("dot", one.dot(two))


def squared(vector: sp.Matrix) -> sp.Expr:
    return shorthand("square", vector.dot(vector), positive=True)


def norm(vector: sp.Matrix) -> sp.Expr:
    return sp.sqrt(squared(vector))


def cross(one: sp.Matrix, two: sp.Matrix) -> sp.Matrix:
    return one.cross(two).applyfunc(lambda component: shorthand("cross", component))


def cosine(one: sp.Matrix, two: sp.Matrix) -> sp.Expr:
    """Of the angle between two vectors."""
    return dot(one, two) / sp.sqrt(shorthand("square", squared(one) * squared(two), positive=True))


def angle_deg(one: sp.Matrix, two: sp.Matrix) -> sp.Expr:
    return sp.acos(cosine(one, two)) * DEGREES
