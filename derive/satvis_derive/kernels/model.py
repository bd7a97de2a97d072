"""The kernels of one motion model. Their names and arguments are the folder format's."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.kernels.averaged import averaged_kernels
from satvis_derive.mechanics import lie_transform
from satvis_derive.mechanics.kepler import equation_of_centre
from satvis_derive.mechanics.polar_nodal import kappa, phi, sigma
from satvis_derive.mechanics.symbols import SHORTHANDS, a, e, eta, f, i, r, raan, sin_lat, u
from satvis_derive.models.model_file import ModelSpec
from satvis_derive.models.theory import secular_parts, secular_rates, short_period_terms

_SHAPE = {"a_km": a, "e": e, "i_rad": i}
_CORRECTED = {r: "r{}_km", i: "i{}_rad", raan: "raan{}_rad", u: "u{}_rad"}
_STEPS = SHORTHANDS | {
    kappa: e * sp.cos(f),
    sigma: e * sp.sin(f),
    phi: equation_of_centre(kappa, sigma, eta),
}


def kernel_module(spec: ModelSpec) -> KernelModule:
    spec, constants = _with_own_names(spec)
    rates = secular_rates(spec)
    steps = constants | _STEPS
    kernels = [
        Kernel(
            "secular_rates",
            "Rates of the mean elements. Those of a, e and i are zero.",
            _SHAPE,
            {
                f"{name}_rad_s": rates[name]
                for name in ("raan_rate", "argp_rate", "mean_anomaly_rate")
            },
            steps,
        ),
        Kernel(
            "potential",
            "The disturbing function.",
            {"r_km": r, "sin_lat": sin_lat},
            {"potential_km2_s2": sp.Add(*(term.expression for term in spec.terms))},
            constants,
        ),
        Kernel(
            "mean_potential",
            "The secular part of the disturbing function, to the order of the theory.",
            _SHAPE,
            {"potential_km2_s2": sp.Add(*(part for _, part in secular_parts(spec)))},
            steps,
        ),
        *_short_period_kernels(spec, steps),
        *(averaged_kernels(spec, constants) if spec.is_averaged else []),
    ]
    doc = "The kernels of the motion model in model.toml."
    return KernelModule("model", doc, __name__, kernels)


def _short_period_kernels(spec: ModelSpec, steps: Mapping[sp.Symbol, sp.Expr]) -> list[Kernel]:
    terms = short_period_terms(spec)
    place = _SHAPE | {"f_rad": f, "u_rad": u}
    f_rate, u_rate = sp.symbols("f_rate u_rate", real=True)
    return [
        Kernel(
            "short_period",
            "J2's short-period terms: osculating minus mean distance, inclination, node and "
            "argument of latitude.",
            place,
            {f"delta_{name.format('')}": terms[one] for one, name in _CORRECTED.items()},
            steps,
            per_instant=[f, u],
            half_angles=True,
        ),
        Kernel(
            "short_period_rates",
            "The time derivatives of `short_period`.",
            place | {"f_rate_rad_s": f_rate, "u_rate_rad_s": u_rate},
            {
                f"delta_{name.format('_rate')}_s": lie_transform.rate_along_mean_orbit(
                    terms[one], f_rate, u_rate
                )
                for one, name in _CORRECTED.items()
            },
            steps,
            per_instant=[f, u, f_rate, u_rate],
            half_angles=True,
        ),
    ]


def _with_own_names(spec: ModelSpec) -> tuple[ModelSpec, dict[sp.Symbol, sp.Expr]]:
    """Number the extra terms' coefficients, so that no text of a user's reaches the code."""
    values = {
        symbol: value for symbol, value in spec.values.items() if symbol not in spec.constants
    }
    extra = []
    for number, term in enumerate(spec.extra, start=1):
        name = sp.Symbol(f"extra{number}", real=True)
        values[name] = term.coefficient.xreplace(spec.values)
        extra.append(replace(term, coefficient=name))
    return replace(spec, extra=tuple(extra), constants={}), values
