"""Poisson brackets in the polar-nodal variables (r, u, Ω; ṙ, h, h cos i).

They stay defined on circular orbits. Expressions are written in shorthands that are regular
there too, and are differentiated through them by the chain rule.
"""

from functools import cache

import sympy as sp

from satvis_derive.mechanics.kepler import equation_of_centre
from satvis_derive.mechanics.symbols import eta, i, mu, p, r, raan, u

h = sp.Symbol("h", positive=True)  # angular momentum
kappa = sp.Symbol("kappa", real=True)  # e cos f
sigma = sp.Symbol("sigma", real=True)  # e sin f
phi = sp.Symbol("phi", real=True)  # f − M, the equation of the centre

_r_rate, _h_z = sp.symbols("r_rate h_z", real=True)
_PAIRS = [(r, _r_rate), (u, h), (raan, _h_z)]  # each coordinate with its momentum
_TO_SHORTHANDS = {r: p / (1 + kappa), _r_rate: sigma * h / p, _h_z: h * sp.cos(i), mu: h**2 / p}


def reduced(expression: sp.Expr) -> sp.Expr:
    """A normal form under σ² = 1 − η² − κ² and cos²i = 1 − sin²i: zero comes out as 0."""
    squares = {sigma: 1 - eta**2 - kappa**2, sp.cos(i): 1 - sp.sin(i) ** 2}

    def lowered(polynomial: sp.Expr) -> sp.Expr:
        return sp.expand(polynomial).replace(
            lambda part: part.is_Pow and part.base in squares,
            lambda part: squares[part.base] ** (part.exp // 2) * part.base ** (part.exp % 2),
        )

    above, below = sp.fraction(sp.together(expression))
    return sp.factor(sp.expand(lowered(above))) / sp.factor(sp.expand(lowered(below)))


@cache
def shape_partials() -> dict[sp.Symbol, dict[sp.Symbol, sp.Expr]]:
    """The derivatives of η and φ by κ and by σ."""
    partials: dict[sp.Symbol, dict[sp.Symbol, sp.Expr]] = {eta: {}, phi: {}}
    centre = equation_of_centre(kappa, sigma, eta)
    for variable in (kappa, sigma):
        of_eta = (1 - kappa**2 - sigma**2).diff(variable) / (2 * eta)
        partials[eta][variable] = of_eta
        partials[phi][variable] = reduced(centre.diff(variable) + centre.diff(eta) * of_eta)
    return partials


@cache
def _shorthand_partials(variable: sp.Symbol) -> dict[sp.Symbol, sp.Expr]:
    semi_latus_rectum = h**2 / mu
    definitions = {
        p: semi_latus_rectum,
        kappa: semi_latus_rectum / r - 1,
        sigma: semi_latus_rectum * _r_rate / h,
    }
    partials = {name: value.diff(variable) for name, value in definitions.items()}
    partials[i] = (_h_z / h).diff(variable) / sp.cos(i).diff(i)
    for name, by_shape in shape_partials().items():
        partials[name] = sum(value * partials[shape] for shape, value in by_shape.items())
    return {name: reduced(in_shorthands(value)) for name, value in partials.items()}


def in_shorthands(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(_TO_SHORTHANDS)


def _partial(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    chain = _shorthand_partials(variable).items()
    return expression.diff(variable) + sum(expression.diff(name) * value for name, value in chain)


def bracket(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """{first, second}, so that a quantity's rate is its bracket with the Hamiltonian."""
    return sum(
        _partial(first, coordinate) * _partial(second, momentum)
        - _partial(first, momentum) * _partial(second, coordinate)
        for coordinate, momentum in _PAIRS
    )


def kepler_hamiltonian() -> sp.Expr:
    return in_shorthands((_r_rate**2 + (h / r) ** 2) / 2 - mu / r)
