"""`generate_kernel` for C, beside wrenfold's C++: python -m benchmarks.generator

Both get the same SymPy expressions, written out, and each derives its own Jacobian. Operations
are counted in the emitted text. Each function is compiled alone with -O2, and called from a loop
in another file, so that nothing is inlined or hoisted.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import sympy as sp
import wrenfold
from wrenfold import sympy_conversion, type_info

from benchmarks.kernels import best_times_ns, workloads, written_out
from benchmarks.measuring import machine
from satvis_derive.codegen.kernel import Kernel
from satvis_derive.generation import generate_kernel

_OPERATION = re.compile(r" [-+*/] |\b(?:sqrt|pow|f?abs|copysign|a?(?:sin|cos|tan)[h2]?)\(")
_WRENFOLD_HEADERS = next(Path(sys.prefix, "include").rglob("wrenfold")).parent


@dataclass
class Emitted:
    files: dict[str, str]
    call: str  # one evaluation, of `x` into `out`
    operations: int
    seconds: float
    before: str = ""  # once, before the loop


def counted(code: str) -> int:
    return len(_OPERATION.findall(re.sub(r"//.*|/\*.*\*/", "", code)))


def arguments(places: range) -> str:
    return "".join(f"x[{place}], " for place in places)


def by_satvis(kernel: Kernel, jacobian: bool, staged: bool = False) -> Emitted:
    moving = list(kernel.per_instant)
    fixed = [symbol for symbol in kernel.inputs.values() if symbol not in moving]
    outputs = written_out(kernel)
    sp.core.cache.clear_cache()
    began = time.process_time()
    files = generate_kernel(
        "k", outputs, per_orbit=fixed, per_instant=moving, target="c", jacobians=jacobian
    ).files
    seconds = time.process_time() - began
    name = "k_jacobian" if jacobian else "k"
    bodies = dict(
        re.findall(r"^void (\w+)\([^{]*\{(.*?)^\}", files["k.c"], re.DOTALL | re.MULTILINE)
    )
    early, late = range(len(fixed)), range(len(fixed), len(kernel.inputs))
    if staged and f"{name}_per_instant" in bodies:
        call = f"{name}_per_instant(orbit, {arguments(late)}out);"
        before = f"double orbit[999]; {name}_per_orbit({arguments(early)}orbit);"
        return Emitted(files, call, counted(bodies[f"{name}_per_instant"]), seconds, before)
    code = "".join(bodies.get(name + stage, "") for stage in ("", "_per_orbit", "_per_instant"))
    return Emitted(files, f"{name}({arguments(range(late.stop))}out);", counted(code), seconds)


def by_wrenfold(kernel: Kernel, jacobian: bool) -> Emitted:
    symbols, outputs = in_order(kernel), written_out(kernel)
    began = time.process_time()
    description, number = wrenfold.FunctionDescription("inner"), type_info.NumericType.Float
    inputs = [
        description.add_input_argument(f"x{place}", type_info.ScalarType(number))
        for place in range(len(symbols))
    ]
    own = list(zip(map(sympy_conversion.from_sympy, symbols), inputs, strict=True))
    values = wrenfold.sym.vector(*map(sympy_conversion.from_sympy, outputs)).subs(own)
    if jacobian:
        values = wrenfold.sym.vector(*values.jacobian(inputs).to_flat_list())
    description.add_output_argument("out", False, values)
    code = wrenfold.CppGenerator().generate(wrenfold.transpile(description))
    seconds = time.process_time() - began
    names = [f"x{place}" for place in range(len(inputs))]
    head = f"void k(double {', double '.join(names)}, double *out)"
    sizes = f"wf::make_constant_value_pack<{values.size}, 1>()"
    span = f"wf::make_span(out, {sizes}, wf::make_constant_value_pack<1, 1>())"
    source = f"#include <cmath>\n#include <wrenfold/span.h>\n{code}\n"
    source += f'extern "C" {head} {{ inner({", ".join(names)}, {span}); }}\n'
    call = f"k({arguments(range(len(inputs)))}out);"
    return Emitted({"k.h": f"{head};\n", "k.cc": source}, call, counted(code), seconds)


def in_order(kernel: Kernel) -> list[sp.Symbol]:
    fixed = [symbol for symbol in kernel.inputs.values() if symbol not in kernel.per_instant]
    return [*fixed, *kernel.per_instant]


def compiled(emitted: Emitted, folder: Path, points: np.ndarray) -> ctypes.CDLL:
    loop = f"""#include "k.h"
        void run(const double *x, double *out) {{
            {emitted.before}
            for (int n = 0; n < {len(points)}; n++, x += {points.shape[1]}) {emitted.call}
        }}"""
    folder.mkdir()
    for name, text in (emitted.files | {"loop.c": loop}).items():
        (folder / name).write_text(text)
    sources = [path.name for path in folder.glob("*.c*")]
    flags = ["-O2", "-shared", "-fPIC", "-fno-semantic-interposition", "-I", _WRENFOLD_HEADERS]
    subprocess.run(["gcc", *flags, *sources, "-lm", "-o", "k.so"], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "k.so"))


def row(kernel: Kernel, given: list[np.ndarray], jacobian: bool) -> str:
    """Along one orbit: the per-orbit inputs keep their first values."""
    by_symbol = dict(zip(kernel.inputs.values(), np.broadcast_arrays(*given), strict=True))
    points = np.column_stack([by_symbol[symbol].ravel() for symbol in in_order(kernel)])
    if kernel.per_instant:
        points[:, : -len(kernel.per_instant)] = points[0, : -len(kernel.per_instant)]
    rivals = [by_satvis(kernel, jacobian, staged) for staged in (False, True)]
    rivals.append(by_wrenfold(kernel, jacobian))
    results = np.zeros((len(rivals), 999))
    with tempfile.TemporaryDirectory() as scratch:
        runs = [
            partial(
                compiled(one, Path(scratch, str(number)), points).run, points.ctypes, out.ctypes
            )
            for number, (one, out) in enumerate(zip(rivals, results, strict=True))
        ]
        times_ns = best_times_ns(runs, ())
    for result in results[1:]:
        np.testing.assert_allclose(result, results[0], 1e-8, 1e-13 * np.abs(results).max())
    return (
        f"| `{kernel.name}`{', Jacobian' * jacobian} "
        f"| {' / '.join(str(one.operations) for one in rivals)} "
        f"| {' / '.join(f'{one:.0f}' for one in times_ns)} "
        f"| {rivals[0].seconds:.2f} / {rivals[2].seconds:.3f} |"
    )


def main() -> None:
    print(f"{machine()}, wrenfold {version('wrenfold')}\n")
    print("| Kernel | Operations | Time (ns) | Generating (s) |\n|---|--:|--:|--:|")
    for jacobian in (False, True):
        for kernel, given in workloads():
            print(row(kernel, given, jacobian), flush=True)


if __name__ == "__main__":
    main()
