"""The section of a numerical model's derivation: the accelerations that it adds up."""

import sympy as sp

from satvis_derive.documents.document import Section, Step, named
from satvis_derive.kernels.forces import forces_of
from satvis_derive.mechanics import forces, harmonics
from satvis_derive.mechanics.forces import Force
from satvis_derive.models.model_file import ModelSpec

_SHOWN_DIGITS = 10
_LETTERS = {
    "inverse_r": "w",
    "outward": r"A_{\mathrm{out}}",
    "northward": r"A_{\mathrm{north}}",
    **{f"{body}_{x}": rf"{x}_{{\mathrm{{{body}}}}}" for body in ("sun", "moon") for x in "xyz"},
    "n": "j",
    "i": r"\imath",
    "Q": "T_{j}",
    "Q_n": "T_{j}",
    "Q_previous": "T_{j-1}",
    "Q_next": "T_{j+1}",
}


def force_section(spec: ModelSpec) -> Section:
    steps = [
        Step(
            "The acceleration is the sum of these terms, in km/s². The body's is the gradient of "
            "`mu/r + R`, and a third body's is that of its tidal potential.",
            [named(symbol.name, value) for symbol, value in forces.PLACE.items()],
        ),
        *map(_step, forces_of(spec)),
    ]
    if spec.field:
        zeta, lag, current, previous = sp.symbols("zeta lag Q_n Q_previous")
        following = harmonics.next_degree(lag, zeta, forces.inverse_r**2, current, previous)
        steps.append(
            Step(
                f"The gravity file's harmonics, to degree and order {spec.field.degree}, in axes "
                "fixed in the body and in units of the file's radius. The gradient of a sum of "
                "solid harmonics is such a sum, one degree higher. The harmonic of degree `n` and "
                "order `m` is a constant times `Q (x + i y)**m / r**(2 m + 1)`, where `Q` is 1 at "
                "`n = m`, `i` is the imaginary unit and `zeta` is `z/r²`.",
                [named("Q_next", following), named(lag.name, harmonics.LAG)],
            )
        )
    return Section("The forces", steps, _LETTERS)


def _step(force: Force) -> Step:
    values = {symbol.name: value for symbol, value in force.steps.items()}
    values |= {f"a_{axis}": value for axis, value in zip("xyz", force.acceleration, strict=True)}
    return Step(f"{force.label}.", [named(name, _readable(one)) for name, one in values.items()])


def _readable(value: sp.Expr) -> sp.Expr:
    """Measured constants as decimals, though they are kept as exact fractions."""
    long = (one for one in value.atoms(sp.Rational) if one.q > 1024)
    return value.xreplace({one: sp.Float(one, _SHOWN_DIGITS) for one in long})
