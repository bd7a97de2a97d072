import math

import pytest
import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.codegen.optimising import optimise
from satvis_derive.codegen.rendering import render_module

a, b, t = sp.symbols("a b t", positive=True)


def source(value, **more):
    kernel = Kernel("kernel", "A trial.", {"a": a, "b": b, "t": t}, {"value": value}, **more)
    return render_module(KernelModule("trial", "Trials.", __name__, [kernel]))["numpy"]


def body(value, **more):
    return source(value, **more).rpartition('"""')[2]


@pytest.mark.parametrize("half_angles", [False, True])
@pytest.mark.parametrize(
    "value",
    [
        (a - b) ** 3 / (t * (a + t) ** 2) - 1 / (a + b),
        -(a ** sp.Rational(-7, 2)) + (a + t) ** sp.Rational(1, 3),
        sp.sin(2 * t) * sp.cos(t / 2) - sp.sin(a * t + b) * sp.cos(-t) + sp.cos(a),
        sp.atan2(a - t, -b) * abs(a - b) / sp.sqrt(2),
    ],
)
def test_the_code_has_the_value_of_its_expression(value, half_angles):
    step = sp.Symbol("step")
    namespace = {}
    steps = {step: sp.sqrt(a + t)}
    exec(
        source(
            value * step + sp.sqrt(a + t), steps=steps, per_instant=[t], half_angles=half_angles
        ),
        namespace,
    )
    wanted = float(value.subs({a: 1.5, b: 2.25, t: 0.7}) + 1) * math.sqrt(2.2)
    assert namespace["kernel"](1.5, 2.25, 0.7) == pytest.approx(wanted, rel=1e-14)


def test_invariants_used_once_are_computed_per_orbit():
    per_orbit, per_instant = body(a * b * t + sp.cos(a), per_instant=[t]).split("# Per instant")
    assert "a * b" in per_orbit
    assert "np.cos(a)" in per_orbit
    assert per_instant.count("*") == 1


def test_powers_become_products_and_share_one_root():
    text = body(t**7 + a ** sp.Rational(3, 2) + b / sp.sqrt(a))
    assert "**" not in text
    assert text.count("np.sqrt") == 1


def test_polynomials_are_nested_and_constants_keep_their_digits():
    text = body(a * t**3 + b * t**2 + t / 3)
    assert "t * (t * (a * t + b) + 0.3333333333333333)" in text


def test_a_symbol_without_an_input_is_refused():
    with pytest.raises(ValueError, match="no input for"):
        source(sp.Symbol("stray"))


def test_temporaries_carry_the_names_of_what_they_stand_for():
    eta = sp.Symbol("eta")
    kernel = Kernel(
        "kernel",
        "A trial.",
        {"a_km": a, "e": b, "u_rad": t},
        {"value": sp.sin(2 * t) * eta / sp.sqrt(a) + sp.exp(t) * sp.sqrt(a + a * b)},
        steps={eta: sp.sqrt(1 - b**2), sp.Symbol("idle"): sp.Symbol("stray")},
    )
    glossary = {"apoapsis": sp.Symbol("a_km") * (1 + sp.Symbol("e"))}
    names = {line.name for line in optimise(kernel, glossary).per_orbit}
    assert names == {
        "e_pow2",
        "eta_pow2",
        "eta",
        "sin_2u",
        "exp_u",
        "sqrt_a",
        "apoapsis",
        "sqrt_apoapsis",
    }
