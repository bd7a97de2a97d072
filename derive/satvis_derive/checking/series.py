"""Compares two formulas as series: to the order of a theory, or through given powers."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from satvis_derive.checking.comparison import Comparison, combined, compare, differs
from satvis_derive.checking.domain import Domain
from satvis_derive.checking.restriction import EVERYWHERE, Restriction
from satvis_derive.checking.taylor import NoSeries, coefficients

_ORDINALS = {2: "second", 1: "first", 0: "zeroth"}
_FURTHER_DEGREES = 3  # in which left-out terms are looked for


@dataclass(frozen=True)
class Truncation:
    """Which terms of two series are compared. With no orders, the formulas are compared whole."""

    alone: Mapping[sp.Symbol, int] = field(default_factory=dict)  # products of these are left out
    together: Mapping[sp.Symbol, int] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.alone or self.together)

    def __str__(self) -> str:
        """For example "to second order in J2 and first order in J3, J4", or "through e**2"."""
        orders = [
            f"{word} order in {', '.join(names)}"
            for order, word in _ORDINALS.items()
            if (names := [str(one) for one in self.alone if self.alone[one] == order])
        ]
        powers = [f"{one}**{order}" for one, order in self.together.items()]
        parts = (("to", orders), ("through", powers))
        return ", and ".join(f"{word} {' and '.join(items)}" for word, items in parts if items)

    def terms(self, expression: sp.Expr, domain: Domain) -> dict[sp.Expr, sp.Expr]:
        """The terms under the keys 1, J2, J2² and so on. Raises NoSeries."""
        terms = {sp.S.One: _at_zero(expression, self.alone)}
        for parameter, order in self.alone.items():
            lone = _at_zero(expression, set(self.alone) - {parameter})
            for power, factor in coefficients(lone, parameter, order, domain).items():
                if power < 0:
                    raise NoSeries
                if power:
                    terms[parameter**power] = factor * parameter**power
        if terms[sp.S.One].has(sp.zoo, sp.oo, -sp.oo, sp.nan):
            raise NoSeries
        for parameter, order in self.together.items():
            terms = {
                key * parameter**power: factor * parameter**power
                for key, term in terms.items()
                for power, factor in coefficients(term, parameter, order, domain).items()
            }
        return terms


def compare_terms(
    claimed: Mapping[sp.Expr, sp.Expr],
    derived: Mapping[sp.Expr, sp.Expr],
    domain: Domain,
    within: Restriction = EVERYWHERE,
) -> tuple[Comparison, sp.Expr]:
    """Also returns the key of the last term compared, which is the one that fails if any does."""
    keys = []

    def term_by_term() -> Iterator[Comparison]:
        for key in {**claimed, **derived}:
            keys.append(key)
            result = compare(
                claimed.get(key, sp.S.Zero), derived.get(key, sp.S.Zero), domain, within
            )
            if result.counterexample and (len(claimed) > 1 or key != 1):
                part = "the unperturbed term" if key == 1 else f"the term in {key}"
                result = replace(result, counterexample=replace(result.counterexample, of=part))
            yield result

    return combined(term_by_term()), keys[-1]


def compare_to_order(
    claimed: sp.Expr, derived: sp.Expr, domain: Domain, orders: Mapping[sp.Symbol, int]
) -> Comparison:
    """Compare the Taylor terms in each small parameter alone, up to that parameter's order.

    A formula that has no such series is compared whole.
    """
    try:
        ours, theirs = (Truncation(orders).terms(side, domain) for side in (claimed, derived))
    except NoSeries:
        return compare(claimed, derived, domain)
    return compare_terms(ours, theirs, domain)[0]


def first_left_out(
    difference: sp.Expr, truncation: Truncation, domain: Domain, within: Restriction
) -> dict[sp.Expr, sp.Expr]:
    """The lowest terms of a difference whose compared terms are all zero. Raises NoSeries."""
    orders = {**truncation.alone, **truncation.together}
    parameters = [one for one in orders if difference.has(one)]
    lowest = min([1 if truncation.alone else max(orders.values()), *orders.values()]) + 1
    for degree in range(lowest, max(orders.values()) + 1 + _FURTHER_DEGREES):
        found = {}
        for factors in itertools.combinations_with_replacement(parameters, degree):
            term = difference
            for parameter in parameters:
                power = factors.count(parameter)
                term = coefficients(term, parameter, power, domain)[power] * parameter**power
            if differs(term, sp.S.Zero, domain, within):
                found[sp.Mul(*factors)] = term
        if found:
            return found
    return {}


def _at_zero(expression: sp.Expr, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(parameters, sp.S.Zero))
