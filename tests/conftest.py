import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from satvis_runtime.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Both make SymPy quicker.
gc.set_threshold(100_000)
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real orbit files, which the project does not carry."""
    folder = os.environ.get("SATVIS_TEST_DATA")
    if not folder:
        pytest.skip("set SATVIS_TEST_DATA to the folder of real orbit files")
    return Path(folder)


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[1] / "examples"


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    return request.param


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def satvis(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
