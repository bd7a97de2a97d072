"""Optimised expressions become Python or C, in an order that depends on nothing else."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from satvis_derive.codegen.functions import ELEMENTARY


def _spellings(library: str, **others: str) -> dict[str, str]:
    """A format for each function. A call is always a whole statement, so needs no brackets."""
    calls = {name: f"{library}{name}({{all}})" for name in (*ELEMENTARY, "sqrt", "pow", "floor")}
    return calls | {"less": "{} < {}", "at_most": "{} <= {}", "equal": "{} == {}"} | others


@dataclass(frozen=True)
class Language:
    spellings: Mapping[str, str]
    statement: str = "{} = {}"

    def text(self, value: sp.Expr) -> str:
        if value.is_Symbol:
            return str(value.name)
        if value.is_number:
            return self._number(value)
        if value.is_Add:
            return self._sum(value)
        if value.is_Mul or _is_divisor(value):
            return self._product(value)
        if value.is_Pow and value.exp == sp.S.Half:
            return self._call("sqrt", value.base)
        if value.is_Pow and value.exp.is_Integer:
            return " * ".join([self._operand(value.base)] * int(value.exp))
        return self._call("pow" if value.is_Pow else value.func.__name__, *value.args)

    def _call(self, name: str, *arguments: sp.Expr) -> str:
        texts = [self.text(argument) for argument in arguments]
        return self.spellings[name].format(*texts, all=", ".join(texts))

    def _number(self, value: sp.Expr) -> str:
        """The nearest float, with all its digits."""
        close = value if value.is_Rational else value.evalf(40)
        if not close.is_Number:
            raise ValueError(f"the constant {value} is not a real number")
        if close.is_finite and abs(close) < 2**1024:
            exact = sp.Rational(close)
            return repr(int(exact.p) / int(exact.q))
        if math.isnan(close):
            return self.spellings["nan"]
        return ("-" if close < 0 else "") + self.spellings["inf"]

    def _sum(self, value: sp.Expr) -> str:
        """What is added comes before what is taken away, and in each the constant comes last."""
        terms = []
        for term in value.args:
            is_negative = bool(term.as_coeff_Mul()[0].is_extended_negative)
            size = self._operand(-term if is_negative else term)
            terms.append(("-" if is_negative else "+", term.is_number, size))
        text = " ".join(f"{sign} {size}" for sign, _, size in sorted(terms))
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def _product(self, value: sp.Expr) -> str:
        factors = sp.Mul.make_args(value)
        constant = self._number(sp.Mul(*(factor for factor in factors if factor.is_number)))
        sign, size = "-" * constant.startswith("-"), constant.removeprefix("-")
        varying = [factor for factor in factors if not factor.is_number]
        above = self._operands([factor for factor in varying if not _is_divisor(factor)])
        text = sign + " * ".join(above if above and size == "1.0" else [size, *above])
        below = [1 / factor for factor in varying if _is_divisor(factor)]
        if not below:
            return text
        divisor = self.text(below[0]) if len(below) == 1 else " * ".join(self._operands(below))
        return f"{text} / {divisor}" if divisor.isidentifier() else f"{text} / ({divisor})"

    def _operands(self, factors: list[sp.Expr]) -> list[str]:
        texts = [self._operand(factor) for factor in factors]
        return sorted(texts, key=lambda text: (text.startswith("("), text))

    def _operand(self, value: sp.Expr) -> str:
        text = self.text(value)
        return f"({text})" if value.is_Add else text


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp.p < 0)


NUMPY = Language(
    _spellings(
        "np.",
        Abs="np.abs({})",
        smaller="np.minimum({}, {})",
        larger="np.maximum({}, {})",
        where="np.where({}, {}, {})[()]",
        both="np.logical_and({}, {})",
        either="np.logical_or({}, {})",
        negation="np.logical_not({})",
        nan="np.nan",
        inf="np.inf",
    )
)
SCALAR_PYTHON = Language(
    _spellings(
        "math.",
        Abs="math.fabs({})",
        floor="({}) // 1.0",  # math.floor gives an integer
        smaller="min({}, {})",
        larger="max({}, {})",
        where="{1} if {0} else {2}",
        both="{} and {}",
        either="{} or {}",
        negation="not {}",
        nan="math.nan",
        inf="math.inf",
    )
)
C99 = Language(
    _spellings(
        "",
        Abs="fabs({})",
        smaller="fmin({}, {})",
        larger="fmax({}, {})",
        where="{} ? {} : {}",
        both="{} && {}",
        either="{} || {}",
        negation="!{}",
        nan="NAN",
        inf="INFINITY",
    ),
    statement="const double {} = {};",
)
