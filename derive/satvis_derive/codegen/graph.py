"""A kernel's expressions, cut into small definitions that refer to one another.

Written out, a derivation's result may repeat its parts exponentially often. Here each call and
each repeated sum is defined once, so everything later takes time in proportion to the code.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from satvis_derive.codegen import functions
from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.rewriting import in_horner_form, operation_count


@dataclass(frozen=True)
class Definition:
    """A call, or with no function just its one part. Parts hold sums, products and powers only,
    so SymPy has no occasion to rewrite a call."""

    function: type[sp.Function] | None
    parts: tuple[sp.Expr, ...]


_Definitions = dict[sp.Symbol, Definition]


@dataclass(frozen=True)
class Graph:
    definitions: _Definitions  # each after those that it uses
    outputs: list[sp.Expr]
    operations_as_given: int


def graph_of(kernel: Kernel) -> Graph:
    """Inputs and steps become symbols of their variables' names. Unused steps are dropped."""
    cutter = _Cutter(kernel)
    outputs = [cutter.cut(sp.S(value)) for value in kernel.outputs.values()]
    for step in cutter.used_steps:  # the list grows meanwhile
        value = cutter.cut(sp.S(kernel.steps[step]))
        cutter.definitions[cutter.cut(step)] = Definition(None, (value,))
    definitions, outputs = _sharing(_in_order(cutter.definitions, outputs), outputs)
    given = [*kernel.outputs.values(), *(kernel.steps[step] for step in cutter.used_steps)]
    return Graph(_in_order(definitions, outputs), outputs, operation_count(given))


class _Cutter:
    def __init__(self, kernel: Kernel) -> None:
        self.definitions: _Definitions = {}
        self.used_steps: list[sp.Symbol] = []
        self._kernel = kernel
        self._uses = _uses(map(sp.S, [*kernel.steps.values(), *kernel.outputs.values()]))
        self._done = {symbol: sp.Symbol(name) for name, symbol in kernel.inputs.items()}

    def cut(self, value: sp.Basic) -> sp.Expr:
        if value not in self._done:
            self._done[value] = self._fresh(value)
        return self._done[value]

    def _fresh(self, value: sp.Basic) -> sp.Expr:
        if value in self._kernel.steps:
            self.used_steps.append(value)
            is_named = functions.is_variable_name(value.name)
            return sp.Symbol(value.name if is_named else f"_step{len(self.used_steps)}")
        if value.is_Symbol:
            raise ValueError(f"kernel {self._kernel.name} has no input for {value}")
        if value.is_Float and float(2 * value).is_integer():
            return sp.Rational(value)  # so that x**2.0 is a product
        if value.is_Atom:
            return value
        if not (value.is_Add or value.is_Mul or value.is_Pow or functions.is_known(value)):
            return value if value.is_number else self.cut(functions.reduced(value))
        parts = tuple(self.cut(part) for part in value.args)
        if all(part.is_number for part in parts) and value.is_number:
            return value
        if value.is_Function:
            return self._define(value.func, parts)
        if value.is_Add and self._uses[value] > 1:
            return self._define(None, (sp.Add(*parts),))
        return value.func(*parts)

    def _define(self, function: type[sp.Function] | None, parts: tuple[sp.Expr, ...]) -> sp.Symbol:
        symbol = sp.Symbol(f"_part{len(self.definitions)}")
        self.definitions[symbol] = Definition(function, parts)
        return symbol


def _uses(values: Iterable[sp.Basic]) -> Counter[sp.Basic]:
    """How often each part occurs. A sum within a repeated product counts as repeated."""
    uses: Counter[sp.Basic] = Counter()
    waiting = list(values)
    while waiting:
        value = waiting.pop()
        uses[value] += 1
        if uses[value] == 1 or (uses[value] == 2 and (value.is_Mul or value.is_Pow)):
            waiting += value.args
    return uses


def _sharing(own: _Definitions, outputs: list[sp.Expr]) -> tuple[_Definitions, list[sp.Expr]]:
    """Nest the sums, then define the sums and products that several parts have in common."""
    parts = [part for definition in own.values() for part in definition.parts]
    nested = [in_horner_form(part) for part in parts + outputs]
    shared, values = sp.cse(nested, sp.numbered_symbols("_shared"), order="none")
    remaining = iter(values)
    definitions = {symbol: Definition(None, (value,)) for symbol, value in shared}
    for symbol, old in own.items():
        definitions[symbol] = Definition(old.function, tuple(next(remaining) for _ in old.parts))
    return definitions, list(remaining)


def _in_order(definitions: _Definitions, outputs: list[sp.Expr]) -> _Definitions:
    """Each definition just before its first use. Not recursive: a recurrence runs deep."""
    ordered: _Definitions = {}
    entered = set()
    path: list[tuple[sp.Symbol | None, Iterator[sp.Symbol]]] = [(None, symbols_in(outputs))]
    while path:
        user, used = path[-1]
        symbol = next((one for one in used if one in definitions and one not in ordered), None)
        if symbol is None:
            path.pop()
            if user is not None:
                ordered[user] = definitions[user]
        elif symbol in entered:
            raise ValueError(f"the step {symbol} is defined through itself")
        else:
            entered.add(symbol)
            path.append((symbol, symbols_in(definitions[symbol].parts)))
    return ordered


def symbols_in(values: Iterable[sp.Expr]) -> Iterator[sp.Symbol]:
    """In the order of the terms, which unlike that of `free_symbols` is the same in every run."""
    for value in values:
        if value.is_Symbol:
            yield value
        else:
            yield from symbols_in(value.args)
