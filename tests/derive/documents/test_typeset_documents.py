import html
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import sympy as sp

from satvis_derive.documents import prose, two_body
from satvis_derive.documents.ordering import in_order
from satvis_derive.documents.perturbations import model_sections
from satvis_derive.generation import derive
from satvis_derive.language.trees import as_arithmetic
from satvis_derive.language.typesetting import Typesetter
from satvis_derive.models.model_file import read_model

EXAMPLES = Path(__file__).parents[3] / "examples"


def formulas(page):
    return [ElementTree.fromstring(one) for one in re.findall(r"<math.*?</math>", page)]


def marked(page, kind):
    block = re.search(rf'(?s)<div class="equation {kind}".*?</a>', page).group()
    parts = (part for formula in formulas(block) for part in formula.iter())
    return [part.text for part in parts if "changed" in part.get("class", "")]


def words(page):
    return html.unescape(re.sub(r"(?s)<(math|code|style)\b.*?</\1>|<[^>]+>", " ", page))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("J4*n + J2**2*n + n + J2*n", "n + n*J2 + n*J2**2 + n*J4"),
        ("e*cos(f) + 1", "1 + e*cos(f)"),
        ("-3*J2*Re**2*n*cos(i)/(2*p**2)", "-3/2*n*J2*Re**2/p**2*cos(i)"),
        ("3*sin(i)**2 - 2", "3*sin(i)**2 - 2"),
    ],
)
def test_large_terms_come_first(value, expected):
    assert as_arithmetic(in_order(sp.sympify(value, {"Re": sp.Symbol("Re")}))) == expected


def test_ordering_changes_no_value_of_a_derivation():
    sections = [two_body.kepler_section(), *model_sections(read_model("j2-periodic"))]
    values = [sp.S(one.right) for x in sections for step in x.steps for one in step.equations]
    for value in (one for one in values if "'" not in str(one)):
        symbols = sorted(value.free_symbols, key=str)
        point = {one: sp.Float(0.3 + 0.04 * k) for k, one in enumerate(symbols)}
        again = sp.sympify(as_arithmetic(in_order(value)), {x.name: v for x, v in point.items()})
        assert complex(again) == pytest.approx(complex(value.xreplace(point)), rel=1e-11)


def test_the_formulas_in_a_sentence_are_found():
    text = "At e = 0.1, J2**2 adds `{H1, W} + <R> g²` to `a +` b."
    assert prose.typeset(text, Typesetter(), str, "[{}]".format) == (
        r"At [e = 0.1], [J_{2}^{2}] adds "
        r"[\left\{H_{1}, W\right\} + \left\langle R \right\rangle g^{2}] to a + b."
    )


def test_a_letter_has_one_meaning():
    text = derive(EXAMPLES / "moon.toml", format="latex")
    assert len(re.findall(r"(?m)^  &R =", text)) == 2  # the rise-set function
    assert r"&\mathcal{R} =" in text
    assert r"\frac{\partial\mathcal{R}}{\partial{e}}" in text
    assert r"R_{e}^{2}" in text
    assert r"&\sin\varphi =" in text
    assert not re.search(r"\bRe\b|sin_lat|\*\*|`", text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("model", ["j2-periodic", "numerical", "pear.toml", "moon.toml"])
def test_a_real_engine_sets_the_latex_within_its_margins(model, tmp_path):
    if model.endswith(".toml"):
        text = re.sub(r"(?m)^name = .*", 'name = "é 月 ω #1"', (EXAMPLES / model).read_text())
        (model := tmp_path / model).write_text(text, encoding="utf-8")
    (tmp_path / "x.tex").write_text(derive(model, format="latex"), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "x.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "x.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Overfull" not in log


def test_the_derivation_is_one_page_with_numbered_equations(satvis, tmp_path):
    assert satvis("derive", "-o", tmp_path / "j2.html").status == 0
    page = (tmp_path / "j2.html").read_text(encoding="utf-8")
    numbers = [int(one) for one in re.findall(r'class="number"[^>]*>\((\d+)\)', page)]
    assert numbers == list(range(1, len(numbers) + 1))
    assert len(formulas(page)) > len(numbers) > 50
    assert not re.search(r"https?:|<script|\\", page)
    assert not re.search(r"\*\*|`|\b(omega|alpha|mu)\b", words(page))


def test_the_mend_is_marked_and_the_users_text_stays_text(satvis, tmp_path):
    (tmp_path / "c.toml").write_text(
        """[[claim]]
        id = "<img src=x> `a`"
        source = "<script>"
        left = "mean((a/r)**4*cos(f))"
        right = '$e(1-e^2)^{-3/2}$'"""
    )
    outcome = satvis("verify", tmp_path / "c.toml", "--format", "html")
    assert outcome.status == 1
    assert (marked(outcome.out, "read as"), marked(outcome.out, "mended")) == (["3"], ["5"])
    assert not re.search("<img|<script", outcome.out)
    assert "<img src=x> `a`" in words(outcome.out)


def test_the_paper_is_a_page_with_its_corrections_marked(satvis):
    page = satvis("verify", "--format", "html").out
    assert marked(page[page.index("3.1.4: ") :], "corrected") == ["−"]
    assert not any("\\" in "".join(one.itertext()) for one in formulas(page))
