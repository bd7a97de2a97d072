"""The peers of `benchmarks.numerical`: brahe's forces, NRLMSISE-00's air, heyoka's integrator."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.motion.models import load_model
from tests import integrated
from tests.references import forces
from tests.references.cases import MU, RADIUS

CHECK_EVERY = 199  # orbits
_DAY_S = 86400.0
_POINTS = 5000
_SUN_KM, _MOON_KM = np.array([1.3e8, 6.4e7, 2.8e7]), np.array([-2.2e5, 2.9e5, 1.1e5])
_AREA_M2_KG = 1000.0  # so large that the rounding of gravity does not show in the difference
_BATCH = 4


def worst_mm(found: Floats, wanted: ArrayLike) -> float:
    return float(1e6 * np.linalg.norm((found - wanted)[:, :3], axis=1).max())


def print_forces(model_of: Callable[[str, str], str], folder: Path, zonals: str) -> None:
    """Each force is its model's acceleration less that of a bare point mass."""
    import brahe

    rng = np.random.default_rng(0)
    directions = rng.normal(size=(_POINTS, 3))
    places = directions * (rng.uniform(6600, 8000, _POINTS) / _size(directions))[:, None]
    states = np.hstack([places, rng.normal(0, 4.4, (_POINTS, 3))])
    arguments = (*states.T, 0.0, *_SUN_KM, *_MOON_KM, _AREA_M2_KG, _AREA_M2_KG)
    bare = np.array(load_model(model_of("bare", "")).named_kernels["acceleration"](*arguments))

    def ours(name: str, text: str) -> Floats:
        kernels = load_model(model_of(name, text)).named_kernels
        if "field" in kernels:
            return np.transpose(kernels["field"](*places.T))
        return (np.array(kernels["acceleration"](*arguments)) - bare).T

    def harmonics(name: str, text: str, degree: int) -> Callable[[Floats], Floats]:
        head = f"begin_of_head\nmodelname {name}\nerrors no\nearth_"
        (folder / name).write_text(head + text + "gfc 0 0 0.0 0.0\n")
        field, turn = brahe.GravityModel.from_file(str(folder / name)), np.eye(3)
        return lambda x: brahe.accel_gravity_spherical_harmonics(x, turn, field, degree, degree)

    def light(x: Floats) -> Floats:
        full = brahe.accel_solar_radiation_pressure(x, 1e3 * _SUN_KM, 1, 1, _AREA_M2_KG, 4.56e-6)
        return full * brahe.eclipse_conical(x, 1e3 * _SUN_KM)

    def drag(x: Floats) -> Floats:
        height_km = brahe.position_ecef_to_geodetic(x[:3], brahe.AngleFormat.DEGREES)[2] / 1e3
        return brahe.accel_drag(x, forces.density_kg_m3(height_km), 1, _AREA_M2_KG, 1, np.eye(3))

    def body(place_km: Floats, mu: float) -> Callable[[Floats], Floats]:
        return lambda x: brahe.accel_point_mass_gravity(x, 1e3 * place_km, mu)

    zonal_rows = "".join(
        f"gfc {n} 0 {-value / np.sqrt(2 * n + 1)} 0.0\n" for n, value in forces.ZONALS.items()
    )
    zonal_text = integrated.gravity_text(5).partition("gfc")[0] + zonal_rows
    rows = {
        "J2 to J5": (zonals, harmonics("zonal.gfc", zonal_text, 5)),
        "A field of degree 70": (
            '[gravity]\nfile = "full.gfc"',
            harmonics("full.gfc", integrated.gravity_text(70), 70),
        ),
        "The Sun": ("[forces]\nsun = true", body(_SUN_KM, brahe.GM_SUN)),
        "The Moon": ("[forces]\nmoon = true", body(_MOON_KM, brahe.GM_MOON)),
        "Radiation pressure": ("[forces]\nradiation_pressure = true", light),
        "Drag, given the density of a height": ("[forces]\ndrag = true", drag),
    }
    print("| Force | Largest difference, as a share of the force's largest value |\n|---|--:|")
    for number, (label, (text, theirs)) in enumerate(rows.items()):
        wanted = np.array([theirs(1e3 * state) for state in states]) / 1e3
        share = _size(ours(f"force{number}", text) - wanted).max() / _size(wanted).max()
        print(f"| {label} | {share:.0e} |", flush=True)
    _print_air()


def _print_air() -> None:
    """The mean is over the globe and the year."""
    import pymsis

    dates = np.datetime64("2025-01-01") + np.arange(0, 8760, 731).astype("timedelta64[h]")
    latitudes_deg = np.degrees(np.arcsin(np.linspace(-0.95, 0.95, 20)))
    heights_km, sun, storms = np.arange(0, 2501, 10), [150] * len(dates), [[15] * 7] * len(dates)
    air = pymsis.calculate(
        dates, np.arange(0, 360, 30), latitudes_deg, heights_km, sun, sun, storms, version=0
    )
    fitted = np.array([forces.density_kg_m3(one) for one in heights_km.tolist()])
    share = np.abs(fitted / air[..., 0].mean(axis=(0, 1, 2)) - 1).max()
    print(f"\nThe density is within {share:.1%} of NRLMSISE-00's mean, from 0 to 2,500 km.")


def heyoka_jobs(states: Floats) -> dict[str, tuple[Callable[[], Floats], float]]:
    """For states (orbits, 6): each way to fly them for a day, and its error in mm."""
    import heyoka

    x, y, z, *speeds = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    inverse = heyoka.sum([x**2, y**2, z**2]) ** -0.5
    s, ratio = z * inverse, RADIUS * inverse
    outward, northward, before, value, slope, power = -1.0, 0.0, 1.0, s, 1.0, ratio
    for n, size in forces.ZONALS.items():
        slope, power = n * value + s * slope, power * ratio
        before, value = value, (2 * n - 1) / n * s * value - (n - 1) / n * before
        outward = outward + size * power * ((n + 1) * value + s * slope)
        northward = northward - size * power * slope
    pull = MU * inverse**2
    along = pull * outward * inverse
    rates = [*speeds, along * x, along * y, along * z + pull * northward]
    system = list(zip([x, y, z, *speeds], rates, strict=True))
    scalar = heyoka.taylor_adaptive(system, states[0], tol=1e-9)
    batch = heyoka.taylor_adaptive_batch(system, states[:_BATCH].T.copy(), tol=1e-9)

    def one_by_one() -> Floats:
        ends = np.empty_like(states)
        for state, end in zip(states, ends, strict=True):
            scalar.time, scalar.state[:] = 0.0, state
            scalar.propagate_until(_DAY_S)
            end[:] = scalar.state
        return ends

    def in_batches() -> Floats:
        ends = np.empty_like(states)
        for first in range(0, len(states), _BATCH):
            batch.set_time(0.0)
            batch.state[:] = states[first : first + _BATCH].T
            batch.propagate_until(_DAY_S)
            ends[first : first + _BATCH] = batch.state.T
        return ends

    tightest, wanted = heyoka.taylor_adaptive(system, states[0]), []
    for state in states[::CHECK_EVERY]:
        tightest.time, tightest.state[:] = 0.0, state
        tightest.propagate_until(_DAY_S)
        wanted.append(tightest.state.copy())
    jobs = {"heyoka, scalar": one_by_one, f"heyoka, batches of {_BATCH}": in_batches}
    return {label: (job, worst_mm(job()[::CHECK_EVERY], wanted)) for label, job in jobs.items()}


def _size(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=-1)
