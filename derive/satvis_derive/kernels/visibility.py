"""The kernels of the line-of-sight geometry."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule, with_unit
from satvis_derive.mechanics import visibility
from satvis_derive.mechanics.symbols import S, vector


def kernel_module() -> KernelModule:
    position, r1, r2 = vector(), vector("1"), vector("2")
    stretch, h1, h2 = sp.symbols("stretch h1 h2", positive=True)
    p1, e1, f1, p2, e2, f2 = sp.symbols("p1 e1 f1 p2 e2 f2", real=True)
    products = sp.symbols("p1_dot_p2 q1_dot_p2 p1_dot_q2 q1_dot_q2", real=True)
    with_horizons = with_unit("km", [*r1, h1, *r2, h2]) | {"radius_km": S}
    kernels = [
        Kernel(
            "horizon_squared",
            "Squared distance to the horizon, negative inside the body. `stretch` multiplies z: "
            "1 for a sphere, the ratio of the axes for an ellipsoid.",
            with_unit("km", position) | {"radius_km": S, "stretch": stretch},
            {"h_squared_km2": visibility.horizon_squared(position, S, stretch)},
        ),
        Kernel(
            "segment_margin",
            "g: positive exactly when the segment between the satellites clears the sphere.",
            with_horizons,
            {"g_km2": visibility.segment_margin(r1, r2, h1, h2, S)},
        ),
        Kernel(
            "beyond_margin",
            "R / g: zero when the line grazes the sphere beyond one of the satellites.",
            with_horizons,
            {"margin_km2": visibility.beyond_margin(r1, r2, h1, h2, S)},
        ),
        Kernel(
            "rise_set",
            "R: negative when the whole line through both satellites misses the sphere.",
            with_unit("km", [*r1, *r2]) | {"radius_km": S},
            {"rise_set_km4": visibility.rise_set(r1, r2, S)},
        ),
        Kernel(
            "rise_set_of_anomalies",
            "R from each orbit's semi-latus rectum, eccentricity and true anomaly, and the dot "
            "products of their axes P and Q.",
            {"p1_km": p1, "e1": e1, "f1_rad": f1, "p2_km": p2, "e2": e2, "f2_rad": f2}
            | {product.name: product for product in products}
            | {"radius_km": S},
            {
                "rise_set_km4": visibility.rise_set_of_anomalies(
                    (p1, e1, f1), (p2, e2, f2), products, S
                )
            },
            per_instant=(f1, f2),
            half_angles=True,
        ),
    ]
    return KernelModule("visibility", "Line of sight past a sphere.", __name__, kernels)
