"""Reads and checks a model file: the body, its gravity field, and the order of the theory."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

import sympy as sp

from satvis_derive.mechanics.forces import Force
from satvis_derive.mechanics.potential import Term, zonal_term
from satvis_derive.mechanics.symbols import Re, mu, r, sin_lat, zonal_coefficient
from satvis_derive.models.body import BODY_KEYS, is_earth, read_flattening, read_rotation
from satvis_derive.models.extra_potential import HIGHEST_DEGREE, extra_terms
from satvis_derive.models.forces import is_numerical, read_forces, read_gravity_file, zonals_of
from satvis_derive.models.gravity_file import Field
from satvis_derive.models.tables import Table
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.toml_files import parse_toml, read_text
from satvis_runtime.motion.models import BUILT_IN_MODELS, MODEL_FILE, Rotation

_RESERVED = ("r", "sin_lat", "a", "e", "i", "n", "p", "eta")


@dataclass(frozen=True)
class ModelSpec:
    """A model file's contents. Numbers are exact: the decimals as they were written."""

    name: str
    body_name: str | None
    mu_km3_s2: sp.Rational
    radius_km: sp.Rational
    flattening: float
    rotation: Rotation | None
    zonals: Mapping[int, sp.Rational]  # by degree, ascending
    j2_squared: bool
    long_period: bool
    short_period: bool
    all_short_periods: bool  # those of every term, not of J2 alone
    extra: tuple[Term, ...]
    constants: Mapping[sp.Symbol, sp.Rational]  # those of the extra potential
    is_numerical: bool
    field: Field | None  # from a gravity file, which then also gives the zonals
    forces: tuple[Force, ...]  # besides gravity; only a numerical model has any
    source: str  # for messages
    text: str

    @property
    def is_earth(self) -> bool:
        return is_earth(self.mu_km3_s2)

    @property
    def has_j2(self) -> bool:
        return bool(self.zonals.get(2, 0) != 0)

    @property
    def is_averaged(self) -> bool:
        """Whether it needs the averaged theory. If not, steady rates and J2's terms suffice."""
        wanted = self.long_period or self.all_short_periods
        return wanted and bool(self.terms) and not self.is_numerical

    @property
    def terms(self) -> tuple[Term, ...]:
        """The whole disturbing function."""
        return (*map(zonal_term, self.zonals), *self.extra)

    @property
    def values(self) -> dict[sp.Symbol, sp.Rational]:
        """The value of every symbol that is a constant of the model."""
        zonals = {zonal_coefficient(degree): value for degree, value in self.zonals.items()}
        return {mu: self.mu_km3_s2, Re: self.radius_km, **zonals, **self.constants}


def read_model(name_or_path: str) -> ModelSpec:
    """Read a built-in model by its name, a model file, or the file kept in a generated folder."""
    if name_or_path in BUILT_IN_MODELS:
        file = resources.files("satvis_derive") / "models" / "built_in" / f"{name_or_path}.toml"
        return _parsed(file.read_text(encoding="utf-8"), name_or_path)
    path = Path(name_or_path)
    if (path / MODEL_FILE).is_file():
        path /= MODEL_FILE
    if not path.is_file():
        raise SatvisError(
            f"{name_or_path}: no such model file.{suggestion(name_or_path, BUILT_IN_MODELS)} "
            f"Give a TOML file, or one of {', '.join(BUILT_IN_MODELS)}."
        )
    return _parsed(read_text(path), str(path))


def _parsed(text: str, source: str) -> ModelSpec:
    top = Table(source, "", parse_toml(text, source))
    top.allow(["name", "body", "gravity", "theory", "forces", "extra"])
    body = top.table("body").allow(BODY_KEYS)
    theory = top.table("theory").allow(["j2_squared", "long_period", "short_period", "method"])
    short_period = theory.entries.get("short_period", False)
    if type(short_period) is not bool and short_period != "all":
        raise theory.error("short_period", f'must be true, false or "all", not {short_period!r}.')
    gravity = top.table("gravity")
    if field := read_gravity_file(top, Path(source).parent):
        zonals = zonals_of(field, top)
    else:
        zonals = dict(
            sorted((_degree(gravity, key), gravity.number(key)) for key in gravity.entries)
        )
    values = {mu: body.number("mu_km3_s2", True), Re: body.number("radius_km", True)}
    values |= {zonal_coefficient(degree): value for degree, value in zonals.items()}
    extra = top.table("extra").allow(["potential", "acceleration", "constants"])
    terms, constants = _extra(extra, values)
    return ModelSpec(
        name=top.name("name"),
        body_name=body.name("name") if "name" in body.entries else None,
        mu_km3_s2=values[mu],
        radius_km=values[Re],
        flattening=read_flattening(body),
        rotation=read_rotation(body),
        zonals=zonals,
        # A numerical model reads mean elements by the best theory that these kernels hold.
        j2_squared=theory.flag("j2_squared") or is_numerical(top),
        long_period=theory.flag("long_period"),
        short_period=short_period is not False,
        all_short_periods=short_period == "all",
        extra=terms,
        constants=constants,
        is_numerical=is_numerical(top),
        field=field,
        forces=read_forces(top, values | constants),
        source=source,
        text=text,
    )


def _degree(gravity: Table, key: str) -> int:
    found = re.fullmatch(r"J([1-9][0-9]{0,5})", key)
    if not found or int(found[1]) < 2:
        raise gravity.error(
            key,
            "not a zonal coefficient. The keys here are J2, J3, J4 and so on, or file and degree.",
        )
    if int(found[1]) > HIGHEST_DEGREE:
        raise gravity.error(key, f"the limit is degree {HIGHEST_DEGREE}. Leave this term out.")
    return int(found[1])


def _extra(
    extra: Table, values: Mapping[sp.Symbol, sp.Rational]
) -> tuple[tuple[Term, ...], dict[sp.Symbol, sp.Rational]]:
    if not extra.entries:
        return (), {}
    default = "0" if "acceleration" in extra.entries else None
    formula = extra.get("potential", (str,), 'a formula in quotes, such as "K * r**2"', default)
    given = extra.table("constants")
    symbols = {symbol.name: symbol for symbol in (r, sin_lat, *values)}
    constants = {}
    for key in given.entries:
        value = given.number(key)
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", key):
            raise given.error(key, "a name is a letter, then letters, digits or underscores.")
        if key in _RESERVED or (key in symbols and values[symbols[key]] != value):
            raise given.error(key, "this name already has a meaning. Choose another.")
        if key not in symbols:
            symbols[key] = sp.Symbol(key, real=True)
            constants[symbols[key]] = value
    try:
        return extra_terms(formula, symbols, {**values, **constants}), constants
    except SatvisError as error:
        raise extra.error("potential", str(error)) from None
