"""Every generated kernel, on both back ends, against its reference."""

import ast
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import satvis_kernels
from tests.references.cases import all_cases, as_list

PACKAGE = Path(satvis_kernels.__file__).parent
# A module with a test file of its own, as the screens have, is tested there by its properties.
OWN_TESTS = {path.stem.removeprefix("test_") for path in Path(__file__).parent.glob("test_*.py")}
CASES = all_cases()
ELSEWHERE = {"__init__"} | OWN_TESTS - {Path(file).stem for file in CASES}
KERNELS = [(file, name) for file, cases in CASES.items() for name in cases]


@cache
def kernels_in(file):
    return runpy.run_path(str(PACKAGE / file))


def test_every_kernel_has_a_reference(backend):
    found = {
        (path.relative_to(PACKAGE).as_posix(), node.name)
        for path in PACKAGE.rglob("*.py")
        if path.stem not in ELSEWHERE and backend in path.relative_to(PACKAGE).as_posix()
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    }
    assert found == {(file.format(backend), name) for file, name in KERNELS}


@pytest.mark.parametrize(("file", "name"), KERNELS)
def test_kernel_is_within_its_bound(backend, file, name):
    kernel, case = kernels_in(file.format(backend))[name], CASES[file][name]
    if backend == "numpy":
        case.check_results(np.array(as_list(kernel(*np.array(case.inputs).T))).T)
    else:
        case.check(kernel)


@pytest.mark.parametrize(("file", "name"), KERNELS)
def test_numpy_outputs_take_the_shape_of_any_input(file, name):
    kernel, arguments = kernels_in(file.format("numpy"))[name], CASES[file][name].inputs[-1]
    assert all(isinstance(output, float) for output in as_list(kernel(*arguments)))
    for index, value in enumerate(arguments):
        outputs = kernel(*arguments[:index], np.full((2, 3), value), *arguments[index + 1 :])
        assert {np.shape(output) for output in as_list(outputs)} == {(2, 3)}
