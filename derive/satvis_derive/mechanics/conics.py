"""Position and velocity on any conic, in the orbit's own plane."""

import sympy as sp


def semi_latus_rectum(q: sp.Expr, e: sp.Expr) -> sp.Expr:
    return q * (1 + e)


def conic_radius(p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Expr:
    return p / (1 + e * sp.cos(f))


def perifocal_position(p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Matrix:
    """(ξ, η, 0): the components along P and Q."""
    return conic_radius(p, e, f) * sp.Matrix([sp.cos(f), sp.sin(f), 0])


def true_anomaly_rate(mu: sp.Expr, p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Expr:
    """The law of areas: r² df/dt is the angular momentum, √(μp)."""
    return sp.sqrt(mu * p) / conic_radius(p, e, f) ** 2


def perifocal_velocity(mu: sp.Expr, p: sp.Expr, e: sp.Expr, f: sp.Expr) -> sp.Matrix:
    """The time derivative of `perifocal_position`."""
    angle = sp.Symbol("angle", real=True)
    size = sp.Symbol("size", positive=True)
    velocity = perifocal_position(size, e, angle).diff(angle) * true_anomaly_rate(
        mu, size, e, angle
    )
    on_circle = {sp.sin(angle) ** 2: 1 - sp.cos(angle) ** 2}
    tidy = velocity.applyfunc(lambda part: sp.factor(sp.factor(part).subs(on_circle)))
    return tidy.xreplace({angle: f, size: p})


def polar_rates(mu: sp.Expr, p: sp.Expr, e: sp.Expr, f: sp.Expr, r: sp.Expr) -> sp.Matrix:
    """dr/dt and df/dt. With r given, they keep their digits far out on an open orbit."""
    angle = sp.Symbol("angle", real=True)
    size = sp.Symbol("size", positive=True)
    turning = true_anomaly_rate(mu, size, e, angle)
    rates = sp.Matrix([conic_radius(size, e, angle).diff(angle) * turning, turning])
    return rates.subs(1 + e * sp.cos(angle), size / r).xreplace({angle: f, size: p})


def mean_motion(mu: sp.Expr, a: sp.Expr) -> sp.Expr:
    """Kepler's third law. For a hyperbola, a is the size of its semi-major axis."""
    return sp.sqrt(mu / a) / a


def parabolic_mean_motion(mu: sp.Expr, q: sp.Expr) -> sp.Expr:
    """The rate of Barker's D + D³/3, which at periapsis is that of D = tan(f/2)."""
    return true_anomaly_rate(mu, semi_latus_rectum(q, sp.S.One), sp.S.One, sp.S.Zero) / 2


def kepler_energy(mu: sp.Expr, position: sp.Matrix, velocity: sp.Matrix) -> sp.Expr:
    return velocity.dot(velocity) / 2 - mu / length(position)


def conic_through(mu: sp.Expr, position: sp.Matrix, velocity: sp.Matrix) -> sp.Matrix:
    """p, e cos f, e sin f and 1/a: the conic's equation and its derivative, solved for them."""
    pole, r = position.cross(velocity), length(position)
    p = pole.dot(pole) / mu
    r_rate = position.dot(velocity) / r
    inverse_a = -2 * kepler_energy(mu, position, velocity) / mu
    return sp.Matrix([p, p / r - 1, r_rate * sp.sqrt(p / mu), inverse_a])


def length(vector: sp.Matrix) -> sp.Expr:
    return sp.sqrt(vector.dot(vector))
