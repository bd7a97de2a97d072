"""The verdict on one claim, in bounded work, and all that is said with it."""

from dataclasses import dataclass, replace
from pathlib import Path

import sympy as sp

from satvis_derive.checking.finding import Finding
from satvis_derive.checking.misprints import Mend
from satvis_derive.checking.series import Truncation
from satvis_derive.claims import diagnosis
from satvis_derive.claims.claims_file import Claim, blaming, read_claims
from satvis_derive.claims.deciding import Decision, decide
from satvis_derive.claims.dimensions import disagreement
from satvis_derive.claims.setting import Setting
from satvis_derive.language.trees import as_arithmetic
from satvis_derive.language.work_limit import TooMuchWork, work_limit
from satvis_derive.mechanics.anomalies import E
from satvis_derive.mechanics.symbols import e, zonal_coefficient
from satvis_runtime.basics.errors import SatvisError

_MAX_LINES_RUN = 40_000_000
_LONGEST_DERIVED = 1500  # characters
_WHOSE_ELEMENTS = (
    "satvis's mean elements are Brouwer's, with `n = sqrt(mu/a**3)`. Kozai's mean `a` differs at "
    "first order in `J2`, which changes the rate of `M` at that order, and the other rates at the "
    "second. A claim can define its own with the key elements."
)


@dataclass(frozen=True)
class Judgement:
    """Here the sentences of the finding still have their formulas between backticks."""

    claim: Claim
    marked: Finding
    derived: sp.Expr | None = None  # the left side, where it was worked out
    mend: Mend | None = None
    discrepancy: sp.Expr | None = None

    @property
    def finding(self) -> Finding:
        marked = self.marked
        return replace(
            marked,
            evidence=marked.evidence.replace("`", ""),
            correction=marked.correction.replace("`", ""),
            unchecked=marked.unchecked.replace("`", ""),
            notes=tuple(note.replace("`", "") for note in marked.notes),
        )


def judge_claims(path: Path) -> list[Judgement]:
    return [judge_claim(claim) for claim in read_claims(path)]


def judge_claim(claim: Claim) -> Judgement:
    with blaming(claim.place):
        for quantity in claim.quantities.values():
            quantity.derive(claim.model)  # satvis's own work, which is kept, is not the claim's
        try:
            with work_limit(_MAX_LINES_RUN):
                decision = decide(Setting(claim))
        except TooMuchWork:
            raise SatvisError("formula: it takes too much work to check. Simplify it.") from None
    unchecked = _unchecked(decision) if decision.holds else ""
    finding = Finding(
        id=claim.id,
        verdict="holds" if decision.holds else "fails",
        evidence=_evidence(decision, unchecked),
        subject=_subject(claim),
        formulas=claim.texts,
        proved=decision.comparison.proved,
        counterexample=decision.comparison.counterexample,
        condition=", ".join(
            f"{as_arithmetic(one.left)} {one.sign} {as_arithmetic(one.right)}"
            for one in claim.given
        ),
        read_as=f"{as_arithmetic(claim.left)} = {as_arithmetic(claim.right)}",
        unchecked=unchecked,
        source=claim.source,
    )
    return Judgement(claim, finding) if decision.holds else _diagnosed(finding, decision)


def _subject(claim: Claim) -> str:
    left = claim.quantity or as_arithmetic(claim.left)
    uses_model = any(one.uses_model for one in claim.quantities.values())
    return f"{left} under {claim.model.name}" if uses_model else left


def _evidence(decision: Decision, unchecked: str) -> str:
    claim, branches = decision.setting.claim, decision.setting.branches
    compared = f"Compared {decision.truncation}." if decision.truncation else ""
    is_moving = (decision.claimed_term + decision.derived_term).has(E)
    if not decision.holds and e in decision.truncation.together and is_moving:
        compared = f"Compared {decision.truncation}, with `E` held."
    cases = f"Tried on each of the {len(branches)} solutions of what is given."
    result = decision.comparison.described(
        "the derivation" if claim.quantity else "the left side",
        "To that order the difference" if unchecked else "The difference",
    )
    several = decision.holds and len(branches) > 1
    return " ".join(filter(None, [compared, cases * several, result, unchecked]))


def _unchecked(decision: Decision) -> str:
    terms = diagnosis.unchecked_terms(decision)
    if terms is None:
        return ""
    if not terms:
        return "Higher terms went unchecked, and the two sides differ in them."
    keys = ", ".join(f"`{key}`" for key in terms)
    known = [term for term in terms.values() if term is not None]
    amount = f" by `{sp.Add(*known)}`" if len(known) == len(terms) else ""
    return f"The terms in {keys} and beyond went unchecked. There the two sides differ{amount}."


def _diagnosed(finding: Finding, decision: Decision) -> Judgement:
    setting, claim = decision.setting, decision.setting.claim
    names = ("the formula", claim.quantity) if claim.quantity else ("the right side", "the left")
    notes = [disagreement(setting.right, setting.left, names)]
    holds_through: dict[str, int] = {}
    for lower in diagnosis.lower_orders(decision):
        orders = {**lower.alone, **lower.together}
        compared = {**decision.truncation.alone, **decision.truncation.together}
        holds_through |= {x.name: k for x, k in orders.items() if compared.get(x) != k}
        notes.append(f"As an approximation it holds {lower}.")
    if _may_use_other_elements(decision):
        notes.append(_WHOSE_ELEMENTS)
    mend = diagnosis.misprint(decision, None)
    kind, form = (None if mend else diagnosis.discrepancy(decision)) or (None, None)
    if kind == "ratio":
        mend = diagnosis.misprint(decision, form)
    derived = _worked_out(decision)
    finding = replace(
        finding,
        corrected=() if derived is None else (str(derived),),
        correction=mend.words if mend else "",
        suggestion=as_arithmetic(mend.after) if mend else None,
        holds_through=holds_through,
        difference=str(form) if kind == "difference" else None,
        ratio=str(form) if kind == "ratio" else None,
        notes=tuple(filter(None, notes)),
    )
    return Judgement(claim, finding, derived, mend, form)


def _worked_out(decision: Decision) -> sp.Expr | None:
    """The left side, unless that only repeats the claim. Of a long one, the terms compared."""
    setting, claim = decision.setting, decision.setting.claim
    left = setting.left
    if left.has(sp.Integral) or (not claim.quantity and left == claim.scope.expression(claim.left)):
        return None
    if len(str(left)) <= _LONGEST_DERIVED:
        return left
    compared = Truncation(decision.truncation.alone)
    return diagnosis.attempt(lambda: sp.Add(*compared.terms(left, setting.domain).values()))


def _may_use_other_elements(decision: Decision) -> bool:
    claim, j2 = decision.setting.claim, zonal_coefficient(2)
    rates = {name.removeprefix("mean_").removeprefix("mean_") for name in claim.quantities}
    rates &= {"raan_rate", "argp_rate", "anomaly_rate"}
    is_affected = decision.key.has(j2**2) or (decision.key.has(j2) and "anomaly_rate" in rates)
    return bool(rates and is_affected and not claim.scope.has_own_elements)
