"""Kepler's equation in its textbook forms, with enough digits that nothing needs care."""

import math

from tests.references.cases import Cases, grid, mp, with_gap

CASES = Cases()
ELLIPSES = with_gap(0.0, 1e-9, 0.3, 0.97, 1 - 1e-12)
HYPERBOLAS = with_gap(1 + 1e-12, 1.164, 40.0)
MEAN_ANOMALIES = [-1e8, -2.0, -1e-19, 0.0, 1e-5, 0.381, 119.0, 1e15]
TRUE_ANOMALIES = [-1.5, 0.0, 1e-7, 0.8]


def mean_anomaly(anomaly, e):
    if e == 1:
        return anomaly + anomaly**3 / 3
    return anomaly - e * mp.sin(anomaly) if e < 1 else e * mp.sinh(anomaly) - anomaly


def root(mean, e):
    """E, tan(f/2) or F. Newton's method cannot fail from above the root of a convex function."""
    if e < 1:
        mean -= 2 * mp.pi * mp.nint(mean / (2 * mp.pi))
    if mean <= 0:
        return -root(-mean, e) if mean else mean
    if e < 1:
        x, derivative = min(+mp.pi, mean / (1 - e)), lambda x: 1 - e * mp.cos(x)
    elif e > 1:
        x, derivative = mp.asinh(mean / (e - 1)), lambda x: e * mp.cosh(x) - 1
    else:
        x, derivative = min(mean, mp.cbrt(3 * mean)), lambda x: 1 + x**2
    for _ in range(200):
        step = (mean_anomaly(x, e) - mean) / derivative(x)
        x -= step
        if abs(step) < x * mp.mpf(10) ** (18 - mp.dps):
            return x
    raise ArithmeticError(f"no root for M = {mean}, e = {e}")


def polar(anomaly, q, e):
    """r and f, from the coordinates along the axes of the conic."""
    if e == 1:
        x, y = q * (1 - anomaly**2), 2 * q * anomaly
    elif e < 1:
        a = q / (1 - e)
        x, y = a * (mp.cos(anomaly) - e), a * mp.sqrt(1 - e**2) * mp.sin(anomaly)
    else:
        a = q / (e - 1)
        x, y = a * (e - mp.cosh(anomaly)), a * mp.sqrt(e**2 - 1) * mp.sinh(anomaly)
    return mp.hypot(x, y), mp.atan2(y, x)


def anomalies(f, e):
    """The anomaly and the mean anomaly."""
    if e == 1:
        anomaly = mp.sin(f) / (1 + mp.cos(f))
    elif e < 1:
        anomaly = mp.atan2(mp.sqrt(1 - e**2) * mp.sin(f), e + mp.cos(f))
    else:
        anomaly = 2 * mp.atanh(mp.sqrt((e - 1) / (e + 1)) * mp.tan(f / 2))
    return anomaly, mean_anomaly(anomaly, e)


def _halley(x, mean, e):
    value, first, second = mp.diffs(lambda x: mean_anomaly(x, e) - mean, x, 2)
    return x - 2 * value * first / (2 * first**2 - value * second)


def _near_roots(roots, shapes):
    """An estimate one per cent off, then the mean anomaly of the root, then the shape."""
    return [
        (1.01 * x, float(mean_anomaly(mp.mpf(x), mp.mpf(shape[0]))), *shape)
        for x in roots
        for shape in shapes
    ]


def _cardano(linear, cubic, value):
    third = linear / (3 * cubic)
    half = abs(value) / (2 * cubic)
    part = mp.cbrt(half + mp.sqrt(half**2 + third**3))
    return mp.sign(value) * (part - third / part)


@CASES.add(grid(MEAN_ANOMALIES, ELLIPSES[2:] + HYPERBOLAS), ulps=32)
def cubic_start(mean, e, gap):
    return _cardano(abs(gap), e / 6, mean)


@CASES.add([(m / 3, m, e) for m in MEAN_ANOMALIES for e, _ in HYPERBOLAS], ulps=4)
def hyperbolic_start(estimate, mean, e):
    ratio = (mean + estimate) / e
    return mp.sign(ratio) * mp.log(abs(ratio) + mp.hypot(ratio, 1))


@CASES.add(grid(MEAN_ANOMALIES), ulps=16)
def parabolic_start(mean):
    return root(mean, 1)


@CASES.add(_near_roots([-3.0, -1.0, 1.5, math.pi], [one[:1] for one in ELLIPSES]), ulps=4)
def elliptic_step(estimate, mean, e):
    return _halley(estimate, mean, e)


@CASES.add(_near_roots([-20.0, -1.0, 1.5, 35.0], [one[:1] for one in HYPERBOLAS]), ulps=4)
def hyperbolic_step(estimate, mean, e):
    return _halley(estimate, mean, e)


@CASES.add([one[:2] for one in _near_roots([-700.0, 0.0, 1e-9, 0.7, 1e5], [(1,)])], ulps=4)
def parabolic_step(estimate, mean):
    return _halley(estimate, mean, 1)


@CASES.add(_near_roots([-1.18, -1e-6, 1e-9, 0.01, 1.0], ELLIPSES[3:] + HYPERBOLAS), ulps=4)
def near_parabolic_step(estimate, mean, e, gap):
    return _halley(estimate, mean, e)


@CASES.add(grid([-3.0, -1e-7, 0.0, 0.4, math.pi, 1e8], [7000.0], ELLIPSES), ulps=4)
def elliptic_polar(anomaly, q, e, gap):
    return polar(anomaly, q, e)


@CASES.add(grid([-35.0, -1e-7, 0.0, 0.4, 3.0], [7000.0], HYPERBOLAS), ulps=4)
def hyperbolic_polar(anomaly, q, e, gap):
    return polar(anomaly, q, e)


@CASES.add(grid([-700.0, 0.0, 1e-9, 0.7], [7000.0]), ulps=4)
def parabolic_polar(anomaly, q):
    return polar(anomaly, q, 1)


# The closed forms of M cancel near a parabola, so the error is counted against the anomaly.
@CASES.add(grid([*TRUE_ANOMALIES, math.pi], ELLIPSES), ulps=4, scale=lambda exact, *_: exact[0])
def elliptic_anomalies(f, e, gap):
    return anomalies(f, e)


@CASES.add(
    [
        (f, float(7000 * (1 + mp.mpf(e)) / (1 + e * mp.cos(f))), 7000.0, e, gap)
        for f, e, gap in grid(TRUE_ANOMALIES, HYPERBOLAS)
    ],
    ulps=8,
    scale=lambda exact, *_: [exact[0], abs(exact[0]) + abs(exact[1])],
)
def hyperbolic_anomalies(f, r, q, e, gap):
    return anomalies(f, e)


@CASES.add(grid([*TRUE_ANOMALIES, 3.14]), ulps=4)
def parabolic_anomalies(f):
    return anomalies(f, 1)


@CASES.add(grid([-1.2, -1e-6, 0.0, 0.01, 1.0], ELLIPSES[3:] + HYPERBOLAS), ulps=4)
def near_parabolic_mean_anomaly(anomaly, e, gap):
    return mean_anomaly(anomaly, e)
