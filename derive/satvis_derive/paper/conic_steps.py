"""What the derivation gives for the names in the algorithm, on each kind of conic."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import sympy as sp

from satvis_derive.checking.domain import Domain, Range
from satvis_derive.checking.numerics import context, value_at
from satvis_derive.mechanics import kepler
from satvis_derive.mechanics.conics import (
    conic_radius,
    perifocal_velocity,
    semi_latus_rectum,
    true_anomaly_rate,
)
from satvis_derive.mechanics.symbols import M, e, f, mu, q
from satvis_derive.paper.judging import Names, own_names, substituted

_k = sp.Symbol("k", positive=True)
_DIGITS = 30


@dataclass(frozen=True)
class Conic:
    name: str
    eccentricities: sp.Set
    domain: Domain
    anomaly: sp.Symbol
    mean_anomaly: sp.Expr
    true_anomaly: sp.Expr

    @property
    def mean_motion(self) -> sp.Expr:
        """dM/dt, which is constant, taken at periapsis from the law of areas."""
        slope = self.mean_anomaly.diff(self.anomaly) / self.true_anomaly.diff(self.anomaly)
        rate = true_anomaly_rate(_k**2 * mu, semi_latus_rectum(q, e), e, sp.S.Zero)
        motion = slope.subs(self.anomaly, 0) * rate
        return motion.subs(e, 1) if self.name == "parabola" else motion

    def true_values(self, eccentricity: str, mean_anomaly: str) -> dict[str, float]:
        """n and f at q = k = μ = 1. The anomaly is found by bisection, which cannot wander."""
        mp = context(_DIGITS)
        point = {e: Decimal(eccentricity), q: Decimal(1), _k: Decimal(1), mu: Decimal(1)}
        high = Decimal(mean_anomaly).copy_abs() + 10
        low = -high
        while high - low > Decimal("1e-14"):
            point[self.anomaly] = middle = (low + high) / 2
            beyond = value_at(self.mean_anomaly, point, _DIGITS) > mp.mpf(mean_anomaly)
            low, high = (low, middle) if beyond else (middle, high)
        quantities = {"n": self.mean_motion, "f": self.true_anomaly}
        return {name: float(value_at(one, point, _DIGITS)) for name, one in quantities.items()}


@cache
def conics() -> tuple[Conic, Conic, Conic]:
    """The hyperbola, the parabola and the ellipse: the order of the paper's steps."""
    F, D, E = sp.symbols("F D E", real=True)
    return (
        Conic(
            "hyperbola",
            sp.Interval.open(1, sp.oo),
            {e: Range(1, math.inf, (1.01, 4))},
            F,
            kepler.hyperbolic_mean_anomaly(F, e),
            kepler.hyperbolic_polar(F, q, e, 1 - e)[1],
        ),
        Conic(
            "parabola",
            sp.FiniteSet(1),
            {},
            D,
            kepler.parabolic_mean_anomaly(D),
            kepler.parabolic_polar(D, q)[1],
        ),
        Conic(
            "ellipse",
            sp.Interval.Ropen(0, 1),
            {e: Range(0, 1, (0.01, 0.95))},
            E,
            kepler.elliptic_mean_anomaly(E, e),
            kepler.elliptic_polar(E, q, e, 1 - e)[1],
        ),
    )


def conic_of(eccentricity: str) -> Conic:
    (found,) = (one for one in conics() if sp.Rational(eccentricity) in one.eccentricities)
    return found


def size_names(conic: Conic) -> Names:
    """The paper writes k²μ for the gravitational parameter here. The energy gives a."""
    velocity = perifocal_velocity(mu, semi_latus_rectum(q, e), e, sp.S.Zero)
    energy = velocity.dot(velocity) / 2 - mu / q
    return {**own_names(e, q, _k, mu), "n": conic.mean_motion, "a": sp.factor(-mu / (2 * energy))}


def newton_names(conic: Conic) -> Names:
    residual = conic.mean_anomaly - M
    return {
        **own_names(e, M, conic.anomaly),
        f"{conic.anomaly}_next": conic.anomaly - residual / residual.diff(conic.anomaly),
        "f": conic.true_anomaly,
    }


def barker_names() -> Names:
    """Cardano's substitution: with tan(f/2) = B − 1/B, Barker's equation is in B³ − 1/B³ alone."""
    _, parabola, _ = conics()
    root = sp.Symbol("B", positive=True)
    names = {"C": parabola.anomaly, "M": parabola.mean_anomaly, "f": parabola.true_anomaly}
    in_root = substituted(names, {parabola.anomaly: root - 1 / root})
    return {**in_root, "B": root, "A": (root**3 - root**-3) / 2}


def motion_names() -> Names:
    """M grows at the rate n from zero at periapsis, where the distance is q."""
    rate, now, then = sp.symbols("n t T", real=True)
    return {
        **own_names(rate, now, then, q, e, f),
        "M": sp.integrate(rate, (sp.Dummy(), then, now)),
        "r": conic_radius(semi_latus_rectum(q, e), e, f),
    }
