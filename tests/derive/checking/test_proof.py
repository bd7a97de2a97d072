import pytest
import sympy as sp
from sympy import Abs, cos, cosh, sin, sinh, sqrt, tan, tanh

from satvis_derive.checking.domain import CLOSED_ORBITS
from satvis_derive.checking.proof import vanishes
from satvis_derive.mechanics.symbols import a, e, f, i, u

third = sp.Rational(1, 3)


@pytest.mark.parametrize(
    "zero",
    [
        cos(2 * f + u) - (1 - 2 * sin(f) ** 2) * cos(u) + sin(2 * f) * sin(u),
        tan(f / 2) - sin(f) / (1 + cos(f)),
        tanh(f / 2) - sinh(f) / (1 + cosh(f)),
        sqrt(1 - cos(i) ** 2) - sin(i),
        sqrt((1 + cos(i)) / 2) - cos(i / 2),
        sqrt((1 + e) / (1 - e)) - (1 + e) / sqrt(1 - e**2),
        sqrt(cos(f) ** 2 + 2 * cos(f) + 1) - 1 - cos(f),
        sqrt(1 - sin(f) ** 2) - Abs(cos(f)),
        sqrt(a**2 / (f**2 + u**2)) * sqrt(f**2 + u**2) - a,
        (a**3 + 3 * a**2 + 3 * a + 1) ** third - a - 1,
        sqrt(6 + 6 * e) - sqrt(2 + 2 * e) * sqrt(3),
        sin(10**50 * f) ** 2 + cos(10**50 * f) ** 2 - 1,
    ],
    ids=str,
)
def test_identities_are_proved(zero):
    assert vanishes(zero, CLOSED_ORBITS)
    assert not vanishes(zero + e / 10**60, CLOSED_ORBITS)


@pytest.mark.parametrize(
    "somewhere_not_zero",
    [
        sqrt(1 - sin(i) ** 2) - cos(i),
        sqrt(1 - cos(f) ** 2) - sin(f),
        sqrt((1 + cos(f)) / 2) - cos(f / 2),
        sqrt(4 * e**2 - 4 * e + 1) - 1 + 2 * e,
        sqrt(e**2 - 2 * e + 1) - e + 1,
        sqrt(f * u) - sqrt(f) * sqrt(u),
        sqrt(1 / f) - 1 / sqrt(f),
        Abs(f**3) - f**3,
        (sin(f) ** 2 + cos(f) ** 2 - 1) / (cosh(f) ** 2 - sinh(f) ** 2 - 1),
    ],
    ids=str,
)
def test_what_is_true_for_one_sign_only_is_not_proved(somewhere_not_zero):
    assert not vanishes(somewhere_not_zero, CLOSED_ORBITS)


def test_a_proof_depends_on_the_domain():
    assert vanishes(Abs(1 - e) - 1 + e, CLOSED_ORBITS)
    assert not vanishes(Abs(1 - e) - 1 + e, {})
