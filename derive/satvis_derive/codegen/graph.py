"""A kernel's expressions, cut into small definitions that refer to one another.

Written out, a derivation's result may repeat its parts exponentially often. Here each call and
each repeated sum is defined once, so everything later takes time in proportion to the code.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError

import sympy as sp

from satvis_derive.codegen import functions
from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.rewriting import in_horner_form


@dataclass(frozen=True)
class Definition:
    """A call, or with no function just its one part. Parts hold sums, products and powers only,
    so SymPy has no occasion to rewrite a call."""

    function: type[sp.Function] | None
    parts: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Graph:
    definitions: dict[sp.Symbol, Definition]  # each after those that it uses
    outputs: list[sp.Expr]


def graph_of(kernel: Kernel) -> Graph:
    """Inputs and steps become symbols of their variables' names. Unused steps are dropped."""
    cutter = _Cutter(kernel)
    outputs = [cutter.cut(sp.S(value)) for value in kernel.outputs.values()]
    for symbol, value in kernel.steps.items():
        cutter.definitions[sp.Symbol(symbol.name)] = Definition(None, (cutter.cut(sp.S(value)),))
    return _sharing(_in_order(cutter.definitions, outputs))


class _Cutter:
    def __init__(self, kernel: Kernel) -> None:
        self.definitions: dict[sp.Symbol, Definition] = {}
        self._kernel = kernel
        self._uses = _uses(map(sp.S, [*kernel.steps.values(), *kernel.outputs.values()]))
        self._done = {symbol: sp.Symbol(name) for name, symbol in kernel.inputs.items()}
        self._done |= {symbol: sp.Symbol(symbol.name) for symbol in kernel.steps}

    def cut(self, value: sp.Basic) -> sp.Expr:
        if value not in self._done:
            self._done[value] = self._fresh(value)
        return self._done[value]

    def _fresh(self, value: sp.Basic) -> sp.Expr:
        if value.is_Symbol:
            raise ValueError(f"kernel {self._kernel.name} has no input for {value}")
        if value.is_Float and float(2 * value).is_integer():
            return sp.Rational(value)  # so that x**2.0 is a product
        if value.is_Atom:
            return value
        if not (value.is_Add or value.is_Mul or value.is_Pow or functions.is_known(value)):
            return self.cut(functions.reduced(value))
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


def _sharing(graph: Graph) -> Graph:
    """Nest the sums, then define the sums and products that several parts have in common."""
    parts = [part for definition in graph.definitions.values() for part in definition.parts]
    nested = [in_horner_form(part) for part in parts + graph.outputs]
    shared, values = sp.cse(nested, sp.numbered_symbols("_shared"), order="none")
    remaining = iter(values)
    definitions = {symbol: Definition(None, (value,)) for symbol, value in shared}
    for symbol, old in graph.definitions.items():
        definitions[symbol] = Definition(old.function, tuple(next(remaining) for _ in old.parts))
    return _in_order(definitions, list(remaining))


def _in_order(definitions: Mapping[sp.Symbol, Definition], outputs: list[sp.Expr]) -> Graph:
    """Each definition just before its first use. Not recursive: a recurrence runs deep."""
    ordered: dict[sp.Symbol, Definition] = {}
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
            raise CycleError(f"the step {symbol} is defined through itself")
        else:
            entered.add(symbol)
            path.append((symbol, symbols_in(definitions[symbol].parts)))
    return Graph(ordered, outputs)


def symbols_in(values: Iterable[sp.Expr]) -> Iterator[sp.Symbol]:
    """In the order of the terms, which unlike that of `free_symbols` is the same in every run."""
    for value in values:
        if value.is_Symbol:
            yield value
        else:
            yield from symbols_in(value.args)
