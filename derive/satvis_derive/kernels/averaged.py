"""The kernels of the averaged theory. Their names and arguments are the folder format's."""

from collections.abc import Mapping, Sequence

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, components, with_unit
from satvis_derive.mechanics import conics, neglected, poincare
from satvis_derive.mechanics.gradient import gradient
from satvis_derive.mechanics.kepler import equation_of_centre
from satvis_derive.mechanics.normal_form import Part
from satvis_derive.mechanics.poincare import VECTORS, ex, ey, ix, iy
from satvis_derive.mechanics.polar_nodal import h, kappa, phi, sigma
from satvis_derive.mechanics.potential import zonal_term
from satvis_derive.mechanics.series_forms import WaveSteps
from satvis_derive.mechanics.symbols import SHORTHANDS, a, e, eta, mu, p, r, sin_lat, vector
from satvis_derive.models import averaged_theory
from satvis_derive.models.model_file import ModelSpec

_Steps = Mapping[sp.Symbol, sp.Expr]
_MEAN_ORBIT = {"a_km": a} | {one.name: one for one in VECTORS}
# The variables of a Poisson series: β exp jf, and sin i exp j(u − π/2).
_X = sp.symbols("beta_cos beta_sin", real=True)
_Z = (sin_lat, sp.Symbol("southward", real=True))


def averaged_kernels(spec: ModelSpec, constants: _Steps) -> list[Kernel]:
    periodic = averaged_theory.periodic_parts(spec)
    return [
        *_mean_kernels(averaged_theory.mean_parts(spec), constants),
        _flow(
            "j2_flow",
            "The part of `short_period_flow` that is of the first order in J2.",
            [part for part in periodic if part.factors == (zonal_term(2),)],
            constants,
        ),
        _flow(
            "short_period_flow",
            "Each coordinate's Poisson bracket with the generating function. Followed for unit "
            "time, it takes a mean state to the osculating one.",
            periodic,
            constants,
        ),
        _theory_limits(spec, constants),
    ]


def _mean_kernels(parts: Sequence[Part], constants: _Steps) -> list[Kernel]:
    """The mean Hamiltonian is the same all round the orbit, so it is taken at longitude 0."""
    cosine, to_beta, to_sine = sp.symbols("cosine _to_beta _to_sine", real=True)
    to_e, to_sin_i = poincare.vector_scales(eta, cosine)
    waves = WaveSteps("wave", _X, _Z)
    hamiltonian = mu / p * sp.Add(*(part.size * waves.value(part.hamiltonian) for part in parts))
    steps = {
        **constants,
        eta: poincare.eta_of_vectors(),
        p: a * eta**2,
        cosine: poincare.cosine_of_vectors(eta),
        to_beta: to_e / (1 + eta),
        to_sine: to_sin_i,
        **dict(zip(_X, (to_beta * ex, -to_beta * ey), strict=True)),
        **dict(zip(_Z, (-to_sine * iy, -to_sine * ix), strict=True)),
        **waves.steps,
    }
    (by_axis, *by_vectors), with_gradient = gradient(hamiltonian, steps, [a, *VECTORS])
    names = [f"{one}_rate_per_s" for one in VECTORS] + ["extra_longitude_rate_rad_s"]
    return [
        Kernel(
            "averaged_potential",
            "The disturbing function without the mean anomaly, in Poincaré's variables.",
            _MEAN_ORBIT,
            {"potential_km2_s2": -hamiltonian},
            steps,
        ),
        Kernel(
            "averaged_rates",
            "The rates of Poincaré's vectors, and that of the mean longitude less the mean motion.",
            _MEAN_ORBIT,
            dict(zip(names, poincare.hamiltons_equations(by_axis, by_vectors), strict=True)),
            with_gradient,
        ),
    ]


def _flow(name: str, doc: str, parts: Sequence[Part], constants: _Steps) -> Kernel:
    position, velocity = vector(), vector(prefix="v")
    pole, r_rate = vector(prefix="pole_"), sp.Symbol("r_rate", real=True)
    steps = {
        **constants,
        r: conics.length(position),
        r_rate: position.dot(velocity) / r,
        **dict(zip(pole, position.cross(velocity), strict=True)),
        h: conics.length(pole),
        p: h**2 / mu,
        kappa: p / r - 1,
        sigma: r_rate * h / mu,
        eta: sp.sqrt(1 - kappa**2 - sigma**2),
        phi: equation_of_centre(kappa, sigma, eta),
        _X[0]: kappa / (1 + eta),
        _X[1]: sigma / (1 + eta),
        _Z[0]: position[2] / r,
        _Z[1]: (r_rate * position[2] - r * velocity[2]) / h,
    }
    in_true, in_eccentric = WaveSteps("wave", _X, _Z, phi), _in_eccentric_anomaly(steps)
    generator = h * sp.Add(
        *(
            part.size
            * (in_eccentric if part.in_eccentric_anomaly else in_true).value(
                part.generator, is_generator=True
            )
            for part in parts
        )
    )
    steps |= in_true.steps | in_eccentric.steps
    slopes, steps = gradient(generator, steps, [*position, *velocity])
    return Kernel(
        name,
        doc,
        with_unit("km", position) | with_unit("km_s", velocity),
        components("d{}_km", slopes[3:]) | components("dv{}_km_s", [-one for one in slopes[:3]]),
        steps,
    )


def _in_eccentric_anomaly(steps: dict[sp.Symbol, sp.Expr]) -> WaveSteps:
    """Add the steps that turn x and z back by f − E, which is twice the angle of 1 + x."""
    cos, sin, norm, lag = sp.symbols("cos_lead sin_lead _norm e_sin_anomaly", real=True)
    steps[norm] = (1 + _X[0]) ** 2 + _X[1] ** 2
    steps[cos] = ((1 + _X[0]) ** 2 - _X[1] ** 2) / norm
    steps[sin] = 2 * (1 + _X[0]) * _X[1] / norm
    steps[lag] = eta * sigma / (1 + kappa)
    x, z = sp.symbols("_x_real _x_imaginary"), sp.symbols("_z_real _z_imaginary")
    for turned, (real, imaginary) in ((x, _X), (z, _Z)):
        steps[turned[0]] = real * cos + imaginary * sin
        steps[turned[1]] = imaginary * cos - real * sin
    return WaveSteps("outer", x, z, lag)


def _theory_limits(spec: ModelSpec, constants: _Steps) -> Kernel:
    large, coupled, others = sizes = sp.symbols("of_j2 of_coupled of_others", real=True)
    strengths = map(neglected.strength, averaged_theory.terms_by_role(spec))
    return Kernel(
        "theory_limits",
        "Estimates: how fast the orbit turns and the error in its rates, as shares of the mean "
        "motion, and the error in its short-period motion, as a share of its size.",
        {"a_km": a, "e": e},
        {
            "strength": large + coupled + others,
            "drift": neglected.neglected_drift(large, coupled, others),
            "periodic": neglected.neglected_periodic(large, coupled + others, spec.terms),
        },
        {**constants, eta: SHORTHANDS[eta], **dict(zip(sizes, strengths, strict=True))},
    )
