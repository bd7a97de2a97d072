"""What a check of the paper, or of a user's claim, finds."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from satvis_derive.checking.numerics import Counterexample

Verdict: TypeAlias = Literal["holds", "fails", "conditional"]


@dataclass(frozen=True)
class Finding:
    id: str
    verdict: Verdict
    evidence: str
    subject: str
    formulas: tuple[str, ...]  # as printed, or as claimed
    proved: bool = False  # whether it holds by a symbolic zero, and not by numbers alone
    counterexample: Counterexample | None = None
    corrected: tuple[str, ...] = ()
    correction: str = ""  # the same, in words
    condition: str = ""
    cost: str = ""  # measured on the paper's satellites
    suggestion: str | None = None  # the user's formula, with the least change that makes it hold
    read_as: str = ""  # the claim, as arithmetic
    unchecked: str = ""  # the terms that lie beyond the order compared
    holds_through: dict[str, int] = field(default_factory=dict, hash=False)  # of a claim that fails
    difference: str | None = None  # the formula less the derived value, or else
    ratio: str | None = None  # the one over the other
    notes: tuple[str, ...] = ()
    source: str = ""
