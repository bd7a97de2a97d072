"""Runs the algorithm of section 5 from its transcribed steps, whichever of them are corrected.

The arithmetic is float64's, carried out by mpmath: a wandering iteration amplifies the last bit
of a sine, and its step count would otherwise depend on the machine's maths library.
"""

import math
import sys
from collections.abc import Callable, Mapping
from typing import Any

from satvis_derive.checking.numerics import context
from satvis_derive.paper.statements import RELATIONS, Statement, Statements, calculate

MAX_STEPS = 1000

_mp = context(15)  # 53 bits
_LARGEST_EXPONENT = _mp.acosh(sys.float_info.max)


def _real(value: Any) -> Any:
    if not isinstance(value, _mp.mpf):
        raise FloatingPointError("a root of a negative number")
    return value


def _in_float64(name: str, largest: float = math.inf) -> Callable[..., Any]:
    """Worked out with spare digits, so that the result is correctly rounded."""
    finer = getattr(context(30), name)

    def function(*arguments: Any) -> Any:
        if abs(arguments[0]) > largest:
            raise OverflowError("an overflow")
        return _real(+_mp.convert(finer(*arguments)))

    return function


_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    **{name: _in_float64(name) for name in ("sin", "cos", "atan", "atan2", "asinh", "sqrt")},
    **{name: _in_float64(name, _LARGEST_EXPONENT) for name in ("sinh", "cosh", "exp")},
    "number": lambda digits: _mp.mpf(float(digits)),
    "abs": abs,
    "sign": _mp.sign,
    "cbrt": lambda x: _mp.sign(x) * _mp.cbrt(abs(x)),
}


class NoConvergence(ArithmeticError):
    pass


class Run:
    """One pass through the algorithm. A step that breaks down raises an ArithmeticError."""

    def __init__(self, steps: Mapping[str, Statements], inputs: Mapping[str, float]) -> None:
        self._steps = steps
        self.values = {name: _mp.mpf(value) for name, value in inputs.items()}
        self.newton_steps = 0

    def step(self, id: str) -> bool:
        """Carry out one step, unless its condition is not met."""
        for statement in self._steps[id]:
            if statement.is_equation:
                self.values[statement.parts[0].text] = self._value(statement, 2)
            elif not self.is_met(statement):
                return False
        return True

    def is_met(self, condition: Statement) -> bool:
        relation = RELATIONS[condition.parts[1]]
        return bool(relation(self._value(condition, 0), self._value(condition, 2)))

    def solve(self, number: int) -> None:
        """The parts (a) to (d) of step 5, 6 or 7, which lead from M to f."""
        self.step(f"step-{number}a")
        if number == 6:
            self.step("step-6b")
            self.step("step-6c")
        else:
            self._iterate(number, "F" if number == 5 else "E")
        self.step(f"step-{number}d")

    def position(self) -> list[float]:
        """Steps 1 to 11."""
        for number in (1, 2, 3, 4):
            self.step(f"step-{number}")
        for number in (5, 6, 7):
            if self.step(f"step-{number}"):
                self.solve(number)
        self.step("step-8")
        for component in range(1, 7):
            self.step(f"3.1.{component}")
        position = []
        for axis in "xyz":
            self.values |= {f"{one}_vec": self.values[f"{one}_{axis}"] for one in "PQ"}
            self.step("perifocal")
            position.append(float(self.values["r_vec"]))
        return position

    def _iterate(self, number: int, anomaly: str) -> None:
        unsettled = True
        while unsettled:
            if self.newton_steps == MAX_STEPS:
                raise NoConvergence(f"no root in {MAX_STEPS:,} steps")
            self.newton_steps += 1
            self.step(f"step-{number}b")
            unsettled = self.step(f"step-{number}c")
            self.values[anomaly] = self.values[f"{anomaly}_next"]

    def _value(self, statement: Statement, side: int) -> Any:
        left, _, right = statement.parts
        try:
            return _real(calculate(right if side else left, self.values, _FUNCTIONS))
        except ZeroDivisionError:
            raise ZeroDivisionError("a division by zero") from None
