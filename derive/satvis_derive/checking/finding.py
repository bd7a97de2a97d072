"""What a check of the paper, or of a user's claim, finds."""

from dataclasses import dataclass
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
