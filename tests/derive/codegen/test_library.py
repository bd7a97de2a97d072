import ctypes

import numpy as np
import pytest
import sympy as sp

from satvis_derive.generation import generate_kernel
from satvis_runtime import SatvisError
from tests.kernels.c_code import compile_c, functions_in

a, b, t = sp.symbols("a b t", real=True)
VALUES = [
    sp.sqrt(a**2 + t**2) ** 3 / (1 + b**2) + a**2.0 * t**-1.5 + 2**t + t**a + sp.pi * 0.1,
    sp.asin(t / 9) * sp.acos(a / 9) + sp.atanh(t / 9) + sp.acosh(2 + t) + sp.atan2(b, a * t),
    sp.sec(t) * sp.cot(a) + sp.tanh(b) + sp.sinc(a * t) + sp.log(t, 10) + sp.exp(-t) * sp.erf(1),
    sp.Min(a, b, t) * sp.Max(a * t, b, 0) + abs(a - t) * sp.sign(b) + sp.Heaviside(b - t) * t,
    sp.Piecewise((sp.sqrt(b), (b > 0) & (t < 2)), (a / t, (b < -1) | sp.Eq(a, 5)), (t**2, True)),
    sp.floor(a * t) * t + sp.ceiling(b) * a + sp.Mod(b * t, a),
    sp.cos(a) * b,
    sp.S(3),
    t,
]
POINTS = [(1.3, 2.2, 0.7), (0.4, -1.6, 3.1), (2.1, -0.3, 1.2)]


def functions(target, folder, values=VALUES):
    kernel = generate_kernel(
        "k", values, per_orbit=[a, b], per_instant=t, target=target, jacobians=True, out=folder
    )
    if target == "c":
        return functions_in(folder / "k.c").values()
    return kernel.load(), kernel.load(jacobian=True)


@pytest.mark.parametrize("target", ["numpy", "numba", "c"])
def test_values_and_jacobians_are_those_of_sympy(target, tmp_path):
    kernel, jacobian = functions(target, tmp_path)

    def exact(point):
        at = dict(zip((a, b, t), point, strict=True))
        return sp.Matrix(VALUES).xreplace(at).evalf(40)

    step = sp.Rational(1, 10**12)
    for point in POINTS:
        at = sp.Matrix([sp.Float(x, 40) for x in point])
        slopes = [
            (exact(at + h) - exact(at - h)) / (2 * step) for h in (step * sp.eye(3)).columnspace()
        ]
        np.testing.assert_allclose(kernel(*point), np.ravel(exact(at)).astype(float), rtol=1e-13)
        wanted = np.ravel(sp.Matrix.hstack(*slopes)).astype(float)
        np.testing.assert_allclose(jacobian(*point), wanted, rtol=1e-12, atol=1e-20)


@pytest.mark.filterwarnings("error")
def test_a_branch_that_is_not_taken_does_no_harm(tmp_path):
    kernel, jacobian = functions("numpy", tmp_path, sp.Piecewise((a / t, t > 0), (b * t, True)))
    assert (kernel(1, 2, 0), jacobian(1, 2, 0)) == (0, (0, 0, 2))
    assert kernel([[1], [3]], 2, [-1, 0, 2]).tolist() == [[-2, 0, 0.5], [-2, 0, 1.5]]


def test_c_can_compute_the_orbits_part_once(tmp_path):
    value = sp.sqrt(a) * sp.exp(b) * t + a
    kernel = generate_kernel("k", value, per_orbit=[a, b], per_instant=t, target="c", out=tmp_path)
    assert (kernel.operations, kernel.operations_per_instant) == (5, 2)
    assert "#define K_ORBIT_SIZE 2" in kernel.files["k.h"]
    compile_c("-shared", "-fPIC", tmp_path / "k.c", "-o", tmp_path / "k.so")
    library, orbit, out = ctypes.CDLL(tmp_path / "k.so"), *np.zeros((2, 2))
    library.k_per_orbit(ctypes.c_double(4), ctypes.c_double(0), orbit.ctypes)
    library.k_per_instant(orbit.ctypes, ctypes.c_double(10), out.ctypes)
    assert out[0] == 24


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_any_name_and_any_words_stay_harmless(target, tmp_path):
    names = ["θ_1", r"\Omega", "lambda", "double", "out", "np", "sin", "t0", "_0", "x); exit(1"]
    inputs = [*map(sp.Symbol, names), sp.Dummy("t0"), sp.IndexedBase("r")[0], sp.Function("q")(t)]
    eta = sp.Symbol("η")
    total = sum(number * sp.sin(symbol) for number, symbol in enumerate(inputs, start=1))
    kernel = generate_kernel(
        "k",
        {"θ_1": eta**2, "v": sp.Matrix([eta, 1])},
        per_orbit=inputs,
        steps={eta: total},
        doc='*/ """ ??/ \\N \0 /* \\',
        target=target,
        out=tmp_path,
    )
    assert kernel.inputs[:3] + kernel.outputs[1:] == ["theta_1", "Omega", "lambda_", "v0", "v1"]
    assert " eta = " in "".join(kernel.files.values())
    function = functions_in(tmp_path / "k.c")["k"] if target == "c" else kernel.load()
    assert function(*[np.pi / 2] * 13) == pytest.approx([91**2, 91, 1])


def test_repeated_parts_and_long_recurrences_cost_no_more_than_their_code():
    value = t
    for _ in range(40):
        value = sp.Add(sp.Mul(value, value, evaluate=False), a, evaluate=False)
    doubling = generate_kernel("k", value, per_orbit=a, per_instant=t)
    assert doubling.operations == 80 < 10**12 < doubling.operations_as_given
    assert doubling.load()(0.1, 0) == pytest.approx((1 - 0.6**0.5) / 2)

    terms = [t, *sp.symbols("x:1200")]
    steps = {new: old + a for old, new in zip(terms[-2::-1], terms[:0:-1], strict=True)}
    assert generate_kernel("k", terms[-1], per_orbit=[a, t], steps=steps).load()(2, 1) == 2401


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"outputs": a + b}, "no input for b"),
        ({"outputs": "a + 1"}, "must be a scalar SymPy expression"),
        ({"outputs": []}, "needs an output"),
        ({"outputs": sp.besselj(0, a)}, "no target has a spelling for besselj"),
        ({"outputs": sp.Integral(sp.exp(t**3), (t, 0, a))}, "Call .doit"),
        ({"outputs": sp.I * a}, "not a real number"),
        ({"outputs": b, "steps": {b: t + a, t: b}}, "defined through itself"),
        ({"per_orbit": {a, b}}, "a set has no order"),
        ({"per_orbit": ["a"]}, "must be a SymPy symbol"),
        ({"per_instant": [a]}, "a is given twice"),
        ({"name": "my kernel"}, "cannot name a function"),
        ({"target": "C"}, "Did you mean 'c'"),
    ],
)
def test_mistakes_are_named(change, words):
    with pytest.raises(SatvisError, match=words):
        generate_kernel(**{"name": "k", "outputs": a, "per_orbit": [a]} | change)


def test_only_generated_files_are_replaced(tmp_path):
    for value in (a, 2 * a):
        kernel = generate_kernel("k", value, per_orbit=a, out=tmp_path)
        assert (tmp_path / "k.py").read_text() == kernel.files["k.py"]
    (tmp_path / "k.py").write_text("mine")
    with pytest.raises(SatvisError, match="satvis did not write it"):
        generate_kernel("k", a, per_orbit=a, out=tmp_path)
    assert (tmp_path / "k.py").read_text() == "mine"
