"""Whether a claim holds: which terms are compared, and how they compare on each branch."""

from dataclasses import dataclass

import sympy as sp

from satvis_derive.checking.comparison import Comparison, combined, differs
from satvis_derive.checking.proof import vanishes
from satvis_derive.checking.restriction import Restriction
from satvis_derive.checking.series import Truncation, compare_terms
from satvis_derive.checking.taylor import NoSeries
from satvis_derive.claims.quantities import orders_of
from satvis_derive.claims.setting import Setting
from satvis_runtime.basics.errors import SatvisError


@dataclass(frozen=True)
class Decision:
    setting: Setting
    truncation: Truncation
    comparison: Comparison
    branch: Restriction  # where it fails, if it does
    key: sp.Expr  # of the term that fails
    claimed_term: sp.Expr
    derived_term: sp.Expr

    @property
    def holds(self) -> bool:
        return self.comparison.counterexample is None


def decide(setting: Setting, truncation: Truncation | None = None) -> Decision:
    _check_defined(setting)
    truncation = _truncation(setting) if truncation is None else truncation
    comparisons = []
    for branch in setting.branches:
        try:
            claimed, derived = (truncation.terms(x, setting.domain) for x in setting.sides(branch))
        except NoSeries:
            raise SatvisError(
                f"up_to: a side has no power series in {', '.join(map(str, truncation.together))} "
                "at zero. Look for a root, an abs or a logarithm."
            ) from None
        comparison, key = compare_terms(claimed, derived, setting.domain, branch)
        comparisons.append(comparison)
        if comparison.counterexample:
            break
    terms = (side.get(key, sp.S.Zero) for side in (claimed, derived))
    return Decision(setting, truncation, combined(comparisons), branch, key, *terms)


def _check_defined(setting: Setting) -> None:
    keys = ("formula" if setting.claim.quantity else "right", "left")
    for branch in setting.branches:
        for key, side in zip(keys, setting.sides(branch), strict=True):
            if side.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
                where = " where `given` holds" if branch.solution else ""
                raise SatvisError(f"{key}: it divides by zero{where}. Check its denominators.")


def _truncation(setting: Setting) -> Truncation:
    """A rate is compared to the order of the model's theory, where that has a meaning."""
    claim, up_to = setting.claim, setting.claim.up_to
    if not any(one.is_rate for one in claim.quantities.values()):
        return Truncation({}, up_to)
    orders = orders_of(claim.model)
    for parameter, order in orders.items():
        if up_to.get(parameter, 0) > order:
            raise SatvisError(
                f"up_to: the model {claim.model.name!r} is derived only through "
                f"{parameter}**{order}. Lower the power, or name another model."
            )
    to_order = Truncation(
        {parameter: up_to.get(parameter, order) for parameter, order in orders.items()},
        {parameter: order for parameter, order in up_to.items() if parameter not in orders},
    )
    is_sound = not setting.fixed & set(orders) and _covers(Truncation(to_order.alone), setting)
    return to_order if is_sound else Truncation({}, up_to)


def _covers(orders: Truncation, setting: Setting) -> bool:
    """Not if a side has no series, or if the orders would leave out what is to be checked."""
    claim, domain, branch = setting.claim, setting.domain, setting.branches[0]
    try:
        for one in setting.branches:
            for side in setting.sides(one):
                orders.terms(side, domain)
        if claim.model.extra:  # which can hold a product such as J2·J4
            for quantity in claim.quantities.values():
                value = quantity.derive(claim.model)
                if not vanishes(value - sp.Add(*orders.terms(value, domain).values()), {}):
                    return False
    except NoSeries:
        return False
    left = setting.sides(branch)[1]
    kept = sp.Add(*orders.terms(left, domain).values())
    # The square of a rate, say, would count as zero.
    return differs(kept, sp.S.Zero, domain, branch) or not differs(left, kept, domain, branch)
