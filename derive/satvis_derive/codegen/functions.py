"""What the targets have in common: names and functions, and how SymPy's others reduce to them."""

import keyword
import re
from functools import reduce

import sympy as sp

# Spelt alike in NumPy 2, in `math` and in C99.
ELEMENTARY = frozenset(
    {"sin", "cos", "tan", "asin", "acos", "atan", "atan2", "hypot", "copysign"}
    | {"sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "exp", "expm1", "log", "log10", "log1p"}
)
# Choices and comparisons as plain functions of numbers, so that they are stored like any other.
where, smaller, larger, copysign = sp.symbols("where smaller larger copysign", cls=sp.Function)
less, at_most, equal, both, either, negation = LOGIC = sp.symbols(
    "less at_most equal both either negation", cls=sp.Function
)
_KNOWN = ELEMENTARY | {"Abs", "floor"} | {one.name for one in (where, smaller, larger, *LOGIC)}
_RECIPROCALS = {sp.sec: sp.cos, sp.csc: sp.sin, sp.cot: sp.tan}
_RECIPROCALS |= {sp.sech: sp.cosh, sp.csch: sp.sinh, sp.coth: sp.tanh}
_CHAINS = {sp.Min: smaller, sp.Max: larger, sp.And: both, sp.Or: either}
# What the targets and their templates use themselves.
_RESERVED = {*keyword.kwlist, *ELEMENTARY} | set(
    re.findall(
        r"\w+",
        """np math min max out sqrt pow floor fabs fmin fmax NAN INFINITY HUGE_VAL
        auto case char const default do double enum extern float goto inline int long register
        restrict short signed sizeof static struct switch typedef union unsigned void volatile""",
    )
)


def is_variable_name(name: str) -> bool:
    """Whether every target can use it."""
    return bool(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)) and name not in _RESERVED


def is_known(call: sp.Basic) -> bool:
    return call.func.__name__ in _KNOWN


def reduced(call: sp.Basic) -> sp.Expr:
    """The same value, with a known function at the top."""
    if call.func in _CHAINS:
        return reduce(_CHAINS[call.func], call.args)
    if call.func in _RECIPROCALS:
        return 1 / _RECIPROCALS[call.func](*call.args)
    match call:
        case sp.StrictLessThan() | sp.StrictGreaterThan():
            return less(call.lts, call.gts)
        case sp.LessThan() | sp.GreaterThan():
            return at_most(call.lts, call.gts)
        case sp.Equality():
            return equal(*call.args)
        case sp.Unequality():
            return negation(equal(*call.args))
        case sp.Not():
            return negation(*call.args)
        case sp.ITE():
            return either(both(*call.args[:2]), both(negation(call.args[0]), call.args[2]))
        case sp.Piecewise():
            value = sp.nan
            for piece, condition in reversed(call.args):
                value = piece if condition is sp.true else where(condition, piece, value)
            return value
        case sp.sign():
            return _step(call.args[0], -1, 0)
        case sp.Heaviside():
            return _step(call.args[0], 0, call.args[1])
        case sp.re() | sp.conjugate() | sp.UnevaluatedExpr():
            return call.args[0]
        case sp.im():
            return sp.S.Zero
        case sp.sinc():
            return where(equal(call.args[0], 0), 1, sp.sin(call.args[0]) / call.args[0])
        case sp.Derivative() | sp.Integral() | sp.Sum() | sp.Product():
            raise ValueError(f"an unevaluated {call.func.__name__} is no code. Call .doit() first")
        case sp.ceiling():
            return -sp.floor(-call.args[0], evaluate=False)
        case sp.Mod():
            return call.args[0] - call.args[1] * sp.floor(call.args[0] / call.args[1])
    raise ValueError(
        f"no target has a spelling for {call.func.__name__}. Write it in terms of sums, products, "
        f"powers, Abs, Min, Max, Piecewise, floor, {', '.join(sorted(ELEMENTARY - {'copysign'}))}"
    )


def _step(x: sp.Expr, below: int, at_zero: sp.Expr) -> sp.Expr:
    return where(less(0, x), 1, where(less(x, 0), below, at_zero))
