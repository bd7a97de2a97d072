"""The kernels of a gravity field: the steps of its recurrence, and the loop that takes them."""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, components, with_unit
from satvis_derive.codegen.recurrence import Recurrence
from satvis_derive.mechanics import harmonics
from satvis_derive.mechanics.forces import position
from satvis_derive.mechanics.harmonics import Series
from satvis_derive.models.gravity_file import Field

_STEM = "field"
_INPUTS = with_unit("km", position)


def step_kernels(field: Field) -> list[Kernel]:
    xi, eta, zeta, inverse_square, lag = sp.symbols("xi eta zeta inverse_square lag", real=True)
    real, imaginary, current, previous = sp.symbols("real imaginary current previous", real=True)
    scaled = position / sp.Rational(field.radius_km)
    square = sp.Symbol("square", positive=True)
    diagonal = sp.expand(harmonics.next_order(xi, eta, real + sp.I * imaginary))
    degree_inputs = lag, zeta, inverse_square, current, previous
    return [
        Kernel(
            f"{_STEM}_start",
            "The point inverted in the field's reference sphere, in units of its radius.",
            _INPUTS,
            dict(zip(("xi", "eta", "zeta"), scaled / square, strict=True))
            | {"inverse_square": 1 / square, "inverse_distance": 1 / sp.sqrt(square)},
            {square: scaled.dot(scaled)},
        ),
        Kernel(
            f"{_STEM}_next_order",
            "The sectoral harmonic of the next order, but for a constant factor.",
            {one.name: one for one in (xi, eta, real, imaginary)},
            dict(zip(("next_real", "next_imaginary"), diagonal.as_real_imag(), strict=True)),
        ),
        Kernel(
            f"{_STEM}_next_degree",
            "Legendre's recurrence in the degree, for polynomials with a leading coefficient of 1.",
            {one.name: one for one in degree_inputs},
            {"following": harmonics.next_degree(*degree_inputs)},
        ),
    ]


def recurrence(field: Field) -> Recurrence:
    scale = field.mu_km3_s2 / field.radius_km
    potential = {
        index: scale * harmonics.normalising_factor(*index) * complex(cosine, -sine)
        for index, (cosine, sine) in field.coefficients.items()
    }
    return _summing(
        _STEM,
        f"The acceleration of the gravity file's harmonics, to degree and order {field.degree}. "
        "Both it and the position are in axes fixed in the body. The central term is not in it.",
        components("a{}_km_s2", _gradient_per_km(potential, field)),
        field,
    )


def _gradient_per_km(series: Series, field: Field) -> list[Series]:
    return harmonics.gradient({index: one / field.radius_km for index, one in series.items()})


def _summing(name: str, doc: str, outputs: Mapping[str, Series], field: Field) -> Recurrence:
    def jacobian() -> Recurrence:
        slopes = {
            f"d_{output}_d_{axis}": slope
            for output, series in outputs.items()
            for axis, slope in zip(_INPUTS, _gradient_per_km(series, field), strict=True)
        }
        return _summing(f"{name}_jacobian", f"The Jacobian of `{name}`, row by row.", slopes, field)

    size = 1 + max(degree for series in outputs.values() for degree, _ in series)
    table = []
    for order in range(size):
        for degree in range(order, size):
            lag, leading = _constants(degree, order)
            weights = [leading * series.get((degree, order), 0j) for series in outputs.values()]
            # Adding zero turns −0.0 into 0.0.
            table.append([lag, *(0.0 + part for one in weights for part in (one.real, -one.imag))])
    return Recurrence(name, doc, _STEM, list(_INPUTS), list(outputs), size, table, jacobian)


@cache
def _constants(degree: int, order: int) -> tuple[float, float]:
    values = {harmonics.n: sp.Integer(degree), harmonics.m: sp.Integer(order)}
    lag, leading = (one.xreplace(values) for one in (harmonics.LAG, harmonics.LEADING))
    return lag.p / lag.q, leading.p / leading.q
