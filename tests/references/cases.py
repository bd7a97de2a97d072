"""How a reference states its inputs and its error bound.

References are the one deliberate second copy of the formulas. They import nothing from satvis.
"""

import importlib
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import mpmath

mp = mpmath.mp.clone()  # a context of our own: the global precision is nobody's to set
mp.dps = 50

EPSILON = 2.0**-52
MU, RADIUS = 398600.4418, 6378.137
INCLINATIONS = [0.0, 0.9, math.acos(math.sqrt(0.2)), math.pi / 2, 2.5, math.pi]


@dataclass(frozen=True)
class Case:
    """Each output must be within `ulps` × 2⁻⁵² × its scale. The default scale is its own size."""

    function: Callable
    inputs: Sequence[tuple]
    ulps: float
    scale: Callable | None = None  # of the exact outputs and the inputs: one number, or one each

    def expected(self, arguments):
        """Each output's exact value and the error allowed in it."""
        arguments = [mp.mpf(value) for value in arguments]
        exact = as_list(self.function(*arguments))
        scales = as_list(self.scale(exact, *arguments)) if self.scale else exact
        scales = scales * len(exact) if len(scales) == 1 else scales
        return [
            (value, self.ulps * EPSILON * abs(scale))
            for value, scale in zip(exact, scales, strict=True)
        ]

    @cached_property
    def _all_expected(self):
        return [self.expected(arguments) for arguments in self.inputs]

    def check(self, kernel, label=""):
        self.check_results([as_list(kernel(*arguments)) for arguments in self.inputs], label)

    def check_results(self, results, label=""):
        for given, outputs, wanted in zip(self.inputs, results, self._all_expected, strict=True):
            for index, (output, (exact, allowed)) in enumerate(zip(outputs, wanted, strict=True)):
                assert abs(float(output) - exact) <= allowed, f"{label} output {index} at {given}"


class Cases(dict):
    """The references of one module of kernels, each under its kernel's name."""

    def add(self, inputs, ulps, scale=None):
        def register(function):
            self[function.__name__] = Case(function, inputs, ulps, scale)
            return function

        return register


@cache
def all_cases():
    """Every module's references, by the file of kernels, with {} for the back end.

    `CASES` in NAME.py is for the kernel module NAME. `BUILT_IN` is for models, by their folders.
    """
    found = {}
    for path in sorted(Path(__file__).parent.glob("*.py")):
        module = importlib.import_module(f"{__package__}.{path.stem}")
        if hasattr(module, "CASES"):
            found[f"{{}}_kernels/{path.name}"] = module.CASES
        for folder, model in getattr(module, "BUILT_IN", {}).items():
            found[f"models/{folder}/{{}}_kernels.py"] = model.cases()
    return found


def as_list(values):
    return list(values) if isinstance(values, list | tuple | mp.matrix) else [values]


def grid(*axes):
    """Every combination. A tuple on an axis stands for several arguments."""
    return [
        tuple(value for part in parts for value in as_list(part))
        for parts in itertools.product(*axes)
    ]


def with_gap(*eccentricities):
    return [(e, 1 - e) for e in eccentricities]


def dot(first, second):
    return mp.fdot(first, second)


def norm(vector):
    return mp.sqrt(dot(vector, vector))


def cross(a, b):
    return [a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)]


def slope(function, step="1e-20"):
    """The derivative at 0 of a function that returns a list."""
    step = mp.mpf(step)
    return [(b - a) / (2 * step) for a, b in zip(function(-step), function(step), strict=True)]
