"""Rewrites of one expression that keep its value and lower its cost."""

from collections.abc import Set

import sympy as sp


def operation_count(expression: sp.Expr) -> int:
    """Arithmetic operations and calls, with a whole power counted as repeated products."""
    if expression.is_Atom or expression.is_number:
        return 0
    inner = sum(operation_count(part) for part in expression.args)
    if expression.is_Add or expression.is_Mul:
        is_negation = expression.is_Mul and expression.args[0] == -1
        return inner + len(expression.args) - 1 - int(is_negation)
    if expression.is_Pow and expression.exp.is_Integer:
        return inner + abs(int(expression.exp)) - 1
    return inner + 1


def in_horner_form(expression: sp.Expr) -> sp.Expr:
    """Nest every sum in the factor that most of its terms share. Nothing is expanded."""
    if expression.is_Atom:
        return expression
    if expression.is_Add:
        return _nested([in_horner_form(term) for term in expression.args])
    parts = [in_horner_form(part) for part in expression.args]
    return expression if tuple(parts) == expression.args else expression.func(*parts)


def _nested(terms: list[sp.Expr]) -> sp.Expr:
    powers = [_whole_powers(term) for term in terms]
    bases = sorted({base for found in powers for base in found}, key=sp.default_sort_key)
    shared = max(bases, key=lambda base: sum(base in found for found in powers), default=sp.S.One)
    exponents = [found.get(shared, 0) for found in powers]
    if sum(exponent > 0 for exponent in exponents) < 2:
        return sp.Add(*terms)
    common = shared ** min(exponent for exponent in exponents if exponent)
    inside = [term / common for term, exponent in zip(terms, exponents, strict=True) if exponent]
    outside = [term for term, exponent in zip(terms, exponents, strict=True) if not exponent]
    return common * _nested(inside) + _nested(outside)


def _whole_powers(term: sp.Expr) -> dict[sp.Expr, int]:
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(term) if not factor.is_number)
    return {base: int(power) for base, power in pairs if power.is_Integer and power > 0}


def split_by_dependence(
    expression: sp.Expr, changing: Set[sp.Symbol]
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The terms or factors that involve no changing symbol, and those that do."""
    fixed = [part for part in expression.args if not part.free_symbols & changing]
    return fixed, [part for part in expression.args if part.free_symbols & changing]
