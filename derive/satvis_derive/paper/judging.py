"""How a verdict on a printed statement is reached. No verdict is written down anywhere."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from satvis_derive.checking.comparison import Comparison, combined
from satvis_derive.checking.domain import Domain
from satvis_derive.checking.finding import Finding
from satvis_derive.checking.numerics import Counterexample
from satvis_derive.checking.series import Truncation, compare_to_order
from satvis_derive.paper.statements import Correction, Statement, Statements

Names: TypeAlias = Mapping[str, sp.Expr]  # what the derivation gives for each printed name


@dataclass(frozen=True)
class Trial:
    passed: bool
    evidence: str
    counterexample: Counterexample | None = None
    proved: bool = False

    @staticmethod
    def of(comparison: Comparison) -> "Trial":
        """For the paper, numerical agreement alone is not a pass."""
        proved = comparison.proved
        return Trial(proved, str(comparison), comparison.counterexample, proved)

    @staticmethod
    def refuted(counterexample: Counterexample) -> "Trial":
        return Trial.of(Comparison(False, 0, counterexample))


Test: TypeAlias = Callable[[Statements], Trial]


@dataclass(frozen=True)
class Check:
    id: str
    subject: str
    test: Test
    condition: str = ""  # under which a statement that fails `test` may still hold
    test_under_condition: Test | None = None


def judge(check: Check, statements: Statements, correction: Correction | None) -> Finding:
    trial = check.test(statements)
    texts = tuple(statement.text for statement in statements)
    if trial.passed:
        return Finding(check.id, "holds", trial.evidence, check.subject, texts, trial.proved)
    finding = Finding(
        check.id, "fails", trial.evidence, check.subject, texts, False, trial.counterexample
    )
    if check.test_under_condition and (within := check.test_under_condition(statements)).passed:
        evidence = f"Under the condition: {within.evidence}\n{trial.evidence}"
        finding = replace(
            finding, verdict="conditional", evidence=evidence, condition=check.condition
        )
    if correction and (corrected := check.test(correction.statements)).passed:
        finding = replace(
            finding,
            evidence=f"{finding.evidence}\nOnce corrected: {corrected.evidence}",
            corrected=tuple(statement.text for statement in correction.statements),
            correction=correction.words,
        )
    return finding


def identity(names: Names, domain: Domain, orders: Mapping[sp.Symbol, int] | None = None) -> Test:
    """Each equation's two sides are equal once every name has its derived meaning."""

    def compared(equation: Statement, among_others: bool) -> Comparison:
        result = compare_to_order(equation.right(names), equation.left(names), domain, orders or {})
        if not (result.counterexample and among_others):
            return result
        part = f"{result.counterexample.of} for {equation.text.partition(' = ')[0]}"
        return replace(result, counterexample=replace(result.counterexample, of=part))

    def test(statements: Statements) -> Trial:
        equations = [statement for statement in statements if statement.is_equation]
        trial = Trial.of(combined(compared(one, len(equations) > 1) for one in equations))
        if orders and trial.passed:
            return replace(trial, evidence=f"Compared {Truncation(orders)}. {trial.evidence}")
        return trial

    return test


def both(first: Test, second: Test) -> Test:
    def test(statements: Statements) -> Trial:
        one = first(statements)
        if not one.passed:
            return one
        two = second(statements)
        if not two.passed:
            return two
        return Trial(True, f"{one.evidence} {two.evidence}", proved=one.proved or two.proved)

    return test


def own_names(*symbols: sp.Symbol) -> dict[str, sp.Expr]:
    return {symbol.name: symbol for symbol in symbols}


def substituted(names: Names, values: Mapping[sp.Symbol, sp.Expr]) -> dict[str, sp.Expr]:
    return {name: meaning.xreplace(values) for name, meaning in names.items()}
