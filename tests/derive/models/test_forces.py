"""What a model file says of forces and gravity files, and what is wrong with it."""

import re

import pytest

from satvis_derive.generation import derive, generate
from satvis_runtime.basics.errors import SatvisError, SatvisWarning
from tests.integrated import EARTH, NUMERICAL, every_force_file, gravity_text

FIELD = gravity_text(4)
WITH_FIELD = f'{EARTH}{NUMERICAL}[gravity]\nfile = "field.gfc"\n'
MOON = 'name = "moon"\n[body]\nmu_km3_s2 = 4902.8\nradius_km = 1738\n'


def generated(folder, model, field=FIELD):
    (folder / "field.gfc").write_text(field)
    (folder / "trial.toml").write_text(model)
    return generate(folder / "trial.toml", out=folder / "out").folder


@pytest.mark.parametrize(
    ("field", "problem"),
    [
        (FIELD[: FIELD.index("gfc 4 3")], "line 15: the file ends without degree 4, order 3"),
        (FIELD[:-2], "line 17: no normalised coefficient is so large"),
        (re.sub("gfc 4 4 .*\n", "gfc 4 4 1.5e-11 0.5e-1", FIELD), "line 17: the file ends early"),
        (FIELD[:-30], "line 17: expected gfc, a degree, an order, C and S"),
        (FIELD[:40], "no line says end_of_head"),
        (FIELD.replace("fully_", "un"), "line 4: the norm is 'unnormalized'"),
        (re.sub("gfc 2 0 .*", "gfc 2 0 -1.0826e-3 0", FIELD), "coefficients are unnormalized"),
        (re.sub("gfc 3 1 .*", "gfc 3 1 nan 0", FIELD), "line 10: 'nan' is not a number"),
        (FIELD.replace("gfc 3 1", "gfc 3 2"), "line 11: degree 3, order 2 is given twice"),
        (gravity_text(4, mu=4902.8), "has a GM of 4902.8"),
    ],
    ids=lambda value: value[:0] if "\n" in value else value,
)
def test_a_bad_gravity_file_is_refused(tmp_path, field, problem):
    with pytest.raises(SatvisError, match=re.escape(problem)):
        generated(tmp_path, WITH_FIELD, field)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("model", "problem"),
    [
        (f"{WITH_FIELD}degree = 5", "field.gfc goes up to degree 4"),
        (f"{WITH_FIELD}J2 = 1e-3", "beside file, the only key is degree"),
        (WITH_FIELD.replace("field.gfc", "lost.gfc"), "lost.gfc: No such file"),
        (f'{EARTH}[theory]\nmethod = "numeric"', "Did you mean 'numerical'?"),
        (f"{EARTH}[forces]\ndrag = true", 'Add method = "numerical"'),
        (f"{MOON}{NUMERICAL}[forces]\nsun = true", "this force is for orbits of the Earth"),
        (f'{EARTH}{NUMERICAL}[extra]\nacceleration = "1e-7"', "an acceleration is a vector"),
        (f'{EARTH}{NUMERICAL}[extra]\nacceleration = "T * v"', "unknown name 'T'"),
    ],
    ids=lambda value: value[:0] if "\n" in value else value,
)
def test_a_bad_model_file_is_refused(tmp_path, model, problem):
    with pytest.raises(SatvisError, match=re.escape(problem)):
        generated(tmp_path, model)


def test_a_folder_stays_whole_and_needs_no_gravity_file(tmp_path):
    folder = generated(tmp_path, WITH_FIELD)
    with pytest.raises(SatvisError):
        generated(tmp_path, WITH_FIELD, FIELD[:-3])
    (tmp_path / "field.gfc").unlink()
    assert generate(folder, out=folder, check=True).differences == []


def test_an_analytic_model_says_that_it_takes_the_zonals_only(tmp_path):
    with pytest.warns(SatvisWarning, match="only the zonal terms of field.gfc"):
        generated(tmp_path, WITH_FIELD.replace(NUMERICAL, "") + "degree = 2")


def test_the_derivation_shows_each_force(tmp_path):
    text = derive(every_force_file(tmp_path))
    for label in ("The Sun.", "The Moon.", "Radiation pressure.", "Drag.", "degree and order 6"):
        assert label in text
