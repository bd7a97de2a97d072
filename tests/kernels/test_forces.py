"""The kernels that only users' numerical models have, on every target, with their Jacobians."""

import runpy
from functools import partial

import numpy as np

from satvis_derive.generation import generate
from tests import integrated
from tests.kernels.c_code import functions_in
from tests.kernels.test_other_targets import check_jacobians, on_mpmath
from tests.references import forces
from tests.references.cases import MU, RADIUS, Case

PLACES = [(6500.0, 0.0, 0.0), (0.0, 0.0, -6900.0), (-3900.0, 4700.0, 2300.0), (3e4, -3e4, 400.0)]


def field_case(degree, places):
    exact = partial(forces.field_acceleration, integrated.coefficients(degree), MU, RADIUS)
    return Case(exact, places, 64, lambda values, *_: max(map(abs, values)))


def targets(folder):
    in_c = functions_in(folder / "kernels.c")
    return {
        "C": {name.removeprefix("trial_"): kernel for name, kernel in in_c.items()},
        "NumPy": runpy.run_path(str(folder / "numpy_kernels.py")),
        # As plain Python. The integrator's tests run them compiled.
        "scalar": on_mpmath(folder / "numba_kernels.py"),
    }


def test_every_force_and_its_jacobian(tmp_path):
    model = integrated.every_force_file(tmp_path)
    found = targets(generate(model, out=tmp_path / "trial", target="c", jacobians=True).folder)
    cases = integrated.EVERY_FORCE.own_cases()
    cases["field"] = field_case(integrated.FIELD_DEGREE, PLACES)
    for target, kernels in found.items():
        for name in ("acceleration", "field"):
            cases[name].check(kernels[name], f"{name} in {target}")
        *edges, thrust_kinks = np.array([kernels["edges"](*one) for one in cases["edges"].inputs]).T
        cases["edges"].check_results(np.transpose(edges), f"edges in {target}")
        assert np.allclose(np.abs(thrust_kinks.astype(float)), 1 - 500 / integrated.FULL_THRUST_S)
    for name, case in cases.items():
        jacobians = [kernels[f"{name}_jacobian"] for kernels in found.values()]
        check_jacobians(found["scalar"][name], jacobians, case.inputs, name)


def test_a_field_of_degree_70(tmp_path):
    (tmp_path / "field.gfc").write_text(integrated.gravity_text(70))
    model = tmp_path / "trial.toml"
    model.write_text(f'{integrated.EARTH}{integrated.NUMERICAL}[gravity]\nfile = "field.gfc"')
    case = field_case(70, PLACES[1:3])
    folder = generate(model, out=tmp_path / "trial", target="c").folder
    case.check(functions_in(folder / "kernels.c")["trial_field"], "C")
    case.check(runpy.run_path(str(folder / "numpy_kernels.py"))["field"], "NumPy")
