"""The second table of `benchmarks.accuracy`: theories of J2 to J5, over a day and over a month.

Orekit's rows need `pip install orekit-jpype`, and Java.
"""

import importlib.util
import itertools
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from benchmarks.peers import orekit_zonal_positions_km
from satvis_runtime.basics.arrays import Floats
from tests.references.integration import (
    ORBITS,
    PHASES,
    initial_state,
    integrate_tightly,
    random_states,
    zonal_force,
)
from tests.references.models import ZONALS
from tests.runtime.motion.orbit_makers import states_from

DAY_S = 86_400
_DAYS = (1, 30)
_RANDOM_ORBITS = 100

# Takes states (6, n) and times (n, m) to positions (3, n, m): NaN for an orbit that it refuses.
Theory = Callable[[Floats, Floats], Floats]


def print_table(models: Mapping[str, str]) -> None:
    """`models` gives each row's label and the name or folder of its model."""
    theories: dict[str, Theory] = {
        f"`{label}`": partial(states_from, model) for label, model in models.items()
    }
    if importlib.util.find_spec("orekit_jpype"):
        for name in ("Brouwer-Lyddane", "Eckstein-Hechler"):
            theories[f"Orekit, {name}"] = partial(orekit_zonal_positions_km, name)
    ten = np.transpose(list(map(initial_state, ORBITS.values(), itertools.cycle(PHASES))))
    print(
        "| Orbits | Theory | Refused | 1 day, median (m) | 1 day, worst (m) "
        "| 30 days, median (m) | 30 days, worst (m) |\n|---|---|--:|--:|--:|--:|--:|"
    )
    for label, starts in (("Ten", ten), ("Random", random_states(_RANDOM_ORBITS))):
        times_s, truth = integrate_tightly(starts, _DAYS[-1] * DAY_S, zonal_force(ZONALS))
        for name, theory in theories.items():
            errors_m = 1000 * np.linalg.norm(theory(starts, times_s)[:3] - truth[:3], axis=0)
            print(f"| {label} | {name} | {' | '.join(_cells(errors_m, times_s))} |")


def _cells(errors_m: Floats, times_s: Floats) -> list[str]:
    """Each orbit counts with its largest error."""
    taken = np.isfinite(errors_m).all(axis=1)
    largest_m = [np.where(times_s <= days * DAY_S, errors_m, 0)[taken].max(1) for days in _DAYS]
    figures = [summary(one) for one in largest_m for summary in (np.median, np.max)]
    return [str(np.sum(~taken)), *(f"{float(f'{one:.2g}'):,.12g}" for one in figures)]
