"""`generate_kernel` beside `lambdify` of the same expressions: python -m benchmarks.kernels

Times are for NumPy, on a block of the size that the runtime uses: a few orbits, many instants.
Both get a built-in kernel's expressions as derived, with the named steps written out and the
constants as floats.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from benchmarks.measuring import machine
from satvis_derive.codegen.kernel import Kernel
from satvis_derive.codegen.rewriting import operation_count
from satvis_derive.generation import generate_kernel
from satvis_derive.kernels import kepler, model, orbits, visibility
from satvis_derive.models.model_file import read_model
from satvis_runtime.basics.arrays import Floats

ORBITS, INSTANTS = 4, 1921
ROUNDS = 40
_RANDOM = np.random.default_rng(0)


def per_orbit(low: float, high: float) -> Floats:
    return _RANDOM.uniform(low, high, (ORBITS, 1))


def per_instant(low: float, high: float) -> Floats:
    return _RANDOM.uniform(low, high, (ORBITS, INSTANTS))


def workloads() -> list[tuple[Kernel, Sequence[Floats | float]]]:
    modules = [one.kernel_module() for one in (kepler, orbits, visibility)]
    modules.append(model.kernel_module(read_model("j2-periodic")))
    declared = {kernel.name: kernel for module in modules for kernel in module.kernels}
    a, e, i = per_orbit(7000, 8000), per_orbit(0, 0.1), per_orbit(0, math.pi)
    first, second = per_instant(-math.pi, math.pi), per_instant(-math.pi, math.pi)
    r, rate, small = per_instant(7000, 8000), per_instant(1e-3, 2e-3), per_instant(0.5, 1)
    calls: dict[str, Sequence[Floats | float]] = {
        "elliptic_step": (first, second, e),
        "state": (r, i, first, second, small, 0 * e, e * 1e-6, rate),
        "secular_rates": (r, small / 10, first),
        "short_period": (a, e, i, first, second),
        "short_period_rates": (a, e, i, first, second, rate, rate),
        "rise_set_of_anomalies": (a, e, first, a, e, second, *[e] * 4, 6378.137),
    }
    return [(declared[name], arguments) for name, arguments in calls.items()]


def written_out(kernel: Kernel) -> list[sp.Expr]:
    outputs = sp.Tuple(*kernel.outputs.values())
    for symbol, value in reversed(list(kernel.steps.items())):
        outputs = outputs.xreplace({symbol: sp.Float(value, 17) if value.is_number else value})
    return list(outputs)


def best_times_ns(functions: Sequence[Callable[..., Any]], arguments: Sequence[Any]) -> list[float]:
    """The functions take turns, so that other load on the machine falls on all alike."""
    best = [math.inf] * len(functions)
    for _ in range(ROUNDS):
        for index, function in enumerate(functions):
            start = time.perf_counter_ns()
            function(*arguments)
            best[index] = min(best[index], time.perf_counter_ns() - start)
    return [one / (ORBITS * INSTANTS) for one in best]


def row(kernel: Kernel, arguments: Sequence[Floats | float]) -> str:
    outputs, given = written_out(kernel), dict(zip(kernel.inputs.values(), arguments, strict=True))
    stages = {
        "per_orbit": [symbol for symbol in given if symbol not in kernel.per_instant],
        "per_instant": list(kernel.per_instant),
    }
    symbols = stages["per_orbit"] + stages["per_instant"]
    own = [generate_kernel("k", outputs, **stages, half_angles=half) for half in (False, True)]
    functions = [sp.lambdify(symbols, outputs, "numpy", cse=cse) for cse in (False, True)]
    functions += [one.load() for one in own]
    arguments = [given[symbol] for symbol in symbols]
    wanted, *others = (np.reshape(one(*arguments), (len(outputs), -1)) for one in functions)
    for found in others:
        assert (abs(found - wanted) <= 1e-11 * abs(wanted).max(axis=1, keepdims=True)).all()
    shared, reduced = sp.cse(outputs)
    operations = [
        operation_count(outputs),
        operation_count([*(value for _, value in shared), *reduced]),
        own[0].operations,
    ]
    times_ns = [f"{one:.0f}" for one in best_times_ns(functions, arguments)]
    return f"| `{kernel.name}` | {' / '.join(map(str, operations))} | {' | '.join(times_ns)} |"


def main() -> None:
    # Once a large array is freed, glibc keeps its heap between calls, as it does in a search.
    np.empty(2_000_000)
    print(
        f"{machine()}\n\n| Kernel | Operations | `lambdify` (ns) | `cse=True` (ns) | satvis (ns) "
        "| `half_angles` (ns) |\n|---|--:|--:|--:|--:|--:|"
    )
    for kernel, arguments in workloads():
        print(row(kernel, arguments))


if __name__ == "__main__":
    main()
