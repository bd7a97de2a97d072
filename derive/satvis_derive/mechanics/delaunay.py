"""Calculus on Poisson series: brackets in Delaunay's variables, and integrals along the ellipse.

An angle's derivative is held divided by the imaginary unit j, and a generating function or an
integral multiplied by it. Then every coefficient is real.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import sympy as sp

from satvis_derive.mechanics.poisson_series import (
    ETA,
    J_SIGMA,
    KAPPA,
    ONE,
    PSI,
    X_BAR,
    Z_BAR,
    ZERO,
    H,
    Powers,
    Series,
    T,
    X,
    Z,
    series_of,
)
from satvis_derive.mechanics.polar_nodal import h, kappa, phi, reduced, shape_partials, sigma
from satvis_derive.mechanics.symbols import eta, i

MEAN_MOTION = (ETA / H) ** 3

# A derivative is a sum of the simple operators below, each with a factor.
_Operator: TypeAlias = Callable[[Series], Series]
_Derivative: TypeAlias = dict[_Operator, Series]


def _by_psi(series: Series) -> Series:
    return series.mapped(lambda powers: (powers._replace(psi=powers.psi - 1), powers.psi))


def _by_true_anomaly(series: Series) -> Series:
    return series.weighted(lambda powers: powers.in_anomaly) + _by_psi(series)


def _by_periapsis(series: Series) -> Series:
    return series.weighted(lambda powers: powers.in_periapsis)


def _by_log_beta(series: Series) -> Series:
    of_denominator = 2 * T * (series.minus * (ONE - T) ** -1 - series.plus * (ONE + T) ** -1)
    return series.weighted(lambda powers: powers.x + powers.x_bar) + series * of_denominator


def _by_log_sine(series: Series) -> Series:
    return series.weighted(lambda powers: powers.z + powers.z_bar)


def _by_log_h(series: Series) -> Series:
    return series.weighted(lambda powers: powers.h)


@cache
def anomaly_slopes() -> tuple[sp.Expr, sp.Expr]:
    """∂f/∂M and e ∂f/∂e, from f = M + φ(e cos f, e sin f)."""
    by_kappa, by_sigma = (shape_partials()[phi][one] for one in (kappa, sigma))
    by_mean_anomaly = 1 / reduced(1 - (kappa * by_sigma - sigma * by_kappa))
    return by_mean_anomaly, reduced(by_mean_anomaly * (kappa * by_kappa + sigma * by_sigma))


@cache
def _pairs() -> list[tuple[_Derivative, _Derivative]]:
    """The derivatives by M and L, and by ω and G. Nothing depends on the node."""
    meanings = {kappa: KAPPA, sigma: J_SIGMA, eta: ETA, h: H, sp.sin(i) ** 2: Z * Z_BAR}
    f_by_anomaly, f_by_log_e = (series_of(one, meanings) for one in anomaly_slopes())
    big_l, big_g, big_h, sine2 = sp.symbols("L G H s2", positive=True)
    in_shorthands = {big_l: h / eta, big_g: h, big_h: h * sp.sqrt(1 - sine2)}
    squares: dict[_Operator, sp.Expr] = {
        _by_log_beta: (big_l - big_g) / (big_l + big_g),
        _by_true_anomaly: 1 - (big_g / big_l) ** 2,  # e², on which f depends
        _by_log_sine: 1 - (big_h / big_g) ** 2,
        _by_log_h: big_g**2,
    }

    def by_momentum(momentum: sp.Symbol) -> _Derivative:
        found = {}
        for operator, square in squares.items():
            slope = sp.factor((square.diff(momentum) / (2 * square)).xreplace(in_shorthands))
            found[operator] = series_of(slope, meanings | {sine2: Z * Z_BAR})
        found[_by_true_anomaly] *= f_by_log_e
        return {operator: factor.lowest_terms() for operator, factor in found.items() if factor}

    return [
        ({_by_true_anomaly: f_by_anomaly, _by_psi: -ONE}, by_momentum(big_l)),
        ({_by_periapsis: ONE}, by_momentum(big_g)),
    ]


def _applied(derivative: _Derivative, series: Series) -> Series:
    return sum((operator(series) * factor for operator, factor in derivative.items()), ZERO)


@cache
def _flow(generator: Series) -> _Derivative:
    """The derivative that takes any function to its bracket with the generating function."""
    flow: _Derivative = {}
    for by_angle, by_momentum in _pairs():
        for derivative, speed in (
            (by_angle, _applied(by_momentum, generator)),
            (by_momentum, -_applied(by_angle, generator)),
        ):
            for operator, factor in derivative.items():
                flow[operator] = flow.get(operator, ZERO) + factor * speed
    return {operator: factor.lowest_terms() for operator, factor in flow.items()}


def bracket(series: Series, generator: Series) -> Series:
    """{series, W}."""
    return _applied(_flow(generator), series).lowest_terms()


def waves_integrated(series: Series) -> tuple[Series, Series]:
    """The part that is free of the anomaly, and the integral of the rest over the anomaly."""
    waves = series.grouped(lambda powers: powers.in_anomaly)
    steady = waves.pop(0, ZERO)
    return steady, sum((wave / multiple for multiple, wave in waves.items()), ZERO)


def mean(series: Series) -> Series:
    """The mean over M."""
    _, rest = _by_parts(series, lowest_power=1)
    waves = rest.grouped(lambda powers: powers.psi).get(0, ZERO)
    means = (
        wave * _mean_of_wave(multiple)
        for multiple, wave in waves.grouped(lambda powers: powers.in_anomaly).items()
    )
    return sum(means, ZERO).lowest_terms()


def _mean_of_wave(multiple: int) -> Series:
    """The mean of exp jkf, over exp jkf itself.

    With y = exp jE, exp jf = (y − β)/(1 − βy) and dM = (1 − e (y + 1/y)/2) dE. So of the power
    series of exp jkf in y, only the first two terms count.
    """
    k = abs(multiple)
    first, second = ONE, k * (ONE - T) * (ONE + T) ** -1  # each over (−β)^k; the second with −e/2
    return (-(X_BAR if multiple > 0 else X)) ** k * (first + second)


def mean_and_integral(series: Series) -> tuple[Series, Series]:
    """The mean over M, and the integral over M of what is left."""
    integral, rest = _by_parts(series, lowest_power=0)
    if _by_psi(rest):
        raise ArithmeticError("the series has no integral in closed form")
    return rest.lowest_terms(), integral.lowest_terms()


def _by_parts(series: Series, lowest_power: int) -> tuple[Series, Series]:
    """An integral over M and what it leaves, in which these powers of ψ have constant factors.

    Since df = (p/r)² dM/η³, a multiple of (p/r)² is a polynomial to integrate over f.
    """
    by_mean_anomaly, _ = _pairs()[0]
    integral = ZERO
    highest = max(series.grouped(lambda powers: powers.psi), default=0)
    for power in range(highest, lowest_power - 1, -1):
        factor = series.grouped(lambda powers: powers.psi).get(power, ZERO) / PSI**power
        in_true_anomaly = (factor - _at_infinity(factor)) * ETA**3 * (ONE + T) ** 2
        for term in [Powers(x=1), Powers(x_bar=1)] * 2:  # p/r = (1 + x)(1 + x̄)/(1 + t)
            in_true_anomaly = in_true_anomaly.over_one_plus(term)
        steady, waves = waves_integrated(in_true_anomaly)
        found = ((waves + steady * PSI / (power + 1)) * PSI**power).lowest_terms()
        integral += found
        series = series - _applied(by_mean_anomaly, found)
    # A constant times ψ has no mean, as ψ is odd in M. That of ψ² is no rational function.
    if _by_psi(_by_psi(series)):
        raise ArithmeticError("the series has no mean in closed form")
    return integral, series


def _at_infinity(series: Series) -> Series:
    """The constant of the ellipse that a series equals where p/r = 0: at x or x̄ = −1."""

    def constant(powers: Powers) -> tuple[Powers, int]:
        k = powers.in_periapsis
        x, x_bar = (powers.x, powers.x + k) if k >= 0 else (powers.x_bar - k, powers.x_bar)
        return powers._replace(x=x, x_bar=x_bar), -1 if powers.in_anomaly % 2 else 1

    return series.mapped(constant)
