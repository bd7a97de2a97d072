"""Rewrites of one expression that keep its value and lower its cost."""

from collections import Counter
from collections.abc import Iterable

import sympy as sp

# A term of a sum: the factors with whole, positive powers, and the others.
_Term = tuple[dict[sp.Expr, int], list[sp.Expr]]


def operation_count(expressions: Iterable[sp.Expr]) -> int:
    """Arithmetic operations and calls, with a whole power counted as repeated products."""
    counts: dict[sp.Basic, int] = {}

    def count(value: sp.Basic) -> int:
        if value not in counts:
            inner = sum(count(part) for part in value.args)
            is_free = value.is_Atom or (not inner and value.is_number)
            counts[value] = 0 if is_free else inner + _own_operations(value)
        return counts[value]

    return sum(count(sp.S(expression)) for expression in expressions)


def _own_operations(value: sp.Basic) -> int:
    if value.is_Add or value.is_Mul:
        is_negation = value.is_Mul and value.args[0] == -1
        return len(value.args) - 1 - int(is_negation)
    if value.is_Pow and value.exp.is_Integer:
        return abs(int(value.exp)) - 1
    return 1


def in_horner_form(expression: sp.Expr) -> sp.Expr:
    """Nest every sum in the factor that most of its terms share. Nothing is expanded."""
    if expression.is_Atom:
        return expression
    parts = [in_horner_form(part) for part in expression.args]
    if expression.is_Add:
        return _nested([_as_term(part) for part in parts])
    return expression if tuple(parts) == expression.args else expression.func(*parts)


def _as_term(product: sp.Expr) -> _Term:
    powers, others = {}, []
    for factor in sp.Mul.make_args(product):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if power.is_Integer and power.p > 0 and not factor.is_number:
            powers[base] = power.p
        else:
            others.append(factor)
    return powers, others


def _nested(terms: list[_Term]) -> sp.Expr:
    groups = []
    while shares := Counter(base for powers, _ in terms for base in powers):
        most = max(shares.values())
        if most < 2:
            break
        shared = min((base for base in shares if shares[base] == most), key=sp.default_sort_key)
        inside = [term for term in terms if shared in term[0]]
        terms = [term for term in terms if shared not in term[0]]
        common = min(powers[shared] for powers, _ in inside)
        for powers, _ in inside:
            if left := powers.pop(shared) - common:
                powers[shared] = left
        groups.append(shared**common * _nested(inside))
    for powers, others in terms:
        groups.append(sp.Mul(*others, *(base**power for base, power in powers.items())))
    return sp.Add(*groups)
