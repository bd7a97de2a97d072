"""What can be said of a claim beyond its verdict: the misprint, the order, what was left out."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import Literal, TypeVar

import sympy as sp

from satvis_derive.checking.comparison import POINTS, differs
from satvis_derive.checking.misprints import Mend, Search
from satvis_derive.checking.probes import Probe
from satvis_derive.checking.series import Truncation, first_left_out
from satvis_derive.checking.simplest import simplest
from satvis_derive.checking.taylor import NoSeries
from satvis_derive.claims.claims_file import HIGHEST_ORDER
from satvis_derive.claims.deciding import Decision, decide
from satvis_derive.claims.functions import ARITIES
from satvis_derive.claims.quantities import ELEMENTS, orders_of
from satvis_derive.claims.scope import STAND_INS, ZONALS
from satvis_derive.claims.setting import Setting, derived
from satvis_derive.language import trees
from satvis_derive.language.syntax import Node, read_tree
from satvis_derive.language.work_limit import Allowance, TooMuchWork, work_limit
from satvis_derive.mechanics.anomalies import MOVING, E
from satvis_derive.mechanics.symbols import M, Re, argp, e, i, raan
from satvis_runtime.basics.errors import SatvisError

Result = TypeVar("Result")

_MAX_LINES_RUN = 8_000_000  # for each remark
_MAX_LINES_TO_CONFIRM = 40_000_000  # all the mends of one search, or all the lower orders
_MOST_SYMBOLIC_EDITS = 200  # within a mean or a derivative, each of which is taken anew
_MAX_LINES_OF_EDITS = 20_000_000  # for all of those
_MOST_WRITTEN_OUT = 4000  # nodes of a formula with its definitions in place
_LONGEST_SHOWN = 400
_COMMON_FACTORS = (
    *("(Re/p)", "(Re/p)**2", "(Re/p)**3", "(Re/p)**4", "(Re/a)", "(Re/a)**2", "(Re/a)**3", "(a/r)"),
    *("(a/r)**2", "(a/r)**3", "sqrt(1 - e**2)", "(1 - e**2)", "(1 - e**2)**(3/2)", "(1 - e**2)**2"),
    *("(1 - e)", "(1 + e)", "sqrt(mu)", "sqrt(a)", "sqrt(p)", "(2*pi)"),
)


def attempt(
    work: Callable[[], Result], lines: int = _MAX_LINES_RUN, shared: Allowance | None = None
) -> Result | None:
    """A remark that is too costly, or that has no meaning here, is left out."""
    try:
        with work_limit(lines, shared):
            return work()
    except (TooMuchWork, SatvisError, NoSeries, ArithmeticError, sp.PolynomialError):
        return None


def unchecked_terms(decision: Decision) -> dict[sp.Expr, sp.Expr | None] | None:
    """The lowest terms by which the sides still differ, if they do. There may be none to name."""
    setting = decision.setting
    for branch in setting.branches if decision.truncation else ():
        claimed, derived = setting.sides(branch)
        if attempt(lambda: differs(claimed, derived, setting.domain, branch)) is not False:  # noqa: B023
            arguments = (claimed - derived, decision.truncation, setting.domain, branch)
            found = attempt(lambda: first_left_out(*arguments)) or {}  # noqa: B023
            return {key: _shown(term, decision) for key, term in found.items()}
    return None


def discrepancy(decision: Decision) -> tuple[Literal["difference", "ratio"], sp.Expr] | None:
    """Of the two sides, or of the terms that fail: whichever is the shorter."""
    setting, claimed, derived = decision.setting, decision.claimed_term, decision.derived_term
    if not decision.truncation and not decision.branch.solution:
        as_written = {setting.right - setting.left: "difference"}
    else:
        as_written = {}
    forms = [("difference", _shown(one, decision)) for one in (claimed - derived, *as_written)]
    if claimed != 0 and derived != 0 and not decision.truncation.together:
        forms.append(("ratio", _shown(claimed / derived, decision)))
    found = [(kind, form) for kind, form in forms if form is not None]
    return min(found, key=lambda one: len(str(one[1])), default=None)  # type: ignore[return-value]


def _shown(expression: sp.Expr, decision: Decision) -> sp.Expr | None:
    """In the lowest term by which two series in e differ, E may be read as M."""
    setting = decision.setting
    if e in decision.truncation.together and (setting.right + setting.left).has(M):
        expression = expression.xreplace({E: M})
    if expression.has(sp.Integral):
        return None
    form = attempt(lambda: simplest(expression))
    return form if form is not None and len(str(form)) <= _LONGEST_SHOWN else None


def lower_orders(decision: Decision) -> Iterator[Truncation]:
    """For each small parameter, the most terms through which the claim does hold."""
    setting, compared = decision.setting, decision.truncation
    claimed, derived = setting.sides(decision.branch)
    symbols = claimed.free_symbols | derived.free_symbols
    (point, *_) = decision.branch.usual(symbols, setting.domain, POINTS)
    declared = [x for x, span in setting.claim.scope.ranges.items() if span.low <= 0 <= span.high]
    rates = any(one.is_rate for one in setting.claim.quantities.values())
    highest = {**(orders_of(setting.claim.model) if rates else {}), **compared.together}

    def through(parameter: sp.Symbol, order: int) -> Truncation:
        if parameter in compared.alone:
            return replace(compared, alone={**dict.fromkeys(compared.alone, 0), parameter: order})
        return replace(compared, together={**compared.together, parameter: order})

    def last_agreeing(parameter: sp.Symbol) -> Truncation | None:
        """Orders at which both sides are still zero say nothing."""
        found = None
        for order in range(highest.get(parameter, HIGHEST_ORDER) + 1):
            probe = Probe(point, through(parameter, order), derived, lambda _: None)
            if abs(probe.of_expression(claimed) - probe.target) > 1e-15 * abs(probe.target):
                break
            if probe.target or (order and derived == 0):
                found = through(parameter, order)
        return found

    confirming = Allowance(_MAX_LINES_TO_CONFIRM)

    def holds(lower: Truncation) -> bool:
        return bool(attempt(lambda: decide(setting, lower).holds, confirming.lines, confirming))

    for parameter in dict.fromkeys([*compared.together, *compared.alone, e, *ZONALS, *declared]):
        lower = attempt(lambda: last_agreeing(parameter)) if parameter in symbols else None  # noqa: B023
        if lower and holds(lower):
            yield lower


def misprint(decision: Decision, ratio: sp.Expr | None) -> Mend | None:
    claim = decision.setting.claim
    scope = claim.scope
    used = scope.names_in([claim.right])
    definitions = {name: scope.definitions[name] for name in used if name in scope.definitions}
    if _size(claim.right, definitions) > _MOST_WRITTEN_OUT:
        definitions = {}
    names = _likely_names(decision)
    budget = iter(range(_MOST_SYMBOLIC_EDITS))
    editing, confirming = Allowance(_MAX_LINES_OF_EDITS), Allowance(_MAX_LINES_TO_CONFIRM)

    def confirm(mended: Node) -> bool:
        def holds() -> bool:
            again = replace(claim, right=scope.read_formula(trees.as_arithmetic(mended)))
            return decide(Setting(again)).holds

        return bool(attempt(holds, confirming.lines, confirming))

    def probes() -> list[Probe]:
        values = [derived(claim, trees.name(name)) for name in names]
        setting = Setting(claim, {x for value in values for x in value.free_symbols})

        @cache
        def meaning(tree: Node) -> sp.Expr | None:
            if tree.kind != "name" and next(budget, None) is None:
                return None
            shared = None if tree.kind == "name" else editing
            value = attempt(lambda: setting.written_out(derived(claim, tree)), shared=shared)
            is_cheap = value is not None and (
                tree in claim.right.walk() or not value.has(sp.Integral)
            )
            return value if is_cheap else None

        everything = [setting.right, setting.left, *values]
        symbols = {x for value in everything for x in setting.written_out(value).free_symbols}
        found = []
        for branch in setting.branches:

            def on_branch(tree: Node, solution: object = branch.solution) -> sp.Expr | None:
                value = meaning(tree)
                return None if value is None else value.xreplace(solution)

            points = branch.usual(symbols - set(branch.solution), setting.domain, POINTS)
            target = setting.sides(branch)[1]
            found += [Probe(one, decision.truncation, target, on_branch) for one in points[1:5]]
        return found

    vocabulary = scope.vocabulary
    factors = [_tree(text, vocabulary.names, vocabulary.functions) for text in _COMMON_FACTORS]
    if ratio is not None and len(sp.Mul.make_args(ratio.as_coeff_Mul()[1])) == 1:
        lost = 1 / ratio
        factors.append(
            _tree(str(lost), vocabulary.names, vocabulary.functions)
            if sp.denom(lost).is_number
            else None
        )
    try:
        search = Search(
            claim.right,
            probes(),
            confirm,
            names,
            vocabulary.angles,
            vocabulary.functions,
            ARITIES,
            definitions,
            [one for one in factors if one and set(scope.names_in([one])) <= set(names)],
        )
        return search.mend()
    except (SatvisError, ArithmeticError):
        return None


def _likely_names(decision: Decision) -> list[str]:
    """One name for each symbol that could belong in the formula, but not the answer itself."""
    setting = decision.setting
    claim, scope = setting.claim, setting.claim.scope
    present = setting.left.free_symbols | setting.right.free_symbols
    likely = {*present, *scope.ranges, sp.pi}
    if present & {*ELEMENTS.values(), *MOVING}:
        likely |= {*ELEMENTS.values(), *(claim.model.values if present & {Re, *ZONALS} else ())}
    if present & set(MOVING):
        likely |= {*MOVING, argp}
    if present & {raan, argp}:
        likely |= {i, raan, argp}
    written = scope.names_in([claim.right])
    by_meaning = {meaning: name for name, meaning in scope.symbols.items() if meaning in likely}
    by_meaning |= {scope.symbols.get(name, name): name for name in written}
    answer = scope.expression(claim.left)
    is_quantity = answer in STAND_INS.values()
    return [
        name for one, name in by_meaning.items() if name in written or is_quantity or one != answer
    ]


def _tree(text: str, names: Collection[str], functions: Collection[str]) -> Node | None:
    try:
        return trees.tidied(read_tree(text, names, functions))
    except SatvisError:
        return None


def _size(formula: Node, definitions: dict[str, Node]) -> int:
    @cache
    def size(tree: Node) -> int:
        inner = (definitions.get(node.text) for node in tree.walk())
        return sum(1 if one is None else size(one) for one in inner)

    return size(formula)
