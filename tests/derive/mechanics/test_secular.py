import tomllib
from pathlib import Path

import pytest
import sympy as sp

from satvis_derive.language.arithmetic import parse_formula
from satvis_derive.mechanics import lie_transform, polar_nodal, secular
from satvis_derive.mechanics.lagrange import PARTIALS, planetary_equations
from satvis_derive.mechanics.symbols import (
    M,
    Re,
    a,
    argp,
    e,
    eta,
    i,
    mu,
    n,
    p,
    raan,
    u,
    zonal_coefficient,
)
from satvis_derive.models import theory
from satvis_derive.models.model_file import read_model

J2, J4 = zonal_coefficient(2), zonal_coefficient(4)
BROUWER = tomllib.loads((Path(__file__).parents[3] / "examples/brouwer.toml").read_text())["claim"]


def is_zero(difference):
    squares = {e**2: 1 - eta**2, sp.sin(i) ** 2: 1 - sp.cos(i) ** 2}
    return sp.expand(sp.expand(difference).subs(squares)) == 0


def test_lagranges_equations_are_the_textbook_ones():
    by, h, s, c = PARTIALS, n * a**2 * eta, sp.sin(i), sp.cos(i)
    textbook = {
        "a_rate": 2 / (n * a) * by[M],
        "e_rate": eta**2 / (h * e) * (eta * by[M] - by[argp]),
        "i_rate": (c * by[argp] - by[raan]) / (h * s),
        "raan_rate": by[i] / (h * s),
        "argp_rate": eta**2 / (h * e) * by[e] - c / (h * s) * by[i],
        "mean_anomaly_rate": n - 2 / (n * a) * by[a] - eta**3 / (h * e) * by[e],
    }
    assert all(is_zero(planetary_equations()[key] - textbook[key]) for key in textbook)


def test_first_order_j2_rates():
    size, s2 = 3 * n * J2 * (Re / p) ** 2 / 2, sp.sin(i) ** 2
    wanted = {
        "a_rate": 0,
        "e_rate": 0,
        "i_rate": 0,
        "raan_rate": -size * sp.cos(i),
        "argp_rate": size * (2 - 5 * s2 / 2),
        "mean_anomaly_rate": n + size * eta * (1 - 3 * s2 / 2),
    }
    found = theory.secular_rates(read_model("j2"))
    assert found.keys() == wanted.keys()
    assert all(is_zero(found[key] - wanted[key]) for key in wanted)


def test_zero_rates_are_a_result_of_the_average():
    rates = secular.rates_from(mu / a * e * sp.cos(M + argp + raan))
    assert all(rates[name] != 0 for name in ("a_rate", "e_rate", "i_rate"))


@pytest.mark.parametrize("claim", BROUWER, ids=lambda claim: claim["quantity"])
def test_j2_j4_has_brouwers_rates(claim):
    names = {one.name: one for one in (n, J2, J4, Re, p, i, e, eta)}
    derived = theory.secular_rates(read_model(claim["model"]))[claim["quantity"]]
    assert is_zero(derived - parse_formula(claim["formula"], names))


def test_the_generating_function_solves_its_equation_and_a_wrong_one_does_not(monkeypatch):
    assert lie_transform.defining_residual() == 0
    wrong = lie_transform.generating_function().subs(sp.cos(2 * u), 0)
    monkeypatch.setattr(lie_transform, "generating_function", lambda: wrong)
    assert lie_transform.defining_residual() != 0


@pytest.mark.parametrize(("angle", "name"), [(u, "argp_rate"), (raan, "raan_rate")])
def test_the_factor_of_the_equation_of_centre_is_the_secular_rate(angle, name):
    factor = lie_transform.first_order_terms()[angle].diff(polar_nodal.phi)
    assert is_zero(factor - theory.secular_rates(read_model("j2"))[name] / n)
