"""Where a comparison has to hold, and the points at which it is tried."""

import math
import random
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import sympy as sp

from satvis_derive.mechanics.symbols import e, i

Point: TypeAlias = dict[sp.Symbol, Decimal]  # decimals, so that a reported point is the exact one


@dataclass(frozen=True, slots=True)
class Range:
    """A proof covers `low` to `high`. Most sample points lie in the `usual` part."""

    low: float
    high: float
    usual: tuple[float, float]
    first: float | None = None  # a familiar value, to make the first counterexample easy to read


Domain: TypeAlias = Mapping[sp.Symbol, Range]

CLOSED_ORBITS: Domain = {
    e: Range(0, 1, (0.01, 0.95), first=0.1),
    i: Range(0, math.pi, (0.02, 3.12), first=0.9),
}


def range_of(symbol: sp.Symbol, domain: Domain) -> Range:
    if symbol in domain:
        return domain[symbol]
    if symbol.is_nonnegative:
        return Range(0, math.inf, (1, 3))
    return Range(-math.inf, math.inf, (-3, 3))


def range_between(low: float, high: float) -> Range:
    size = max([1, *(abs(end) for end in (low, high) if math.isfinite(end))])
    start = low if math.isfinite(low) else min(high, 3 * size) - 6 * size
    stop = high if math.isfinite(high) else start + 6 * size
    margin = (stop - start) / 50
    return Range(low, high, (start + margin, stop - margin))


def usual_points(symbols: Collection[sp.Symbol], domain: Domain, count: int) -> list[Point]:
    """A Latin hypercube: each symbol visits every part of its usual range."""
    points: list[Point] = [{} for _ in range(count)]
    for symbol in sorted(symbols, key=str):
        limits = range_of(symbol, domain)
        low, high = limits.usual
        digits = max(3, 2 + math.ceil(math.log10(max(abs(low), abs(high)) / abs(high - low))))
        dice = random.Random(symbol.name)
        parts = sorted(range(count - 1), key=lambda _: dice.random())
        fractions = [dice.random(), *((part + dice.random()) / (count - 1) for part in parts)]
        for point, fraction in zip(points, fractions, strict=True):
            rounded = float(f"{low + (high - low) * fraction:.{digits}g}")
            point[symbol] = Decimal(repr(rounded).removesuffix(".0"))
        if limits.first is not None:
            points[0][symbol] = Decimal(repr(limits.first))
    return points


def searching_points(symbols: Collection[sp.Symbol], domain: Domain, count: int) -> Iterator[Point]:
    """Many more points, with some of their values pushed towards the ends of the range."""
    dice = random.Random("edges")
    for point in usual_points(symbols, domain, count):
        for symbol in point:
            if dice.random() < 0.3:
                limits = range_of(symbol, domain)
                end, inwards = (limits.low, 1) if dice.random() < 0.5 else (limits.high, -1)
                width = Decimal(f"{min(1, limits.high - limits.low):.3g}")
                decades = 1 + int(12 * dice.random())
                point[symbol] = (
                    point[symbol].copy_abs().scaleb(decades) * -inwards
                    if math.isinf(end)
                    else Decimal(repr(end)) + inwards * width.scaleb(-decades)
                )
        yield point
