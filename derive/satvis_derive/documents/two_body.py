"""The sections that every model shares: the conic, Kepler's equation, and the line of sight."""

import sympy as sp

from satvis_derive.documents.document import Equation, Section, Step, named, rate_of
from satvis_derive.mechanics import conics, kepler, orientation, visibility
from satvis_derive.mechanics.symbols import SHORTHANDS, M, S, argp, e, f, i, mu, p, raan, vector

_KEPLER_LETTERS = {
    "K": r"\Phi",
    "K'": r"\Phi'",
    "K''": r"\Phi''",
    "x": r"\xi",
    "x_0": r"\xi_{0}",
    "g": r"\gamma",
    "k": r"\Gamma",
    "s": r"\nu",
}


def orbit_section() -> Section:
    axes = zip("PQ", orientation.perifocal_axes(i, raan, argp), strict=True)
    along = sp.symbols("x_P x_Q")
    position, velocity = conics.perifocal_position(p, e, f), conics.perifocal_velocity(mu, p, e, f)
    return Section(
        "Position and velocity on any conic",
        [
            Step(
                "The elements are the semi-major axis `a`, the eccentricity `e`, the inclination "
                "`i`, the node `Omega`, the argument of periapsis `omega` and the mean anomaly "
                "`M`. The true anomaly is `f`, and the gravitational parameter `mu`. Shorthands:",
                [named(one.name, value) for one, value in SHORTHANDS.items()],
            ),
            Step(
                "Turn the `x` and `y` axes by `omega` about `z`, by `i` about `x`, and by `Omega` "
                "about `z`. `P` points to periapsis, `Q` a right angle ahead.",
                [
                    named(f"{name}_{coordinate}", sp.expand(value))
                    for name, axis in axes
                    for coordinate, value in zip("xyz", axis, strict=True)
                ],
            ),
            Step(
                "The conic's equation gives the position along `P` and `Q`.",
                [named("r", conics.conic_radius(p, e, f))]
                + [named(name.name, value) for name, value in zip(along, position, strict=False)],
            ),
            Step(
                "The law of areas gives the rate of the true anomaly, and so the velocity.",
                [rate_of(f, conics.true_anomaly_rate(mu, p, e, f))]
                + [rate_of(name, value) for name, value in zip(along, velocity, strict=False)],
            ),
        ],
    )


def kepler_section() -> Section:
    x, side, gap, k = sp.symbols("x s g k", real=True)
    residual = sp.symbols("K K' K''", real=True)
    series = kepler.near_parabolic_mean_anomaly(x, e, gap, side, terms=3)
    cubic = kepler.near_parabolic_mean_anomaly(x, e, k, sp.S.One, terms=1)

    def conic(remark: str, name: str, equation: sp.Expr) -> Step:
        anomaly = sp.Symbol(name, real=True)
        equation = equation.subs(x, anomaly)
        following = Equation(
            f"next {name}",
            f"{_KEPLER_LETTERS.get(name, name)}_+",
            kepler.halley_step(equation - M, anomaly),
        )
        return Step(remark, [named("M", equation), following])

    return Section(
        "Kepler's equation",
        [
            Step(
                "Each conic's equation `K(x) = 0` is solved by Halley's method, which is Newton's "
                "method for `K` over the square root of its slope.",
                [Equation("next x", r"\xi_+", x - kepler.halley_correction(*residual))],
            ),
            conic("Elliptic.", "E", kepler.elliptic_mean_anomaly(x, e)),
            conic("Hyperbolic.", "F", kepler.hyperbolic_mean_anomaly(x, e)),
            conic("Parabolic, in `D = tan(f/2)`.", "D", kepler.parabolic_mean_anomaly(x)),
            conic(
                "Near-parabolic: for a small `E` or `F` the closed forms cancel, so use their "
                "series, with `g = 1 - e` and `s` its sign. "
                f"Three of {kepler.SERIES_TERMS} terms are shown.",
                "x",
                series,
            ),
            Step(
                "Starting values. On a parabola the cubic has a closed-form root. Near one, with "
                "`k = abs(1 - e)`, so has the series cut after its cube. On a hyperbola that root "
                "is too large, and one fixed-point step mends it. Mild ellipses start from `M`.",
                [
                    named("D_0", kepler.cubic_root(kepler.parabolic_mean_anomaly(x), x, M)),
                    named("x_0", kepler.cubic_root(cubic, x, M)),
                    named("F_0", kepler.hyperbolic_start(sp.Symbol("x_0"), M, e)),
                ],
            ),
        ],
        _KEPLER_LETTERS,
    )


def visibility_section() -> Section:
    r1, r2, h1, h2 = sp.symbols("r1 r2 h1 h2", positive=True)
    alpha = sp.Symbol("alpha", real=True)
    products = (r1**2, r2**2, alpha)
    first, second = vector("1"), vector("2")
    in_alpha = {first.dot(second): alpha}
    shapes = (sp.symbols(f"p{number} e{number} f{number}", real=True) for number in (1, 2))
    one, other = shapes
    return Section(
        "The line of sight",
        [
            Step(
                "Let `alpha` be the dot product of the two positions. The chord has the length "
                "`C`, and its line passes the centre at the least distance `d`.",
                [
                    named("C**2", sp.expand(visibility.chord_squared(*products))),
                    named("d**2", visibility.line_distance_squared(*products)),
                ],
            ),
            Step(
                "`R = C² (S² - d²)` is negative when the whole line misses the sphere of "
                "radius `S`.",
                [named("R", visibility.rise_set_of_products(*products, S))],
            ),
            Step(
                "In the true anomalies, with `A1` to `A4` the products `P1.P2`, `Q1.P2`, "
                "`P1.Q2` and `Q1.Q2`.",
                [named("R", visibility.rise_set_of_anomalies(one, other, sp.symbols("A1:5"), S))],
            ),
            Step(
                "With `h1² = r1² - S²`, and `h2` likewise, `R = g b`. The factor `g` is positive "
                "exactly when the segment clears the sphere. The factor `b` vanishes when the line "
                "grazes the sphere beyond one satellite, which blocks nothing.",
                [
                    named(name, margin(first, second, h1, h2, S).subs(in_alpha))
                    for name, margin in (
                        ("g", visibility.segment_margin),
                        ("b", visibility.beyond_margin),
                    )
                ],
            ),
        ],
        {"R": "R", "h1": r"\ell_{1}", "h2": r"\ell_{2}"},
    )
