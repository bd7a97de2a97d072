"""A kernel's expressions become a short list of assignments."""

import re
from dataclasses import dataclass
from itertools import count

import sympy as sp

from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.rewriting import in_horner_form, operation_count, split_by_dependence


@dataclass(frozen=True)
class Assignment:
    name: str
    value: sp.Expr
    needs: frozenset[str]  # the inputs that it depends on, directly or not


@dataclass(frozen=True)
class Program:
    per_orbit: list[Assignment]
    per_instant: list[Assignment]
    outputs: list[Assignment]
    operations_before: int
    operations_after: int


def optimise(kernel: Kernel) -> Program:
    names = {symbol: sp.Symbol(name) for name, symbol in kernel.inputs.items()}
    names |= {symbol: sp.Symbol(symbol.name) for symbol in kernel.steps}
    given = [sp.S(value) for value in (*kernel.steps.values(), *kernel.outputs.values())]
    if unknown := set().union(*(value.free_symbols for value in given)) - names.keys():
        raise ValueError(f"kernel {kernel.name} has no input for {sorted(map(str, unknown))}")
    variables = [*kernel.inputs, *(symbol.name for symbol in kernel.steps), *kernel.outputs]
    if len(set(variables)) < len(variables):
        raise ValueError(f"kernel {kernel.name} uses a name twice")

    values = [value.xreplace(names) for value in given]
    shared, values = sp.cse(
        [in_horner_form(value) for value in values], sp.numbered_symbols("_shared")
    )
    steps = dict(zip((names[symbol] for symbol in kernel.steps), values, strict=False))
    changing = {names[symbol].name for symbol in kernel.per_instant}
    writer = _Writer(list(kernel.inputs), changing, steps, dict(shared), set(variables))
    writer.half_angles = kernel.half_angles
    outputs = [
        writer.assignment(name, writer.lower(value))
        for name, value in zip(kernel.outputs, values[len(steps) :], strict=True)
    ]
    return Program(
        per_orbit=[line for line in writer.lines if not line.needs & changing],
        per_instant=[line for line in writer.lines if line.needs & changing],
        outputs=outputs,
        operations_before=sum(operation_count(value) for value in given),
        operations_after=sum(operation_count(line.value) for line in writer.lines + outputs),
    )


class _Writer:
    """Writes each value just before its first use, and never the same value twice."""

    def __init__(
        self,
        inputs: list[str],
        changing: set[str],
        steps: dict[sp.Symbol, sp.Expr],
        shared: dict[sp.Symbol, sp.Expr],
        taken: set[str],
    ) -> None:
        self.lines: list[Assignment] = []
        self.half_angles = False
        self._changing = changing
        self._steps = steps
        self._shared = shared
        self._taken = taken
        self._needs = {sp.Symbol(name): frozenset([name]) for name in inputs}
        self._stored: dict[sp.Expr, sp.Expr] = {}
        self._numbered = (f"t{number}" for number in count())

    def assignment(self, name: str, value: sp.Expr) -> Assignment:
        needs = frozenset().union(*(self._needs[symbol] for symbol in value.free_symbols))
        return Assignment(name, value, needs)

    def lower(self, value: sp.Expr) -> sp.Expr:
        """Return the value in terms of stored variables, storing what it needs."""
        if value in self._steps or value in self._shared:
            return self._resolve(value)
        if value.is_Atom or value.is_number:
            return value
        if value.is_Pow and value.exp.is_Rational and value.exp.q <= 2:
            return self._power(self._store(self.lower(value.base)), value.exp)
        parts = [self.lower(part) for part in value.args]
        if value.is_Add or value.is_Mul:
            return self._hoisted(value.func(*parts))
        if self.half_angles and isinstance(value, sp.sin | sp.cos) and self._moves(parts[0]):
            return self._from_half_angle(value.func, parts[0])
        return self._store(value.func(*parts, evaluate=False))

    def _moves(self, value: sp.Expr) -> bool:
        return not self._changing or bool(self.assignment("", value).needs & self._changing)

    def _from_half_angle(self, function: type, angle: sp.Expr) -> sp.Expr:
        """sin x and cos x as rational functions of tan(x/2)."""
        factor, rest = angle.as_coeff_Mul()
        stem = f"{factor if factor != 1 else ''}{_stem(rest)}" if rest.is_Symbol else "angle"
        stem = re.sub(r"\W", "_", stem)
        tangent = self._store(sp.tan(angle / 2, evaluate=False), f"tan_half_{stem}")
        scale = self._store(2 / (1 + tangent**2), f"one_plus_cos_{stem}")
        value = tangent * scale if function is sp.sin else scale - 1
        return self._store(value, f"{function.__name__}_{stem}")

    def _resolve(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol not in self._stored:
            if symbol in self._steps:
                self._stored[symbol] = self._write_step(symbol)
            else:
                self._stored[symbol] = self._store(self.lower(self._shared[symbol]))
        return self._stored[symbol]

    def _write_step(self, symbol: sp.Symbol) -> sp.Symbol:
        written = len(self.lines)
        value = self.lower(self._steps[symbol])
        is_fresh = len(self.lines) > written and value == sp.Symbol(self.lines[-1].name)
        if is_fresh and value not in self._steps:  # give that line the step's name instead
            self._stored = {
                key: symbol if old == value else old for key, old in self._stored.items()
            }
            value = self.lines.pop().value
        return self._write(symbol.name, value)

    def _hoisted(self, value: sp.Expr) -> sp.Expr:
        """Gather a sum's or product's per-orbit parts into one variable.

        Common-subexpression elimination would leave those that are used only once in place.
        """
        moving = {symbol for symbol in value.free_symbols if self._needs[symbol] & self._changing}
        if not moving or not (value.is_Add or value.is_Mul):
            return value
        fixed, rest = split_by_dependence(value, moving)
        return value.func(self._store(value.func(*fixed)), *rest)

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> sp.Expr:
        """Products by repeated squaring, and one square root for all half-integer powers."""
        if exponent < 0:
            return 1 / self._store(self._power(base, -exponent))
        if exponent == 1:
            return base
        if exponent == sp.S.Half:
            return self._store(sp.sqrt(base))
        if exponent.q == 2:
            return self._power(base, exponent - sp.S.Half) * self._power(base, sp.S.Half)
        if exponent % 2:
            product = self._power(base, exponent - 1) * base
        else:
            product = self._power(base, exponent / 2) ** 2
        return self._store(product, f"{_stem(base)}_pow{exponent}")

    def _store(self, value: sp.Expr, name: str = "") -> sp.Expr:
        if value.is_Atom or value.is_number:
            return value
        if (-value).is_Atom:
            return value
        if value not in self._stored:
            if not name and value.is_Function and len(value.args) == 1 and value.args[0].is_Symbol:
                name = f"{value.func.__name__.lower()}_{_stem(value.args[0])}"
            while not name or name in self._taken:
                name = next(self._numbered)
            self._stored[value] = self._write(name, value)
        return self._stored[value]

    def _write(self, name: str, value: sp.Expr) -> sp.Symbol:
        line = self.assignment(name, value)
        self.lines.append(line)
        self._taken.add(name)
        self._needs[sp.Symbol(name)] = line.needs
        return sp.Symbol(name)


def _stem(value: sp.Expr) -> str:
    """A variable's name without its unit, which a function of it no longer has."""
    (symbol,) = value.free_symbols
    return re.sub(r"_(km|rad)\d?(_s\d?)?$", "", symbol.name)
