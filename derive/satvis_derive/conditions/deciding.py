"""Logic over comparisons becomes a decision: smooth margins, each saying where to go next.

A margin is searched only where the checks before it have left the answer open. Every function
here is given what comes `after` it, and returns the check at which to start.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from satvis_derive.conditions.reading import Comparison, Logic
from satvis_derive.mechanics.shorthands import Guarded, Magnitude, Square, shorthands_in
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.search.criteria import DOWN, UP, Role

MAX_CHECKS = 100
_LARGEST_LOGARITHM = 300  # its exponential, and the square of that, fit in a float

Sign: TypeAlias = Literal[1, -1]


class After(NamedTuple):
    """Where to go: UP, DOWN, or the number of a check."""

    holds: int
    fails: int
    undefined: int


class Check(NamedTuple):
    margin: sp.Expr
    after: After
    role: Role


def decision(logic: Logic) -> list[Check] | bool:
    """The checks, each before any that it leads to; or the answer, if it is always the same."""
    builder = _Builder()
    start = builder.logic(logic, UP, DOWN)
    if start in (UP, DOWN):
        return start == UP
    built, reached = list(builder.numbers), {start}
    for number in range(start, -1, -1):
        if number in reached:
            reached |= set(built[number].after) - {UP, DOWN}
    order = sorted(reached, reverse=True)
    places = {number: place for place, number in enumerate(order)} | {UP: UP, DOWN: DOWN}
    return [
        built[number]._replace(after=After._make(places[one] for one in built[number].after))
        for number in order
    ]


class _Builder:
    def __init__(self) -> None:
        self.numbers: dict[Check, int] = {}

    def logic(self, logic: Logic, yes: int, no: int) -> int:
        if isinstance(logic, Comparison):
            after = After(no, yes, no) if logic.denied else After(yes, no, no)
            return self._where_defined(logic.value, self._compare(logic.value, after), no)
        for part in reversed(logic.parts):
            if logic.word == "and":
                yes = self.logic(part, yes, no)
            else:
                no = self.logic(part, yes, no)
        return yes if logic.word == "and" else no

    def _where_defined(self, value: sp.Expr, start: int, no: int) -> int:
        """Put checks of its domain and its poles first, the innermost before the others."""
        parts = [one.value for one in shorthands_in([value])] + [value]
        inside_out = [part for whole in parts for part in sp.postorder_traversal(whole)]
        for part in reversed(dict.fromkeys(inside_out)):
            if isinstance(part, Guarded):
                start = self._compare(part.args[0], After(start, no, no), "domain")
            elif part.is_Pow and part.exp.is_negative and not part.is_number:
                for zero in _zeros(part.base):
                    start = self._compare(zero, After(start, start, no), "pole")
        return start

    def _compare(self, value: sp.Expr, after: After, role: Role = "limit") -> int:
        """value ≥ 0"""
        return self._bounded(value, sp.S.Zero, 1, after, role)

    def _bounded(self, value: sp.Expr, bound: sp.Expr, sign: Sign, after: After, role: Role) -> int:
        """sign·(value − bound) ≥ 0. Monotonic functions move over to the constant side."""
        if value.is_number:
            return _settled(sign * (value - bound), after)
        constant, rest = value.as_independent(sp.Symbol, as_Add=True)
        if constant != 0:
            return self._bounded(rest, bound - constant, sign, after, role)
        factor, rest = value.as_independent(sp.Symbol, as_Add=False)
        if factor != 1 and not value.is_Add:
            return self._bounded(rest, bound / factor, _signed(sign, factor), after, role)
        if isinstance(value, sp.atan2):
            return self._turned(value, bound, sign, after, role)

        lowest, highest = _reach(value)
        if _size(bound) < lowest or _size(bound) > highest:
            return _settled(sp.S(sign if _size(bound) < lowest else -sign), after)
        if inverted := _inverted(value, bound):
            inner, bound, slope = inverted
            return self._bounded(inner, bound, _signed(sign, slope), after, role)
        return self._smoothed(sign * (value - bound), after, role)

    def _turned(self, angle: sp.Expr, bound: sp.Expr, sign: Sign, after: After, role: Role) -> int:
        """Within each half turn, an angle passes a bound where it crosses a plane."""
        y, x = angle.args
        halves = []
        for lowest in (0, -math.pi):
            if lowest + 1e-14 < _size(bound) < lowest + math.pi - 1e-14:
                across = y * sp.cos(bound) - x * sp.sin(bound)
                halves.append(self._compare(sign * across, after, role))
            else:
                halves.append(_settled(sign * sp.S(lowest + 1 - _size(bound)), after))
        return self._branch(y, halves[0], halves[1], after)

    def _smoothed(self, margin: sp.Expr, after: After, role: Role) -> int:
        """Branch at each corner and each jump, the outermost first, then clear the fractions."""
        if margin.has(sp.zoo, sp.nan):
            return after.undefined
        for part in sp.preorder_traversal(margin):
            if isinstance(part, Magnitude):
                return self._cornered(margin, part, after, role)
            if isinstance(part, sp.atan2) and not part.is_number and not part.args[1].has(_Half):
                y, x = part.args
                forms = (side * sp.pi / 2 - sp.atan2(x, _Half(side * y)) * side for side in (1, -1))
                upper, lower = (self._compare(margin.xreplace({part: one}), after) for one in forms)
                return self._branch(y, upper, lower, after)
        above, below = margin.as_numer_denom()
        above /= below.as_independent(sp.Symbol, as_Add=False)[0]
        odd = [one for one in sp.Mul.make_args(below) if not (one.is_nonnegative or one.is_number)]
        odd = [base for base, power in (one.as_base_exp() for one in odd) if power.is_odd]
        if not odd:
            return self._check(above, after, role)
        positive, negative = self._check(above, after, role), self._check(-above, after, role)
        return self._branch(sp.Mul(*odd), positive, negative, after)

    def _cornered(self, margin: sp.Expr, corner: sp.Expr, after: After, role: Role) -> int:
        plus, minus = (margin.xreplace({corner: side * corner.args[0]}) for side in (1, -1))
        size = sp.Dummy(positive=True)
        slope = margin.xreplace({corner: size}).diff(size)
        rest = margin.xreplace({corner: 0})
        # a·|x| against b, where neither is negative, is one check of their squares.
        for sign in () if slope.has(size) else (1, -1):
            if (sign * slope).is_positive and (sign * rest).is_negative:
                return self._compare(sign * ((slope * corner.args[0]) ** 2 - rest**2), after, role)
        # Otherwise, if linear in |x|, the margin is the greater or the lesser of its two forms.
        if not slope.has(size) and slope.is_nonnegative:
            otherwise = self._compare(minus, after, role)
            return self._compare(plus, after._replace(fails=otherwise), role)
        otherwise = self._compare(minus, after, role)
        if not slope.has(size) and slope.is_nonpositive:
            return self._compare(plus, after._replace(holds=otherwise), role)
        return self._branch(corner.args[0], self._compare(plus, after, role), otherwise, after)

    def _branch(self, value: sp.Expr, positive: int, negative: int, after: After) -> int:
        return self._compare(value, After(positive, negative, after.undefined), "branch")

    def _check(self, margin: sp.Expr, after: After, role: Role) -> int:
        if margin.is_number:
            return _settled(margin, after)
        if after.holds == after.fails and role != "pole":
            return after.holds
        if len(self.numbers) == MAX_CHECKS:
            raise SatvisError(
                f"the condition splits into more than {MAX_CHECKS} margins. "
                "Use fewer comparisons, or fewer of abs, min and max."
            )
        check = Check(margin * _damping(margin), after, role)
        return self.numbers.setdefault(check, len(self.numbers))


class _Half(Square):
    """The part of an angle that its branch keeps positive."""


def _settled(margin: sp.Expr, after: After) -> int:
    if not margin.is_comparable:
        return after.undefined
    return after.holds if margin.evalf(120, chop=1e-110) >= 0 else after.fails


def _size(number: sp.Expr) -> float:
    return float(number.evalf(20))


def _signed(sign: Sign, factor: sp.Expr) -> Sign:
    return 1 if (sign > 0) == bool(sp.S(factor).evalf() > 0) else -1


def _reach(value: sp.Expr) -> tuple[float, float]:
    """Bounds on a value that follow from its form."""
    match value:
        case sp.acos():
            return 0, math.pi
        case sp.asin():
            return -math.pi / 2, math.pi / 2
        case sp.log():
            return -_LARGEST_LOGARITHM, _LARGEST_LOGARITHM
    return 0 if value.is_nonnegative else -math.inf, math.inf


def _inverted(value: sp.Expr, bound: sp.Expr) -> tuple[sp.Expr, sp.Expr, int] | None:
    """What stands inside a monotonic function, its bound, and the sign of the function's slope."""
    match value:
        case sp.acos():
            return value.args[0], sp.cos(bound), -1
        case sp.asin():
            return value.args[0], sp.sin(bound), 1
        case sp.log():
            return value.args[0], sp.exp(bound), 1
        case Guarded() | Square():
            return value.args[0], bound, 1
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(value)]
    root = math.lcm(*(exponent.q for _, exponent in powers))
    if root > 1 and all(base.is_nonnegative for base, _ in powers):
        return sp.Mul(*(base ** (exponent * root) for base, exponent in powers)), bound**root, 1
    return None


