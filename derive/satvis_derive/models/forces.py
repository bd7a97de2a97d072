"""Reads what a model file says of a gravity file, and of the forces that only integration takes."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

import sympy as sp

from satvis_derive.language.syntax import FormulaError
from satvis_derive.language.vectors import is_vector, parse_value
from satvis_derive.mechanics import forces
from satvis_derive.mechanics.forces import Force
from satvis_derive.mechanics.symbols import mu
from satvis_derive.models.body import is_earth, read_rotation
from satvis_derive.models.extra_potential import HIGHEST_DEGREE
from satvis_derive.models.gravity_file import HIGHEST_FIELD_DEGREE, Field, read_field
from satvis_derive.models.tables import Table
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.motion.models import ANALYTIC, NUMERICAL, WGS84_FLATTENING

_FORCES: dict[str, Callable[[], Force]] = {
    "sun": forces.sun_attraction,
    "moon": forces.moon_attraction,
    "radiation_pressure": forces.radiation_pressure,
    "drag": lambda: forces.drag(sp.Rational(WGS84_FLATTENING)),
}
_ANYWHERE = {"r": forces.position, "v": forces.velocity, "t": forces.t}
_FROM_EARTH = {"sun": forces.sun, "moon": forces.moon}
_NEEDS_METHOD = f'needs integration. Add method = "{NUMERICAL}" under [theory].'
_SAME_BODY = 0.01  # in μ; a file's reference radius is a convention, and may differ by more
_EARTH_J2 = 1.0826e-3


def is_numerical(top: Table) -> bool:
    theory, methods = top.table("theory"), (ANALYTIC, NUMERICAL)
    method = theory.name("method", ANALYTIC)
    if method not in methods:
        raise theory.error(
            "method",
            f'unknown method {method!r}.{suggestion(method, methods)} Give "{ANALYTIC}" or '
            f'"{NUMERICAL}".',
        )
    return method == NUMERICAL


def read_gravity_file(top: Table, folder: Path) -> Field | None:
    """`folder` is the model file's."""
    gravity, body = top.table("gravity"), top.table("body")
    if not gravity.entries.keys() & {"file", "degree"}:
        return None
    file = gravity.name("file")
    for key in gravity.entries.keys() - {"file", "degree"}:
        raise gravity.error(key, "beside file, the only key is degree. Remove one of the two.")
    field = read_field(folder, file)
    _require_same_body(gravity, field, body.number("mu_km3_s2", positive=True))
    if is_numerical(top) and not is_earth(body.number("mu_km3_s2")) and not read_rotation(body):
        raise gravity.error("file", "a field turns with its body. Give body.rotation_deg_day.")
    degree = gravity.get("degree", (int,), "a whole number", field.stated_degree)
    limit = HIGHEST_FIELD_DEGREE if is_numerical(top) else HIGHEST_DEGREE
    if not 2 <= degree <= min(field.stated_degree, limit):
        reach = f"{file} goes up to degree {field.stated_degree}"
        reach += f", and this method to {limit}" if limit < field.stated_degree else ""
        raise gravity.error(
            "degree",
            f"{reach}. Give a degree from 2 to {min(field.stated_degree, limit)}, not {degree}.",
        )
    return field.up_to(degree)


def zonals_of(field: Field, top: Table) -> dict[int, sp.Rational]:
    """The analytic theory takes them all. A numerical model needs J2, to read mean elements."""
    body = top.table("body")
    constants = [float(body.number(key, positive=True)) for key in ("mu_km3_s2", "radius_km")]
    degrees = [2] if is_numerical(top) else range(2, field.degree + 1)
    return {one: sp.Rational(f"{field.zonal(one, *constants):.14e}") for one in degrees}


def read_forces(top: Table, values: Mapping[sp.Symbol, sp.Rational]) -> tuple[Force, ...]:
    """Those besides the body's gravity. `values` has the model's constants."""
    wanted, extra = top.table("forces").allow(list(_FORCES)), top.table("extra")
    chosen = [key for key in _FORCES if wanted.flag(key)]
    if chosen and not is_earth(values[mu]):
        raise wanted.error(
            chosen[0], "this force is for orbits of the Earth. Write it as extra.acceleration."
        )
    if chosen and not is_numerical(top):
        raise wanted.error(chosen[0], f"this force {_NEEDS_METHOD}")
    found = tuple(_FORCES[key]() for key in chosen)
    if "acceleration" not in extra.entries:
        return found
    if not is_numerical(top):
        raise extra.error("acceleration", f"this {_NEEDS_METHOD}")
    return (*found, forces.given_force(_acceleration(extra, values)))


def _require_same_body(gravity: Table, field: Field, mu_km3_s2: sp.Rational) -> None:
    if abs(field.mu_km3_s2 / float(mu_km3_s2) - 1) > _SAME_BODY:
        raise gravity.error(
            "file",
            f"{field.file} has a GM of {field.mu_km3_s2:.7g} km³/s², and body.mu_km3_s2 is "
            f"{float(mu_km3_s2):.7g}. Give this body's field, with its header in metres.",
        )
    if is_earth(mu_km3_s2) and math.isclose(-field.coefficients[2, 0][0], _EARTH_J2, rel_tol=0.01):
        raise gravity.error(
            "file",
            f"C20 in {field.file} is -J2, so its coefficients are unnormalized. "
            "Give a file that is fully_normalized.",
        )


def _acceleration(extra: Table, values: Mapping[sp.Symbol, sp.Rational]) -> sp.Matrix:
    text = extra.get("acceleration", (str,), 'a formula in quotes, such as "T * v / norm(v)"')
    names = _ANYWHERE | (_FROM_EARTH if is_earth(values[mu]) else {})
    for taken in names.keys() & {symbol.name for symbol in values}:
        raise extra.table("constants").error(
            taken, "this name has a meaning in an acceleration. Choose another."
        )
    # With their values, so that a division by a constant of zero is seen here.
    constants = {symbol.name: value for symbol, value in values.items()}
    try:
        value = parse_value(text, names | constants)
    except SatvisError as error:
        told = error.with_caret(text) if isinstance(error, FormulaError) else str(error)
        raise extra.error("acceleration", told) from None
    if not is_vector(value):
        raise extra.error(
            "acceleration",
            "this is a number, and an acceleration is a vector. "
            "Multiply it by a direction, such as v / norm(v).",
        )
    numbers = (part for part in sp.preorder_traversal(sp.Tuple(*value)) if part.is_number)
    if not all(part.is_real and abs(part) < 1e300 for part in numbers):
        raise extra.error(
            "acceleration", "a part of it is not a finite real number. Check the constants."
        )
    return value
