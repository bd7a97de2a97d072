"""What a condition can see besides its two ends: the Sun, the Moon, and the body's own axes."""

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.span import Span
from satvis_runtime.motion.fleet import Fleet

# Each vector, and for how long a polynomial of degree 7 follows it to a millimetre.
SKY_SMOOTH_S = {"sun": 86400.0, "moon": 43200.0, "pole": 3600.0, "meridian": 3600.0}


def sky_vector(name: str, fleet: Fleet, span: Span, times_s: Floats) -> Floats:
    """(3, times) in the frame of the orbits: a position in km, or a unit vector."""
    if name in ("sun", "moon"):
        from satvis_runtime.motion.sun import moon_km, sun_km

        return (sun_km if name == "sun" else moon_km)(span, times_s)
    if name == "pole" and not fleet.body.is_earth:
        return np.outer([0.0, 0.0, 1.0], np.ones(len(times_s)))
    return fleet.sites.turning(times_s)[..., 2 if name == "pole" else 0].T
