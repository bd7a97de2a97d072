"""Every NumPy kernel takes integers and lists as it takes floats, and leaves floats as they are."""

import inspect
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import satvis_kernels
from satvis_kernels.numpy_kernels import visibility
from tests.references.cases import as_list

PACKAGE = Path(satvis_kernels.__file__).parent
FILES = [
    path.relative_to(PACKAGE).as_posix()
    for path in sorted([*PACKAGE.glob("numpy_kernels/*.py"), *PACKAGE.rglob("numpy_kernels.py")])
    if path.stem != "__init__"
]
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # arguments out of any domain


def kernels_with_integers(file):
    """Some rows are small, to stay in range; in the others a square overflows 32 or 64 bits."""
    found = runpy.run_path(str(PACKAGE / file), run_name="kernels")
    rng = np.random.default_rng(0)
    for name, kernel in found.items():
        if inspect.isfunction(kernel) and kernel.__module__ == "kernels" and name[0] != "_":
            count = len(inspect.signature(kernel).parameters)
            yield kernel, rng.integers(1, [3, 3, 9, 10**5, 2 * 10**9], (count, 5))


def assert_same(kernel, found, wanted):
    for one, two in zip(as_list(found), as_list(wanted), strict=True):
        np.testing.assert_array_equal(one, two, err_msg=kernel.__name__, strict=True)


@pytest.mark.parametrize("file", FILES)
def test_integers_and_lists_give_what_floats_give(file):
    for kernel, integers in kernels_with_integers(file):
        wanted = kernel(*integers.astype(float))
        for kind in (np.int64, np.int32, np.uint32):
            assert_same(kernel, kernel(*integers.astype(kind)), wanted)
        assert_same(kernel, kernel(*integers.tolist()), wanted)
        names = inspect.signature(kernel).parameters
        assert_same(kernel, kernel(**dict(zip(names, map(tuple, integers), strict=True))), wanted)
        assert_same(kernel, kernel(*integers[:, -1]), kernel(*integers[:, -1].astype(float)))


@pytest.mark.parametrize("file", FILES)
def test_floats_keep_their_width_and_are_not_written_to(file):
    for kernel, integers in kernels_with_integers(file):
        narrow = integers.astype(np.float32)
        narrow.flags.writeable = False
        assert_same(kernel, kernel(*narrow), inspect.unwrap(kernel)(*narrow))


def test_a_whole_radius_does_not_widen_single_precision():
    ends = np.float32([[7000], [0], [0], [0], [7000], [0]])
    assert visibility.rise_set(*ends, 6378).dtype == np.float32


@pytest.mark.parametrize("kind", [np.array, list, pd.Series, np.ma.array])
def test_far_satellites_at_whole_kilometres(kind):
    ends = [kind([value]) for value in (70000, 0, 0, 0, 60000, 0)]
    exact = 6378**2 * (70000**2 + 60000**2) - (70000 * 60000) ** 2
    assert visibility.rise_set(*ends, 6378)[0] == pytest.approx(exact, rel=1e-15)
