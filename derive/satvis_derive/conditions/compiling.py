"""What the calculator asks of the generator: conditions in, decisions and their kernels out."""

import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp

from satvis_derive.codegen.kernel import KernelModule
from satvis_derive.codegen.rendering import render_module
from satvis_derive.conditions.deciding import Check, decision
from satvis_derive.conditions.reading import Reader, placed
from satvis_derive.kernels.glossary import glossary
from satvis_derive.kernels.margins import link_kernel, written_out
from satvis_derive.language.arithmetic import reading_limit
from satvis_derive.language.syntax import Node
from satvis_derive.mechanics import constraints, quantities
from satvis_derive.mechanics.shorthands import shorthands_in
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.jobs.generated_conditions import Request
from satvis_runtime.jobs.rules import conditions_in
from satvis_runtime.search.criteria import DOWN

MAX_MARGINS = 200  # in all the conditions of one kind of link


class Clause(NamedTuple):
    """One of the parts that `and` joins at the top of a condition."""

    text: str
    place: str
    is_of_ground: bool
    checks: list[Check] | bool


def clauses_of(request: Request) -> list[Clause]:
    with reading_limit():
        reader = Reader(request)
    clauses = []
    for formula in request.conditions:
        with placed(formula), reading_limit():
            tree = reader.tree(formula.text)
            for part in _conjuncts(tree):
                text = " ".join(formula.text[slice(*part.span)].split())
                checks = decision(reader.logic(part))
                clauses.append(Clause(text, formula.place, reader.is_of_ground(part), checks))
            if len(margins_of(clauses)) > MAX_MARGINS or len(clauses) > MAX_MARGINS:
                raise SatvisError(
                    f"together, the conditions have more than {MAX_MARGINS} margins. Use fewer."
                )
    return clauses


def clauses_in(where: str | Sequence[str], surface_km: float) -> list[Clause]:
    """As for two satellites; or, if `site` or `sat` is named, for a site that is first."""
    request = Request(conditions_in(where, "--where"), (), 0, False, surface_km)
    clauses = clauses_of(request)
    is_of_ground = any(clause.is_of_ground for clause in clauses)
    return clauses_of(request._replace(site=1)) if is_of_ground else clauses


def margins_of(clauses: Sequence[Clause]) -> dict[sp.Expr, str]:
    """Each distinct margin, with the name of its kernel."""
    margins = dict.fromkeys(check.margin for clause in clauses for check in _checks(clause))
    return {margin: f"margin_{number}" for number, margin in enumerate(margins, 1)}


def kernel_module_of(clauses: Sequence[Clause]) -> KernelModule:
    """None of the user's text goes into it: only numbers, and names of our own."""
    kernels = [
        link_kernel(name, "One check of a condition: negative where it fails.", {"margin": margin})
        for margin, name in margins_of(clauses).items()
    ]
    return KernelModule(
        "conditions", "The margins of conditions.", __name__, kernels, glossary=glossary()
    )


def described(clauses: Sequence[Clause]) -> list[dict[str, Any]]:
    """The decisions, fit for JSON."""
    names = margins_of(clauses)
    return [
        {
            "text": clause.text,
            "place": clause.place,
            "is_of_ground": clause.is_of_ground,
            "always": clause.checks if isinstance(clause.checks, bool) else None,
            "checks": [[names[one.margin], *one.after, one.role] for one in _checks(clause)],
            "is_symmetric": all(_is_symmetric(check.margin) for check in _checks(clause)),
            "reach_km": _reach_km(_checks(clause)),
        }
        for clause in clauses
    ]


def compile_conditions(request: Request) -> dict[str, Any]:
    clauses = clauses_of(request)
    kernels = render_module(kernel_module_of(clauses))["numpy"]
    return {"clauses": described(clauses), "kernels": kernels}


def _conjuncts(tree: Node) -> Iterator[Node]:
    if tree.kind != "and":
        yield tree
        return
    for part in tree.parts:
        yield from _conjuncts(part)


def _checks(clause: Clause) -> list[Check]:
    return [] if isinstance(clause.checks, bool) else clause.checks


def _reach_km(checks: list[Check]) -> float | None:
    """The range beyond which the first check fails the clause, if it is a bound on range alone."""
    square = quantities.range_km() ** 2
    if not checks or checks[0].margin.free_symbols != {square}:
        return None
    margin, after, _ = checks[0]
    slope = margin.diff(square)
    if not slope.is_number or (after.holds if slope > 0 else after.fails) != DOWN:
        return None
    return float(sp.sqrt(max(0.0, float(-margin.subs(square, 0) / slope))))


def _is_symmetric(margin: sp.Expr) -> bool:
    """Whether it keeps its value when the ends change places, to 40 digits at a random point."""
    if any(shorthand.stem == "lifted" for shorthand in shorthands_in([margin])):
        return False  # slow to tell, and all but never so
    steps, values = written_out({"margin": margin})
    first, second = (
        [*r, *v] for r, v in ((constraints.r1, constraints.v1), (constraints.r2, constraints.v2))
    )
    inputs = set().union(*(one.free_symbols for one in (*steps.values(), *values.values())))
    point = {one: _random(one.name.removeprefix("late_")) for one in (*inputs, *first, *second)}
    swapped = dict(zip(first + second, (point[one] for one in second + first), strict=True))
    results = []
    for known in (point, point | swapped):
        for symbol, value in (*steps.items(), ("margin", values["margin"])):
            known[symbol] = value.xreplace(known).evalf(50)
        results.append(known["margin"])
    one, two = results
    return bool(one.is_Float and two.is_Float and abs(one - two) <= 1e-40 * abs(one))


def _random(seed: str) -> sp.Float:
    return sp.Float(random.Random(seed).random(), 50)
