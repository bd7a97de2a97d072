"""Reads and checks a model file: the body, its gravity field, and the order of the theory."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import sympy as sp

from satvis_derive.language.toml_files import parse_toml, read_text
from satvis_derive.mechanics.potential import Term, zonal_term
from satvis_derive.mechanics.symbols import Re, mu, r, sin_lat, zonal_coefficient
from satvis_derive.models.extra_potential import HIGHEST_DEGREE, extra_terms
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.motion.models import BUILT_IN_MODELS, MODEL_FILE

_RESERVED = ("r", "sin_lat", "a", "e", "i", "n", "p", "eta")


@dataclass(frozen=True)
class ModelSpec:
    """A model file's contents. Numbers are exact: the decimals as they were written."""

    name: str
    body_name: str | None
    mu_km3_s2: sp.Rational
    radius_km: sp.Rational
    zonals: Mapping[int, sp.Rational]  # by degree, ascending
    j2_squared: bool
    short_period: bool
    extra: tuple[Term, ...]
    constants: Mapping[sp.Symbol, sp.Rational]  # those of the extra potential
    source: str  # for messages
    text: str

    @property
    def has_j2(self) -> bool:
        return bool(self.zonals.get(2, 0) != 0)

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


class _Table:
    """One TOML table, whose complaints name the file and the key."""

    def __init__(self, source: str, prefix: str, entries: dict[str, Any]) -> None:
        self.source, self.prefix, self.entries = source, prefix, entries

    def error(self, key: str, problem: str) -> SatvisError:
        return SatvisError(f"{self.source}: {self.prefix}{key}: {problem}")

    def allow(self, keys: Sequence[str]) -> "_Table":
        for key in self.entries:
            if key not in keys:
                hint = suggestion(key, keys)
                raise self.error(key, f"unknown key.{hint} The keys here are {', '.join(keys)}.")
        return self

    def get(self, key: str, kinds: tuple[type, ...], wanted: str, default: Any = None) -> Any:
        value = self.entries.get(key, default)
        if value is None:
            raise self.error(key, f"missing. Give {wanted}.")
        if type(value) not in kinds:
            mend = " Write it without quotes." if isinstance(value, str) else ""
            raise self.error(key, f"must be {wanted}, not {value!r}.{mend}")
        return value

    def table(self, key: str) -> "_Table":
        return _Table(self.source, f"{self.prefix}{key}.", self.get(key, (dict,), "a table", {}))

    def flag(self, key: str) -> bool:
        return bool(self.get(key, (bool,), "true or false", False))

    def name(self, key: str, default: str | None = None) -> str:
        value: str = self.get(key, (str,), "a name in quotes", default)
        if not value.strip() or not value.isprintable():
            raise self.error(key, f"must be one line of printable text, not {value!r}.")
        return value

    def number(self, key: str, positive: bool = False) -> sp.Rational:
        wanted = "a positive number" if positive else "a finite number"
        value = self.get(key, (int, float), wanted)
        if not abs(value) < 1e300 or (positive and value <= 0):
            raise self.error(key, f"must be {wanted}, not {value!r}.")
        return sp.Rational(repr(value))


def _parsed(text: str, source: str) -> ModelSpec:
    top = _Table(source, "", parse_toml(text, source))
    top.allow(["name", "body", "gravity", "theory", "extra"])
    body = top.table("body").allow(["name", "mu_km3_s2", "radius_km"])
    theory = top.table("theory").allow(["j2_squared", "short_period"])
    gravity = top.table("gravity")
    zonals = dict(sorted((_degree(gravity, key), gravity.number(key)) for key in gravity.entries))
    values = {mu: body.number("mu_km3_s2", True), Re: body.number("radius_km", True)}
    values |= {zonal_coefficient(degree): value for degree, value in zonals.items()}
    terms, constants = _extra(top.table("extra").allow(["potential", "constants"]), values)
    return ModelSpec(
        name=top.name("name"),
        body_name=body.name("name") if "name" in body.entries else None,
        mu_km3_s2=values[mu],
        radius_km=values[Re],
        zonals=zonals,
        j2_squared=theory.flag("j2_squared"),
        short_period=theory.flag("short_period"),
        extra=terms,
        constants=constants,
        source=source,
        text=text,
    )


def _degree(gravity: _Table, key: str) -> int:
    found = re.fullmatch(r"J([1-9][0-9]{0,5})", key)
    if not found or int(found[1]) < 2:
        raise gravity.error(key, "not a zonal coefficient. The keys here are J2, J3, J4 and so on.")
    if int(found[1]) > HIGHEST_DEGREE:
        raise gravity.error(key, f"the limit is degree {HIGHEST_DEGREE}. Leave this term out.")
    return int(found[1])


def _extra(
    extra: _Table, values: Mapping[sp.Symbol, sp.Rational]
) -> tuple[tuple[Term, ...], dict[sp.Symbol, sp.Rational]]:
    if not extra.entries:
        return (), {}
    formula = extra.get("potential", (str,), 'a formula in quotes, such as "K * r**2"')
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
