import re
from pathlib import Path

MOON = Path(__file__).parents[3] / "examples/moon.toml"


def test_the_default_derivation_reaches_the_j2_rates(satvis):
    outcome = satvis("derive")
    assert (outcome.status, outcome.err) == (0, "")
    for line in (
        "Q_x = -sin(Omega)*cos(i)*cos(omega) - sin(omega)*cos(Omega)",
        "g = -S**2 + alpha + h1*h2",
        "<(a/r)**3> = eta**(-3)",
        "{H0, W} + H1 - K1 = 0",
        "da/dt = 0",
        "dOmega/dt = -3*J2*Re**2*n*cos(i)/(2*p**2)",
    ):
        assert f" {line}\n" in outcome.out


def test_it_follows_the_model(satvis):
    assert "J2" not in satvis("derive", "two-body").out
    assert "J2**2" in satvis("derive", "j2-j4").out
    moon = " ".join(satvis("derive", MOON).out.split())
    assert "The mean of J3 over M, then over the argument of periapsis. It has no secular" in moon
    assert "<(a/r)**-2> = 3*e**2/2 + 1" in moon


def test_latex_is_a_whole_document_with_the_name_escaped(satvis, tmp_path):
    model = tmp_path / "x.toml"
    model.write_text(MOON.read_text().replace('"moon"', r"'\input{x} 5%_'"))
    assert satvis("derive", model, "-o", tmp_path / "x.tex").status == 0
    text = (tmp_path / "x.tex").read_text()
    assert text == satvis("derive", model, "--format", "latex").out
    assert text.isascii()
    assert r"\textbackslash{}input\{x\} 5\%\_" in text
    assert re.findall(r"\\begin(\S+)", text).count("{align}") == text.count(r"\end{align}") > 10
    assert (text.count("{"), text.count(r"\left")) == (text.count("}"), text.count(r"\right"))
    assert text.endswith("\\end{document}\n")


def test_the_zonal_theory_shows_each_step(satvis):
    outcome = satvis("derive", "zonal")
    assert (outcome.status, outcome.err) == (0, "")
    text = " ".join(outcome.out.split())
    for words in (
        "J3: P = -R. epsilon = -J3*Re**3/p**3 k = -3*e*eta**3*s*(5*s**2 - 4)*sin(omega)/8 w = ",
        "J2²: P = {H1 + K1, W1}/2.",
        "J2·J5: K is the mean of",
        "dex/dt = K_ey/(sqrt(a)*sqrt(mu))",
        "B = -3*J2*Re**2*(5*sin(i)**2 - 4)/(4*a**2)",
        "Between mean elements and a state",
    ):
        assert words in text


def test_conditions_are_not_called_a_model(satvis):
    assert satvis("derive", "--where", "range_km < 9").out.startswith(
        "Derivation of the conditions"
    )
    assert "no indices" in satvis("derive", "--where", "first.r[2] > 0").err
