"""A kernel's expressions become a short list of assignments."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from satvis_derive.codegen.functions import is_variable_name
from satvis_derive.codegen.graph import Definition, graph_of, symbols_in
from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.naming import Line, names_for
from satvis_derive.codegen.rewriting import operation_count


@dataclass(frozen=True)
class Assignment:
    name: str
    value: sp.Expr
    needs: frozenset[str]  # the inputs that it depends on, directly or not


@dataclass(frozen=True)
class Program:
    per_orbit: list[Assignment]
    per_instant: list[Assignment]
    outputs: list[Assignment]  # one that is already stored under its own name is `x = x`
    operations_before: int
    operations_after: int


def optimise(kernel: Kernel, glossary: Mapping[str, sp.Expr] | None = None) -> Program:
    steps = filter(is_variable_name, (symbol.name for symbol in kernel.steps))
    variables = [*kernel.inputs, *steps, *kernel.outputs]
    if len(set(variables)) < len(variables):
        raise ValueError(f"kernel {kernel.name} uses a name twice")
    graph = graph_of(kernel)
    changing = set(kernel.changing_inputs)
    writer = _Writer(kernel.inputs, changing, kernel.half_angles)
    for symbol, definition in graph.definitions.items():
        writer.define(symbol, definition)
    results = [writer.result(value) for value in graph.outputs]
    for name, result in zip(kernel.outputs, results, strict=True):
        writer.suggest(result, name)
    needed = _needed(writer.lines, results)
    lines = {symbol: needed[symbol] for symbol in sorted(needed, key=writer.moves)}
    names = names_for(lines, writer.names, variables, glossary or {})

    def assignment(name: str, value: sp.Expr) -> Assignment:
        return Assignment(name, _renamed(value, names), writer.needs(value))

    stored = [assignment(names[symbol].name, line.value) for symbol, line in lines.items()]
    outputs = [assignment(*output) for output in zip(kernel.outputs, results, strict=True)]
    return Program(
        per_orbit=[line for line in stored if not line.needs & changing],
        per_instant=[line for line in stored if line.needs & changing],
        outputs=outputs,
        operations_before=graph.operations_as_given,
        operations_after=operation_count(line.value for line in stored + outputs),
    )


def _needed(lines: Mapping[sp.Symbol, Line], results: list[sp.Expr]) -> dict[sp.Symbol, Line]:
    needed = set(symbols_in(results))
    for symbol, line in reversed(list(lines.items())):
        if symbol in needed:
            needed.update(symbols_in([line.value]))
    return {symbol: line for symbol, line in lines.items() if symbol in needed}


def _renamed(value: sp.Expr, names: Mapping[sp.Symbol, sp.Symbol]) -> sp.Expr:
    if value.is_Atom or value.is_number:
        return names.get(value, value)
    parts = [_renamed(part, names) for part in value.args]
    return value.func(*parts, evaluate=not value.is_Function)


class _Writer:
    """Stores values in numbered variables, and never the same value twice."""

    def __init__(self, inputs: Iterable[str], changing: set[str], half_angles: bool) -> None:
        self.lines: dict[sp.Symbol, Line] = {}
        self.names = {sp.Symbol(name): name for name in inputs}  # the names that were given
        self._changing = changing
        self._half_angles = half_angles
        self._needs = {symbol: frozenset([name]) for symbol, name in self.names.items()}
        self._defined: dict[sp.Symbol, sp.Expr] = {}
        self._stored: dict[sp.Expr, sp.Symbol] = {}

    def needs(self, value: sp.Expr) -> frozenset[str]:
        return frozenset().union(*(self._needs[symbol] for symbol in symbols_in([value])))

    def define(self, symbol: sp.Symbol, definition: Definition) -> None:
        parts = [self.lower(part) for part in definition.parts]
        value = self._call(definition.function, parts) if definition.function else parts[0]
        if symbol.name.startswith("_"):
            self._defined[symbol] = self._store(value)
        else:
            stored = self._store(value)
            self._defined[symbol] = stored if stored.is_Symbol else self._write(Line(stored))
            self.suggest(self._defined[symbol], symbol.name)

    def result(self, value: sp.Expr) -> sp.Expr:
        lowered = self.lower(value)
        return self._store(lowered) if self._changing and not self.moves(lowered) else lowered

    def suggest(self, value: sp.Expr, name: str) -> None:
        if value.is_Symbol:
            self.names.setdefault(value, name)

    def lower(self, value: sp.Expr) -> sp.Expr:
        """Return the value in terms of stored variables, storing what it needs."""
        if value.is_Atom or value.is_number:
            return self._defined.get(value, value)
        if value.is_Pow and value.exp.is_Rational and value.exp.q <= 2:
            return self._power(self._store(self.lower(value.base)), value.exp)
        lowered = value.func(*(self.lower(part) for part in value.args))
        return self._store(lowered) if value.is_Pow else self._hoisted(lowered)

    def _call(self, function: type[sp.Function], parts: list[sp.Expr]) -> sp.Expr:
        is_moving = not self._changing or self.moves(parts[0])
        if self._half_angles and function in (sp.sin, sp.cos) and is_moving:
            return self._from_half_angle(function, parts[0])
        call = function(*parts, evaluate=False)
        if len(parts) > 1:
            return self._store(call)
        return self._store(call, f"{function.__name__.lower()}_{{}}", parts[0])

    def moves(self, value: sp.Expr) -> bool:
        return bool(self.needs(value) & self._changing)

    def _from_half_angle(self, function: type[sp.Function], angle: sp.Expr) -> sp.Expr:
        """sin x and cos x as rational functions of tan(x/2)."""
        if angle in self.lines and self.lines[angle].value.as_coeff_Mul()[1].is_Symbol:
            angle = self.lines[angle].value  # half of 2u is u
        tangent = self._store(sp.tan(angle / 2, evaluate=False), "tan_half_{}", angle)
        scale = self._store(2 / (1 + tangent**2), "one_plus_cos_{}", angle)
        value = tangent * scale if function is sp.sin else scale - 1
        return self._store(value, f"{function.__name__}_{{}}", angle)

    def _hoisted(self, value: sp.Expr) -> sp.Expr:
        """Gather a sum's or product's per-orbit parts into one variable.

        Common-subexpression elimination would leave those that are used only once in place.
        """
        if not self._changing or not (value.is_Add or value.is_Mul):
            return value
        moving = [part for part in value.args if self.moves(part)]
        if len(moving) in (0, len(value.args)):
            return value
        fixed = value.func(*(part for part in value.args if not self.moves(part)))
        return value.func(self._store(fixed), *moving)

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> sp.Expr:
        """Products by repeated squaring, and one square root for all half-integer powers."""
        if exponent < 0:
            return 1 / self._store(self._power(base, -exponent))
        if exponent == 1:
            return base
        if exponent == sp.S.Half:
            return self._store(sp.sqrt(base), "sqrt_{}", base)
        if exponent == 2 and base in self.lines and self.lines[base].pattern == "sqrt_{}":
            return self.lines[base].subject
        if exponent.q == 2:
            product = self._power(base, exponent - sp.S.Half) * self._power(base, sp.S.Half)
            return self._store(product, f"{{}}_pow{exponent.p}_2", base)
        if exponent % 2:
            product = self._power(base, exponent - 1) * base
        else:
            product = self._power(base, exponent / 2) ** 2
        return self._store(product, f"{{}}_pow{exponent}", base)

    def _store(self, value: sp.Expr, pattern: str = "", subject: sp.Expr = sp.S.One) -> sp.Expr:
        is_negation = value.is_Mul and value.args[0] == -1 and (-value).is_Atom
        if value.is_Atom or value.is_number or is_negation:
            return value
        if value not in self._stored:
            self._stored[value] = self._write(Line(value, pattern, subject))
        return self._stored[value]

    def _write(self, line: Line) -> sp.Symbol:
        symbol = sp.Symbol(f"_{len(self.lines)}")
        self.lines[symbol] = line
        self._needs[symbol] = self.needs(line.value)
        return symbol
