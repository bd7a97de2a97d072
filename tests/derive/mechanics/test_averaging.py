import pytest
import sympy as sp

from satvis_derive.mechanics import averaging
from satvis_derive.mechanics.potential import Term, zonal_term
from satvis_derive.mechanics.symbols import Re, a, argp, e, eta, i, mu, sin_lat, zonal_coefficient
from tests.references import kepler
from tests.references.cases import mp

E = sp.Rational(3, 5)
VALUES = {e: E, eta: sp.Rational(4, 5), a: 2, i: 1, argp: 2, mu: 1, Re: 1}


def mean_over_anomaly(function, count=128):
    """The trapezoid rule in the eccentric anomaly, whose error here falls as 3^-count."""
    total = 0
    for k in range(count):
        r, f = kepler.polar(2 * mp.pi * k / count, 1 - mp.mpf(E), mp.mpf(E))
        total += function(r, f) * r
    return total / count


def assert_equal(expression, wanted):
    assert abs(mp.mpf(expression.subs(VALUES).evalf(50)) - wanted) < 1e-35


@pytest.mark.parametrize("power", [-4, -1, 0, 1, 2, 3, 8])
@pytest.mark.parametrize("harmonic", [0, 1, 4])
def test_means_of_powers_and_harmonics(power, harmonic):
    found = averaging.mean_with_harmonic(power, harmonic)
    assert_equal(found, mean_over_anomaly(lambda r, f: mp.cos(harmonic * f) / r**power))
    assert found.subs({e: 0, eta: 1}) == (harmonic == 0)


@pytest.mark.parametrize("term", [zonal_term(3), zonal_term(6), Term("", sp.S.One, 1, sin_lat**4)])
def test_mean_of_a_term_with_its_long_period_part(term):
    ones = {zonal_coefficient(3): 1, zonal_coefficient(6): 1}
    latitude = [mp.mpf(one) for one in sp.Poly(term.latitude, sin_lat).all_coeffs()]
    size = int(term.coefficient.subs(VALUES | ones))
    wanted = mean_over_anomaly(
        lambda r, f: size * (2 * r) ** term.power * mp.polyval(latitude, mp.sin(1) * mp.sin(f + 2))
    )
    over_anomaly = averaging.mean_over_anomaly(term)
    assert_equal(over_anomaly.subs(ones), wanted)
    steady, _ = sp.expand(over_anomaly).as_independent(argp, as_Add=True)
    assert (steady - averaging.secular_part(term)).subs(VALUES).expand() == 0
