import math
import tomllib
from pathlib import Path

import mpmath
import pytest

from satvis_derive.verification import verify
from satvis_runtime.basics.errors import SatvisError

CLASSICS = Path(__file__).parents[3] / "examples/classics.toml"
NODE = "-3/2*n*J2*(Re/p)**2*cos(i)"


def test_the_classics_hold():
    findings = verify(CLASSICS)
    assert len(findings) >= 25
    assert [one.id for one in findings if not (one.proved and one.source)] == []


def test_a_mean_agrees_with_quadrature_over_keplers_equation(check):
    found = check(left="mean((r/a)**3*cos(2*f) + (f - M)*sin(f))", right="e**7").counterexample
    e = float(found.at["e"])

    def integrand(mean_anomaly):
        E = mpmath.findroot(lambda x: x - e * mpmath.sin(x) - mean_anomaly, mean_anomaly)
        f = 2 * math.atan(math.sqrt((1 + e) / (1 - e)) * math.tan(E / 2))
        return (1 - e * math.cos(E)) ** 3 * math.cos(2 * f) + (f - mean_anomaly) * math.sin(f)

    mean = sum(integrand((k + 0.5) * math.pi / 32) for k in range(32)) / 32
    assert float(found.derived) == pytest.approx(float(mean), rel=1e-5)


def test_a_mean_with_no_closed_form_is_not_called_proved(check):
    finding = check(left="mean(sqrt(r/a))", right="mean(sqrt(1 - e*cos(E))*(1 + sin(M)))")
    assert (finding.verdict, finding.proved) == ("holds", False)


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({"left": "argp_rate", "right": "0", "given": "cos(i)**2 = 1/5"}, "holds"),
        ({"left": "argp_rate", "right": "0", "given": "cos(i)**2 = 1/3"}, "fails"),
        ({"left": "cos(i)", "right": "1/sqrt(5)", "given": "argp_rate = 0"}, "fails"),
        ({"left": "sqrt(x**2)", "right": "x", "symbols": {"x": "0..1"}}, "holds"),
        ({"left": "sqrt(x**2)", "right": "x", "symbols": {"x": "-1..1"}}, "fails"),
        ({"left": "diff(f, M)", "right": "(a/r)**2*eta"}, "holds"),
        ({"left": "diff(n, a)", "right": "0"}, "fails"),
        ({"left": "f - M", "right": "2*e*sin(M)", "up_to": {"e": 1}}, "holds"),
        ({"left": "f - M", "right": "2*e*sin(M)", "up_to": {"e": 2}}, "fails"),
    ],
)
def test_a_two_sided_claim_is_decided(check, keys, verdict):
    finding = check(**keys)
    assert (finding.verdict, finding.proved) == (verdict, verdict == "holds")


def test_terms_beyond_the_order_are_named(check):
    finding = check(quantity="raan_rate", formula=f"{NODE} + 999*n*J2**2")
    assert finding.verdict == "holds"
    assert "J2**2 and beyond went unchecked" in finding.evidence
    assert "999*J2**2*n" in finding.unchecked
    assert not check(quantity="raan_rate", formula=NODE).unchecked


def test_an_approximation_is_told_its_order(check):
    finding = check(left="f - M", right=r"$2e\sin M + \frac{5}{4}e^{2}\sin 2M$")
    assert (finding.verdict, finding.holds_through) == ("fails", {"e": 2})


def test_kozais_node_rate_fails_without_his_own_mean_a(check):
    claims = tomllib.loads(CLASSICS.read_text(encoding="utf-8"))["claim"]
    (kozai,) = (one for one in claims if one.pop("elements", None))
    finding = check(**kozai)
    assert (finding.verdict, finding.holds_through) == ("fails", {"J2": 1})
    assert "Brouwer's" in finding.notes[-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"given": ["e = 0", "e = 1/2"]}, "nothing to check"),
        ({"given": "e"}, "given: it must be an equation"),
        ({"define": {"x": "y", "y": "x"}}, "defined through itself"),
        ({"symbols": {"x": "1..0"}}, "must run from a number to a larger one"),
        ({"up_to": {"f": 2}}, "'f' is not an element"),
        ({"right": "sqrt(e)", "up_to": {"e": 2}}, "no power series in e"),
        ({"right": "$1/2e$"}, r"can be read as 1/\(2\*e\) or as 1/2\*e"),
        ({"quantity": "R"}, "either quantity and formula, or left and right"),
    ],
)
def test_a_claim_that_means_nothing_is_refused(check, keys, message):
    with pytest.raises(SatvisError, match=message):
        check(**{"left": "e", "right": "e", **keys})


def test_a_mean_or_integral_of_what_does_not_repeat_is_refused(check):
    with pytest.raises(SatvisError, match="does not repeat with each orbit"):
        check(formula=r"$\int_0^{2\pi} M\sin M\,dM = -2\pi$")
    assert check(left="mean(2*sin(E/2)*cos(E/2) + f - M)", right="0").verdict == "holds"


@pytest.mark.parametrize(("given", "radius"), [("M = 0", "a*(1 - e)"), ("pi = M", "a*(1 + e)")])
def test_an_apsis_may_be_given_by_its_mean_anomaly(check, given, radius):
    assert check(left="r", right=radius, given=given).proved


def test_a_true_anomaly_may_be_given_in_a_claim_on_the_others(check):
    assert check(left="cos(E)", right="e", given="f = pi/2").verdict == "holds"
