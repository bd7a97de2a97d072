"""Bounds that let three samples decide a quadratic margin over a whole segment of time.

With x from −1 to 1, a satellite's u = (x, y, z, h) is the parabola middle + half_chord·x + bend·x²
through its samples, plus a deviation. Along two parabolas a margin is a quartic. The slack bounds
how far the margin is from the parabola through its own three samples.
"""

from typing import NamedTuple

import sympy as sp

from satvis_derive.mechanics.constraints import stretch

rounding = sp.Symbol("rounding", positive=True)  # relative error of the screen's arithmetic
reach = sp.Symbol("reach", positive=True)  # the greatest range allowed


class Outline(NamedTuple):
    """What is known of one satellite's u over a segment."""

    half_chord: sp.Symbol
    bend: sp.Symbol
    deviation: sp.Symbol
    norm: sp.Symbol
    aliasing: sp.Symbol  # the product of two bounds the error of u₁·u₂ interpolated at the nodes
    lowest_horizon: sp.Symbol
    highest_horizon: sp.Symbol

    @classmethod
    def of(cls, suffix: str) -> "Outline":
        return cls._make(sp.Symbol(name + suffix, real=True) for name in cls._fields)


class Bounds(NamedTuple):
    slack: sp.Expr
    # These two are one satellite's share. Where the sum of the waivers is positive, another
    # margin is the stricter throughout. The sum of `aliasing`, squared, bounds this margin's.
    waiver: sp.Expr
    aliasing: sp.Expr


one, two = Outline.of("1"), Outline.of("2")


def _left_out(first: tuple[sp.Expr, sp.Expr], second: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    """What three samples miss of the product of two parabolas, each as (half_chord, bend)."""
    x = sp.Symbol("x", real=True)
    product = sp.expand(sp.Mul(*(chord * x + bend * x**2 for chord, bend in (first, second))))
    total = sp.S.Zero
    for power in (3, 4):
        residual = sp.rem(x**power, x**3 - x, x) - x**power
        largest = max(abs(residual.subs(x, turn)) for turn in sp.solve(residual.diff(x), x))
        total += largest * product.coeff(x, power)
    return total


def _product_slack() -> sp.Expr:
    """How far u₁·u₂ strays from the parabola through its samples."""
    left_out = _left_out((one.half_chord, one.bend), (two.half_chord, two.bend))
    return left_out + one.deviation * two.norm + two.deviation * one.norm


def limb(radius_km: sp.Expr) -> Bounds:
    """In view means a chord shorter than h₁ + h₂, which a short enough reach implies."""
    return Bounds(
        slack=_product_slack() + rounding * (one.norm * two.norm + radius_km**2),
        waiver=one.lowest_horizon - (1 + rounding) * stretch * reach / 2,
        aliasing=one.aliasing / 2,  # since ab ≤ (a + b)²/4
    )


def max_range(range_km: sp.Expr) -> Bounds:
    apart = one.half_chord + two.half_chord, one.bend + two.bend
    return Bounds(
        slack=_left_out(apart, apart)
        + ((range_km + one.deviation + two.deviation) ** 2 - range_km**2)
        + rounding * (2 * one.norm**2 + 2 * two.norm**2 + range_km**2),
        waiver=range_km / 2 - (1 + rounding) * one.highest_horizon,
        aliasing=one.aliasing,
    )


def min_range(range_km: sp.Expr) -> Bounds:
    return max_range(range_km)._replace(waiver=sp.S.NegativeOne)


def elevation_slack(spread: sp.Expr) -> sp.Expr:
    """Of up·r − level, with the site's zenith as u₁. The level is known to within `spread`."""
    return _product_slack() + spread + 4 * rounding * one.norm * two.norm


def stride(samples: list[sp.Symbol], x: sp.Symbol, width: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The centre and half the length of the line nearest to a parabola, within `width` of x."""
    at = sp.Dummy(real=True)
    parabola = sp.interpolate(list(zip((-1, 0, 1), samples, strict=True)), at)
    before, middle, after = (parabola.subs(at, x + side * width) for side in (-1, 0, 1))
    return sp.expand((before + 2 * middle + after) / 4), sp.expand((after - before) / 2)


def stride_bounds(own: Outline, width: sp.Symbol, range_km: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """One end's share of how far apart two strides, and their centres, can be within range."""
    slack = range_km / 2 + own.deviation + own.bend * width**2 / 2 + rounding * own.norm
    return slack, slack + (own.half_chord + 2 * own.bend) * width


# By the name of the margin. A margin need not be here: the search is then only slower.
SCREENED = [limb, max_range, min_range]


def separated(
    expression: sp.Expr, first: set[sp.Symbol], second: set[sp.Symbol]
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Write a polynomial as left · right, each side in one satellite's symbols."""
    by_right: dict[sp.Expr, sp.Expr] = {}
    only_second = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expression)):
        left, right = term.as_independent(*second, as_Add=False)
        if right != 1 and not left.free_symbols & first:
            only_second += term
        else:
            by_right[right] = by_right.get(right, 0) + left
    pairs = [(by_right[right], right) for right in sorted(by_right, key=sp.default_sort_key)]
    if only_second != 0:
        pairs.append((sp.S.One, only_second))
    return [left for left, _ in pairs], [right for _, right in pairs]
