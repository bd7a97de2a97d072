"""Functions on an ellipse as sparse polynomials, exact in the eccentricity.

With β = e/(1 + η), j the imaginary unit and u the argument of latitude, the variables are

    x = β exp jf,    z = sin i exp j(u − π/2),    ψ = j(f − M),    h = √(μp),

and the conjugates x̄ and z̄. Both x and z are regular where f or u is undefined, and no identity
ties the six together, so a function has one spelling. Every denominator is a power of 1 + t or
of 1 − t, where t = x x̄ = β². The unit of μ is 1.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import sympy as sp
from sympy.polys.rings import PolyElement, ring

_RING, *_VARIABLES = ring("x x_bar z z_bar psi h", sp.ZZ)
_T = _VARIABLES[0] * _VARIABLES[1]


class Powers(NamedTuple):
    """The exponents of one term."""

    x: int = 0
    x_bar: int = 0
    z: int = 0
    z_bar: int = 0
    psi: int = 0
    h: int = 0

    @property
    def in_periapsis(self) -> int:
        """The multiple of ω in the term's angle."""
        return self.z - self.z_bar

    @property
    def in_anomaly(self) -> int:
        """The multiple of f in the term's angle."""
        return self.x - self.x_bar + self.z - self.z_bar


@dataclass(frozen=True)
class Series:
    """top / (divisor × (1 + t)^plus × (1 − t)^minus). Whole numbers are faster than fractions."""

    top: PolyElement
    divisor: int = 1
    plus: int = 0
    minus: int = 0

    def __bool__(self) -> bool:
        return bool(self.top)

    def __add__(self, other: "Series | int") -> "Series":
        other = _as_series(other)
        if not (self and other):
            return self or other
        common = (
            math.lcm(self.divisor, other.divisor),
            max(self.plus, other.plus),
            max(self.minus, other.minus),
        )
        return Series(self._top_over(*common) + other._top_over(*common), *common)

    def __mul__(self, other: "Series | int") -> "Series":
        other = _as_series(other)
        return Series(
            self.top * other.top,
            self.divisor * other.divisor,
            self.plus + other.plus,
            self.minus + other.minus,
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return replace(self, top=-self.top)

    def __sub__(self, other: "Series | int") -> "Series":
        return self + -other

    def __truediv__(self, other: "Series | int") -> "Series":
        return self * _as_series(other) ** -1

    def __pow__(self, power: int) -> "Series":
        """A negative power is for a single term, times powers of 1 + t and 1 − t."""
        if power >= 0:
            top = math.prod([self.top] * power, start=_RING.one)
            return Series(top, self.divisor**power, self.plus * power, self.minus * power)
        base = self.lowest_terms()
        ((powers, size),) = base.top.items()
        top = _RING({tuple(-one for one in powers): base.divisor * (1 if size > 0 else -1)})
        return Series(top, abs(size), -base.plus, -base.minus) ** -power

    def _top_over(self, divisor: int, plus: int, minus: int) -> PolyElement:
        factor = (1 + _T) ** (plus - self.plus) * (1 - _T) ** (minus - self.minus)
        factor *= divisor // self.divisor
        return self.top if factor == 1 else self.top * factor

    def terms(self) -> list[tuple[Powers, int]]:
        """Of `top`, in an order that is the same in every run."""
        return [(Powers._make(powers), int(size)) for powers, size in sorted(self.top.items())]

    def mapped(self, change: Callable[[Powers], tuple[Powers, int]]) -> Self:
        """Give each term of `top` new powers and a factor."""
        found: dict[tuple[int, ...], int] = defaultdict(int)
        for powers, size in self.top.items():
            changed, factor = change(Powers._make(powers))
            found[tuple(changed)] += factor * size
        return replace(self, top=_polynomial(found))

    def weighted(self, weight: Callable[[Powers], int]) -> Self:
        return self.mapped(lambda powers: (powers, weight(powers)))

    def grouped(self, key: Callable[[Powers], int]) -> dict[int, Self]:
        groups: dict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
        for powers, size in self.top.items():
            groups[key(Powers._make(powers))][powers] = size
        return {one: replace(self, top=_polynomial(groups[one])) for one in sorted(groups)}

    def over_one_plus(self, term: Powers) -> Self:
        """Divide by 1 + x or 1 + x̄, which must leave no remainder."""
        top = _quotient(self.top, term, 1)
        if top is None:
            raise ArithmeticError("the series has no integral in closed form")
        return replace(self, top=top)

    def lowest_terms(self) -> "Series":
        if not self:
            return ZERO
        top, exponents = self.top, {1: self.plus, -1: self.minus}
        for sign in exponents:
            while (quotient := _quotient(top, Powers(1, 1), sign)) is not None:
                top = quotient
                exponents[sign] -= 1
        common = math.gcd(self.divisor, *top.values())
        top = _polynomial({powers: size // common for powers, size in top.items()})
        return Series(top, self.divisor // common, exponents[1], exponents[-1])

    @property
    def is_regular(self) -> bool:
        """Whether nothing divides by e or by sin i."""
        return all(min(powers[:4]) >= 0 for powers in self.top)


def _as_series(value: Series | int) -> Series:
    return value if isinstance(value, Series) else Series(_RING(value))


ZERO, ONE = Series(_RING.zero), Series(_RING.one)
X, X_BAR, Z, Z_BAR, PSI, H = map(Series, _VARIABLES)
T = Series(_T)
ETA = Series(_RING.one, plus=1, minus=-1)
KAPPA = (X + X_BAR) * Series(_RING.one, plus=1)  # e cos f
J_SIGMA = (X - X_BAR) * Series(_RING.one, plus=1)  # j e sin f
SIN_LAT = (Z + Z_BAR) * Series(_RING.one, 2)


def series_of(expression: sp.Expr, meanings: Mapping[sp.Expr, Series]) -> Series:
    """Of sums, products and whole powers of fractions and of what `meanings` explains."""
    if expression in meanings:
        return meanings[expression]
    if expression.is_Rational:
        return Series(_RING(expression.p), expression.q)
    if expression.is_Pow and expression.exp.is_Integer:
        return series_of(expression.base, meanings) ** int(expression.exp)
    parts = [series_of(part, meanings) for part in expression.args]
    if expression.is_Add:
        return sum(parts, ZERO)
    if expression.is_Mul:
        return math.prod(parts, start=ONE)
    raise ArithmeticError(f"{expression} is not a rational function of the variables")


def _polynomial(sizes: Mapping[tuple[int, ...], int]) -> PolyElement:
    return _RING.dtype({powers: size for powers, size in sizes.items() if size})


def _quotient(top: PolyElement, term: Powers, sign: int) -> PolyElement | None:
    """top / (1 + sign × term), if exact, for a term in x and x̄. SymPy's takes quadratic time."""
    chains: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
    for powers, size in top.items():
        place = powers[0] if term.x else powers[1]
        start = (powers[0] - place * term.x, powers[1] - place * term.x_bar, *powers[2:])
        chains[start][place] = size
    found = {}
    for (x, x_bar, *others), sizes in chains.items():
        carried = 0
        for place in range(min(sizes), max(sizes) + 1):
            carried = sizes.get(place, 0) - sign * carried
            found[x + place * term.x, x_bar + place * term.x_bar, *others] = carried
        if carried:
            return None
    return _polynomial(found)
