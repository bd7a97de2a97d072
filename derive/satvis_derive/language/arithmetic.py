"""Users' formulas become exact SymPy expressions, within limits, and are never executed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction

import sympy as sp

from satvis_derive.language.syntax import FormulaError, Node, read_tree
from satvis_derive.language.work_limit import TooMuchWork, work_limit
from satvis_runtime.basics.errors import SatvisError

MAX_WRITTEN_DIGITS = 50  # in one number as written
MAX_DIGITS = 100  # in any number that the arithmetic produces
MAX_EXPONENT = 100  # with nested powers multiplied together
MAX_ROOT = 12  # the denominator of an exponent
MAX_TERMS = 2000  # multiplied out, above or below the line
_MAX_DIGITS_AT_ONCE = 4000  # or one long product is slow before its result can be refused
_MAX_LINES_RUN = 10_000_000

FUNCTIONS: Mapping[str, Callable[..., sp.Expr]] = {
    "sqrt": sp.sqrt,
    "abs": sp.Abs,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
}


def parse_formula(text: str, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    """Read + - * / **, brackets, `FUNCTIONS`, pi and the given names. Decimals are exact.

    Anything else, or anything past a limit, raises SatvisError. The caller adds the place.
    """
    names = {**symbols, "pi": symbols.get("pi", sp.pi)}
    tree = read_tree(text, names, FUNCTIONS)
    with reading_limit():
        return expression_of(tree, names, FUNCTIONS)


@contextmanager
def reading_limit() -> Iterator[None]:
    try:
        with work_limit(_MAX_LINES_RUN):
            yield
    except TooMuchWork:
        raise SatvisError("the formula takes too much work to read. Simplify it.") from None


def expression_of(
    tree: Node, names: Mapping[str, sp.Expr], functions: Mapping[str, Callable[..., sp.Expr]]
) -> sp.Expr:
    """Build from the leaves up, so that SymPy only ever sees parts within the limits."""
    if tree.kind == "name":
        return names[tree.text]
    parts = [expression_of(part, names, functions) for part in tree.parts]
    return combined(tree, parts, functions)


def combined(
    tree: Node, parts: Sequence[sp.Expr], functions: Mapping[str, Callable[..., sp.Expr]]
) -> sp.Expr:
    """One node's value from the values of its parts, within the limits."""
    numbers = [number for part in parts for number in part.atoms(sp.Rational)]
    if sum(math.log10(abs(one.p * one.q) or 1) for one in numbers) > _MAX_DIGITS_AT_ONCE:
        raise _too_many_digits()
    match tree.kind:
        case "number":
            value = _number(tree.text)
        case "call":
            value = functions[tree.text](*parts)
        case "sum":
            value = sp.Add(*parts)
        case "negative":
            value = -parts[0]
        case "product":
            value = sp.Mul(*parts)
        case "reciprocal":
            value = 1 / parts[0]
        case "power":
            _check_exponent(parts[1])
            value = sp.Pow(*parts)
        case _:
            raise FormulaError("a number belongs here, not a condition.", tree.span)
    check_limits(value)
    return value


def _number(text: str) -> sp.Expr:
    if "/" in text:
        above, below = map(_number, text.split("/"))
        return above / below
    digits, _, exponent = text.lower().partition("e")
    if len(digits.replace(".", "")) > MAX_WRITTEN_DIGITS:
        raise SatvisError(
            f"the number {text[:12]}… has more than {MAX_WRITTEN_DIGITS} digits. Round it."
        )
    if exponent and abs(float(exponent)) > MAX_DIGITS:
        raise _too_many_digits()
    return sp.Rational(*(Fraction(digits) * Fraction(10) ** int(exponent or 0)).as_integer_ratio())


def _check_exponent(exponent: sp.Expr) -> None:
    if not exponent.is_Rational:
        raise SatvisError("an exponent must be a plain number or fraction, such as 2 or (-3/2).")
    if abs(exponent) > MAX_EXPONENT:
        raise _too_high()
    if exponent.q > MAX_ROOT:
        raise SatvisError(
            f"an exponent has a denominator above {MAX_ROOT}. "
            "Write it as a simple fraction, such as (1/3)."
        )


def check_limits(value: sp.Expr) -> None:
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise SatvisError("the formula divides by zero. Check its denominators.")
    if value.has(sp.I) or any(_is_imaginary(power) for power in value.atoms(sp.Pow)):
        raise SatvisError("the formula takes a root of a negative number. Check its signs.")
    if any(max(abs(one.p), one.q) >= 10**MAX_DIGITS for one in value.atoms(sp.Rational)):
        raise _too_many_digits()
    if _highest_exponent(value) > MAX_EXPONENT:
        raise _too_high()
    if max(_terms(value), _terms_of_common_denominator(value)) > MAX_TERMS:
        raise SatvisError(
            f"multiplied out, the formula could pass the limit of {MAX_TERMS:,} terms. "
            "Use lower powers, or fewer brackets."
        )


def _is_imaginary(power: sp.Pow) -> bool:
    return bool(power.base.is_Rational and power.base < 0 and not power.exp.is_Integer)


def _highest_exponent(value: sp.Expr) -> float:
    inner = max((_highest_exponent(part) for part in value.args), default=1.0)
    return inner * max(1.0, abs(float(value.exp))) if value.is_Pow else inner


def _terms(value: sp.Expr) -> int:
    """An upper bound on the number of terms after multiplying out."""
    if value.is_Add:
        return sum(map(_terms, value.args))
    if value.is_Mul:
        return math.prod(map(_terms, value.args))
    if value.is_Pow:
        return _terms_of_power(value.base, value.exp)
    return 1


def _terms_of_power(base: sp.Expr, exponent: sp.Rational) -> int:
    whole = math.ceil(abs(float(exponent)))
    return math.comb(_terms(base) + whole - 1, whole)


def _terms_of_common_denominator(value: sp.Expr) -> int:
    lowest: dict[sp.Expr, sp.Rational] = {}
    for power in value.atoms(sp.Pow):
        lowest[power.base] = min(power.exp, lowest.get(power.base, 0))
    return math.prod(_terms_of_power(base, exponent) for base, exponent in lowest.items())


def _too_many_digits() -> SatvisError:
    return SatvisError(
        f"a number in the formula would need more than {MAX_DIGITS} digits. Scale it, or round it."
    )


def _too_high() -> SatvisError:
    return SatvisError(
        f"an exponent passes the limit of {MAX_EXPONENT}, nested powers multiplied together. "
        "Lower it."
    )
