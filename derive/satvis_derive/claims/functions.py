"""The functions that a claim can use. `mean` and `diff` wait until the claim is judged."""

from collections.abc import Callable, Mapping

import sympy as sp

from satvis_derive.checking.comparison import differs
from satvis_derive.checking.domain import CLOSED_ORBITS
from satvis_derive.checking.restriction import EVERYWHERE
from satvis_derive.language import arithmetic
from satvis_derive.mechanics.anomalies import ANOMALIES, derivative
from satvis_derive.mechanics.orbit_means import mean_over_orbit
from satvis_derive.mechanics.symbols import p, r, u
from satvis_runtime.basics.errors import SatvisError

Mean, Diff = sp.Function("mean", real=True), sp.Function("diff", real=True)

_PLAIN = ("cot", "asin", "acos", "atan", "atan2", "log", "asinh", "acosh", "atanh", "tanh")
_GROWING = ("exp", "sinh", "cosh")
_LARGEST_NUMBER = 200  # in a growing function
_HIGHEST_DEGREE = 20
_NUMERICAL = {*_PLAIN, *_GROWING, "sin", "cos", "tan", "Abs", "sign", "re", "im"}


def _growing(name: str) -> Callable[[sp.Expr], sp.Expr]:
    def function(argument: sp.Expr) -> sp.Expr:
        if argument.is_number and abs(argument.evalf()) > _LARGEST_NUMBER:
            raise SatvisError(f"{name} of a number above {_LARGEST_NUMBER} is too large. Scale it.")
        return getattr(sp, name)(argument)

    return function


def _legendre(degree: sp.Expr, argument: sp.Expr) -> sp.Expr:
    if not (degree.is_Integer and 0 <= degree <= _HIGHEST_DEGREE):
        raise SatvisError(f"legendre(k, x) needs a whole degree k from 0 to {_HIGHEST_DEGREE}.")
    return sp.legendre(degree, argument)


def _diff(subject: sp.Expr, variable: sp.Expr) -> sp.Expr:
    if variable in (r, p) or not variable.is_Symbol or isinstance(variable, sp.Dummy):
        raise SatvisError(
            "diff(x, y) needs y to be an element, an anomaly, n, eta, a constant or a declared "
            "symbol. For any other y, say what is held: divide one diff by another."
        )
    return Diff(subject, variable)


FUNCTIONS: Mapping[str, Callable[..., sp.Expr]] = {
    **arithmetic.FUNCTIONS,
    "sec": lambda angle: 1 / sp.cos(angle),
    "csc": lambda angle: 1 / sp.sin(angle),
    **{name: getattr(sp, name) for name in _PLAIN},
    **{name: _growing(name) for name in _GROWING},
    "legendre": _legendre,
    "mean": Mean,
    "diff": _diff,
}
ARITIES = dict.fromkeys(("atan2", "legendre", "diff"), (2, 2))


def _mean(subject: sp.Expr) -> sp.Expr:
    """An integral from 0 to 2π is read as a mean, which holds only of what is periodic."""
    later = subject.xreplace({angle: angle + 2 * sp.pi for angle in (*ANOMALIES, u)})
    _check_numerical(subject)
    if later != subject and differs(later, subject, CLOSED_ORBITS, EVERYWHERE):
        raise SatvisError(
            f"{str(subject)[:80]} does not repeat with each orbit, so its mean or integral depends "
            "on where the orbit starts. Average what is periodic, such as f - M or sin(f)."
        )
    return mean_over_orbit(subject)


def _check_numerical(expression: sp.Expr) -> None:
    names = {type(part).__name__ for part in expression.atoms(sp.Function, sp.Derivative)}
    if names - _NUMERICAL:
        raise SatvisError("it has a jump or a kink that satvis cannot evaluate. Write it without.")


def carried_out(expression: sp.Expr) -> sp.Expr:
    """With each mean and derivative taken, the innermost first."""
    result = expression.replace(
        lambda part: part.func in (Mean, Diff),
        lambda part: (_mean if part.func == Mean else derivative)(*part.args),
    )
    _check_numerical(result)
    return result
