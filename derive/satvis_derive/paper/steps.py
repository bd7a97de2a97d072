"""Section 5: each step of the algorithm, proved where it is algebra and run where it is not."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import sympy as sp

from satvis_derive.checking.comparison import combined, compare
from satvis_derive.checking.numerics import Counterexample
from satvis_derive.mechanics.symbols import e
from satvis_derive.paper import conic_steps
from satvis_derive.paper.algorithm import Run
from satvis_derive.paper.conic_steps import Conic, conic_of, conics
from satvis_derive.paper.gravity import fixed_angles_check
from satvis_derive.paper.judging import Check, Test, Trial, both, identity
from satvis_derive.paper.statements import Statements, all_corrected

FEW_STEPS = 50  # a good start needs about five
NANORADIAN = 1e-9

_ECCENTRICITIES = ("0.5", "1", "1.164", "0", "0.999", "1.001", "3")
_HYPERBOLAS = ("1.164", "1.001", "3")
_ROUND_ELLIPSES = ("0.5", "0.001", "0.7")
_NEAR_PERIAPSIS = ("0.1", "-0.1", "0.001", "0")
_OVER_AN_ORBIT = ("2", "-2", "0.1", "1", "3", "4", "6", "100")
_FAR_OUT = ("119", "20", "1", "0.001", "0", "-5", "1e4", "-1e8")
_OUTBOUND = ("0", "0.001", "1", "1e4", "1e8")
_WHERE_NEWTON_WANDERS = ("0.381", *(f"{k / 50}" for k in range(1, 26)))


def algorithm_checks() -> list[Check]:
    hyperbola, parabola, ellipse = conics()
    barker = identity(conic_steps.barker_names(), {})
    motion = identity(conic_steps.motion_names(), {})
    sizes = [
        Check(
            f"step-{number}",
            f"The mean motion on the {conic.name}",
            both(_selects(number, conic), identity(conic_steps.size_names(conic), conic.domain)),
        )
        for number, conic in enumerate(conics(), start=1)
    ]
    return [
        *sizes,
        Check("step-4", "The mean anomaly", motion),
        Check("step-5", "When to solve the hyperbolic equation", _selects(5, hyperbola)),
        Check("step-5a", "The start for the hyperbola", _solves("5a", _HYPERBOLAS, _FAR_OUT)),
        _newton_check(5, hyperbola),
        _arctangent_check(5, hyperbola, ("1.164", "1.5", "3")),
        Check("step-6", "When to solve Barker's equation", _selects(6, parabola)),
        Check("step-6a", "Barker's equation: A", barker),
        Check(
            "step-6b",
            "Barker's equation: B",
            both(barker, _solves("6b", ["1"], ["-1e8", "-1e4", "-1", *_OUTBOUND])),
            "the arithmetic is exact, or M is not negative",
            both(barker, _solves("6b", ["1"], _OUTBOUND)),
        ),
        Check("step-6c", "Barker's equation: tan(f/2)", barker),
        Check("step-6d", "The true anomaly on the parabola", barker),
        Check("step-7", "When to solve Kepler's equation", _selects(7, ellipse)),
        Check(
            "step-7a",
            "The start for the ellipse",
            _solves("7a", ["0.99", "0.5", "0.9999"], [*_WHERE_NEWTON_WANDERS, *_OVER_AN_ORBIT]),
            f"e is at most {_ROUND_ELLIPSES[-1]}",
            both(_contracts, _solves("7a", _ROUND_ELLIPSES, _OVER_AN_ORBIT)),
        ),
        _newton_check(7, ellipse),
        _arctangent_check(7, ellipse, _ROUND_ELLIPSES),
        Check("step-8", "The distance from the centre", motion),
        fixed_angles_check(),
    ]


def _newton_check(number: int, conic: Conic) -> Check:
    test = identity(conic_steps.newton_names(conic), conic.domain)
    return Check(f"step-{number}b", f"Newton's step on the {conic.name}", test)


def _arctangent_check(number: int, conic: Conic, eccentricities: Sequence[str]) -> Check:
    names = conic_steps.newton_names(conic)

    def same(*functions: sp.FunctionClass) -> Test:
        def test(statements: Statements) -> Trial:
            claimed, derived = statements[0].right(names), statements[0].left(names)
            trial = Trial.of(
                combined(compare(one(claimed), one(derived), conic.domain) for one in functions)
            )
            compared = " and ".join(f"{function} f" for function in functions)
            return replace(trial, evidence=f"Compared in {compared}. {trial.evidence}")

        return test

    return Check(
        f"step-{number}d",
        f"The true anomaly on the {conic.name}",
        both(_solves(f"{number}d", eccentricities, _OVER_AN_ORBIT), same(sp.sin, sp.cos)),
        "the satellite is within 90° of periapsis",
        both(same(sp.tan), _solves(f"{number}d", eccentricities, _NEAR_PERIAPSIS)),
    )


def _selects(number: int, conic: Conic) -> Test:
    """The step's condition is met by its own kind of conic, and by no other."""
    id, output = f"step-{number}", "n" if number < 4 else "f"

    def test(statements: Statements) -> Trial:
        for eccentricity in _ECCENTRICITIES:
            size = math.inf if eccentricity == "1" else 1 / (1 - float(eccentricity))
            at = {"e": eccentricity, "q": "1", "k": "1", "mu": "1", "M": "1"}
            run = _run(id, statements, {**at, "a": str(size)})
            taken = run.is_met(statements[0])
            if taken != (conic_of(eccentricity) is conic):
                outcome = _outcome(run, number, output) if taken else "nothing"
                truth = _true_values(eccentricity, at["M"])[output]
                return Trial.refuted(
                    Counterexample(at, outcome, f"{output} = {truth:.6g}", "the step, when run,")
                )
        condition = statements[0]
        relation = sp.Rel(condition.left({"e": e}), condition.right({"e": e}), condition.parts[1])
        selected = sp.solveset(relation, e, sp.Interval(0, sp.oo))
        exact = selected == conic.eccentricities
        what = f"just the {conic.name}" if exact else selected
        return Trial(exact, f"Solved for e, the condition selects {what}.", proved=exact)

    return test


