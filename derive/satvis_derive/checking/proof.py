"""Proves that an expression is zero, by reducing it to a polynomial that has no terms.

Every sine, cosine and root becomes a new symbol with one relation, such as s² = 1 − c². A root is
split over its factors only where their signs are known on the whole domain, so √(cos²i) never
becomes cos i. A proof is sound. The lack of one proves nothing: nested roots may defeat it.
"""

import math
from collections import defaultdict
from typing import Any, TypeAlias

import sympy as sp

from satvis_derive.checking.domain import Domain, range_of

Bounds: TypeAlias = tuple[sp.Expr, sp.Expr]

_HIGHEST_MULTIPLE = 100  # of an angle; beyond it, the whole argument counts as a new angle
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)
_RATIOS = {sp.tan: (sp.sin, sp.cos), sp.cot: (sp.cos, sp.sin), sp.tanh: (sp.sinh, sp.cosh)}


def vanishes(expression: sp.Expr, domain: Domain) -> bool:
    """Whether the expression is provably zero on the domain, wherever it is defined."""
    algebra = _Algebra(expression, domain)
    above, below = algebra.fraction(algebra.rational(expression))
    return bool(above == 0 and below != 0)


class _Algebra:
    def __init__(self, expression: sp.Expr, domain: Domain) -> None:
        self._domain = domain
        self._root_degree = _root_degree(expression)
        self._angle_divisors = _angle_divisors(expression)
        self._symbols: dict[Any, sp.Symbol] = {}
        self._bounds: dict[sp.Symbol, Bounds] = {}
        self._relations: dict[sp.Symbol, tuple[int, sp.Expr]] = {}  # symbol**degree = polynomial
        self._rewritten: dict[sp.Expr, sp.Expr] = {}

    def rational(self, part: sp.Expr) -> sp.Expr:
        """The same value as a rational function of symbols."""
        if part not in self._rewritten:
            self._rewritten[part] = self._rewrite(part)
        return self._rewritten[part]

    def fraction(self, rational: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        above, below = sp.together(rational).as_numer_denom()
        return self._reduced(above), self._reduced(below)

    def _rewrite(self, part: sp.Expr) -> sp.Expr:
        if part.is_Rational:
            return part
        if part.is_Symbol:
            limits = range_of(part, self._domain)
            return self._symbol(part, (_exact(limits.low), _exact(limits.high)))
        if part.is_Add or part.is_Mul:
            return part.func(*map(self.rational, part.args))
        if part.is_Pow and part.exp.is_Rational:
            base = self.rational(part.base)
            return base**part.exp if part.exp.is_Integer else self._power(base, part.exp)
        if isinstance(part, sp.Abs):
            return self._power(self.rational(part.args[0]) ** 2, sp.S.Half)
        if part.func in _RATIOS:
            above, below = (self.rational(function(*part.args)) for function in _RATIOS[part.func])
            return above / below
        if part.func in _WAVES:
            return self._wave(part)
        return self._symbol(part, (sp.S.Zero if part is sp.pi else -sp.oo, sp.oo))

    def _wave(self, part: sp.Expr) -> sp.Expr:
        """Write it in the sine and cosine of each angle's smallest fraction that occurs."""
        units = {angle: sp.Dummy(real=True) for angle in part.free_symbols}
        angles = {unit: angle for angle, unit in units.items()}
        multiples = {angle: unit * self._angle_divisors[angle] for angle, unit in units.items()}
        argument = sp.expand(part.args[0].xreplace(multiples))
        expanded = part.func(argument)
        if all(abs(number) <= _HIGHEST_MULTIPLE for number in argument.atoms(sp.Rational)):
            expanded = sp.expand_trig(expanded)
        back = {unit: angle / self._angle_divisors[angle] for unit, angle in angles.items()}
        simple = {}
        for function in sp.ordered(expanded.atoms(*_WAVES)):
            angle = function.args[0].xreplace(back)
            circular = function.func in (sp.sin, sp.cos)
            odd, even = self._sine_and_cosine(angle) if circular else self._sinh_and_cosh(angle)
            simple[function] = stand_in = sp.Dummy()
            self._rewritten[stand_in] = odd if function.func in (sp.sin, sp.sinh) else even
        return self.rational(expanded.xreplace(simple).xreplace(back))

    def _sine_and_cosine(self, angle: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        scale, symbol = angle.as_coeff_Mul()
        low, high = -math.inf, math.inf
        if symbol.is_Symbol and scale > 0:
            limits = range_of(symbol, self._domain)
            low, high = float(scale) * limits.low, float(scale) * limits.high
        acute = low >= 0 and high <= math.pi / 2
        cosine = self._symbol(("cos", angle), (sp.S.Zero if acute else -sp.S.One, sp.S.One))
        if low >= 0 and high <= math.pi:
            return self._power(1 - cosine**2, sp.S.Half), cosine
        return self._symbol(("sin", angle), (-sp.S.One, sp.S.One), (2, 1 - cosine**2)), cosine

    def _sinh_and_cosh(self, angle: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        cosh = self._symbol(("cosh", angle), (sp.S.One, sp.oo))
        return self._symbol(("sinh", angle), (-sp.oo, sp.oo), (2, cosh**2 - 1)), cosh

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> sp.Expr:
        above, below = self.fraction(base)
        if above == 0 or below == 0:
            return (above / below) ** exponent
        result, unsigned = sp.S.One, sp.S.One
        for polynomial, side in ((above, 1), (below, -1)):
            content, factors = sp.factor_list(polynomial)
            primes = sp.factorrat(content, limit=1000).items()
            for factor, times in [*factors, *((sp.Integer(prime), k) for prime, k in primes)]:
                if sign := self._sign(factor):
                    result *= self._root(sign * factor, side * times * exponent)
                    unsigned *= sign ** abs(times)
                    continue
                if side < 0:  # 1/x is x/x², which keeps what is left a polynomial
                    result *= self._root(factor**2, -times * exponent)
                result *= self._root(factor**2, times // 2 * exponent)
                unsigned *= factor ** (times % 2)
        return result * self._root(unsigned, exponent)

    def _root(self, polynomial: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """The polynomial to a fractional power, as a whole power of its one root."""
        if polynomial == 1 or exponent.is_Integer:
            return polynomial**exponent
        polynomial = sp.expand(polynomial)
        key = ("root", polynomial)
        root = self._symbol(key, (sp.S.Zero, sp.oo), (self._root_degree, polynomial))
        return root ** (exponent * self._root_degree)

    def _sign(self, polynomial: sp.Expr) -> int:
        """+1 or −1 where it can be shown never to change, else 0.

        Each symbol is stretched to run over (0, ∞), where like coefficients settle the sign.
        """
        stretched = {}
        for symbol in polynomial.free_symbols:
            low, high = self._bounds[symbol]
            squared = low < 0 and polynomial == polynomial.xreplace({symbol: -symbol})
            if squared:
                low, high = sp.S.Zero, max(low**2, high**2)
            if low.is_infinite:
                return 0
            value = low + symbol if high.is_infinite else (low + high * symbol) / (1 + symbol)
            stretched[symbol] = sp.sqrt(value) if squared else value
        above, _ = sp.together(polynomial.xreplace(stretched)).as_numer_denom()
        if len(above.free_symbols) == 1 and not sp.Poly(above).count_roots(0):
            return int(sp.sign(sp.Poly(above).LC()))
        signs = {int(sp.sign(term.as_coeff_Mul()[0])) for term in sp.Add.make_args(above.expand())}
        return signs.pop() if len(signs) == 1 else 0

    def _symbol(
        self, key: Any, bounds: Bounds, relation: tuple[int, sp.Expr] | None = None
    ) -> sp.Symbol:
        if key not in self._symbols:
            self._symbols[key] = symbol = sp.Symbol(f"x{len(self._symbols)}")
            self._bounds[symbol] = bounds
            if relation:
                self._relations[symbol] = relation
        return self._symbols[key]

    def _reduced(self, polynomial: sp.Expr) -> sp.Expr:
        """Apply each relation, the latest first, since it may bring in earlier symbols."""
        if polynomial.is_Atom:
            return polynomial
        ring = sp.ring(list(self._symbols.values()), sp.QQ)[0]
        value = ring(polynomial)
        for symbol, (degree, replacement) in reversed(self._relations.items()):
            place = ring.symbols.index(symbol)
            by_power: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
            for powers, coefficient in value.items():
                whole, rest = divmod(powers[place], degree)
                by_power[whole][(*powers[:place], rest, *powers[place + 1 :])] = coefficient
            terms = (ring(part) * ring(replacement) ** k for k, part in by_power.items())
            value = sum(terms, ring.zero)
        return value.as_expr()


def _exact(bound: float) -> sp.Expr:
    return sp.Rational(bound) if math.isfinite(bound) else sp.oo * int(math.copysign(1, bound))


def _root_degree(expression: sp.Expr) -> int:
    """Every root in the expression is a whole power of a root of this degree."""
    exponents = (power.exp for power in expression.atoms(sp.Pow))
    return math.lcm(2, *(exponent.q for exponent in exponents if exponent.is_Rational))


def _angle_divisors(expression: sp.Expr) -> dict[sp.Symbol, int]:
    divisors: dict[sp.Symbol, int] = defaultdict(lambda: 1)
    for function in expression.atoms(*_WAVES, *_RATIOS):
        for term in sp.Add.make_args(sp.expand(function.args[0])):
            scale, angle = term.as_coeff_Mul()
            if angle.is_Symbol:
                divisors[angle] = math.lcm(divisors[angle], scale.q)
    return divisors
