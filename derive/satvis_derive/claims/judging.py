"""The verdict on one claim, in bounded work."""

import sympy as sp

from satvis_derive.checking.finding import Finding
from satvis_derive.checking.proof import vanishes
from satvis_derive.checking.series import compare_to_order, describe_orders, series_terms
from satvis_derive.claims.claims_file import Claim
from satvis_derive.claims.quantities import QUANTITIES, domain_of, orders_of, written_out
from satvis_derive.language.work_limit import TooMuchWork, work_limit
from satvis_runtime.basics.errors import SatvisError

_MAX_LINES_RUN = 40_000_000


def judge_claim(claim: Claim) -> Finding:
    quantity, domain = QUANTITIES[claim.quantity], domain_of(claim.model)
    derived = quantity.derive(claim.model)
    orders = _orders_that_cover(derived, claim) if quantity.is_rate else {}
    try:
        with work_limit(_MAX_LINES_RUN):
            claimed = written_out(claim.formula)
            if claimed.has(sp.zoo, sp.nan):
                raise SatvisError(
                    f"{claim.place}: formula: it divides by zero. Check its denominators."
                )
            if series_terms(claimed, orders) is None:
                orders = {}
            comparison = compare_to_order(claimed, written_out(derived), domain, orders)
    except TooMuchWork:
        raise SatvisError(
            f"{claim.place}: formula: it takes too much work to check. Simplify it."
        ) from None
    return Finding(
        id=claim.id,
        verdict="fails" if comparison.counterexample else "holds",
        evidence=f"Compared {describe_orders(orders)}. {comparison}" if orders else str(comparison),
        subject=f"{claim.quantity} under {claim.model.name}"
        if quantity.is_rate
        else claim.quantity,
        formulas=(claim.text,),
        proved=comparison.proved,
        counterexample=comparison.counterexample,
        corrected=(str(derived),) if comparison.counterexample else (),
    )


def _orders_that_cover(derived: sp.Expr, claim: Claim) -> dict[sp.Symbol, int]:
    """No orders, and so an exact comparison, if they would drop part of the derived rate.

    An extra potential can hold a product such as J2·J4.
    """
    orders = orders_of(claim.model)
    if claim.model.extra:
        terms = series_terms(derived, orders)
        if terms is None or not vanishes(derived - sp.Add(*terms.values()), {}):
            return {}
    return orders
