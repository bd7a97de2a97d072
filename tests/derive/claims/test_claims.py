import mpmath
import pytest

from satvis_derive.claims import judging
from satvis_derive.claims.quantities import QUANTITIES
from satvis_derive.verification import verify
from satvis_runtime.basics.errors import SatvisError

NODE = "-3/2 * n * J2 * (Re/p)**2 * cos(i)"
SECOND_ORDER_NODE = (
    f"{NODE} + 3/32 * n * J2**2 * (Re/p)**4 * cos(i)"
    " * (-5 + 12*eta + 9*eta**2 - (35 + 36*eta + 5*eta**2) * cos(i)**2)"
    " - 15/32 * n * J4 * (Re/p)**4 * (5 - 3*eta**2) * cos(i) * (3 - 7*cos(i)**2)"
)
BODY = 'name = "moon"\n[body]\nmu_km3_s2 = 4902.8\nradius_km = 1738.0\n[gravity]\nJ2 = 2.0321e-4\n'


@pytest.fixture
def claim(check):
    return lambda formula, quantity="raan_rate", model="j2": check(
        model=model, quantity=quantity, formula=formula
    )


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        ("raan_rate", NODE),
        ("raan_rate", "-1.5 * sqrt(mu) * J2 * Re**2 * (1 - 2*sin(i/2)**2) / (a**3.5 * eta**4)"),
        ("raan_rate", f"{NODE} * (1 + 3/2 * J2 * (Re/p)**2 * eta * (1 - 3/2*sin(i)**2))"),
        ("argp_rate", "3/4 * n * J2 * (Re/p)**2 * (5*cos(i)**2 - 1)"),
        ("mean_anomaly_rate", "n * sqrt(1 + 3/2 * J2 * (Re/a)**2 * (2 - 3*sin(i)**2) / eta**3)"),
        ("a_rate", "0"),
        ("e_rate", "n * (eta**2 + e**2 - 1)"),
        ("i_rate", "0"),
        ("P_x", "cos(argp + raan) * cos(i/2)**2 + cos(omega - Omega) * sin(i/2)**2"),
        ("P_y", "cos(argp)*sin(raan) + sin(argp)*cos(raan)*cos(i)"),
        ("P_z", "sin(argp) * sqrt(1 - cos(i)**2)"),
        ("Q_x", "-sin(argp)*cos(raan) - cos(argp)*sin(raan)*cos(i)"),
        ("Q_y", "-sin(argp)*sin(raan) + cos(argp)*cos(raan)*cos(i)"),
        ("Q_z", "sin(argp + pi/2) * sin(i)"),
        ("R", "(x1*x2 + y1*y2 + z1*z2 - S**2)**2 - (r1**2 - S**2) * (r2**2 - S**2)"),
        ("mean_a_over_r_1", "1"),
        ("mean_a_over_r_3", "(1 - e**2)**-1.5"),
        ("mean_a_over_r_5", "(1 + 3/2*e**2) * (a/p)**(7/2)"),
        ("mean_r_over_a_1", "1 + e**2/2"),
    ],
)
def test_a_right_formula_is_proved_and_one_part_in_a_billion_is_caught(claim, quantity, formula):
    right = claim(formula, quantity)
    assert (right.verdict, right.proved, right.counterexample) == ("holds", True, None)
    zero = quantity in ("a_rate", "e_rate", "i_rate")
    wrong = claim(f"{formula} + 1e-9*n*J2" if zero else f"({formula}) * (1 + 1e-9)", quantity)
    assert wrong.verdict == "fails"
    assert wrong.counterexample.claimed != wrong.counterexample.derived
    assert claim(wrong.corrected[0], quantity).proved


@pytest.mark.parametrize("cosine", ["abs(cos(i))", "sqrt(1 - sin(i)**2)"])
def test_a_formula_for_prograde_orbits_fails_on_a_retrograde_one(claim, cosine):
    found = claim(NODE.replace("cos(i)", cosine)).counterexample
    at = {name: mpmath.mpf(value) for name, value in found.at.items()}
    assert at["i"] > mpmath.pi / 2
    n, p = mpmath.sqrt(at["mu"] / at["a"] ** 3), at["a"] * (1 - at["e"] ** 2)
    rate = float(-1.5 * n * at["J2"] * (at["Re"] / p) ** 2 * mpmath.cos(at["i"]))
    assert float(found.derived) == -float(found.claimed) == pytest.approx(rate, rel=1e-5, abs=0)


@pytest.mark.parametrize("kink", ["e - 0.999", "i - 3.14", "0.001 - i"])
def test_a_formula_wrong_only_at_an_end_of_the_range_fails(claim, kink):
    assert claim(f"{NODE} * (1 + {kink} + abs({kink}))").verdict == "fails"