def _zeros(value: sp.Expr) -> Iterator[sp.Expr]:
    """Values that change sign where this one is zero. A length is never quite zero."""
    if isinstance(value, Magnitude | Guarded) or value.is_Pow:
        yield from _zeros(value.args[0])
    elif not value.is_positive and not isinstance(value, Square) and not _is_setting(value):
        yield value


def _is_setting(value: sp.Expr) -> bool:
    return all(symbol.name == "flattening" for symbol in value.free_symbols)


def _damping(margin: sp.Expr) -> sp.Expr:
    """A positive factor that is small wherever the margin could have a spike.

    Inside a function, a division by the range cannot be cleared, and in a close approach the
    margin may change between two samples and change back. Times the range, it comes near zero
    there instead, which the search cannot overlook.
    """
    hidden = [one.value for one in shorthands_in([margin]) if one.stem in ("dot", "cross")]
    powers: dict[sp.Expr, sp.Expr] = {}
    for part in (part for whole in (margin, *hidden) for part in sp.preorder_traversal(whole)):
        if isinstance(part, sp.log):
            part = 1 / part.args[0]
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(part)):
            if base.is_Symbol and base.is_positive and exponent.is_negative:
                powers[base] = max(powers.get(base, 0), sp.ceiling(-exponent))
    return sp.Mul(*(base**power for base, power in powers.items()))
