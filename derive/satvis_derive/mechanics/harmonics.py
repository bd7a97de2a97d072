"""Solid harmonics, Eₙₘ = Pₙₘ(sin δ) exp(imλ) / rⁿ⁺¹, and sums Re Σ Kₙₘ Eₙₘ of them.

The derivative of such a sum along an axis is another, one degree higher (Cunningham's method). So
a potential, its gradient and its second derivatives differ in their coefficients only, and none
is singular at the poles. Coefficients are unnormalised: floats hold them up to degree 80.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

import sympy as sp

Series: TypeAlias = Mapping[tuple[int, int], complex]  # Kₙₘ = Cₙₘ − iSₙₘ, by degree and order

n, m = sp.symbols("n m", integer=True, nonnegative=True)

# Eₙₘ = LEADING · Qₙₘ · Dₘ. With the inverted point (ξ, η, ζ) = (x, y, z)/r², Dₘ = (ξ + iη)ᵐ/r, and
# Qₙₘ is the polynomial in ζ and 1/r² that starts with ζⁿ⁻ᵐ.
LEADING = sp.factorial2(2 * n - 1) / sp.factorial(n - m)
LAG = (n + m) * (n - m) / ((2 * n + 1) * (2 * n - 1))


def next_degree(
    lag: sp.Expr, zeta: sp.Expr, inverse_square: sp.Expr, current: sp.Expr, previous: sp.Expr
) -> sp.Expr:
    """Qₙ₊₁,ₘ from Qₙₘ and Qₙ₋₁,ₘ: Legendre's recurrence."""
    return zeta * current - lag * inverse_square * previous


def next_order(xi: sp.Expr, eta: sp.Expr, diagonal: sp.Expr) -> sp.Expr:
    """Dₘ₊₁ from Dₘ."""
    return (xi + sp.I * eta) * diagonal


def normalising_factor(degree: int, order: int) -> float:
    """What turns a fully normalised coefficient into an unnormalised one."""
    weight = (2 if order else 1) * (2 * degree + 1)
    return math.sqrt(weight / math.perm(degree + order, 2 * order))


def gradient(series: Series) -> list[Series]:
    """The derivatives along x, y and z, from the rules for ∂x + i∂y, ∂x − i∂y and ∂z."""
    x, y, z = axes = [defaultdict[tuple[int, int], complex](complex) for _ in range(3)]
    for (degree, order), given in series.items():
        # Eₙ₀ is real, so the two rules give it the same term twice.
        raised = -given / 2 if order else -given.real
        x[degree + 1, order + 1] += raised
        y[degree + 1, order + 1] += -1j * raised
        if order:
            lowered = (degree - order + 2) * (degree - order + 1) * given / 2
            x[degree + 1, order - 1] += lowered
            y[degree + 1, order - 1] += 1j * lowered
        z[degree + 1, order] += -(degree - order + 1) * given
    return list(axes)
