"""The shortest way that can be found to write an expression of the elements."""

from collections.abc import Iterator

import sympy as sp
from sympy.simplify.fu import TR8

from satvis_derive.mechanics.anomalies import as_sines_and_cosines, without_squares
from satvis_derive.mechanics.symbols import SHORTHANDS, a, e, eta, mu, n, p


def simplest(expression: sp.Expr) -> sp.Expr:
    in_eta = expression.replace(
        lambda part: part.is_Pow and part.base == 1 - e**2, lambda part: eta ** (2 * part.exp)
    )
    plain = in_eta.xreplace({p: a * eta**2, n: SHORTHANDS[n]})
    forms = [form for one in _reduced(plain) for form in _with_shorthands(one)]
    return min([*forms, expression], key=lambda form: len(str(form)))


def _reduced(expression: sp.Expr) -> Iterator[sp.Expr]:
    """In η or in e; in sines, in cosines, or in multiples of the angles."""
    above, below = sp.fraction(sp.together(sp.expand_trig(as_sines_and_cosines(expression))))
    angles = {wave.args[0] for wave in (above / below).atoms(sp.sin, sp.cos)}
    for shape in ({e: 1 - eta**2}, {eta: 1 - e**2}):
        for kept, dropped in ((sp.sin, sp.cos), (sp.cos, sp.sin)):
            squares = {**shape, **{dropped(angle): 1 - kept(angle) ** 2 for angle in angles}}
            form = sp.factor(without_squares(above, squares) / without_squares(below, squares))
            yield _gathered(form)
        yield _gathered(sp.factor(_in_multiples(sp.numer(form))) / sp.denom(form))


def _in_multiples(polynomial: sp.Expr) -> sp.Expr:
    while (summed := sp.expand(TR8(sp.expand(polynomial)))) != polynomial:
        polynomial = summed
    return polynomial


def _gathered(product: sp.Expr) -> sp.Expr:
    """Factoring splits 1 − e² and sin²i. This joins them again."""
    powers = product.as_powers_dict()
    waves = {wave: sp.sin(*wave.args) for wave in product.atoms(sp.cos)}
    waves |= {wave: sp.cos(*wave.args) for wave in product.atoms(sp.sin)}
    for one, other in {e: eta, eta: e, **waves}.items():
        power = powers.get(one - 1, sp.S.Zero)
        if power != 0 and sp.S(power).is_Integer and powers.get(one + 1) == power:
            product *= (-(other**2)) ** power / (one - 1) ** power / (one + 1) ** power
    return product


def _with_shorthands(expression: sp.Expr) -> Iterator[sp.Expr]:
    for form in (expression, expression.xreplace({mu: n**2 * a**3})):
        yield form
        yield form.xreplace({a: p / eta**2})
