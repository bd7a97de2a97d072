"""The compiled search is written on wide vectors, which LLVM must split for any processor."""

import os
import platform
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import satvis_runtime as sv
from satvis_runtime.basics.native.program import Processor, compiled_apart
from satvis_runtime.search.numba_sweep import loading
from satvis_runtime.search.sieve import compiled

ELF_AARCH64 = 183

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the object files are ELF")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")
def test_plain_x86_64_finds_the_same_windows(tmp_path):
    pattern, start, path = "53:120/12/5@550", "2026-01-01", tmp_path / "windows.csv"
    command = [Path(sys.executable).with_name("satvis"), "windows", "--walker", pattern]
    command += ["--start", start, "--max-range-km", "4000", "--backend", "numba", "-o", path]
    plain = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", "SATVIS_CACHE_DIR": tmp_path}
    subprocess.run(command, env=os.environ | plain, check=True)
    assert list(tmp_path.glob("sweep-*.o"))

    found = sv.read_windows(path)
    satellites = sv.walker(pattern, prefix="W1")
    expected = sv.find_windows(satellites, start=start, max_range_km=4000, backend="numpy")
    assert len(found) == len(expected) > 10_000
    assert (found.id_a == expected.id_a).all() and (found.id_b == expected.id_b).all()
    assert abs(found.start_s - expected.start_s).max() < 1e-5
    assert abs(found.stop_s - expected.stop_s).max() < 1e-5


@pytest.mark.parametrize(
    "program",
    [loading.SWEEP, loading.SCREEN, loading.PEAKS, compiled._SCAN],
    ids=["sweep", "screen", "peaks", "sieve"],
)
def test_it_compiles_for_arm(program):
    code = compiled_apart(
        program.recipe, Processor("aarch64-unknown-linux-gnu", "generic", "+neon")
    )
    assert code and struct.unpack_from("<H", code, 18) == (ELF_AARCH64,)
