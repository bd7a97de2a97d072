"""Says when the terms of a claim cannot have the same units."""

from typing import TypeAlias

import sympy as sp

from satvis_derive.claims.quantities import IN_COORDINATES, alpha, r1, r2
from satvis_derive.claims.scope import ZONALS
from satvis_derive.mechanics.anomalies import ANOMALIES
from satvis_derive.mechanics.symbols import Re, S, a, argp, e, eta, i, mu, n, p, r, raan, u

Units: TypeAlias = sp.Expr | None  # None where a symbol's units are not known

_km, _s = sp.symbols("km s", positive=True)
_UNITS = {
    **dict.fromkeys((e, eta, i, raan, argp, u, *ANOMALIES, *ZONALS), sp.S.One),
    **dict.fromkeys((a, p, r, Re, S, r1, r2, *IN_COORDINATES[alpha].free_symbols), _km),
    alpha: _km**2,
    n: 1 / _s,
    mu: _km**3 / _s**2,
}


class _Disagreement(Exception):
    pass


def disagreement(right: sp.Expr, left: sp.Expr, names: tuple[str, str]) -> str:
    """A sentence, or nothing."""
    found = []
    for side, name in zip((right, left), names, strict=True):
        try:
            found.append(_units(side))
        except _Disagreement as error:
            return f"The dimensions disagree: {name} {error}."
    if None in found or found[0] == found[1]:
        return ""
    ours, theirs = map(_words, found)
    return f"The dimensions disagree: {names[0]} is {ours}, and {names[1]} is {theirs}."


def _units(part: sp.Expr) -> Units:
    if part.is_Symbol:
        return sp.S.One if isinstance(part, sp.Dummy) else _UNITS.get(part)
    if part.is_Atom:
        return None if part == 0 else sp.S.One
    if isinstance(part, sp.Integral):
        return _units(part.function)
    inner = [_units(argument) for argument in part.args]
    known = list(dict.fromkeys(units for units in inner if units is not None))
    if part.is_Mul:
        return None if None in inner else sp.Mul(*inner)
    if part.is_Pow:
        return None if inner[0] is None else inner[0] ** part.exp
    if part.is_Add or isinstance(part, sp.Abs | sp.atan2):
        if len(known) > 1:
            raise _Disagreement(f"adds a term that is {_words(known[0])} to one {_words(known[1])}")
        return sp.S.One if isinstance(part, sp.atan2) else next(iter(known), None)
    if known and known[0] != 1 and not isinstance(part, sp.log | sp.sign):
        raise _Disagreement(f"takes the {part.func} of something {_words(known[0])}")
    return sp.S.One


def _words(units: sp.Expr) -> str:
    return "without dimension" if units == 1 else f"in {units}"
