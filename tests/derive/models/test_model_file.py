import math
import re

import pytest
import sympy as sp

from satvis_derive.mechanics.symbols import r, sin_lat
from satvis_derive.models.model_file import read_model
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import parse_time

HEAD = 'name = "x"\n[body]\nmu_km3_s2 = 4902.8\nradius_km = 1738\n'
SPIN = "rotation_deg_day = -360\nprime_meridian_deg = 90\nprime_meridian_epoch = "


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "x.toml").write_text(text, encoding="utf-8")
        return read_model(str(tmp_path / "x.toml"))

    return run


def extra(potential, constants="K = 1e-12"):
    return f'{HEAD}[extra]\npotential = "{potential}"\nconstants = {{ {constants} }}\n'


def test_numbers_are_exact_and_options_default_to_false(read):
    spec = read(HEAD + "[gravity]\nJ10 = 1e-7\nJ2 = 2.0321e-4\n")
    assert list(spec.zonals.items()) == [(2, sp.Rational(20321, 10**8)), (10, sp.S(10) ** -7)]
    assert (spec.mu_km3_s2, spec.radius_km) == (sp.Rational(49028, 10), 1738)
    assert (spec.j2_squared, spec.short_period) == (False, False)


@pytest.mark.parametrize("epoch", ['"2030-01-01T00:00:00Z"', "2030-01-01T00:00:00Z", "2030-01-01"])
def test_a_body_has_a_shape_and_a_spin(read, epoch):
    spec = read(f"{HEAD}flattening = 0.01\n{SPIN}{epoch}")
    assert spec.flattening == 0.01
    assert spec.rotation == (-math.tau / 86400, math.pi / 2, parse_time("2030-01-01"))


def test_the_extra_potential_is_multiplied_out(read):
    spec = read(extra("K * (r + 1/r)**2 * (1 - 3*sin_lat**2) + mu*Re/r**2"))
    assert len(spec.extra) == 6
    total = sum(term.expression for term in spec.extra).subs(spec.values)
    wanted = (r + 1 / r) ** 2 * (1 - 3 * sin_lat**2) / 10**12 + spec.mu_km3_s2 * 1738 / r**2
    assert sp.expand(total - wanted) == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD.replace('name = "x"', ""), "name: missing"),
        (HEAD.replace('"x"', r'"x\ny"'), "name: must be one line"),
        (HEAD + '[theory]\nshort_period = "J3"', 'short_period: must be true, false or "all"'),
        (HEAD + "[theory]\nlong_period = 1", "theory.long_period: must be true or false"),
        ('name = "x"', "body.mu_km3_s2: missing"),
        ('name = "x"\nbody = 3', "body: must be a table"),
        (HEAD.replace("radius_km", "radius"), "body.radius: unknown key. Did you mean 'radius_km'"),
        (HEAD.replace("1738", "-1"), "body.radius_km: must be a positive number"),
        (HEAD.replace("1738", "nan"), "body.radius_km: must be a positive number"),
        (HEAD.replace("1738", "true"), "body.radius_km: must be a positive number"),
        (HEAD.replace("1738", "17 38"), "The line is: radius_km = 17 38"),
        (HEAD + "flattening = 170", "body.flattening: must be at least 0 and below 1"),
        (HEAD + "rotation_deg_day = 13", "body.prime_meridian_deg: missing. A rotation needs"),
        (HEAD + SPIN + "2451545.0", "body.prime_meridian_epoch: '2451545.0' is a bare number"),
        (HEAD.replace("4902.8", "398600") + "flattening = 0", "the Earth has the WGS84"),
        (HEAD + "[gravty]", "gravty: unknown key. Did you mean 'gravity'"),
        (HEAD + "[gravity]\nC22 = 1e-6", "gravity.C22: not a zonal"),
        (HEAD + "[gravity]\nJ1 = 1e-6", "gravity.J1: not a zonal"),
        (HEAD + "[gravity]\nJ31 = 1e-6", "gravity.J31: the limit is degree 30"),
        (HEAD + '[gravity]\nJ2 = "1e-3"', "gravity.J2: must be a finite number"),
        (HEAD + "[theory]\nj2_squared = 1", "theory.j2_squared: must be true or false"),
        (HEAD + "[extra]\nconstants = { K = 1 }", "extra.potential: missing"),
        (extra("L * r"), "extra.potential: "),
        (extra("__import__('os').getcwd()"), "extra.potential: "),
        (extra("K * sqrt(r)"), "extra.potential: sqrt(r) cannot be averaged"),
        (extra("K / (1 + r)"), "cannot be averaged"),
        (extra("K / sin_lat**2"), "cannot be averaged"),
        (extra("K * cos(sin_lat)"), "cannot be averaged"),
        (extra("K * (1 + r)**90"), "extra.potential: the limits are"),
        (extra("r / K", "K = 0"), "not a finite real number"),
        (extra("r * sqrt(K)", "K = -1"), "not a finite real number"),
        (extra("r", "r = 1"), "extra.constants.r: this name already has a meaning"),
        (extra("mu * r", "mu = 1"), "extra.constants.mu: this name already has a meaning"),
        (extra("r", '"a b" = 1'), "extra.constants.a b: a name is a letter"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(read, text, words):
    with pytest.raises(SatvisError, match=rf"x\.toml: .*{re.escape(words)}"):
        read(text)


def test_a_missing_file_suggests_a_built_in_model():
    with pytest.raises(SatvisError, match="Did you mean 'j2-j4'"):
        read_model("j2j4")
