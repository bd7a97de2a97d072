"""The density of a mean atmosphere, as one smooth function of height.

Its logarithm is a line with seven rounded bends. Layers with corners would cost an integrator of
high order a step at each corner. The numbers are a least-squares fit to the global mean of
NRLMSISE-00 at F10.7 = 150 and Ap = 15, from 0 to 2,500 km; `benchmarks.numerical` measures it.
"""

import sympy as sp

_OFFSET, _SLOPE_PER_KM = "-19.55268", "-0.07958793"
# A bend's height and width in km, and half of its change of slope.
_BENDS = (
    (12, 5, "-0.04342583"),
    (41, 5, "0.01467698"),
    (61, 75, "0.2094193"),
    (80, 41, "-0.22233"),
    (117, 21, "0.113459"),
    (845, 256, "0.005932293"),
    (2135, 309, "0.0003372206"),
)


def density_kg_m3(height_km: sp.Expr) -> sp.Expr:
    bends = (
        sp.Rational(size) * sp.sqrt((height_km - middle_km) ** 2 + width_km**2)
        for middle_km, width_km, size in _BENDS
    )
    return sp.exp(sp.Rational(_OFFSET) + sp.Rational(_SLOPE_PER_KM) * height_km + sp.Add(*bends))
