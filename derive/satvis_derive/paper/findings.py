"""Every check of the paper, in the paper's order."""

from dataclasses import replace
from functools import cache

from satvis_derive.checking.finding import Finding
from satvis_derive.paper.costs import cost_of
from satvis_derive.paper.geometry import geometry_checks
from satvis_derive.paper.gravity import gravity_checks
from satvis_derive.paper.judging import Check, judge
from satvis_derive.paper.statements import corrections, printed
from satvis_derive.paper.steps import algorithm_checks
from satvis_derive.paper.variations import variation_checks


@cache
def checks() -> tuple[Check, ...]:
    found = (*geometry_checks(), *variation_checks(), *gravity_checks(), *algorithm_checks())
    by_id = {one.id: one for one in found}
    return tuple(by_id[id] for id in printed() if id in by_id)


@cache
def findings() -> tuple[Finding, ...]:
    return tuple(map(_finding, checks()))


def _finding(check: Check) -> Finding:
    statements = printed()[check.id]
    finding = judge(check, statements, corrections().get(check.id))
    return replace(finding, cost=cost_of(check.id, statements)) if finding.corrected else finding
