"""The gradient of a chain of steps, as more steps: the chain rule, from the last step back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp


def gradient(
    value: sp.Expr, steps: Mapping[sp.Symbol, sp.Expr], variables: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The derivatives by the variables, and the steps that they need, the given ones first.

    They cost about twice the value itself, however many variables there are.
    """
    varying = set(variables)
    partials = {}
    for symbol, step in steps.items():
        if found := _partials(step, varying):
            partials[symbol] = found
            varying.add(symbol)
    shares = defaultdict(list, {one: [slope] for one, slope in _partials(value, varying).items()})
    all_steps = dict(steps)
    for symbol in reversed(partials):
        total = sp.Add(*shares[symbol])
        if total.args:
            all_steps[name := sp.Symbol(f"_by_{symbol.name}")] = total
            total = name
        for used, slope in partials[symbol].items():
            shares[used].append(total * slope)
    return [sp.Add(*shares[variable]) for variable in variables], all_steps


def _partials(value: sp.Expr, varying: set[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """All of them in one pass, where `diff` would take one for each symbol."""
    if value.is_Atom:
        return {value: sp.S.One} if value in varying else {}
    shares = defaultdict(list)
    for place, part in enumerate(value.args):
        if inner := _partials(part, varying):
            outer = _by_argument(value, place)
            for symbol, slope in inner.items():
                shares[symbol].append(outer * slope)
    return {symbol: sp.Add(*parts) for symbol, parts in shares.items()}


def _by_argument(value: sp.Expr, place: int) -> sp.Expr:
    if value.is_Add:
        return sp.S.One
    if value.is_Mul:
        return sp.Mul(*value.args[:place], *value.args[place + 1 :])
    if value.is_Pow:
        return (
            value.base ** (value.exp - 1) * value.exp if place == 0 else value * sp.log(value.base)
        )
    return value.fdiff(place + 1)
