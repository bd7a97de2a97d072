"""Compiling once, the cache, and every way in which Numba can be out of reach."""

import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from satvis_runtime.basics.native import cache, program
from satvis_runtime.basics.native.program import Program, packed
from satvis_runtime.search.numba_sweep import loading
from tests.runtime.basics.native.records import Angles, Relay

SAMPLES = "tests.runtime.basics.native.samples"


def sample(name, record, *arguments):
    return Program(f"{SAMPLES}:{name}", record, [Path(__file__).with_name("samples.py")], arguments)


def test_one_program_calls_another_that_needs_the_c_library():
    inner, values = sample("shifted_angles", Angles, 0.5), np.array([1.0, -2.0])
    assert sample("relay", Relay)(Relay(inner.load(), packed(Angles(2, 3, values)))) == 3
    assert values.tolist() == [math.atan2(one, 3) + 0.5 for one in (1, -2)]


def test_an_untried_platform_is_left_to_numba(monkeypatch, tmp_path):
    monkeypatch.setattr(program, "_TRIED_PLATFORMS", set())
    monkeypatch.setenv("SATVIS_CACHE_DIR", str(tmp_path))
    values = np.array([1.0])
    assert sample("shifted_angles", Angles, 0.0)(Angles(1, 1.0, values)) == 1
    assert values[0] == pytest.approx(math.pi / 4) and not list(tmp_path.iterdir())


def test_a_later_process_runs_the_compiled_search_without_numba():
    assert loading.obstacle() is None
    script = (
        "import sys, satvis_runtime as sv; "
        "found = sv.find_windows(sv.walker('53:20/5/1@550'), start='2026-01-01', backend='numba'); "
        "print(len(found) > 0, 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True False\n"


def test_turning_numba_off_is_an_obstacle(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "NUMBA_DISABLE_JIT" in sample("relay", Relay).obstacle()


def test_a_numba_that_does_not_import_is_an_obstacle(tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs NumPy 1.0 or less')")
    script = "from satvis_runtime.search.numba_sweep import loading; print(loading.obstacle())"
    path = os.pathsep.join([str(tmp_path), *sys.path])
    environment = os.environ | {"PYTHONPATH": path, "SATVIS_CACHE_DIR": str(tmp_path)}
    told = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert "needs NumPy 1.0 or less" in told


def test_the_cache_moves_on_from_an_unusable_folder_and_ignores_a_damaged_file(
    tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SATVIS_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    cache.write_cached("code.o", b"machine code")
    assert cache.read_cached("code.o") == b"machine code"
    path = tmp_path / "satvis" / "code.o"
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.read_cached("code.o") is None
