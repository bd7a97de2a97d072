"""The built-in kernels in C, and their Jacobians on every target."""

import math
import runpy
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import satvis_runtime as sv
from satvis_derive.generation import generate
from tests.kernels.c_code import compile_c, functions_in
from tests.references.cases import all_cases, as_list, mp, slope


def test_every_kernel_and_jacobian_against_the_references(tmp_path, examples):
    """One test, since each test process would derive everything for itself."""
    package = generate(out=tmp_path, target="c", jacobians=True).folder
    general = functions_in(package / "kernels.c")
    for file, cases in all_cases().items():
        path = package / file
        is_model = file.startswith("models/")
        in_c = functions_in(path.with_name("kernels.c")) if is_model else general
        prefix = path.parent.name if is_model else path.stem
        in_numpy = runpy.run_path(str(path).format("numpy"))
        in_mpmath = on_mpmath(Path(str(path).format("numba")))
        for name, case in cases.items():
            case.check(in_c[f"{prefix}_{name}"], f"{prefix}_{name} in C")
            jacobians = [
                in_c[f"{prefix}_{name}_jacobian"],
                in_numpy[f"{name}_jacobian"],
                in_mpmath[f"{name}_jacobian"],
            ]
            check_jacobians(in_mpmath[name], jacobians, case.inputs, f"{prefix}_{name}")
    check_the_example(package / "models/j2", examples)


def on_mpmath(path):
    """The scalar kernels, which are held to the references, run with 50 digits."""
    functions = {name: getattr(mp, name, None) for name in dir(math) if name[0] != "_"}
    functions |= {"pow": mp.power, "copysign": lambda size, sign: abs(size) * (1 - 2 * (sign < 0))}
    namespace = {}
    text = path.read_text().replace("from numba import njit", "njit = lambda **_: lambda f: f")
    exec(text, namespace)
    namespace["math"] = SimpleNamespace(**functions)
    return namespace


def check_jacobians(kernel, jacobians, inputs, label):
    """Against differences, at points moved off the references' corners and singularities."""
    rng = np.random.default_rng(0)
    checked = 0
    for index in rng.permutation(len(inputs)):
        moved = [x * rng.uniform(0.98, 0.99) + rng.uniform(0, 1e-3) for x in inputs[index]]
        at = [mp.mpf(x) for x in moved]
        if max(map(abs, moved)) > 1e10 or not is_real(kernel, at):
            continue
        columns = [slope(along(kernel, at, place)) for place in range(len(at))]
        # Each entry is weighed by its input's size, and compared with the largest in its row.
        sizes = np.abs(moved) + 1
        wanted = np.array(columns, dtype=float).T * sizes
        allowed = 1e-7 * np.abs(wanted).max(axis=1, keepdims=True) + 1e-25
        for jacobian in jacobians:
            found = np.array(as_list(jacobian(*moved)), dtype=float).reshape(wanted.shape) * sizes
            assert (np.abs(found - wanted) <= allowed).all(), f"{label} at {moved}"
        if (checked := checked + 1) == 3:
            break
    assert checked, label


def is_real(kernel, at):
    try:
        return all(mp.isfinite(x) and not mp.im(x) for x in as_list(kernel(*at)))
    except TypeError:  # a complex number reached a comparison
        return False


def along(kernel, at, place):
    return lambda t: as_list(kernel(*at[:place], at[place] + t, *at[place + 1 :]))


def check_the_example(folder, examples):
    program = folder / "margin"
    compile_c("-O2", "-I", folder, examples / "margin.c", folder / "kernels.c", "-o", program)
    rows = subprocess.check_output([program], text=True).splitlines()[1:]
    windows = sv.find_windows(sv.load(examples / "relays.csv")[:2], start="2027-03-20", model="j2")
    assert len(rows) == 145
    for minute, _, link in map(str.split, rows):
        time_s = 60 * int(minute)
        is_clear = ((windows.start_s <= time_s) & (time_s <= windows.stop_s)).any()
        assert link == ("clear" if is_clear else "blocked")


def test_a_wrong_jacobian_would_be_noticed():
    with pytest.raises(AssertionError):
        check_jacobians(lambda x, y: x * y, [lambda x, y: (y, 1.00001 * x)], [(2.0, 3.0)], "")
