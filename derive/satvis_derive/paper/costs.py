"""What each slip costs on the paper's own satellites, with everything else corrected."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from satvis_derive.paper import drift, orbits, variations
from satvis_derive.paper.algorithm import Run
from satvis_derive.paper.orbits import Orbit
from satvis_derive.paper.replay import replay
from satvis_derive.paper.statements import Statements, all_corrected, calculate
from satvis_kernels.numpy_kernels import orbits as kernels
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.models import load_model

_HOUR_S = 3600
_NEGLIGIBLE_KM = 0.001
_NUMPY: Mapping[str, Callable[..., Any]] = {
    "number": float,
    **{name: getattr(np, name) for name in ("sin", "cos", "sqrt")},
}


def cost_of(id: str, statements: Statements) -> str:
    """A sentence, or "" where there is nothing to measure."""
    if id in drift.RATE_ERRORS:
        return _by_satellite("Position error after a day", drift.errors_km(id, statements))
    if id in variations.NAMES:
        what = "The most that is left out, times the semi-major axis"
        return _by_satellite(what, variations.left_out_km(id, statements))
    measures: dict[str, Callable[[], str]] = {
        "sign-blocked": _lost_windows,
        **dict.fromkeys(("3.5-psi", "3.6"), partial(_wrong_sign, id, statements)),
        **dict.fromkeys(
            ("3.1.4", "step-2", "step-5d", "step-6", "step-6b", "step-7d"),
            partial(_misplaced, id, statements),
        ),
        **dict.fromkeys(("step-5a", "step-7a"), partial(_slowed, id, statements)),
        "step-9": _without_j2,
    }
    return measures[id]() if id in measures else ""


def run_hourly(steps: Mapping[str, Statements], orbit: Orbit) -> tuple[Floats, int]:
    """The algorithm's positions over the day, in km, and the most Newton steps that it took."""
    angles = {"I": orbit.i_deg, "Omega": orbit.raan_deg, "omega": orbit.argp_deg}
    inputs = {
        **{name: math.radians(degrees) for name, degrees in angles.items()},
        **{"k": 1, "mu": load_model("two-body").mu_km3_s2, "e": orbit.e, "q": orbit.q_km},
        "a": math.inf if orbit.e == 1 else orbit.q_km / (1 - orbit.e),
        "T": -math.radians(orbit.mean_anomaly_deg) / orbit.n_rad_s,
    }
    runs = [Run(steps, {**inputs, "t": t}) for t in range(0, orbits.DAY_S + 1, _HOUR_S)]
    return np.array([run.position() for run in runs]), max(run.newton_steps for run in runs)


def _concerned(id: str) -> list[Orbit]:
    """The orbits on which a slip in this step can show."""
    name = {"step-5": "Hyp_1", "step-6": "Parabola"}.get(id[:-1])
    return [orbits.open_orbits()[name]] if name else list(orbits.closed_orbits().values())


def _misplaced(id: str, statements: Statements, model: str = "two-body") -> str:
    errors_km = {}
    for orbit in _concerned(id):
        found_km, _ = run_hourly({**all_corrected(), id: statements}, orbit)
        satellite = orbits.real_satellites().get(orbit.name) or orbit.satellite()
        gaps_km = found_km - orbits.positions_km(satellite, _HOUR_S, model)
        errors_km[orbit.name] = float(np.linalg.norm(gaps_km, axis=1).max())
    return _by_satellite("Largest position error in the paper's day, sampled hourly", errors_km)


def _without_j2() -> str:
    return _misplaced("step-9", (), "j2")


def _slowed(id: str, statements: Statements) -> str:
    printed, corrected = (
        max(run_hourly(steps, orbit)[1] for orbit in _concerned(id))
        for steps in ({**all_corrected(), id: statements}, all_corrected())
    )
    return f"Up to {printed} Newton steps in the paper's day, against {corrected} once corrected."


def _lost_windows() -> str:
    losses = [
        f"{table.segment_visible_s - table.visible_s:,.0f} s of {table.segment_visible_s:,.0f} s "
        f"in Table {table.table}"
        for table in replay()
        if table.segment_visible_s - table.visible_s >= 1
    ]
    return f"Time in view that is reported as blocked: {'; '.join(losses) or 'none'}."


def _wrong_sign(id: str, statements: Statements) -> str:
    """Follow (3.3), (3.5) and (3.6) once a second for the pair of Table 1."""
    values: dict[str, Any] = {"S": load_model("two-body").radius_km}
    table, axes = replay()[0], {}
    for k, name in enumerate((table.name_a, table.name_b), start=1):
        orbit = orbits.closed_orbits()[name]
        angles = np.radians([orbit.i_deg, orbit.raan_deg, orbit.argp_deg])
        axes[f"P{k}"], axes[f"Q{k}"] = both = np.reshape(kernels.perifocal_axes(*angles), (2, 3))
        xi, eta = both @ orbits.positions_km(orbit.satellite(), 1)[:-1].T
        values |= {f"e{k}": orbit.e, f"p{k}": orbit.q_km * (1 + orbit.e)}
        values[f"f{k}"] = np.arctan2(eta, xi)
    values |= {f"{one}_dot_{two}": axes[one] @ axes[two] for one in axes for two in axes}

    def rise_set(formulas: Mapping[str, Statements]) -> Any:
        known = dict(values)

        def sides(id: str) -> list[Any]:
            return [calculate(one.parts[2], known, _NUMPY) for one in formulas[id]]

        known |= zip(("A1", "A2", "A3", "A4"), sides("3.3"), strict=True)
        known |= zip(("D1", "D2"), sides("3.5-D"), strict=True)
        known |= {"gamma1": np.arctan2(*sides("3.5-gamma")), "Psi1": np.arctan2(*sides("3.5-psi"))}
        return sides("3.6")[0]

    right, wrong = rise_set(all_corrected()), rise_set({**all_corrected(), id: statements})
    wrong_s = int(np.sum((right < 0) != (wrong < 0)))
    return (
        f"For {table.name_a} and {table.name_b}, the sign of R is wrong for "
        f"{_rounded(wrong_s)} s of the day."
    )


def _by_satellite(what: str, errors_km: Mapping[str, float]) -> str:
    notable = {name: km for name, km in errors_km.items() if km >= _NEGLIGIBLE_KM}
    listed = "; ".join(f"{_rounded(km)} km for {name}" for name, km in notable.items())
    return f"{what}: {listed or 'under 1 m'}."


def _rounded(value: float) -> str:
    """Three figures, so that the report is the same on any machine."""
    return f"{float(f'{value:.3g}'):,.12g}"
