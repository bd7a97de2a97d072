"""Finds where an equation holds: every factor of it, and every real root of each."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from satvis_derive.checking.domain import Domain, range_of
from satvis_derive.checking.proof import vanishes
from satvis_derive.checking.restriction import Bound, Restriction
from satvis_derive.checking.taylor import NoSeries, coefficients
from satvis_derive.mechanics.anomalies import as_sines_and_cosines
from satvis_runtime.basics.errors import SatvisError

_SLACK = 1e-9  # for the rounding of a range's ends
_SPARE_ORDERS = 2  # of a root that is a series, since a claim may divide by the parameter


@dataclass(frozen=True)
class Solver:
    domain: Domain
    constants: Collection[sp.Symbol]  # a factor in these alone is taken not to be zero
    orders: Mapping[sp.Symbol, int]  # the parameters of series, which have to stay free
    subject: sp.Expr  # if it is a symbol, the one that the claim is about

    def branches(self, within: Restriction, left: sp.Expr, right: sp.Expr) -> list[Restriction]:
        """The parts of `within` on which the two are equal."""
        left, right = (side.xreplace(within.solution) for side in (left, right))
        if (left - right).has(sp.zoo, sp.nan):
            return []
        if vanishes(left - right, self.domain):
            return [within]
        within = replace(within, equations=(*within.equations, (left, right)))
        for alone, value in ((left, right), (right, left)):
            is_free = alone.is_Symbol and alone not in self.orders and not value.has(alone)
            if is_free and (found := self._inhabited(within, alone, [value])):
                return found
        factors = _factors(left - right)
        varying = [one for one in factors if not one.free_symbols <= set(self.constants)]
        return [found for one in varying or factors for found in self._where_zero(one, within)]

    def _where_zero(self, factor: sp.Expr, within: Restriction) -> list[Restriction]:
        unknowns = sorted(
            factor.free_symbols - set(self.orders),
            key=lambda one: (
                one != self.subject,
                one in self.constants,
                factor.count(one),
                str(one),
            ),
        )
        is_solved = False
        for solve in (self._simple_roots, _algebraic_roots):
            for unknown in unknowns:
                roots = solve(factor, unknown)
                is_solved |= roots is not None
                if roots and (found := self._inhabited(within, unknown, roots)):
                    return found
                if roots is None and unknown == self.subject:
                    as_series = replace(within, equations=within.equations[:-1])
                    roots = self._series_roots(factor, unknown, as_series)
                    if found := self._inhabited(as_series, unknown, roots):
                        return found
            if is_solved:
                return []
        if not unknowns:
            if not replace(self, orders={})._where_zero(factor, within):
                return []
            raise SatvisError(
                "it fixes a symbol of up_to, which has to stay free. Drop one of them."
            )
        raise SatvisError(
            "satvis cannot solve it for any symbol. Write it with one symbol alone on the left."
        )

    def _inhabited(
        self, within: Restriction, unknown: sp.Symbol, roots: Sequence[sp.Expr]
    ) -> list[Restriction]:
        """The roots that are real and in range at some point."""
        bounded = replace(within, bounds=(*within.bounds, *range_bounds(unknown, self.domain)))
        limits = range_of(unknown, self.domain)
        branches = [
            bounded.with_solution(unknown, root)
            for root in dict.fromkeys(roots)
            # Looking for a point where there is none takes long, so plain numbers go first.
            if not root.is_comparable or limits.low - _SLACK <= float(root) <= limits.high + _SLACK
        ]
        return [branch for branch in branches if branch.usual((), self.domain, 1)]

    def _simple_roots(self, factor: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr] | None:
        """Of a quadratic in the unknown, in a power of it, or in its cosine."""
        if not any(wave.has(unknown) for wave in factor.atoms(sp.sin, sp.cos)):
            return _polynomial_roots(factor, unknown)
        cosine, sine = sp.Dummy(real=True), sp.Dummy(real=True)
        in_waves = factor.xreplace({sp.cos(unknown): cosine, sp.sin(unknown): sine})
        if in_waves.has(unknown) or not in_waves.is_polynomial(sine, cosine):
            return None
        in_cosine = sp.sqf_part(sp.resultant(in_waves, sine**2 + cosine**2 - 1, sine), cosine)
        cosines = _polynomial_roots(in_cosine, cosine)
        if cosines is None:
            return None
        limits = range_of(unknown, self.domain)
        ends = {-1: -limits.low, 1: limits.high}
        turns = [0, *(k for k, end in ends.items() if math.pi < end < math.inf)]
        return [
            side * sp.acos(one) + 2 * sp.pi * k
            for one in cosines
            for side in (1, -1)
            for k in turns
        ]

    def _series_roots(
        self, factor: sp.Expr, unknown: sp.Symbol, within: Restriction
    ) -> list[sp.Expr]:
        """Each simple root at zero of the one parameter, carried on by the chord method.

        One that starts out of range, as from e = 1, is no perturbation of an orbit.
        """
        parameters = [one for one in self.orders if factor.has(one)]
        if len(parameters) != 1:
            return []
        (small,) = parameters
        unperturbed, roots = factor.xreplace({small: 0}), []
        for part in _factors(unperturbed):
            for root in (part.has(unknown) and self._simple_roots(part, unknown)) or []:
                if not self._inhabited(within, unknown, [root]):
                    continue
                slope = unperturbed.diff(unknown).xreplace({unknown: root})
                try:
                    for order in range(1, self.orders[small] + _SPARE_ORDERS + 1):
                        rest = coefficients(
                            factor.xreplace({unknown: root}), small, order, self.domain
                        )
                        root -= sp.factor(rest[order] / slope) * small**order
                except NoSeries:
                    continue
                roots.append(root)
        return roots


def range_bounds(symbol: sp.Symbol, domain: Domain) -> Iterator[Bound]:
    limits = range_of(symbol, domain)
    yield Bound(sp.pi + sp.atan(symbol))  # which asks that it be real
    if math.isfinite(limits.low):
        yield Bound(symbol - _exact(limits.low), bool(symbol.is_positive) and limits.low == 0)
    if math.isfinite(limits.high):
        yield Bound(_exact(limits.high) - symbol)


def _exact(end: float) -> sp.Expr:
    twelfths = round(12 * end / math.pi)
    is_of_pi = math.isclose(end, twelfths * math.pi / 12, rel_tol=1e-15)
    return twelfths * sp.pi / 12 if is_of_pi else sp.Rational(repr(end))


def _factors(expression: sp.Expr) -> list[sp.Expr]:
    """Those that can make it zero."""
    factored = sp.factor(sp.together(sp.expand_trig(as_sines_and_cosines(expression))))
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(factored))
    return [
        base
        for base, power in powers
        if power.is_positive and base.free_symbols and base.is_zero is None
    ]


def _polynomial_roots(expression: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr] | None:
    polynomial = expression.as_poly(unknown)
    if polynomial is None:
        return None
    (step,), deflated = polynomial.deflate()
    if deflated.degree() > 2:
        return None
    if deflated.degree() < 2:
        powers = [-deflated.TC() / deflated.LC()] if deflated.degree() == 1 else []
    else:
        first, middle, last = deflated.all_coeffs()
        spread = sp.sqrt(sp.factor(middle**2 - 4 * first * last))
        powers = [(side * spread - middle) / (2 * first) for side in (1, -1)]
    root = sp.Rational(1, step)
    if step % 2:
        return [*(one**root for one in powers), *(-((-one) ** root) for one in powers)]
    return [side * one**root for one in powers for side in (1, -1)]


def _algebraic_roots(factor: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr] | None:
    """SymPy clears roots. It would miss solutions of a periodic equation."""
    if factor.is_polynomial(unknown) or not factor.is_algebraic_expr(unknown):
        return None
    try:
        roots = sp.solve(factor, unknown, check=False, simplify=False, cubics=False, quartics=False)
    except NotImplementedError:
        return None
    is_plain = roots and not any(root.has(sp.RootOf, sp.Piecewise) for root in roots)
    return list(roots) if is_plain else None
