"""A kernel that is a loop over a triangular table, and too long to write out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Recurrence:
    """Each output is Σₘ Σₙ Qₙₘ (aₙₘ Re Dₘ + bₙₘ Im Dₘ), for 0 ≤ m ≤ n < size.

    The templates lay out the loops. The arithmetic is in three kernels of the same module:

    - STEM_start(*inputs) gives xi, eta, zeta, inverse_square and the real D₀;
    - STEM_next_order(xi, eta, real, imaginary) gives Dₘ₊₁ from Dₘ;
    - STEM_next_degree(lag, zeta, inverse_square, current, previous) gives Qₙ₊₁,ₘ, from Qₘₘ = 1.
    """

    name: str
    doc: str
    stem: str
    inputs: Sequence[str]
    outputs: Sequence[str]
    size: int
    table: Sequence[Sequence[float]]  # by m, then by n: the lag, then a and b for each output
    jacobian: Callable[[], "Recurrence"]