def _outcome(run: Run, number: int, output: str) -> str:
    try:
        run.step(f"step-{number}")
        if number > 4:
            run.solve(number)
    except ArithmeticError as error:
        return str(error)
    return f"{output} = {float(run.values[output]):.6g}"


def _solves(part: str, eccentricities: Sequence[str], mean_anomalies: Sequence[str]) -> Test:
    """With its other parts corrected, the step finds the true anomaly, and soon."""

    def test(statements: Statements) -> Trial:
        most_steps = 0
        cases = list(itertools.product(eccentricities, mean_anomalies))
        for eccentricity, mean_anomaly in cases:
            at = {"e": eccentricity, "M": mean_anomaly}
            run = _run(f"step-{part}", statements, at)
            outcome = _outcome(run, int(part[0]), "f")
            truth = _true_values(eccentricity, mean_anomaly)["f"]
            error = math.remainder(float(run.values.get("f", math.nan)) - truth, math.tau)
            if run.newton_steps > FEW_STEPS and "f" in run.values:
                outcome = f"{outcome} only after {run.newton_steps} steps"
            if not abs(error) < NANORADIAN or run.newton_steps > FEW_STEPS:
                return Trial.refuted(
                    Counterexample(at, outcome, f"f = {truth:.6g}", "the step, run in float64,")
                )
            most_steps = max(most_steps, run.newton_steps)
        speed = f", in at most {most_steps} steps" if most_steps else ""
        return Trial(
            True, f"Run in float64 on {len(cases)} cases, it finds f to a nanoradian{speed}."
        )

    return test


def _contracts(statements: Statements) -> Trial:
    """Newton's error obeys ε' ≤ Kε², with K = max|M″|/(2 min M′), so it shrinks if Kε < 1."""
    _, _, ellipse = conics()
    anomaly, mean_anomaly = ellipse.anomaly, ellipse.mean_anomaly
    start = statements[0].right({"e": e, "M": mean_anomaly})
    swing = dict.fromkeys((sp.sin(anomaly), sp.cos(anomaly)), sp.AccumBounds(-1, 1))
    error, slope, bend = (
        abs(one.subs(e, sp.Rational(_ROUND_ELLIPSES[-1])).xreplace(swing))
        for one in (start - anomaly, mean_anomaly.diff(anomaly), mean_anomaly.diff(anomaly, 2))
    )
    if not isinstance(error, sp.AccumBounds) or error.free_symbols:
        return Trial(False, "The error of the start has no bound.")
    factor = bend.max / (2 * slope.min) * error.max
    evidence = f"Newton's error bound shrinks by a factor of {float(factor):.2f} or less a step."
    return Trial(bool(factor < 1), evidence)


def _run(id: str, statements: Statements, inputs: dict[str, str]) -> Run:
    steps = {**all_corrected(), id: statements}
    return Run(steps, {name: float(value) for name, value in inputs.items()})


@cache
def _true_values(eccentricity: str, mean_anomaly: str) -> dict[str, float]:
    return conic_of(eccentricity).true_values(eccentricity, mean_anomaly)
