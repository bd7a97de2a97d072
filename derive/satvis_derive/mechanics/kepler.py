"""Kepler's equation on each conic, the steps that solve it, and where its root puts the body.

`gap` is 1 − e. It is a variable of its own because near a parabola it holds digits that e cannot.
"""

import sympy as sp

SERIES_TERMS = 10  # enough for float64 while the anomaly is below 1.2


def elliptic_mean_anomaly(anomaly: sp.Expr, e: sp.Expr) -> sp.Expr:
    return anomaly - e * sp.sin(anomaly)


def hyperbolic_mean_anomaly(anomaly: sp.Expr, e: sp.Expr) -> sp.Expr:
    return e * sp.sinh(anomaly) - anomaly


def parabolic_mean_anomaly(anomaly: sp.Expr) -> sp.Expr:
    """Barker's equation in D = tan(f/2): the law of areas, with r = q(1 + D²)."""
    tangent = sp.Symbol("tangent", real=True)
    return sp.integrate(parabolic_polar(tangent, sp.S.One)[0], tangent).subs(tangent, anomaly)


def near_parabolic_mean_anomaly(
    anomaly: sp.Expr, e: sp.Expr, gap: sp.Expr, side: sp.Expr, terms: int = SERIES_TERMS
) -> sp.Expr:
    """Both equations as |1 − e| x + e (a series), in which nothing cancels for small x.

    `side` is the sign of `gap`: sinh x − x is x − sin x with the sign of x² turned.
    """
    x = sp.Symbol("x", real=True)
    series = [-sp.sin(x).taylor_term(2 * k + 3, x).subs(x, 1) for k in range(terms)]
    tail = sum(size * side ** (k % 2) * anomaly ** (2 * k + 3) for k, size in enumerate(series))
    return side * gap * anomaly + e * tail


def halley_correction(residual: sp.Expr, slope: sp.Expr, bend: sp.Expr) -> sp.Expr:
    """What to subtract from an estimate, given the equation's residual and two derivatives.

    It is Newton's correction for residual/√slope, which has the same root and no bend there.
    """
    g, g1, g2 = sp.symbols("g g1 g2", positive=True)
    flattened = g / sp.sqrt(g1)
    derivative = flattened.diff(g) * g1 + flattened.diff(g1) * g2
    # Left as a sum, in which no term grows beyond the size of the residual.
    effective_slope = sp.expand(g * derivative / flattened)
    return (g / effective_slope).xreplace({g: residual, g1: slope, g2: bend})


def halley_step(equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The next estimate of the root of `equation` = 0. The error shrinks as its cube."""
    return unknown - halley_correction(*(equation.diff(unknown, order) for order in range(3)))


def cubic_root(cubic: sp.Expr, unknown: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """Solve bx + cx³ = value, b and c positive, by sinh 3y = 3 sinh y + 4 sinh³y.

    Unlike Cardano's form, this cancels for neither sign of the value.
    """
    linear, cubed = (sp.expand(cubic).coeff(unknown, power) for power in (1, 3))
    scale = sp.sqrt(4 * linear / (3 * cubed))
    return scale * sp.sinh(sp.asinh(3 * value / (linear * scale)) / 3)


def hyperbolic_start(above: sp.Expr, mean_anomaly: sp.Expr, e: sp.Expr) -> sp.Expr:
    """The equation solved for the F in its sinh. It takes any overestimate close to the root."""
    return sp.asinh((mean_anomaly + above) / e)


def elliptic_polar(
    anomaly: sp.Expr, q: sp.Expr, e: sp.Expr, gap: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """r = a(1 − e cos E), counted from periapsis so that nothing cancels, and f."""
    tangent = sp.tan(anomaly / 2)
    versine = 2 * tangent**2 / (1 + tangent**2)
    return q + e * q / gap * versine, 2 * sp.atan(_opening(e, gap) * tangent)


def hyperbolic_polar(
    anomaly: sp.Expr, q: sp.Expr, e: sp.Expr, gap: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """The ellipse's formulas at E = iF."""
    versine = -2 * sp.sinh(anomaly / 2) ** 2
    return q + e * q / gap * versine, 2 * sp.atan(_opening(e, -gap) * sp.tanh(anomaly / 2))


def parabolic_polar(anomaly: sp.Expr, q: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return q * (1 + anomaly**2), 2 * sp.atan(anomaly)


def elliptic_anomaly(f: sp.Expr, e: sp.Expr, gap: sp.Expr) -> sp.Expr:
    return 2 * sp.atan(sp.tan(f / 2) / _opening(e, gap))


def hyperbolic_anomaly(f: sp.Expr, r: sp.Expr, q: sp.Expr, e: sp.Expr, gap: sp.Expr) -> sp.Expr:
    """From r sin f = b sinh F: near an asymptote f alone no longer tells where the body is."""
    return sp.asinh(r * sp.sin(f) / (q * _opening(e, -gap)))


def parabolic_anomaly(f: sp.Expr) -> sp.Expr:
    return sp.tan(f / 2)


def _opening(e: sp.Expr, distance_from_one: sp.Expr) -> sp.Expr:
    """b/q, the semi-minor axis over the periapsis distance."""
    return sp.sqrt((1 + e) / distance_from_one)


def equation_of_centre(e_cos_f: sp.Expr, e_sin_f: sp.Expr, eta: sp.Expr) -> sp.Expr:
    """f − M = (f − E) + e sin E, in a form that holds at e = 0 and never wraps."""
    return 2 * sp.atan(e_sin_f / (1 + eta + e_cos_f)) + eta * e_sin_f / (1 + e_cos_f)
