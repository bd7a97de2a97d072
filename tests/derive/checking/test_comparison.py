import mpmath
import sympy as sp

from satvis_derive.checking import comparison
from satvis_derive.checking.comparison import compare
from satvis_derive.checking.domain import CLOSED_ORBITS
from satvis_derive.checking.series import compare_to_order
from satvis_derive.mechanics.symbols import e, i, zonal_coefficient

J2, J4 = zonal_coefficient(2), zonal_coefficient(4)


def test_a_counterexample_is_real_and_shows_the_digits_that_differ():
    derived = sp.cos(i) / (1 - e**2)
    found = compare(derived * (1 + sp.Rational(1, 10**70)), derived, CLOSED_ORBITS).counterexample
    exact = derived.subs({e: sp.Rational(found.at["e"]), i: sp.Rational(found.at["i"])})
    assert abs(sp.Rational(found.derived) - exact).evalf(100) < 1e-71
    assert found.claimed != found.derived


def test_the_numbers_overrule_a_wrong_proof(monkeypatch):
    monkeypatch.setattr(comparison, "vanishes", lambda *_: True)
    result = compare(e, e**2, CLOSED_ORBITS)
    assert result.counterexample
    assert not result.proved


def test_agreement_without_a_proof_says_so(monkeypatch):
    monkeypatch.setattr(comparison, "_MAX_LINES_OF_PROOF", 1)
    result = compare(sp.cos(2 * i), 1 - 2 * sp.sin(i) ** 2, CLOSED_ORBITS)
    assert (result.proved, result.counterexample) == (False, None)
    assert str(result).startswith("Numerical evidence only")


def test_cancellation_is_not_taken_for_a_difference():
    swamped = 10**90 * (sp.sin(i) ** 2 + sp.cos(i) ** 2) - 10**90 + e
    assert compare(swamped, e, CLOSED_ORBITS).proved


def test_an_isolated_pole_is_passed_over_but_a_wide_one_is_not():
    tenth = sp.Rational(1, 10)
    assert compare((e**2 - tenth**2) / (e - tenth), e + tenth, CLOSED_ORBITS).proved
    prograde_only = 2 * sp.cos(i) / (sp.cos(i) + abs(sp.cos(i)))
    assert compare(prograde_only, sp.S.One, CLOSED_ORBITS).counterexample


def test_only_the_terms_of_the_theory_count():
    derived, orders = J2 * e + J2**2 + J4, {J2: 2, J4: 1}
    assert compare_to_order(derived + J2**3 + J2 * J4 + J4**2, derived, {}, orders).proved
    for extra, part in [(J2**2, "the term in J2**2"), (J4 * e, "the term in J4")]:
        assert compare_to_order(derived + extra, derived, {}, orders).counterexample.of == part
    for without_series in (abs(J2), sp.sqrt(J4**2 + J2**2), J4**2 / J2):
        assert compare_to_order(derived + without_series, derived, {}, orders).counterexample


def test_the_callers_precision_is_left_alone():
    with mpmath.workdps(7):
        assert compare(sp.sin(2 * i), 2 * sp.sin(i) * sp.cos(i), CLOSED_ORBITS).proved
        assert mpmath.mp.dps == 7
