"""Compares two formulas to the order of a perturbation theory."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import sympy as sp

from satvis_derive.checking.comparison import Comparison, combined, compare
from satvis_derive.checking.domain import Domain


def compare_to_order(
    claimed: sp.Expr, derived: sp.Expr, domain: Domain, orders: Mapping[sp.Symbol, int]
) -> Comparison:
    """Compare the Taylor terms in each small parameter alone, up to that parameter's order.

    A formula that has no such series is compared whole.
    """
    ours, theirs = series_terms(claimed, orders), series_terms(derived, orders)
    if not orders or ours is None or theirs is None:
        return compare(claimed, derived, domain)

    def term_by_term() -> Iterator[Comparison]:
        for power in ours:
            result = compare(ours[power], theirs[power], domain)
            if result.counterexample:
                part = "the unperturbed term" if power == 1 else f"the term in {power}"
                result = replace(result, counterexample=replace(result.counterexample, of=part))
            yield result

    return combined(term_by_term())


def series_terms(
    expression: sp.Expr, orders: Mapping[sp.Symbol, int]
) -> dict[sp.Expr, sp.Expr] | None:
    """The terms under the keys 1, J2, J2² and so on, or None if there is no series at zero."""
    terms = {sp.S.One: _at_zero(expression, orders)}
    for parameter, order in orders.items():
        derivative = _at_zero(expression, set(orders) - {parameter})
        for power in range(1, order + 1):
            # SymPy takes the slope of |x| at 0 to be 0, which would hide a whole term.
            if any(kink.has(parameter) for kink in derivative.atoms(sp.Abs)):
                return None
            derivative = derivative.diff(parameter) / power
            terms[parameter**power] = _at_zero(derivative, [parameter]) * parameter**power
    singular = any(term.has(sp.zoo, sp.oo, -sp.oo, sp.nan) for term in terms.values())
    return None if singular else terms


def describe_orders(orders: Mapping[sp.Symbol, int]) -> str:
    """For example "to second order in J2 and first order in J3, J4"."""
    words = {2: "second", 1: "first"}
    groups = {word: [str(one) for one in orders if orders[one] == k] for k, word in words.items()}
    parts = (f"{word} order in {', '.join(names)}" for word, names in groups.items() if names)
    return "to " + " and ".join(parts)


def _at_zero(expression: sp.Expr, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(parameters, sp.S.Zero))
