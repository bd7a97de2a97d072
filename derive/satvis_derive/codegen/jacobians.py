"""Derivatives of a kernel, carried forward through its definitions so that they share its work."""

from dataclasses import replace

import sympy as sp

from satvis_derive.codegen import functions
from satvis_derive.codegen.graph import graph_of
from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.codegen.naming import without_unit

_Gradient = dict[sp.Symbol, sp.Expr]  # by input; what is left out is zero


def with_jacobians(module: KernelModule) -> KernelModule:
    """Each kernel, followed by its Jacobian."""
    return replace(
        module,
        kernels=[one for kernel in module.kernels for one in (kernel, jacobian_of(kernel))],
        recurrences=[one for loop in module.recurrences for one in (loop, loop.jacobian())],
    )


def jacobian_of(kernel: Kernel) -> Kernel:
    inputs = {name: sp.Symbol(name) for name in kernel.inputs}
    graph, chain = graph_of(kernel), _Chain(list(inputs.values()))
    for symbol, definition in graph.definitions.items():
        chain.define(symbol, definition.function, definition.parts)
    entries = [
        gradient.get(symbol, sp.S.Zero)
        for gradient in map(chain.gradient, graph.outputs)
        for symbol in inputs.values()
    ]
    rows, columns = _labels(list(kernel.outputs)), _labels(list(inputs))
    names = [f"d_{row}_d_{column}" for row in rows for column in columns]
    return Kernel(
        f"{kernel.name}_jacobian",
        f"The derivatives of `{kernel.name}`: {len(rows)} by {len(columns)}, row by row.",
        inputs,
        dict(zip(names, entries, strict=True)),
        chain.steps,
        per_instant=[inputs[name] for name in kernel.changing_inputs],
        half_angles=kernel.half_angles,
    )


def _labels(names: list[str]) -> list[str]:
    short = [without_unit(name) for name in names]
    return short if len(set(short)) == len(names) else names


class _Chain:
    """The chain rule. It gathers the kernel's own steps and those of their derivatives."""

    def __init__(self, inputs: list[sp.Symbol]) -> None:
        self.steps: dict[sp.Symbol, sp.Expr] = {}
        self._gradients: dict[sp.Symbol, _Gradient] = {one: {one: sp.S.One} for one in inputs}

    def define(
        self, symbol: sp.Symbol, function: type[sp.Function] | None, parts: tuple[sp.Expr, ...]
    ) -> None:
        self.steps[symbol] = value = function(*parts, evaluate=False) if function else parts[0]
        gradient = self.gradient(value)
        self._gradients[symbol] = {one: self._step(slope) for one, slope in gradient.items()}

    def gradient(self, value: sp.Expr) -> _Gradient:
        if value.is_Atom or value.is_number:
            return self._gradients.get(value, {})
        gradients = [self.gradient(part) for part in value.args]
        if choice := _choice(value, gradients):
            # Not a sum of the two with weights: the branch that is not taken may be NaN.
            condition, first, second = choice
            return {
                one: functions.where(condition, first.get(one, 0), second.get(one, 0))
                for one in first | second
            }
        terms: dict[sp.Symbol, list[sp.Expr]] = {}
        for place, gradient in enumerate(gradients):
            if gradient and (partial := _partial(value, place)) != 0:
                partial = self._step(partial) if len(gradient) > 1 else partial
                for one, slope in gradient.items():
                    terms.setdefault(one, []).append(partial * slope)
        return {one: sp.Add(*summands) for one, summands in terms.items()}

    def _step(self, value: sp.Expr) -> sp.Expr:
        if value.as_coeff_Mul()[1].is_Atom:
            return value
        symbol = sp.Symbol(f"_slope{len(self.steps)}")
        self.steps[symbol] = value
        return symbol


def _choice(
    call: sp.Expr, gradients: list[_Gradient]
) -> tuple[sp.Expr, _Gradient, _Gradient] | None:
    if call.func == functions.where:
        return call.args[0], gradients[1], gradients[2]
    if call.func == functions.smaller:
        return functions.at_most(*call.args), gradients[0], gradients[1]
    if call.func == functions.larger:
        return functions.less(*call.args), gradients[1], gradients[0]
    return None


def _partial(value: sp.Expr, place: int) -> sp.Expr:
    """The derivative with respect to one argument. At a corner or a jump, that of one side."""
    if value.is_Add:
        return sp.S.One
    if value.is_Mul:
        return sp.Mul(*value.args[:place], *value.args[place + 1 :])
    if value.is_Pow:
        return value * sp.log(value.base) if place else value.exp * value.base ** (value.exp - 1)
    if value.func in (sp.floor, *functions.LOGIC):
        return sp.S.Zero
    if value.func.__name__ == "atan2":  # by name, as kernels may use a plain function for it
        return sp.atan2(*value.args, evaluate=False).fdiff(place + 1)
    if value.func.__name__ == "Abs":
        return functions.copysign(1, *value.args)
    return value.fdiff(place + 1)