def test_a_rate_is_compared_to_the_order_of_its_model(claim):
    assert claim(SECOND_ORDER_NODE, model="j2-j4").proved
    assert claim(NODE, model="j2-j4").counterexample.of == "the term in J2**2"
    assert claim(SECOND_ORDER_NODE.replace("15/32", "15/16"), model="j2-j4").verdict == "fails"
    assert claim("n", "mean_anomaly_rate", "two-body").proved


def test_a_model_file_lies_beside_the_claims_and_brings_its_constants(claim, tmp_path):
    extra = '[extra]\npotential = "K * r**2 * (1 - 3*sin_lat**2)"\nconstants = { K = 1.7e-12 }'
    (tmp_path / "moon.toml").write_text(BODY + extra)
    tide = "3 * K/n * (1 + 3/2*e**2) * cos(i) / eta"
    assert claim(f"{NODE} - {tide} * (1 + J2)", model="moon.toml").proved
    assert claim(f"{NODE} + {tide}", model="moon.toml").counterexample.at["mu"] == "4902.8"


def test_a_term_of_the_model_beyond_first_order_is_not_dropped(claim, tmp_path):
    (tmp_path / "moon.toml").write_text(BODY + '[extra]\npotential = "J2**2 * mu * sin_lat**2 / r"')
    assert claim(NODE, model="moon.toml").verdict == "fails"


def test_agreement_without_a_proof_is_labelled(claim):
    finding = claim("sqrt(5 + 2*sqrt(6)) / (sqrt(2) + sqrt(3))", "mean_a_over_r_1")
    assert (finding.verdict, finding.proved) == ("holds", False)
    assert "Numerical evidence only" in finding.evidence


def test_every_listed_average_agrees_with_quadrature():
    averages = {name: one for name, one in QUANTITIES.items() if "_over_" in name}
    assert len(averages) == 24
    for name, quantity in averages.items():
        power = int(name.rpartition("_")[2]) * (1 if name.startswith("mean_r") else -1)
        total = mpmath.quad(lambda E, k=power: (1 - 0.6 * mpmath.cos(E)) ** (k + 1), [0, mpmath.pi])
        derived = quantity.derive(None)
        value = derived.subs(
            {one: {"e": 0.6, "eta": 0.8}[one.name] for one in derived.free_symbols}
        )
        assert float(value) == pytest.approx(float(total / mpmath.pi), rel=1e-9), name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["open('x', 'w')"], "formula: unknown function 'open'"),
        (["9**9**9**9"], "formula: an exponent passes the limit"),
        (["1/(eta**2 + e**2 - 1)"], "formula: it divides by zero"),
        ([f"{NODE} + J4"], "the model 'j2' has no J4"),
        (["n", "P_x"], "formula: unknown name 'n'"),
        ([0], "formula must be text in quotes"),
        (["0", "ran_rate"], "unknown quantity 'ran_rate'. Did you mean 'raan_rate'"),
        (["0", "a_rate", "absent.toml"], r".*absent\.toml: no such model file"),
        (["0", "a_rate", "sgp4"], "sgp4 has no derivation"),
    ],
)
def test_a_bad_claim_is_refused_by_file_and_name(claim, arguments, message):
    with pytest.raises(SatvisError, match=rf"claims\.toml: claim 1 \('mine'\): {message}"):
        claim(*arguments)


def test_a_claim_that_takes_too_much_work_is_refused(claim, monkeypatch):
    monkeypatch.setattr(judging, "_MAX_LINES_RUN", 1000)
    with pytest.raises(SatvisError, match="too much work to check"):
        claim(NODE)


GOOD = b'[[claim]]\nid = "x"\nquantity = "a_rate"\nformula = "0"\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no claims found"),
        (b"claim = [1]", "no claims found"),
        (GOOD.replace(b"[[claim]]", b"[claim]"), "no claims found"),
        (GOOD.replace(b"claim", b"claims"), "unknown key 'claims'"),
        (GOOD.replace(b"formula", b"formular"), "Did you mean 'formula'"),
        (GOOD.replace(b'id = "x"\n', b""), "claim 1: id is missing"),
        (GOOD.replace(b'"0"', b"n * 2"), "not valid TOML.*line 4"),
        (GOOD * 2, "claim 2 .*an earlier claim has this id"),
        (b"\xff\xfe", "not UTF-8"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    (tmp_path / "claims.toml").write_bytes(content)
    with pytest.raises(SatvisError, match=rf"claims\.toml: .*{message}"):
        verify(tmp_path / "claims.toml")
