"""A generated margin, ready to be fed. The names of its parameters say what it needs."""

import inspect
from collections.abc import Callable, Mapping, Sequence, Set
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from satvis_kernels.numpy_kernels import margins as built_in
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.sky import SKY_SMOOTH_S
from satvis_runtime.search.criteria import Check, Requirement
from satvis_runtime.search.sieve.tolerances import LONG_TAIL_TERMS, NOISE_KM, NOISE_KM_S, TAIL_TERMS

# Where inputs come from. The late sky is that of the second end's time.
FIRST, SECOND, SITE, SKY, LATE_SKY = SOURCES = range(5)


def _vector(pattern: str) -> list[str]:
    return [pattern.format(axis) for axis in "xyz"]


_SKY = [
    name
    for one in SKY_SMOOTH_S
    for name in _vector(one + ("_{}_km" if one in ("sun", "moon") else "_{}"))
]
_COMPONENTS = (
    [*_vector("{}1_km"), "h1_km", *_vector("v{}1_km_s")],
    [*_vector("{}2_km"), "h2_km", *_vector("v{}2_km_s")],
    [*_vector("up_{}"), *_vector("north_{}"), "sin_horizon", "site_number"],
    _SKY,
    [f"late_{name}" for name in _SKY],
)
MOST_COMPONENTS = len(_SKY)
_INPUTS = {
    name: (source, component)
    for source, names in enumerate(_COMPONENTS)
    for component, name in enumerate(names)
}
_NOISE_OF_UNIT_VECTOR = 1e-13
# Only Sun exclusion has the last two, and their corners cancel but for the parallax.
_OF_POLYNOMIALS = {"add", "subtract", "multiply", "negative", "absolute", "minimum"}

Inputs = Mapping[int, Any]  # values by source and component


class Margin:
    compiles = True

    def __init__(
        self,
        kernel: Callable[..., Any],
        names: Sequence[str],
        constants: Mapping[str, float],
        operations: Set[str] | None = None,
    ) -> None:
        """`operations` are those that the kernel applies to its inputs, if they are known."""
        is_polynomial = operations is not None and operations <= _OF_POLYNOMIALS
        self.tail_terms = TAIL_TERMS if is_polynomial else LONG_TAIL_TERMS
        self.may_ripple = operations is None or not operations <= {*_OF_POLYNOMIALS, "sqrt"}
        self.kernel = kernel
        self.constants = dict(constants)
        self.names = names
        self.inputs = {name: _INPUTS[name] for name in self.names if name in _INPUTS}
        self.sources = {source for source, _ in self.inputs.values()}

    @property
    def needs(self) -> set[str]:
        """Which of velocity and the vectors of the sky it takes."""
        return {
            list(SKY_SMOOTH_S)[component // 3] if source >= SKY else "velocity"
            for name, (source, component) in self.inputs.items()
            if source >= SKY or name.endswith("_km_s")
        }

    def components(self, source: int) -> list[int]:
        return sorted(component for own, component in self.inputs.values() if own == source)

    def __call__(self, inputs: Inputs) -> Any:
        with np.errstate(all="ignore"):  # the search looks out for values that are not finite
            return self.kernel(*self._arguments(inputs))

    def doubt(self, inputs: Inputs) -> Floats | float:
        """How far it could stray in each cell, beyond what its values at the nodes show."""
        return 0.0

    def noise(self, inputs: Inputs) -> Floats:
        """How far the errors of the fits could move it. Each input has one dimension."""
        arguments = self._arguments(inputs)
        nudges = np.eye(len(self.names) + 1)[1:, :, None]  # the first row is left as it is
        for place, name in enumerate(self.names):
            if name in self.inputs:
                size = {"km": NOISE_KM, "s": NOISE_KM_S}.get(name.rpartition("_")[2])
                arguments[place] = arguments[place] + nudges[place] * (
                    size or _NOISE_OF_UNIT_VECTOR
                )
        with np.errstate(all="ignore"):
            values = self.kernel(*arguments)
            noise: Floats = np.abs(values[1:] - values[0]).sum(axis=0) + np.spacing(abs(values[0]))
        return noise

    def _arguments(self, inputs: Inputs) -> list[Any]:
        """A parameter of any other name is the limit of a built-in margin."""
        return [
            inputs[self.inputs[name][0]][self.inputs[name][1]]
            if name in self.inputs
            else self.constants.get(name, self.constants["limit"])
            for name in self.names
        ]


def margin_of(requirement: Requirement, check: Check, constants: Mapping[str, float]) -> Margin:
    kernels = _module(requirement.kernels) if requirement.kernels else vars(built_in)
    kernel = inspect.unwrap(kernels[check.kernel])
    names = kernel.__code__.co_varnames[: kernel.__code__.co_argcount]
    return Margin(kernel, names, {**constants, "limit": requirement.limit}, _operations(kernel))


def needs_of(requirement: Requirement) -> set[str]:
    return set().union(*(margin_of(requirement, check, {}).needs for check in requirement.checks))


@lru_cache(maxsize=512)
def _operations(kernel: Callable[..., Any]) -> Set[str]:
    names = kernel.__code__.co_varnames[: kernel.__code__.co_argcount]
    probe = _Probe()
    with np.errstate(all="ignore"):
        kernel(*(probe if name in _INPUTS else np.float64(1) for name in names))
    return probe.seen


class _Probe(NDArrayOperatorsMixin):
    def __init__(self) -> None:
        self.seen: set[str] = set()

    def __array_ufunc__(self, function: Callable[..., Any], *_: Any) -> "_Probe":
        self.seen.add(function.__name__)
        return self


@lru_cache(maxsize=64)
def _module(text: str) -> dict[str, Any]:
    """The generator wrote this text, and put nothing of the user's into it but numbers."""
    namespace: dict[str, Any] = {"__name__": "satvis_conditions"}
    exec(compile(text, "<generated conditions>", "exec"), namespace)
    return namespace
