import ast
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import satvis_kernels
import satvis_runtime as sv
from satvis_derive import generation
from satvis_derive.codegen import folders
from satvis_runtime.motion.models import load_model
from tests.references.cases import as_list
from tests.references.models import Field

PACKAGE = Path(satvis_kernels.__file__).parent
EXAMPLES = Path(__file__).parents[3] / "examples"
HEAD = 'name = "x"\n[body]\nmu_km3_s2 = 4902.8\nradius_km = 1738\n'


def contents(folder):
    return {name: (folder / name).read_bytes() for name in folders.files_in(folder)}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def generated(satvis, tmp_path, out):
    def run(text, *options):
        (tmp_path / "x.toml").write_text(text, encoding="utf-8")
        return satvis("generate", tmp_path / "x.toml", "--out", out, *options)

    return run


def test_the_committed_bytes_under_another_hash_seed_and_without_any_kernels(out):
    script = (
        "import sys; sys.modules['satvis_kernels'] = None;"
        "from satvis_runtime.cli.main import run; run()"
    )
    command = [sys.executable, "-c", script, "generate", "--out", out]
    subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "4242"}, check=True, cwd=out.parent)
    assert contents(out / "satvis_kernels") == contents(PACKAGE)


def test_check_finds_stale_missing_and_orphaned_files(satvis, out, monkeypatch):
    fresh = contents(PACKAGE)
    monkeypatch.setattr(
        generation, "package_files", lambda _: {k: v.decode() for k, v in fresh.items()}
    )
    package = shutil.copytree(PACKAGE, out / "satvis_kernels")
    (package / "numpy_kernels/kepler.py").rename(package / "numpy_kernels/old.py")
    with (package / "models/j2/numba_kernels.py").open("a") as file:
        file.write("edited = True\n")
    before = contents(package)

    outcome = satvis("generate", "--out", out, "--check")
    assert outcome.status == 1
    for words in ("missing: ", "stale: ", "-edited = True", "orphaned: "):
        assert words in outcome.out
    assert contents(package) == before
    assert satvis("generate", "--out", out).status == 0
    assert contents(package) == fresh


def test_a_built_in_model_is_an_ordinary_model_file(generated, out):
    built_in = PACKAGE / "models/j2_j4"
    assert generated((built_in / "model.toml").read_text()).status == 0
    assert contents(out) == contents(built_in)


