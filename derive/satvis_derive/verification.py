"""What `satvis verify` and `satvis reproduce` do, as functions."""

import os
from pathlib import Path

from satvis_derive.checking.finding import Finding
from satvis_derive.claims.judging import judge_claims
from satvis_derive.paper.findings import findings
from satvis_derive.paper.replay import TableReplay, replay

__all__ = ["Finding", "TableReplay", "reproduce", "verify"]


def verify(claims: str | os.PathLike[str] | None = None) -> list[Finding]:
    """Check the formulas of a claims file or, without one, those of the paper.

    A claim that fails is a finding. A file that cannot be checked raises SatvisError.
    """
    if claims is None:
        return list(findings())
    return [judgement.finding for judgement in judge_claims(Path(claims))]


def reproduce() -> list[TableReplay]:
    """Replay the paper's Tables 1 to 7 through the runtime."""
    return list(replay())
