"""Poincaré's variables: canonical, and regular on circular and equatorial orbits.

With ϖ = ω + Ω, and in units of √L, they are two vectors and the mean longitude M + ϖ:

    (ex, ey) = √(2(1 − η)) (cos ϖ, sin ϖ),    (ix, iy) = √(2η(1 − cos i)) (cos Ω, sin Ω).

They fail at i = 180°. But a zonal field is its own mirror image, and no orbit in it changes its
sense. So a retrograde orbit, of `sense` −1, is followed as its image: 180° − i and −Ω.
"""

from collections.abc import Sequence

import sympy as sp

from satvis_derive.mechanics.symbols import M, a, argp, e, i, mu, raan

ex, ey, ix, iy, longitude, sense = sp.symbols("ex ey ix iy longitude sense", real=True)
VECTORS = (ex, ey, ix, iy)


def of_elements(eta: sp.Expr) -> list[sp.Expr]:
    """ex, ey, ix, iy and the longitude, in forms that keep their digits near zero."""
    periapsis = argp + sense * raan
    shape = e * sp.sqrt(2 / (1 + eta))
    tilt = sp.sin(i) * sp.sqrt(2 * eta / (1 + sense * sp.cos(i)))
    return [
        *(shape * wave(periapsis) for wave in (sp.cos, sp.sin)),
        *(tilt * wave(sense * raan) for wave in (sp.cos, sp.sin)),
        M + periapsis,
    ]


def eta_of_vectors() -> sp.Expr:
    return 1 - (ex**2 + ey**2) / 2


def cosine_of_vectors(eta: sp.Expr) -> sp.Expr:
    """|cos i|."""
    return 1 - (ix**2 + iy**2) / (2 * eta)


def vector_scales(eta: sp.Expr, cosine: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What turns the lengths of the two vectors into e and sin i."""
    return sp.sqrt((1 + eta) / 2), sp.sqrt((1 + cosine) / (2 * eta))


def hamiltons_equations(by_axis: sp.Expr, by_vectors: Sequence[sp.Expr]) -> list[sp.Expr]:
    """What a Hamiltonian with these derivatives adds to the rates of the vectors and longitude."""
    action = sp.sqrt(mu * a)
    by_ex, by_ey, by_ix, by_iy = by_vectors
    # The canonical vectors are held while L changes, so these shrink as 1/√L.
    shrinking = sum(one * slope for one, slope in zip(VECTORS, by_vectors, strict=True)) / 2
    return [one / action for one in (by_ey, -by_ex, by_iy, -by_ix, 2 * a * by_axis - shrinking)]
