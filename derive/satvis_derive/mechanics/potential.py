"""The disturbing function: the part of the potential that a point mass does not explain.

Its gradient is the perturbing acceleration, so the energy is v²/2 − μ/r − R.
"""

from dataclasses import dataclass

import sympy as sp

from satvis_derive.mechanics.symbols import Re, mu, r, sin_lat, zonal_coefficient


@dataclass(frozen=True)
class Term:
    """coefficient × r^power × a polynomial in the sine of the latitude."""

    label: str
    coefficient: sp.Expr
    power: int
    latitude: sp.Expr

    @property
    def expression(self) -> sp.Expr:
        return self.coefficient * r**self.power * self.latitude


def zonal_term(degree: int) -> Term:
    """−(μ/r) Jₙ (Re/r)ⁿ Pₙ(sin δ)."""
    coefficient = zonal_coefficient(degree)
    return Term(
        coefficient.name, -mu * coefficient * Re**degree, -degree - 1, sp.legendre(degree, sin_lat)
    )


def zonal_disturbing_function(degree: int) -> sp.Expr:
    return zonal_term(degree).expression
