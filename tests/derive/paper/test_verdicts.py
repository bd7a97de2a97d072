import re
import subprocess
import sys

import pytest

from satvis_derive.paper.findings import checks, findings
from satvis_derive.paper.judging import judge
from satvis_derive.paper.statements import Correction, Statement, corrections, printed

FAILS = [
    *("sign-blocked", "3.1.4", "3.5-psi", "3.6", "potential-J4", "disturbing-J3", "average"),
    *("4.1", "lagrange-argp", "node-integral", "secular-M", "step-2", "step-5a", "step-6"),
]
CONDITIONAL = [
    *("coplanar", "variation-long", "variation-short", "lagrange-i"),
    *("step-5d", "step-6b", "step-7a", "step-7d", "step-9"),
]
STOPPING_RULES = ["step-5c", "step-7c"]
HOLDS = [id for id in printed() if id not in FAILS + CONDITIONAL + STOPPING_RULES]
OTHER_RELATIONS = {"<": [">", "<="], ">": ["<", ">="], "==": ["<=", ">="]}


def check_of(id):
    (check,) = (one for one in checks() if one.id == id)
    return check


def mutants(text):
    """Each sign turned, each coefficient and exponent raised, and the whole negated or doubled."""
    left, relation, right = re.split(r" ([<>=]=?) ", text)
    changed = [
        right[: found.start()] + {"+": "-", "-": "+"}[found[0]] + right[found.end() :]
        for found in re.finditer(r"[-+]", right)
    ]
    changed += [
        f"{right[: found.start()]}{int(found[0]) + 1}{right[found.end() :]}"
        for found in re.finditer(r"\b\d+\b", right)
    ]
    if right != "0":
        changed += [f"-({right})", f"1.000000001*({right})"]
    yield from (f"{left} {relation} {one}" for one in changed)
    for other in OTHER_RELATIONS.get(relation, []):
        if left == "e" or "=" not in other:  # R = 0 is only a boundary
            yield f"{left} {other} {right}"


def test_the_verdicts():
    assert {finding.id: finding.verdict for finding in findings()} == {
        **dict.fromkeys(HOLDS, "holds"),
        **dict.fromkeys(FAILS, "fails"),
        **dict.fromkeys(CONDITIONAL, "conditional"),
    }


def test_each_verdict_comes_with_what_it_needs():
    for finding in findings():
        holds = finding.verdict == "holds"
        assert finding.proved == holds
        assert bool(finding.counterexample) == bool(finding.corrected) == (not holds)
        assert bool(finding.condition) == (finding.verdict == "conditional")
    assert set(corrections()) == {*FAILS, *CONDITIONAL}


@pytest.mark.parametrize("id", HOLDS)
def test_every_mutation_turns_a_statement_that_holds(id):
    statements = printed()[id]
    tried = 0
    for place, statement in enumerate(statements):
        for text in mutants(statement.text):
            mutated = (*statements[:place], Statement(text), *statements[place + 1 :])
            assert judge(check_of(id), mutated, None).verdict == "fails", text
            tried += 1
    assert tried >= 2


@pytest.mark.parametrize("id", FAILS + CONDITIONAL)
def test_the_correction_turns_a_statement_that_does_not_hold(id):
    assert judge(check_of(id), corrections()[id].statements, None).verdict == "holds"


@pytest.mark.parametrize("id", CONDITIONAL)
def test_a_conditional_statement_with_its_sign_turned_fails(id):
    first, *rest = printed()[id]
    left, right = first.text.split(" = ")
    mutated = (Statement(f"{left} = -({right})"), *rest)
    assert judge(check_of(id), mutated, None).verdict == "fails"


def test_a_wrong_correction_is_not_reported():
    wrong = Correction("Still wrong.", (Statement("mean_a_over_r_cubed = (1 - e**2)**(-1/2)"),))
    finding = judge(check_of("average"), printed()["average"], wrong)
    assert (finding.verdict, finding.corrected, finding.correction) == ("fails", (), "")


def test_the_derivation_imports_nothing_of_the_paper():
    script = """
import importlib, pkgutil, sys
import satvis_derive.mechanics as mechanics
for module in pkgutil.iter_modules(mechanics.__path__, "satvis_derive.mechanics."):
    importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "satvis_derive.mechanics.secular" in loaded
    assert "satvis_derive.paper" not in loaded
