from pathlib import Path

import pytest

import satvis_templates
from satvis_derive.codegen import folders
from tests.kernels.c_code import functions_in

BUILT_IN = Path(satvis_templates.__file__).parent / "kernels"


def contents(folder):
    return {name: (folder / name).read_bytes() for name in folders.files_in(folder)}


@pytest.fixture
def generated(satvis, tmp_path):
    def run(templates, *options):
        (tmp_path / "mine").mkdir(exist_ok=True)
        for name, text in templates.items():
            (tmp_path / "mine" / name).write_bytes(text.encode("latin-1"))
        own = ["--templates", tmp_path / "mine"] if templates else []
        return satvis("generate", "two-body", "--out", tmp_path / "out", *own, *options)

    return run


def test_a_template_is_replaced_by_name_for_one_run(generated, tmp_path):
    generated({})
    plain = contents(tmp_path / "out")
    own = (BUILT_IN / "numpy.py.jinja").read_text() + "# mine\n"
    outcome = generated({"numpy.py.jinja": own, "numab.py.jinja": ""})
    assert "not used in this run: numab.py.jinja" in outcome.err
    changed = contents(tmp_path / "out")
    assert changed.pop("numpy_kernels.py").endswith(b"# mine\n")
    assert changed.items() < plain.items()
    generated({})
    assert contents(tmp_path / "out") == plain


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("numpy.py.jinja", "\n{% for %}", "numpy.py.jinja, line 2: Expected an expression"),
        ("numba.py.jinja", "\n\n{{ nothing }}", "numba.py.jinja, line 3: 'nothing' is undefined"),
        ("numpy.py.jinja", "{{ 1 / 0 }}", "line 1: ZeroDivisionError"),
        ("numpy.py.jinja", "{% include 'gone' %}", "line 1: there is no template 'gone'"),
        ("numpy.py.jinja", "{% include 'numpy.py.jinja' %}", "line 1: RecursionError"),
        ("numpy.py.jinja", "def (", "numpy.py.jinja: it does not write Python"),
        ("numpy.py.jinja", "# nothing", "lacks the kernel secular_rates"),
        ("numpy.py.jinja", "\xe9", "not UTF-8"),
        ("parts.jinja", "{% macro x( %}", "parts.jinja, line 1"),
        ("parts.jinja", " ", "does not export the requested name 'opening'"),
        ("numpy.jinja", "", "Did you mean 'numpy.py.jinja'?"),
    ],
)
def test_a_broken_template_is_named_and_changes_nothing(generated, tmp_path, name, text, words):
    generated({})
    before = contents(tmp_path / "out")
    outcome = generated({name: text})
    assert (outcome.status, contents(tmp_path / "out")) == (2, before)
    assert words in outcome.err
    assert str(tmp_path / "mine") in outcome.err


def test_c_takes_any_models_name_and_goes_when_no_longer_asked_for(satvis, tmp_path):
    model, out = tmp_path / "x.toml", tmp_path / "out"
    model.write_text('name = "433 Eros */"\n[body]\nmu_km3_s2 = 4.46e-4\nradius_km = 16\n')
    assert satvis("generate", model, "--out", out, "--target", "c").status == 0
    rates = functions_in(out / "kernels.c")["model_433_Eros____secular_rates"](50, 0, 1)
    assert rates == pytest.approx([0, 0, (4.46e-4 / 50**3) ** 0.5])
    assert satvis("generate", model, "--out", out, "--target", "c", "--check").status == 0
    assert satvis("generate", model, "--out", out).err == ""
    assert not list(out.glob("kernels.*"))
