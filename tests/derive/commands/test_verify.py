import json
import re
from pathlib import Path

import pytest

from satvis_derive.claims.quantities import QUANTITIES

ROOT = Path(__file__).parents[3]
# What the reports use, all of which GitHub's MathJax renders.
MACROS = {
    *("alpha", "chi", "delta", "eta", "gamma", "mu", "omega", "Omega", "Phi", "pi", "Psi", "xi"),
    *("cos", "cosh", "exp", "sin", "sinh", "tan", "frac", "sqrt", "partial", "cdot", "mathrm"),
    *("arctan", "times", "Bigl", "Bigr"),
    *("bar", "overline", "tilde", "vec", "gt", "le", "lt", "left", "right", "quad", "begin", "end"),
}


def claims_file(folder, id, formula, quantity="mean_a_over_r_1"):
    path = folder / "claims.toml"
    path.write_text(f'[[claim]]\nid = {json.dumps(id)}\nquantity = "{quantity}"\n{formula = }\n')
    return path


def test_the_report_in_the_docs_is_fresh(satvis):
    outcome = satvis("verify", "--format", "markdown")
    assert (outcome.status, outcome.err) == (0, "")
    carried = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    assert outcome.out == carried, "run: satvis verify --format markdown -o docs/paper.md"


def test_the_reports_math_and_links_are_well_formed():
    report = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    displays = re.findall(r"(?<=\n\n)```math\n(.+)\n```\n\n", report)
    assert len(displays) == report.count("```math") > 80
    for display in displays:
        assert set(re.findall(r"\\([A-Za-z]+)", display)) <= MACROS
        assert display.count("{") == display.count("}")
        assert display.count(r"\left") == display.count(r"\right")
    anchors = [title.lower().replace(".", "") for title in re.findall(r"(?m)^### (.+)", report)]
    assert sorted(re.findall(r"\]\(#(.+?)\)", report)) == sorted(set(anchors))


def test_the_paper_as_text_and_as_json(satvis, tmp_path):
    text = satvis("verify")
    assert (text.status, text.err) == (0, "")
    assert satvis("verify", "-o", tmp_path / "paper.json").out == ""
    records = json.loads((tmp_path / "paper.json").read_text())
    assert {record["verdict"] for record in records} == {"holds", "fails", "conditional"}
    for record in records:
        assert record["evidence"]
        assert re.search(rf"(?m)^{re.escape(record['id'])} +{record['verdict']} ", text.out)


@pytest.mark.parametrize("name", ["claims.toml", "brouwer.toml", "frozen.toml"])
def test_the_examples_are_proved(satvis, name):
    outcome = satvis("verify", ROOT / "examples" / name, "--format", "json")
    assert outcome.status == 0
    assert {record["proved"] for record in json.loads(outcome.out)} == {True}


@pytest.mark.parametrize("format", ["text", "markdown", "json"])
def test_a_claim_that_fails_gives_status_1_and_a_counterexample(satvis, tmp_path, format):
    outcome = satvis("verify", claims_file(tmp_path, "mine", "1 + e"), "--format", format)
    assert outcome.status == 1
    assert "at e = 0.1, the formula gives 1.1 where" in outcome.out


@pytest.mark.parametrize("format", ["text", "markdown"])
def test_a_claim_without_a_proof_says_so_beside_its_verdict(satvis, tmp_path, format):
    path = claims_file(tmp_path, "mine", "sqrt(3 + 2*sqrt(2)) - sqrt(2)")
    assert "holds (numerically, without proof)" in satvis("verify", path, "--format", format).out


def test_an_extension_of_another_format_gets_text_and_a_notice(satvis, tmp_path):
    outcome = satvis("verify", claims_file(tmp_path, "mine", "1"), "-o", tmp_path / "report.tex")
    assert outcome.status == 0
    assert "report.tex gets plain text" in outcome.err


def test_an_id_stays_text(satvis, tmp_path):
    path = claims_file(tmp_path, "a|b `c` <img src=x>\n# [d](e) \x1b[2J", "1")
    assert satvis("verify", path).out.startswith("a|b `c` <img src=x> # [d](e) \\x1b[2J: holds\n")
    markdown = satvis("verify", path, "--format", "markdown").out
    assert "| `` a¦b `c` <img src=x> # [d](e) \\x1b[2J `` | `mean_a_over_r_1` | holds |" in markdown
    assert "<img" not in re.sub("`` .* ``", "", markdown)


def test_a_formula_is_never_run(satvis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = satvis("verify", claims_file(tmp_path, "mine", "open('made', 'w')"))
    assert (outcome.status, outcome.out) == (2, "")
    assert not (tmp_path / "made").exists()


def test_the_list_names_every_quantity(satvis):
    lines = satvis("verify", "--list").out.splitlines()
    assert [line.split()[0] for line in lines] == list(QUANTITIES)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["absent.toml"], "absent.toml: No such file"), (["--list", "claims.toml"], "no claims file")],
)
def test_bad_usage_gives_status_2(satvis, arguments, message):
    outcome = satvis("verify", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
