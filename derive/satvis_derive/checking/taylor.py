"""Power series in one parameter, by arithmetic on their coefficients.

A coefficient is worked out when it is asked for, so a division by e or by 1 − η loses no order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce

import sympy as sp

from satvis_derive.checking.domain import Domain, range_of
from satvis_derive.checking.proof import vanishes
from satvis_derive.mechanics.orbit_means import mean_over_turn

_MOST_LEADING_ZEROS = 16


class NoSeries(Exception):
    """The formula has a kink, a fractional power or a logarithm at zero."""


@dataclass(frozen=True)
class _Series:
    lowest: int  # no lower power has a coefficient
    rule: Callable[[int], sp.Expr]

    def __getitem__(self, power: int) -> sp.Expr:
        return self.rule(power) if power >= self.lowest else sp.S.Zero


def coefficients(
    expression: sp.Expr, parameter: sp.Symbol, order: int, domain: Domain
) -> dict[int, sp.Expr]:
    """Of each power from 0 to `order`, and of any negative ones."""
    series = _Expander(parameter, domain).series(expression)
    found = {power: series[power] for power in range(min(series.lowest, 0), order + 1)}
    if any(one.has(sp.zoo, sp.oo, -sp.oo, sp.nan) for one in found.values()):
        raise NoSeries
    return {k: one for k, one in found.items() if k >= 0 or not vanishes(one, domain)}


class _Expander:
    def __init__(self, parameter: sp.Symbol, domain: Domain) -> None:
        self._parameter = parameter
        self._domain = domain
        self.series = cache(self._series)

    def _series(self, part: sp.Expr) -> _Series:
        if not part.has(self._parameter):
            return _monomial(part, 0)
        if part == self._parameter:
            return _monomial(sp.S.One, 1)
        if part.is_Add:
            terms = [self.series(term) for term in part.args]
            lowest = min(term.lowest for term in terms)
            return _Series(lowest, cache(lambda k: sp.Add(*(term[k] for term in terms))))
        if part.is_Mul:
            steady, moving = part.as_independent(self._parameter, as_Add=False)
            return reduce(_product, map(self.series, [steady, *sp.Mul.make_args(moving)]))
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            half = part.exp // 2
            return _product(
                self.series(part.base**half), self.series(part.base ** (part.exp - half))
            )
        if part.is_Pow and part.exp.is_Rational:
            return self._power(self._leading(part.base, part.exp.is_Integer), part.exp)
        if isinstance(part, sp.Abs):
            inner = self._leading(part.args[0], either_sign=False)
            sign = abs(inner[inner.lowest]) / inner[inner.lowest]
            return _product(_monomial(sign, 0), inner)
        if isinstance(part, sp.Integral):
            inner, (angle,) = self.series(part.function), part.variables
            return _Series(
                inner.lowest, cache(lambda k: 2 * sp.pi * mean_over_turn(inner[k], angle))
            )
        if not part.is_Function or isinstance(part, sp.sign):
            raise NoSeries
        return self._function(part)

    def _leading(self, part: sp.Expr, either_sign: bool) -> _Series:
        """The series, from its first coefficient that is not zero."""
        series = self.series(part)
        for lowest in range(series.lowest, series.lowest + _MOST_LEADING_ZEROS):
            if series[lowest].is_zero is False or not vanishes(series[lowest], self._domain):
                if lowest and not either_sign and range_of(self._parameter, self._domain).low < 0:
                    break
                return _Series(lowest, series.rule)
        raise NoSeries

    def _power(self, base: _Series, exponent: sp.Rational) -> _Series:
        """From y′u = q u′y, for y = u**q."""
        lowest, first = base.lowest * exponent, base[base.lowest]
        if not lowest.is_Integer:
            raise NoSeries

        @cache
        def step(k: int) -> sp.Expr:
            if k == 0:
                return first**exponent
            terms = (
                _times(base[base.lowest + j], step(k - j), (exponent * j - k + j) / (k * first))
                for j in range(1, k + 1)
            )
            return sp.Add(*terms)

        return _Series(int(lowest), lambda k: step(k - int(lowest)))

    def _function(self, part: sp.Expr) -> _Series:
        """From y′ = g′(u) u′, for y = g(u)."""
        arguments = [self._regular(argument) for argument in part.args]

        @cache
        def step(k: int) -> sp.Expr:
            if k == 0:
                return part.func(*(argument[0] for argument in arguments))
            terms = (
                _times(argument[j], self._regular(part.fdiff(place))[k - j], sp.Rational(j, k))
                for place, argument in enumerate(arguments, start=1)
                for j in range(1, k + 1)
                if argument[j] != 0
            )
            return sp.Add(*terms)

        return _Series(0, step)

    def _regular(self, part: sp.Expr) -> _Series:
        series = self.series(part)
        if not all(vanishes(series[k], self._domain) for k in range(series.lowest, 0)):
            raise NoSeries
        return series


def _monomial(coefficient: sp.Expr, power: int) -> _Series:
    return _Series(power, lambda k: coefficient if k == power else sp.S.Zero)


def _product(one: _Series, two: _Series) -> _Series:
    @cache
    def step(k: int) -> sp.Expr:
        powers = range(one.lowest, k - two.lowest + 1)
        return sp.Add(*(_times(one[j], two[k - j]) for j in powers if one[j] != 0))

    return _Series(one.lowest + two.lowest, step)


def _times(one: sp.Expr, two: sp.Expr, scale: sp.Expr = sp.S.One) -> sp.Expr:
    """Multiplied out one level deep, so that like terms gather."""
    return sp.Add(*(scale * x * y for x in sp.Add.make_args(one) for y in sp.Add.make_args(two)))
