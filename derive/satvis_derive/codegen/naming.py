"""Gives each stored value the name of what it stands for, and numbers the rest."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count

import sympy as sp

from satvis_derive.codegen.functions import is_variable_name
from satvis_derive.codegen.graph import symbols_in

_LONGEST_NAME = 26
_UNIT = re.compile(r"_(km|rad|deg)\d?(_s\d?)?$")
_NUMBERED = re.compile(r"t\d+")
_MULTIPLES = {sp.S.Half: "half_{}", sp.S(2): "twice_{}"}


@dataclass(frozen=True)
class Line:
    value: sp.Expr
    pattern: str = ""  # such as "sin_{}", for a value that is named after its subject
    subject: sp.Expr = sp.S.One


def names_for(
    lines: Mapping[sp.Symbol, Line],
    given: Mapping[sp.Symbol, str],
    reserved: Iterable[str],
    glossary: Mapping[str, sp.Expr],
) -> dict[sp.Symbol, sp.Symbol]:
    """A given name comes first, then one from the glossary, then one that describes the value."""
    names, taken = dict(given), set(reserved)
    numbered = (name for number in count() if (name := f"t{number}") not in taken)
    known = _in_glossary(lines, glossary) | {
        line.subject: f"{without_unit(given[symbol])}_pow2"
        for symbol, line in lines.items()
        if line.pattern == "sqrt_{}" and symbol in given
    }
    for symbol, line in lines.items():
        if symbol not in names:
            name = known.get(symbol) or _description(line, names)
            is_usable = is_variable_name(name) and name not in taken and len(name) <= _LONGEST_NAME
            names[symbol] = name if is_usable else next(numbered)
            taken.add(names[symbol])
    return {symbol: sp.Symbol(name) for symbol, name in names.items()}


def _in_glossary(
    lines: Mapping[sp.Symbol, Line], glossary: Mapping[str, sp.Expr]
) -> dict[sp.Symbol, str]:
    """The glossary holds polynomials in the inputs, which are compared multiplied out."""
    entries = {sp.expand(-value): f"minus_{name}" for name, value in glossary.items()}
    entries |= {sp.expand(value): name for name, value in glossary.items()}
    groups = [value.free_symbols for value in glossary.values()]
    highest = max(map(_degree, entries), default=0)  # beyond it, multiplying out takes minutes
    meanings: dict[sp.Symbol, sp.Expr] = {}
    for symbol, line in lines.items() if glossary else ():
        if all(used in meanings or used not in lines for used in symbols_in([line.value])):
            meaning = line.value.xreplace(meanings)
            inputs = meaning.free_symbols
            if any(inputs <= group for group in groups) and _degree(meaning) <= highest:
                meanings[symbol] = sp.expand(meaning)
    return {symbol: entries[value] for symbol, value in meanings.items() if value in entries}


def _degree(value: sp.Expr) -> float:
    """As it is written. Infinite if it is no polynomial."""
    if value.is_number or value.is_Symbol:
        return int(value.is_Symbol)
    if value.is_Add or value.is_Mul:
        degrees = [_degree(part) for part in value.args]
        return max(degrees) if value.is_Add else sum(degrees)
    is_power = value.is_Pow and value.exp.is_Integer and value.exp > 0
    return _degree(value.base) * int(value.exp) if is_power else math.inf


def _description(line: Line, names: Mapping[sp.Symbol, str]) -> str:
    if line.pattern:
        factor, subject = line.subject.as_coeff_Mul()
        if subject not in names:
            return ""
        stem = without_unit(names[subject])
        if line.pattern == "sqrt_{}" and factor == 1 and stem.endswith("_pow2"):
            root = stem.removesuffix("_pow2")
            return f"abs_{root}" if root in map(without_unit, names.values()) else root
        if factor != 1:
            stem = f"half_{stem}" if factor == sp.S.Half else f"{factor}{stem}"
        return line.pattern.format(re.sub(r"^twice_", "2", stem))

    symbols = list(symbols_in([line.value]))
    stems = [without_unit(names[symbol]) for symbol in symbols]
    if len(symbols) > 2 or any(_NUMBERED.search(stem) for stem in stems):
        return ""
    return _forms(*symbols).get(line.value, "").format(*stems) if symbols else ""


def _forms(x: sp.Symbol, y: sp.Symbol | None = None) -> dict[sp.Expr, str]:
    if y is not None:
        return {x - y: "{0}_minus_{1}", y - x: "{1}_minus_{0}"}
    forms = {1 / x: "inverse_{}", x**2: "{}_pow2", 1 + x: "one_plus_{}", 1 - x: "one_minus_{}"}
    return forms | {factor * x: form for factor, form in _MULTIPLES.items()}


def without_unit(name: str) -> str:
    """A variable's name without its unit, which a function of it no longer has."""
    return _UNIT.sub("", name)
