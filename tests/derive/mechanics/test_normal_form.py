"""The normal form against the package's other derivation, which shares no algebra with it."""

import pytest
import sympy as sp

from satvis_derive.mechanics import lie_transform, normal_form
from satvis_derive.mechanics.averaging import mean_over_anomaly
from satvis_derive.mechanics.gradient import gradient
from satvis_derive.mechanics.mean_rates import mean_disturbing_function
from satvis_derive.mechanics.normal_form import Part
from satvis_derive.mechanics.potential import Term, zonal_term
from satvis_derive.mechanics.symbols import argp, e, i, in_elements, sin_lat
from satvis_derive.models import averaged_theory
from satvis_derive.models.model_file import read_model
from satvis_runtime.basics.errors import SatvisError

EXTRAS = [(-2, 2), (-4, 3), (-1, 2), (0, 1), (1, 4), (2, 2), (3, 0)]


def assert_equal(first, second):
    both = [in_elements(one) for one in (first, second)]
    point = dict.fromkeys(sp.Tuple(*both).free_symbols, sp.Rational(7, 5))
    point |= {e: sp.Rational(3, 7), i: 2, argp: 1}
    found, wanted = (one.xreplace(point).evalf(40) for one in both)
    assert abs(found - wanted) < 1e-30 * abs(wanted)


@pytest.mark.parametrize(
    "term",
    [*map(zonal_term, (2, 3, 6, 9)), *(Term("", sp.S.One, k, sin_lat**m) for k, m in EXTRAS)],
    ids=lambda term: f"{term.power} {term.label}",
)
def test_the_first_order_is_the_mean_over_the_anomaly(term):
    assert_equal(mean_disturbing_function(normal_form.first_order(term)), mean_over_anomaly(term))


def test_the_second_order_has_the_secular_part_of_the_other_lie_transform():
    part = normal_form.second_order(zonal_term(2))
    secular = Part("", part.factors, normal_form.without_periapsis(part.hamiltonian))
    assert_equal(mean_disturbing_function(secular), lie_transform.second_order_secular_part())


def test_a_gradient_through_steps_is_that_of_the_whole():
    x, y, one, two = sp.symbols("x y one two", positive=True)
    steps = {one: sp.sqrt(x**2 + y), two: sp.atan2(one, x) * y**one}
    slopes, all_steps = gradient(one * two + x, steps, [x, y])
    values = {x: sp.Float(0.7), y: sp.Float(1.9)}
    for symbol, step in all_steps.items():
        values[symbol] = step.xreplace(values)
    whole = (one * two + x).subs(two, steps[two]).subs(one, steps[one])
    for slope, variable in zip(slopes, (x, y), strict=True):
        assert float(slope.xreplace(values)) == pytest.approx(whole.diff(variable).xreplace(values))


def test_only_a_field_that_turns_the_periapsis_has_a_frozen_eccentricity():
    assert averaged_theory.frozen_eccentricity(read_model("j2")) == 0
    with pytest.raises(SatvisError, match="no frozen eccentricity"):
        averaged_theory.frozen_eccentricity(read_model("two-body"))
