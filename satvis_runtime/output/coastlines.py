"""The Earth's coasts, for maps and the viewer."""

from pathlib import Path

import numpy as np

from satvis_runtime.basics.arrays import Floats

CREDIT = "Coastlines: Natural Earth"
_STEPS_PER_DEG = 20


def coastlines_deg() -> list[Floats]:
    """Rings of (longitude, latitude). Antarctica's ends one turn from where it starts."""
    lines = Path(__file__).with_suffix(".txt").read_text().splitlines()
    steps = (np.array(line.split(), dtype=int) for line in lines if not line.startswith("#"))
    return [one.reshape(-1, 2).cumsum(axis=0) / _STEPS_PER_DEG for one in steps]
