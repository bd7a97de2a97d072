"""The kernels that go between elements and Poincaré's variables."""

import sympy as sp

from satvis_derive.codegen.kernel import Kernel, KernelModule
from satvis_derive.mechanics import poincare
from satvis_derive.mechanics.poincare import VECTORS, ex, ey, ix, iy, longitude, sense
from satvis_derive.mechanics.symbols import SHORTHANDS, M, argp, e, eta, i, raan

_ELEMENTS = {"e": e, "i_rad": i, "raan_rad": raan, "argp_rad": argp, "mean_anomaly_rad": M}
_VARIABLES = {one.name: one for one in VECTORS} | {"longitude_rad": longitude}


def kernel_module() -> KernelModule:
    cosine, node, periapsis = sp.symbols("cosine node periapsis", real=True)
    to_e, to_sin_i = poincare.vector_scales(eta, cosine)
    elements = [
        to_e * sp.sqrt(ex**2 + ey**2),
        sp.atan2(to_sin_i * sp.sqrt(ix**2 + iy**2), sense * cosine),
        sense * node,
        periapsis - node,
        longitude - periapsis,
    ]
    kernels = [
        Kernel(
            "poincare_of_elements",
            "The eccentricity and inclination vectors, and the mean longitude.",
            {"sense": sense} | _ELEMENTS,
            dict(zip(_VARIABLES, poincare.of_elements(eta), strict=True)),
            {eta: SHORTHANDS[eta]},
        ),
        Kernel(
            "elements_of_poincare",
            "The inverse. A circle gets any periapsis, and an equatorial orbit any node.",
            {"sense": sense} | _VARIABLES,
            dict(zip(_ELEMENTS, elements, strict=True)),
            {
                eta: poincare.eta_of_vectors(),
                cosine: poincare.cosine_of_vectors(eta),
                node: sp.atan2(iy, ix),
                periapsis: sp.atan2(ey, ex),
            },
        ),
    ]
    doc = "Poincaré's variables of an ellipse. `sense` is the sign of cos i."
    return KernelModule("poincare", doc, __name__, kernels)
