import pytest

from satvis_derive.checking import misprints
from satvis_derive.claims import diagnosis

PERIGEE = "3/4*n*J2*(Re/p)**2*(5*cos(i)**2 - 1)"


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("- 1", "+ 1", "the sign of 1 should be minus"),
        ("5*", "7*", "the coefficient 7 should be 5"),
        ("p)**2", "p)**3", "the exponent 3 should be 2"),
        ("cos", "sin", "sin(i) should be cos(i)"),
        ("/p", "/a", "a should be p"),
        ("**2 - 1)", "**2) - 1", "bracket"),
        ("n*", "", "a factor n is missing"),
    ],
)
def test_each_kind_of_misprint_is_named_and_mended(check, right, wrong, words):
    finding = check(quantity="argp_rate", formula=PERIGEE.replace(right, wrong))
    assert finding.verdict == "fails"
    assert words in finding.correction
    assert sorted(finding.suggestion) == sorted(PERIGEE)
    assert check(quantity="argp_rate", formula=finding.suggestion).proved


def test_a_misprint_is_found_in_a_series_and_in_a_definition(check):
    keys = {"left": "f - M", "right": "2*e*sin(M) + c*sin(2*M)", "up_to": {"e": 2}}
    finding = check(**keys, define={"c": "5/2*e**2"})
    assert finding.correction.startswith(
        "in the definition of c, the coefficient 5/2 should be 5/4"
    )


def test_edits_within_a_mean_share_one_allowance_and_the_search_goes_on(check, monkeypatch):
    keys = {"left": "x/(1 + e)*i", "right": "x/(1 + e*i)", "define": {"x": "mean(r/a)"}}
    taken, derived = [], diagnosis.derived
    monkeypatch.setattr(diagnosis, "_MAX_LINES_OF_EDITS", 1000)
    monkeypatch.setattr(
        diagnosis, "derived", lambda *given: (derived(*given), taken.append(given[1].text))[0]
    )
    finding = check(**keys)
    assert "bracket" in finding.correction
    assert "mean" not in taken


def test_a_long_sum_has_only_so_many_pairs_of_coefficients_tried(check, monkeypatch):
    pairs = []
    monkeypatch.setattr(misprints, "_MOST_NODES_REBUILT", 300)
    monkeypatch.setattr(misprints.Search, "_solved_pair", lambda *given: pairs.append(1) or ())
    assert check(left="i", right="2*e + 3*e**2 + 4*e**3 + 5*e**4").suggestion is None
    assert 0 < len(pairs) < 6


def test_with_no_small_mend_the_difference_or_the_ratio_is_given(check):
    finding = check(left="mean((r/a)**2)", right="1 + e + e**3*sin(i)")
    assert (finding.suggestion, finding.difference) == (None, "e**3*sin(i) - 3*e**2/2 + e")
    finding = check(quantity="argp_rate", formula=f"{PERIGEE}*(2 + e)*(3 + e)*(4 + e)")
    assert (finding.suggestion, finding.ratio) == (None, "(e + 2)*(e + 3)*(e + 4)")


@pytest.mark.parametrize(
    ("right", "words"),
    [("sqrt(mu/a)", "is in km/s, and the left is in 1/s"), ("n + a", "adds a term that is in")],
)
def test_dimensions_that_disagree_are_pointed_out(check, right, words):
    assert words in check(left="n", right=right).notes[0]
