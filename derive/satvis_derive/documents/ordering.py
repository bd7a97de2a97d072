"""A SymPy expression as the tree that a textbook would print: large terms first, 3/2 in front."""

import re
from collections.abc import Sequence

import sympy as sp

from satvis_derive.language import trees
from satvis_derive.language.syntax import Node
from satvis_derive.mechanics.lagrange import PARTIALS

_BRACKET = 2  # its place among factors
_DERIVATIVES = {*PARTIALS.values(), *sp.symbols("K_a K_ex K_ey K_ix K_iy")}
_SMALL = ("e", "e1", "e2", "kappa", "sigma")
_BELOW_ONE = ("eta", "sin_lat", "s", "x", "D")
_FIRST_FACTORS = ("n", "mu", "h", "J", "Re", "a", "p", "e", "eta")


def in_order(value: sp.Expr) -> Node:
    if value.is_Add:
        return trees.total(map(in_order, _by_size(value.args)))
    coefficient, rest = value.as_coeff_Mul()
    if coefficient.is_negative:
        return trees.negative(in_order(_scaled(-coefficient, rest)))
    if value.is_Number:
        return trees.number(re.sub(r"\.?0*(?=e|$)", "", str(value)) if value.is_Float else value)
    if value.is_Atom:
        return trees.name(getattr(value, "name", str(value)))
    if value.is_Mul or _is_divisor(value):
        return _product(coefficient, sp.Mul.make_args(rest))
    if value.is_Pow:
        base, exponent = map(in_order, value.args)
        return trees.call("sqrt", base) if value.exp == sp.S.Half else trees.power(base, exponent)
    function = type(value).__name__
    return trees.call({"Abs": "abs"}.get(function, function), *map(in_order, value.args))


def _scaled(coefficient: sp.Expr, rest: sp.Expr) -> sp.Expr:
    """SymPy would multiply a lone bracket out."""
    if coefficient == 1 or rest == 1:
        return coefficient * rest
    return sp.Mul(coefficient, *sp.Mul.make_args(rest), evaluate=False)


def _by_size(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    ordered = sorted(terms, key=lambda one: (*_smallness(one), _is_negative(one), str(one)))
    first, second = ordered[:2]
    is_difference = len(ordered) == 2 and _is_negative(first) and not _is_negative(second)
    return (
        ordered[::-1]
        if is_difference and _smallness(first)[0] == _smallness(second)[0]
        else ordered
    )


def _smallness(value: sp.Expr) -> tuple[float, ...]:
    """Its order in the zonals, the highest of them, and its order in e and in what is below 1."""
    if value.is_Add:
        return min(map(_smallness, value.args))
    if value.is_Mul:
        return tuple(map(sum, zip(*map(_smallness, value.args), strict=True)))
    if value.is_Pow and value.exp.is_number:
        return tuple(float(value.exp) * order for order in _smallness(value.base))
    name = value.name if value.is_Symbol else ""
    if found := re.fullmatch(r"J(\d+)", name):
        return (1 if found[1] == "2" else 2), int(found[1]), 0, 0  # the others are about J2²
    return 0, 0, name in _SMALL, name in _BELOW_ONE or isinstance(value, sp.sin | sp.cos)


def _product(coefficient: sp.Expr, factors: Sequence[sp.Expr]) -> Node:
    factors = sorted(factors, key=_place)
    above = [one for one in factors if not _is_divisor(one)]
    below = [one.base**-one.exp for one in factors if _is_divisor(one)]
    over_line = [one for one in above if _place(one)[0] < _BRACKET]
    is_one_fraction = any(_place(one)[0] >= _BRACKET for one in below) or (below and not over_line)
    if is_one_fraction or over_line == above:
        over_line = [one for one in above if one not in _DERIVATIVES]
    elif not below and not any(one.as_base_exp()[0].is_Add for one in above):
        over_line = []
    top, bottom = coefficient.as_numer_denom()
    front = []
    if over_line != above and bottom != 1:
        front, top, bottom = [in_order(coefficient)], sp.S.One, sp.S.One
    over, under = (
        [in_order(one) for one in part if one != 1]
        for part in ([top, *over_line], [bottom, *below])
    )
    divisor = [Node("reciprocal", (trees.product(under),))] if under else []
    fraction = trees.factors_of(trees.product([*over, *divisor])) if over or under else ()
    return trees.product(
        [*front, *fraction, *(in_order(one) for one in above if one not in over_line)]
    )


def _place(factor: sp.Expr) -> tuple[int, int, str]:
    """Numbers, letters, brackets, and last the functions, whose arguments have no brackets."""
    base = factor.as_base_exp()[0]
    if base in _DERIVATIVES:
        return 4, 0, ""
    if base.is_Symbol:
        letter = re.sub(r"\d+$", "", base.name)
        return 1, (*_FIRST_FACTORS, letter).index(letter), base.name
    if base.is_Function:
        return 3, len(base.args[0].args), str(base.args[0]) + str(base.func)[::-1]
    return (
        0 if base.is_number or (base.is_Mul and not base.has(sp.Add)) else _BRACKET,
        sp.count_ops(base),
        str(base),
    )


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_negative)


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)
