"""Turns a margin's NumPy kernel into machine code, by calling it on values that write LLVM IR.

That takes some hundredths of a second, where Numba would take seconds for each new margin.
"""

import struct
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from numpy.lib.mixins import NDArrayOperatorsMixin

from satvis_runtime.basics.native.program import linked_ir
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.sieve.margins import Margin
from satvis_runtime.search.sieve.work import BATCH, FIRST_ADDRESS

_VECTOR = f"<{NODE_COUNT} x double>"
_INSTRUCTIONS = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_INTRINSICS = {"sqrt": "sqrt", "absolute": "fabs"}
_IN_C = {"arctan2": "atan2", "arctan": "atan", "power": "pow"}  # the others are spelt alike

# `words` holds the number of cells, the address for their values, and each source's addresses.
_FUNCTION = """{declarations}
define i64 @margin(i64* %words) {{
entry:
  %count = load i64, i64* %words
  %place = getelementptr i64, i64* %words, i64 1
  %address = load i64, i64* %place
  %values = inttoptr i64 %address to {vector}*
  br label %loop
loop:
  %cell = phi i64 [0, %entry], [%next, %loop]
{body}
  %target = getelementptr {vector}, {vector}* %values, i64 %cell
  store {vector} {result}, {vector}* %target, align 8
  %next = add i64 %cell, 1
  %more = icmp slt i64 %next, %count
  br i1 %more, label %loop, label %done
done:
  ret i64 0
}}
"""


def machine_code(margin: Margin) -> tuple[Any, int]:
    """What keeps the code alive, and its address."""
    return _linked(ir_of(margin))


@lru_cache(maxsize=512)
def _linked(text: str) -> tuple[Any, int]:
    return linked_ir(text, "margin")


def ir_of(margin: Margin) -> str:
    writer = _Writer()
    inputs: dict[int, dict[int, _Value]] = {}
    for source, component in margin.inputs.values():
        inputs.setdefault(source, {})[component] = writer.input(source, component)
    result = margin(inputs)
    return _FUNCTION.format(
        declarations="\n".join(sorted(writer.declarations)),
        vector=_VECTOR,
        body="\n".join(writer.lines),
        result=_operand(result),
    )


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.declarations: set[str] = set()

    def input(self, source: int, component: int) -> "_Value":
        word = self._line(f"add i64 %cell, {FIRST_ADDRESS + source * BATCH}")
        place = self._line(f"getelementptr i64, i64* %words, i64 {word}")
        address = self._line(f"load i64, i64* {place}")
        row = self._line(f"inttoptr i64 {address} to {_VECTOR}*")
        place = self._line(f"getelementptr {_VECTOR}, {_VECTOR}* {row}, i64 {component}")
        return _Value(self, self._line(f"load {_VECTOR}, {_VECTOR}* {place}, align 8"))

    def applied(self, function: str, names: list[str]) -> str:
        if function in _INSTRUCTIONS:
            return self._line(f"{_INSTRUCTIONS[function]} contract {_VECTOR} {', '.join(names)}")
        if function == "negative":
            return self._line(f"fneg {_VECTOR} {names[0]}")
        if function == "minimum":
            less = self._line(f"fcmp olt {_VECTOR} {', '.join(names)}")
            choices = ", ".join(f"{_VECTOR} {name}" for name in names)
            return self._line(f"select <{NODE_COUNT} x i1> {less}, {choices}")
        if function in _INTRINSICS:
            return self._call(f"llvm.{_INTRINSICS[function]}.v{NODE_COUNT}f64", _VECTOR, names)
        result = "undef"
        for lane in range(NODE_COUNT):  # the C library takes one number at a time
            numbers = [self._line(f"extractelement {_VECTOR} {one}, i32 {lane}") for one in names]
            value = self._call(_IN_C.get(function, function), "double", numbers)
            result = self._line(f"insertelement {_VECTOR} {result}, double {value}, i32 {lane}")
        return result

    def _call(self, function: str, kind: str, names: list[str]) -> str:
        self.declarations.add(f"declare {kind} @{function}({', '.join([kind] * len(names))})")
        return self._line(f"call {kind} @{function}({', '.join(f'{kind} {one}' for one in names)})")

    def _line(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"  {name} = {instruction}")
        return name


class _Value(NDArrayOperatorsMixin):
    """A value at the nodes of one cell. NumPy hands every operation on it to `__array_ufunc__`."""

    def __init__(self, writer: _Writer, name: str) -> None:
        self._writer, self.name = writer, name

    def __array_ufunc__(self, function: Callable[..., Any], _: str, *operands: Any) -> "_Value":
        names = [_operand(one) for one in operands]
        return _Value(self._writer, self._writer.applied(function.__name__, names))


def _operand(value: _Value | float) -> str:
    if isinstance(value, _Value):
        return value.name
    exact = f"double 0x{struct.pack('>d', value).hex()}"
    return f"<{', '.join([exact] * NODE_COUNT)}>"
