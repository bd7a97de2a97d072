"""Reads a claims file. All of it is checked for form before any claim is judged."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy as sp

from satvis_derive.claims.quantities import QUANTITIES, Quantity, names_for
from satvis_derive.language.arithmetic import parse_formula
from satvis_derive.language.toml_files import parse_toml, read_text
from satvis_derive.models.model_file import ModelSpec, read_model
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.motion.models import BUILT_IN_MODELS

_KEYS = ("id", "model", "quantity", "formula")
_DEFAULT_MODEL = "j2"
_FORM = "Start each claim with the line [[claim]], then give its id, quantity and formula."


@dataclass(frozen=True)
class Claim:
    id: str
    place: str  # for messages
    model: ModelSpec
    quantity: str
    text: str
    formula: sp.Expr


def read_claims(path: Path) -> list[Claim]:
    claims: dict[str, Claim] = {}
    for number, entry in enumerate(_entries(path), start=1):
        id = entry.get("id")
        place = f"{path}: claim {number}" + (f" ({id[:60]!r})" if isinstance(id, str) else "")
        try:
            claim = _claim(entry, place, path.parent)
        except SatvisError as error:
            raise SatvisError(f"{place}: {error}") from None
        if claim.id in claims:
            raise SatvisError(f"{place}: an earlier claim has this id. Give each its own.")
        claims[claim.id] = claim
    return list(claims.values())


def _entries(path: Path) -> list[dict[str, Any]]:
    document = parse_toml(read_text(path), path)
    if strays := [key for key in document if key != "claim"]:
        raise SatvisError(f"{path}: unknown key {strays[0]!r}. {_FORM}")
    entries = document.get("claim")
    if not (entries and isinstance(entries, list) and all(type(one) is dict for one in entries)):
        raise SatvisError(f"{path}: no claims found. {_FORM}")
    return entries


def _claim(entry: dict[str, Any], place: str, folder: Path) -> Claim:
    for key, value in entry.items():
        if key not in _KEYS:
            raise SatvisError(
                f"unknown key {key!r}.{suggestion(key, _KEYS)} The keys are {', '.join(_KEYS)}."
            )
        if not isinstance(value, str) or not value.strip():
            raise SatvisError(f"{key} must be text in quotes, and not empty.")
    entry = {"model": _DEFAULT_MODEL, **entry}
    if missing := [key for key in _KEYS if key not in entry]:
        raise SatvisError(f'{missing[0]} is missing. Add the line {missing[0]} = "…".')
    name = entry["quantity"]
    if name not in QUANTITIES:
        raise SatvisError(
            f"unknown quantity {name!r}.{suggestion(name, QUANTITIES)} "
            "'satvis verify --list' names them all."
        )
    model = _model(entry["model"], folder)
    formula = _formula(entry["formula"], QUANTITIES[name], model)
    return Claim(entry["id"], place, model, name, entry["formula"], formula)


def _model(name: str, folder: Path) -> ModelSpec:
    if name in BUILT_IN_MODELS:
        return read_model(name)
    if name in ("auto", "sgp4"):
        raise SatvisError(
            f"{name} has no derivation to check against. "
            f"Give a model file, or one of {', '.join(BUILT_IN_MODELS)}."
        )
    return read_model(str(folder / name))


def _formula(text: str, quantity: Quantity, model: ModelSpec) -> sp.Expr:
    names = names_for(quantity, model)
    # Taking an absent coefficient as zero would pass its terms unchecked.
    absent = [word for word in re.findall(r"\bJ[0-9]{1,4}\b", text) if word not in names]
    if absent and quantity.is_rate:
        raise SatvisError(
            f"the model {model.name!r} has no {absent[0]}. "
            "Name a model that has, or leave the term out."
        )
    try:
        return parse_formula(text, names)
    except SatvisError as error:
        raise SatvisError(f"formula: {error}") from None
