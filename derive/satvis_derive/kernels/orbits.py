"""The kernels that go between elements, polar coordinates and state vectors."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, components, with_unit
from satvis_derive.mechanics import conics, orientation
from satvis_derive.mechanics.symbols import argp, e, f, i, mu, n, p, q, r, raan, u, vector

_gap = sp.Symbol("gap", real=True)
_position, _velocity = vector(), vector(prefix="v")
_MU = {"mu_km3_s2": mu}
_POSITION = with_unit("km", _position)
_STATE = _POSITION | with_unit("km_s", _velocity)


def kernel_module() -> KernelModule:
    return KernelModule(
        "orbits",
        "Elements, polar coordinates and states on any conic. `gap` is 1 − e.",
        __name__,
        [*_sizes(), *_to_states(), *_from_states(), *_energies()],
    )


def _sizes() -> list[Kernel]:
    a, size = sp.Symbol("a", real=True), sp.Symbol("size", positive=True)
    (size_of_motion,) = sp.solve(conics.mean_motion(mu, size) - n, size)
    (q_of_motion,) = sp.solve(conics.parabolic_mean_motion(mu, q) - n, q)
    return [
        Kernel(
            "periapsis_of_axis",
            "Periapsis distance from the semi-major axis, which is negative for a hyperbola.",
            {"a_km": a, "gap": _gap},
            {"q_km": a * _gap},
        ),
        Kernel(
            "axis_and_mean_motion",
            "Semi-major axis and unperturbed mean motion of an ellipse or a hyperbola.",
            _MU | {"q_km": q, "gap": _gap},
            {"a_km": a, "n_rad_s": conics.mean_motion(mu, sp.Abs(a))},
            steps={a: q / _gap},
        ),
        Kernel(
            "parabolic_mean_motion",
            "The rate of the mean anomaly in Barker's equation.",
            _MU | {"q_km": q},
            {"n_rad_s": conics.parabolic_mean_motion(mu, q)},
        ),
        Kernel(
            "periapsis_of_mean_motion",
            "Periapsis distance of an ellipse or a hyperbola, by Kepler's third law.",
            _MU | {"n_rad_s": n, "gap": _gap},
            {"q_km": size_of_motion * sp.Abs(_gap)},
        ),
        Kernel(
            "parabolic_periapsis",
            "Periapsis distance of a parabola, from the rate of its mean anomaly.",
            _MU | {"n_rad_s": n},
            {"q_km": q_of_motion},
        ),
        Kernel(
            "conic_radius",
            "Distance at a true anomaly. It is negative beyond a hyperbola's asymptotes.",
            {"q_km": q, "e": e, "f_rad": f},
            {"r_km": conics.conic_radius(conics.semi_latus_rectum(q, e), e, f)},
            per_instant=[f],
        ),
    ]


def _to_states() -> list[Kernel]:
    polar = {"r_km": r, "i_rad": i, "raan_rad": raan, "u_rad": u}
    rates = {
        name: sp.Symbol(name, real=True)
        for name in ("r_rate_km_s", "i_rate_rad_s", "raan_rate_rad_s", "u_rate_rad_s")
    }
    position = orientation.polar_position(r, i, raan, u)
    velocity = position.jacobian(list(polar.values())) * sp.Matrix(list(rates.values()))
    towards, ahead = orientation.perifocal_axes(i, raan, argp)
    pace = sp.Symbol("pace", real=True)
    r_rate, f_rate = pace * conics.polar_rates(mu, p, e, f, r)
    return [
        Kernel(
            "perifocal_axes",
            "P, towards periapsis, and Q, a right angle ahead of it.",
            {"i_rad": i, "raan_rad": raan, "argp_rad": argp},
            components("p{}", towards) | components("q{}", ahead),
        ),
        Kernel(
            "polar_rates",
            "Rates of distance and true anomaly, if M advances at `pace` times the mean motion.",
            _MU | {"q_km": q, "e": e, "pace": pace, "r_km": r, "f_rad": f},
            {"r_rate_km_s": r_rate, "f_rate_rad_s": f_rate},
            steps={p: conics.semi_latus_rectum(q, e)},
            per_instant=[r, f],
            half_angles=True,
        ),
        Kernel(
            "position",
            "The point at distance r, the angle u past the ascending node.",
            polar,
            components("{}_km", position),
            half_angles=True,
        ),
        Kernel(
            "state",
            "`position` and its time derivative.",
            polar | rates,
            components("{}_km", position) | components("v{}_km_s", velocity),
            half_angles=True,
        ),
    ]


def _from_states() -> list[Kernel]:
    shape = sp.symbols("p e_cos_f e_sin_f inverse_a", real=True)
    rectum, e_cos_f, e_sin_f, inverse_a = shape
    tilt, node, periapsis, eccentricity = sp.symbols("tilt node periapsis eccentricity", real=True)
    return [
        Kernel(
            "conic_of_state",
            "The conic through a state, and the place on it. `gap` comes from the energy.",
            _MU | _STATE,
            {
                "q_km": periapsis,
                "e": eccentricity,
                "gap": periapsis * inverse_a,
                "r_km": conics.length(_position),
                "f_rad": sp.atan2(e_sin_f, e_cos_f),
            },
            steps=dict(zip(shape, conics.conic_through(mu, _position, _velocity), strict=True))
            | {
                eccentricity: sp.sqrt(e_cos_f**2 + e_sin_f**2),
                periapsis: conics.conic_radius(rectum, eccentricity, sp.S.Zero),
            },
        ),
        Kernel(
            "angles_of_state",
            "Inclination, node and argument of latitude. An equatorial orbit gets any node.",
            _STATE,
            {
                "i_rad": tilt,
                "raan_rad": node,
                "u_rad": orientation.argument_of_latitude(_position, tilt, node),
            },
            steps=dict(
                zip((tilt, node), orientation.plane_angles(_position, _velocity), strict=True)
            ),
        ),
    ]


def _energies() -> list[Kernel]:
    potential, energy, scale = sp.symbols("potential energy scale", real=True)
    distance = conics.length(_position)
    kinetic = _velocity.dot(_velocity) / 2
    total = conics.kepler_energy(mu, _position, _velocity) - potential
    return [
        Kernel(
            "distance_and_latitude",
            "The arguments of a model's potential.",
            _POSITION,
            {"r_km": distance, "sin_lat": _position[2] / distance},
        ),
        Kernel(
            "energy",
            "The energy integral, given the disturbing function at the position.",
            _MU | {"potential_km2_s2": potential} | _STATE,
            {"energy_km2_s2": total},
        ),
        Kernel(
            "velocity_for_energy",
            "The velocity in the same direction for which `energy` gives the wanted value.",
            _MU | {"potential_km2_s2": potential, "energy_km2_s2": energy} | _STATE,
            components("new_v{}_km_s", scale * _velocity),
            steps={scale: sp.sqrt((energy - (total - kinetic)) / kinetic)},
        ),
    ]
