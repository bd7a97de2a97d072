"""The verdicts on claims, and on the paper, as HTML pages."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from satvis_derive.checking.finding import Finding
from satvis_derive.claims.judging import Judgement
from satvis_derive.claims.notation import typesetter
from satvis_derive.documents.ordering import in_order
from satvis_derive.documents.pages import Display, page
from satvis_derive.language import trees
from satvis_derive.language.syntax import Node
from satvis_derive.language.typesetting import RELATIONS, Typesetter, width
from satvis_derive.paper.latex import paper_name, rows_of
from satvis_derive.paper.replay import TableReplay
from satvis_derive.paper.statements import Statement

_ROW_LETTERS = 66


@dataclass(frozen=True)
class Line:
    label: str
    display: Display
    unlike: Display | None = None  # what differs from this is marked


def claims_page(title: str, judgements: Sequence[Judgement]) -> str:
    entries = [(one.marked, _claim_lines(one), typesetter(one.claim.scope)) for one in judgements]
    findings = [one.marked for one in judgements]
    return page("claims.html", title=title, findings=findings, entries=entries)


def paper_page(findings: Sequence[Finding], tables: Sequence[TableReplay]) -> str:
    entries = [(one, _paper_lines(one), Typesetter(paper_name)) for one in findings]
    return page("paper.html", findings=findings, entries=entries, tables=tables)


def _claim_lines(judgement: Judgement) -> list[Line]:
    claim, mend, finding = judgement.claim, judgement.mend, judgement.marked
    scope, setter = claim.scope, typesetter(claim.scope)

    def display(left: Node, right: Node, sign: str = "=") -> Display:
        rows = setter.rows(right, max(_ROW_LETTERS - width(left), _ROW_LETTERS / 2))
        return Display(f"{setter.latex(left)} {RELATIONS[sign]}", rows)

    def alone(value: sp.Expr) -> Display:
        return Display("", setter.rows(in_order(value), _ROW_LETTERS))

    if mend:
        before, after = (display(claim.left, one) for one in (mend.before, mend.after))
        lines = [Line("Read as", before, after), Line("Mended", after, before)]
    else:
        lines = [Line("Read as", display(claim.left, claim.right))]
    lines += [Line("Given", display(one.left, one.right, one.sign)) for one in claim.given]
    lines += [
        Line("Where", display(trees.name(name), scope.definitions[name]))
        for name in scope.names_in(claim.trees)
        if name in scope.definitions
    ]
    lines += [
        Line("Own element", Display(rf"{name} \to", setter.rows(tree, _ROW_LETTERS)))
        for name, tree in scope.elements.items()
    ]
    if judgement.derived is not None:
        lines.append(Line("Derived", display(claim.left, in_order(judgement.derived))))
    if judgement.discrepancy is not None:
        lines.append(Line("Ratio" if finding.ratio else "Difference", alone(judgement.discrepancy)))
    return lines


def _paper_lines(finding: Finding) -> list[Line]:
    printed, corrected = (
        [Display(*rows_of(Statement(text))) for text in texts]
        for texts in (finding.formulas, finding.corrected)
    )
    if len(printed) != len(corrected):
        return [Line("Printed", x) for x in printed] + [Line("Corrected", x) for x in corrected]
    pairs = list(zip(printed, corrected, strict=True))
    return [
        *(Line("Printed", old, new) for old, new in pairs),
        *(Line("Corrected", new, old) for old, new in pairs if new != old),
    ]