def test_degree_ten_and_an_extra_potential_against_quadrature(generated, out, backend):
    zonals = {degree: (-1) ** (degree // 2) * 1e-5 for degree in range(2, 11)}
    text = HEAD + "[gravity]\n" + "".join(f"J{n} = {j}\n" for n, j in zonals.items())
    text += '[extra]\npotential = "K * r**2 * (1 - 3*sin_lat**2) + L * sin_lat**4 / r + K * r"\n'
    assert generated(text + "constants = { K = 1e-12, L = 0.01 }").status == 0

    extra = ((1e-12, 2, 0), (-3e-12, 2, 2), (0.01, -1, 4), (1e-12, 1, 0))
    cases = Field(zonals, extra=extra, mu=4902.8, radius=1738.0).cases()
    kernels = runpy.run_path(str(out / f"{backend}_kernels.py"))
    for name in ("potential", "mean_potential", "secular_rates"):
        for arguments in cases[name].inputs[::5] + cases[name].inputs[-3:]:
            outputs, wanted = as_list(kernels[name](*arguments)), cases[name].expected(arguments)
            for output, (exact, allowed) in zip(outputs, wanted, strict=True):
                assert abs(float(output) - exact) <= allowed, (name, arguments)


@pytest.mark.parametrize("body", ["moon", "mars"])
def test_the_examples_run_on_both_back_ends(satvis, out, body):
    assert satvis("generate", EXAMPLES / f"{body}.toml", "--out", out).status == 0
    satellites = sv.load(EXAMPLES / f"{body}.csv")
    first, second = (
        sv.find_windows(satellites, start="2030-01-01", model=out, backend=backend)
        for backend in ("numpy", "numba")
    )
    assert len(first.start_s) > 5
    np.testing.assert_allclose(first.stop_s, second.stop_s, rtol=0, atol=1e-3)


def test_the_body_blocks_the_view(generated, out, tmp_path):
    """Two circular orbits in one plane, in opposite senses: the share in view is geometry."""
    assert generated(HEAD).status == 0
    (tmp_path / "orbits.csv").write_text(
        "name,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg\n"
        "a,2030-01-01,2000,0,0,0,0,0\nb,2030-01-01,2000,0,180,0,0,0\n"
    )
    windows = sv.find_windows(sv.load(tmp_path / "orbits.csv"), start="2030-01-01", model=out)
    wanted_s = 2 * np.arccos(1738 / 2000) / np.sqrt(4902.8 / 2000**3)
    assert windows.duration_s[1] == pytest.approx(wanted_s, abs=2e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[gravity]\nJ3 = 1e-5\nJ5 = 1e-6", "no secular part in J3, J5"),
        ('[extra]\npotential = "r * sin_lat / 1e12"', "no secular part in r*sin_lat"),
        ('[extra]\npotential = "3"', "the constant 3 exerts no force"),
        ("[theory]\nj2_squared = true", "theory.j2_squared has no effect"),
        ("[gravity]\nJ2 = 0\n[theory]\nshort_period = true", "theory.short_period has no effect"),
        ("[gravity]\nJ2 = 1e-4\nJ4 = 1e-6\n[theory]\nshort_period = true", "of J4 as well"),
    ],
)
def test_what_a_model_cannot_honour_is_reported(generated, text, words):
    outcome = generated(HEAD + text)
    assert outcome.status == 0
    assert words in outcome.err
    assert outcome.err.count("satvis: note:") == 1


def test_no_word_of_a_users_reaches_the_code(generated, out):
    name = '""" + marker() #'
    text = HEAD.replace('"x"', f"'{name}'")
    text += '[extra]\npotential = "(np + marker) * r"\nconstants = { np = 1e-12, marker = 2e-12 }'
    assert generated(text).status == 0
    for path in out.glob("*.py"):
        assert "marker" not in ast.unparse(ast.parse(path.read_bytes()))
    model = load_model(out)
    assert model.name == name
    assert model.kernels.potential(1000.0, 0.0) == pytest.approx(3e-9)


def test_regenerating_updates_the_model_and_keeps_the_users_files(generated, out):
    generated(HEAD)
    assert generated(HEAD, "--check").status == 0
    changed = HEAD.replace("1738", "1737")
    assert generated(changed, "--check").status == 1
    assert load_model(out).radius_km == 1738
    (out / "notes.txt").write_text("mine")
    assert "left in place, though not generated: notes.txt" in generated(changed).err
    assert load_model(out).radius_km == 1737
    assert (out / "notes.txt").read_text() == "mine"


def test_a_damaged_folder_can_be_written_again_from_its_own_model(satvis, generated, out):
    generated(HEAD)
    whole = contents(out)
    (out / "model.json").write_text("{")
    assert satvis("generate", out / "model.toml", "--out", out).status == 0
    assert contents(out) == whole


def test_a_failed_generation_leaves_the_old_folder_whole(generated, out):
    generated(HEAD)
    before = contents(out)
    assert generated(HEAD + '[extra]\npotential = "sqrt(r)"').status == 2
    assert contents(out) == before


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("thesis.tex", "", "satvis did not write it"),
        ("model.toml", HEAD, "satvis did not write it"),
        ("model.json", '{"format_version": 1}', "satvis did not write it"),
        ("model.json", '{"format": "satvis model", "format_version": 3}', "a newer satvis"),
    ],
)
def test_a_folder_that_is_not_ours_is_never_touched(generated, out, name, text, words):
    out.mkdir()
    (out / name).write_text(text)
    outcome = generated(HEAD)
    assert (outcome.status, contents(out)) == (2, {name: text.encode()})
    assert words in outcome.err


def test_a_model_needs_a_folder(satvis, generated, out):
    assert "add --out moon" in satvis("generate", EXAMPLES / "moon.toml").err
    out.write_text("")
    assert "is a file" in generated(HEAD).err
