"""The margins that a condition is searched by, and where each leads."""

from collections.abc import Sequence

import sympy as sp

from satvis_derive.conditions.compiling import Clause, margins_of
from satvis_derive.conditions.deciding import Check
from satvis_derive.documents.document import Section, Step, named
from satvis_derive.kernels.margins import written_out
from satvis_runtime.search.criteria import DOWN, UP

_ROLES = {
    "limit": "a limit",
    "branch": "a choice between two forms",
    "domain": "the domain of a root or a logarithm",
    "pole": "a denominator",
}


def condition_sections(clauses: Sequence[Clause]) -> list[Section]:
    names = margins_of(clauses)
    steps, margins = written_out({name: margin for margin, name in names.items()})
    terms = Step(
        "The suffix 1 marks the first end, and 2 the second. Lengths are in km.",
        [named(symbol.name, value) for symbol, value in steps.items()],
    )
    sections = [Section("Shared terms", [terms])] if steps else []
    for clause in clauses:
        if isinstance(clause.checks, bool):
            own = [Step(f"This is {str(clause.checks).lower()} whatever the orbits do.")]
        else:
            own = [
                _step(number, check, names[check.margin], margins)
                for number, check in enumerate(clause.checks, 1)
            ]
        sections.append(Section(clause.text, own))
    return sections


def _step(number: int, check: Check, name: str, margins: dict[str, sp.Expr]) -> Step:
    holds, fails = (
        {UP: "the condition holds", DOWN: "the condition fails"}.get(one, f"go to check {one + 1}")
        for one in check.after[:2]
    )
    remark = f"Check {number} is {_ROLES[check.role]}. If not negative, {holds}; otherwise {fails}."
    return Step(remark, [named(name, margins[name])])
