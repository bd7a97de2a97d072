"""A part of the domain, cut out by equations and inequalities, and the points that lie in it."""

import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from satvis_derive.checking.domain import Domain, Point, searching_points, usual_points
from satvis_derive.checking.numerics import context, difference_at, value_at

_DIGITS = 30
_TRIES = 300
_SHOWN_DIGITS = 6


@dataclass(frozen=True)
class Bound:
    """The margin is real, and positive or, unless the bound is strict, zero."""

    margin: sp.Expr
    is_strict: bool = False


@dataclass(frozen=True)
class Restriction:
    solution: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)  # in the other symbols
    bounds: tuple[Bound, ...] = ()
    equations: tuple[tuple[sp.Expr, sp.Expr], ...] = ()  # which weed out false roots
    shown: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)  # more, for a counterexample
    chart: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)  # builds bounds into a proof

    def with_solution(self, unknown: sp.Symbol, value: sp.Expr) -> "Restriction":
        def put(expression: sp.Expr) -> sp.Expr:
            return expression.xreplace({unknown: value})

        return Restriction(
            {**{one: put(known) for one, known in self.solution.items()}, unknown: value},
            tuple(Bound(put(bound.margin), bound.is_strict) for bound in self.bounds),
            tuple((put(left), put(right)) for left, right in self.equations),
            {one: put(meaning) for one, meaning in self.shown.items()},
            self.chart,
        )

    def usual(self, symbols: Collection[sp.Symbol], domain: Domain, count: int) -> list[Point]:
        """There may be fewer points than asked for."""
        symbols = {*symbols, *self._symbols()}
        if not self.bounds and not self.equations:
            return usual_points(symbols, domain, count)
        if any(part.has(sp.zoo, sp.nan) for part in self._parts()):
            return []
        tries = (draw(symbols, domain, _TRIES) for draw in (usual_points, searching_points))
        points = itertools.chain.from_iterable(tries)
        return list(itertools.islice(filter(self._admits, points), count))

    def searching(self, symbols: Collection[sp.Symbol], domain: Domain, count: int) -> list[Point]:
        points = searching_points({*symbols, *self._symbols()}, domain, count)
        return list(filter(self._admits, points))

    def values_at(self, point: Point) -> dict[str, str]:
        """Of the symbols that follow from the point, rounded."""
        mp = context(_DIGITS)
        return {
            symbol.name: mp.nstr(value_at(meaning, point, _DIGITS).real, _SHOWN_DIGITS)
            for symbol, meaning in {**self.solution, **self.shown}.items()
        }

    def _admits(self, point: Point) -> bool:
        try:
            for bound in self.bounds:
                margin = value_at(bound.margin, point, _DIGITS)
                if margin.imag or margin.real < 0 or (bound.is_strict and not margin):
                    return False
            return not any(difference_at(*sides, point, _DIGITS) for sides in self.equations)
        except ArithmeticError:
            return False

    def _parts(self) -> Iterable[sp.Expr]:
        margins = (bound.margin for bound in self.bounds)
        return itertools.chain(
            self.solution.values(), self.shown.values(), margins, *self.equations
        )

    def _symbols(self) -> set[sp.Symbol]:
        return {symbol for part in self._parts() for symbol in part.free_symbols}


EVERYWHERE = Restriction()
