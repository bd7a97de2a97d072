"""Compiles generated C as strictly as the manual promises, and calls it."""

import ctypes
import re
import shutil
import subprocess

import pytest

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
_DECLARATION = re.compile(r"\* out\[(\d+)\]:[^/]*/\nvoid (\w+)\(([^)]*)\);")


def compile_c(*arguments):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    done = subprocess.run(["cc", *STRICT, *arguments, "-lm"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def functions_in(source):
    """Every kernel that the header declares, as a function that returns a list."""
    built = source.with_suffix(".so")
    compile_c("-shared", "-fPIC", source, "-o", built)
    library = ctypes.CDLL(str(built))
    built.unlink()

    def bound(name, inputs, outputs):
        def call(*arguments):
            assert len(arguments) == inputs
            out = (ctypes.c_double * (outputs + 1))(*[-7.0] * (outputs + 1))
            getattr(library, name)(*map(ctypes.c_double, arguments), out)
            assert out[outputs] == -7.0, "it wrote more than its header says"
            return out[:outputs]

        return call

    declared = _DECLARATION.findall(source.with_suffix(".h").read_text())
    return {name: bound(name, given.count(","), int(count)) for count, name, given in declared}
