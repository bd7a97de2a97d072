"""Generated kernels against `lambdify` of the same expressions: python -m benchmarks.kernels

Times are for NumPy, on a block of the size that the runtime uses: a few orbits, many instants.
`lambdify` gets each kernel's expressions as derived, with the named steps written out and the
constants as floats.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from satvis_derive.codegen.kernel import Kernel
from satvis_derive.kernels import kepler, model, orbits, visibility
from satvis_derive.models.model_file import read_model
from satvis_kernels.numpy_kernels import kepler as kepler_kernels
from satvis_kernels.numpy_kernels import orbits as orbit_kernels
from satvis_kernels.numpy_kernels import visibility as visibility_kernels
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.models import load_model

ORBITS, INSTANTS = 4, 1921
ROUNDS = 40
_RANDOM = np.random.default_rng(0)


def per_orbit(low: float, high: float) -> Floats:
    return _RANDOM.uniform(low, high, (ORBITS, 1))


def per_instant(low: float, high: float) -> Floats:
    return _RANDOM.uniform(low, high, (ORBITS, INSTANTS))


def workloads() -> list[tuple[Kernel, Callable[..., Any], Sequence[Floats | float]]]:
    modules = [one.kernel_module() for one in (kepler, orbits, visibility)]
    modules.append(model.kernel_module(read_model("j2-periodic")))
    declared = {kernel.name: kernel for module in modules for kernel in module.kernels}
    periodic = load_model("j2-periodic").kernels
    a, e, i = per_orbit(7000, 8000), per_orbit(0, 0.1), per_orbit(0, math.pi)
    first, second = per_instant(-math.pi, math.pi), per_instant(-math.pi, math.pi)
    r, rate, small = per_instant(7000, 8000), per_instant(1e-3, 2e-3), per_instant(0.5, 1)
    calls: list[tuple[Callable[..., Any], Sequence[Floats | float]]] = [
        (kepler_kernels.elliptic_step, (first, second, e)),
        (kepler_kernels.near_parabolic_step, (small, small / 10, 1 - e, e)),
        (orbit_kernels.position, (r, i, first, second)),
        (orbit_kernels.state, (r, i, first, second, small, 0 * e, e * 1e-6, rate)),
        (periodic.secular_rates, (r, small / 10, first)),
        (periodic.short_period, (a, e, i, first, second)),
        (periodic.short_period_rates, (a, e, i, first, second, rate, rate)),
        (visibility_kernels.rise_set_of_anomalies, (a, e, first, a, e, second, *[e] * 4, 6378.137)),
    ]
    return [(declared[function.__name__], function, arguments) for function, arguments in calls]


def lambdified(kernel: Kernel, cse: bool) -> Callable[..., Any]:
    outputs = sp.Tuple(*kernel.outputs.values())
    for symbol, value in reversed(list(kernel.steps.items())):
        outputs = outputs.xreplace({symbol: sp.Float(value, 17) if value.is_number else value})
    function: Callable[..., Any] = sp.lambdify(
        list(kernel.inputs.values()), list(outputs), "numpy", cse=cse
    )
    return function


def best_times_ns(functions: Sequence[Callable[..., Any]], arguments: Sequence[Any]) -> list[float]:
    """The functions take turns, so that other load on the machine falls on all alike."""
    best = [math.inf] * len(functions)
    for _ in range(ROUNDS):
        for index, function in enumerate(functions):
            start = time.perf_counter_ns()
            function(*arguments)
            best[index] = min(best[index], time.perf_counter_ns() - start)
    return [one / (ORBITS * INSTANTS) for one in best]


def main() -> None:
    # Once a large array is freed, glibc keeps its heap between calls, as it does in a search.
    np.empty(2_000_000)
    print(
        "| Kernel | Generated (ns) | `lambdify` (ns) | `lambdify(cse=True)` (ns) "
        "| Times faster |\n|---|--:|--:|--:|--:|"
    )
    for kernel, generated, arguments in workloads():
        rivals = [lambdified(kernel, cse) for cse in (False, True)]
        wanted = np.reshape(generated(*arguments), (-1, ORBITS, INSTANTS))
        for rival in rivals:
            for found, exact in zip(rival(*arguments), wanted, strict=True):
                np.testing.assert_allclose(found, exact, rtol=0, atol=1e-11 * np.abs(exact).max())
        own, plain, shared = best_times_ns([generated, *rivals], arguments)
        print(
            f"| `{kernel.name}` | {own:.0f} | {plain:.0f} | {shared:.0f} "
            f"| {plain / own:.1f}, {shared / own:.1f} |"
        )


if __name__ == "__main__":
    main()
