"""Quantities that many kernels compute on the way, so that their temporaries carry a name."""

import sympy as sp

from satvis_derive.codegen.kernel import components


def _vector(pattern: str) -> sp.Matrix:
    return sp.Matrix([sp.Symbol(pattern.format(axis)) for axis in "xyz"])


def _entries(name: str, length: str, vector: sp.Matrix) -> dict[str, sp.Expr]:
    return components(name + "_{}", vector) | {f"{length}_pow2": vector.dot(vector)}


def glossary() -> dict[str, sp.Expr]:
    """Polynomials in the names of kernels' inputs. `los` runs from the first end to the second."""
    r, r1, r2, sun = map(_vector, ("{}_km", "{}1_km", "{}2_km", "sun_{}_km"))
    v, v1, v2 = map(_vector, ("v{}_km_s", "v{}1_km_s", "v{}2_km_s"))
    q, e = sp.symbols("q_km e")
    return {
        "p": q * (1 + e),
        "eta_pow2": 1 - e**2,
        "r_pow2": r.dot(r),
        "r1_pow2": r1.dot(r1),
        "r2_pow2": r2.dot(r2),
        "v_pow2": v.dot(v),
        "kinetic_energy": v.dot(v) / 2,
        "r_dot_v": r.dot(v),
        "r1_dot_r2": r1.dot(r2),
        **_entries("momentum", "momentum", r.cross(v)),
        **_entries("los", "distance", r2 - r1),
        **_entries("los_rate", "relative_speed", v2 - v1),
        **_entries("first_to_sun", "sun_distance1", sun - r1),
        **_entries("second_to_sun", "sun_distance2", sun - r2),
    }
