"""Reads a claims file. All of it is checked for form before any claim is judged."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy as sp

from satvis_derive.claims.functions import Diff, Mean
from satvis_derive.claims.quantities import QUANTITIES, Quantity
from satvis_derive.claims.scope import STAND_INS, ZONALS, Scope, quantity_named
from satvis_derive.language import trees
from satvis_derive.language.syntax import Node
from satvis_derive.mechanics.anomalies import MOVING
from satvis_derive.mechanics.symbols import SHORTHANDS
from satvis_derive.models.model_file import ModelSpec, read_model
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.toml_files import parse_toml, read_text
from satvis_runtime.motion.models import BUILT_IN_MODELS

HIGHEST_ORDER = 12

_TEXTS = ("id", "model", "quantity", "formula", "left", "right", "source")
_TABLES = ("symbols", "define", "elements")
_KEYS = (*_TEXTS, "given", "up_to", *_TABLES)
_DEFAULT_MODEL = "j2"
_MOST_CONDITIONS = 8
_FORM = (
    "Start each claim with the line [[claim]], then give its id, and either quantity and formula "
    "or left and right."
)


@dataclass(frozen=True)
class Relation:
    left: Node
    sign: str
    right: Node


@dataclass(frozen=True)
class Claim:
    id: str
    place: str  # for messages
    scope: Scope
    quantity: str | None  # if the left side is one quantity, and given as such
    texts: tuple[str, ...]  # as the user wrote them
    left: Node
    right: Node
    given: tuple[Relation, ...]
    up_to: Mapping[sp.Symbol, int]
    source: str

    @property
    def model(self) -> ModelSpec:
        return self.scope.model

    @property
    def trees(self) -> list[Node]:
        return [self.left, self.right, *(x for one in self.given for x in (one.left, one.right))]

    @property
    def quantities(self) -> dict[str, Quantity]:
        """Those that it uses, anywhere."""
        used = set().union(*(self.scope.expression(tree).free_symbols for tree in self.trees))
        return {name: QUANTITIES[name] for name, one in STAND_INS.items() if one in used}


def read_claims(path: Path) -> list[Claim]:
    entries, definitions = _contents(path)
    claims: dict[str, Claim] = {}
    for number, entry in enumerate(entries, start=1):
        id = entry.get("id")
        place = f"{path}: claim {number}" + (f" ({id[:60]!r})" if isinstance(id, str) else "")
        with blaming(place):
            claim = _claim(entry, place, path.parent, definitions)
            if claim.id in claims:
                raise SatvisError("an earlier claim has this id. Give each its own.")
        claims[claim.id] = claim
    return list(claims.values())


@contextmanager
def blaming(place: object) -> Iterator[None]:
    try:
        yield
    except SatvisError as error:
        raise SatvisError(f"{place}: {error}") from None


def _contents(path: Path) -> tuple[list[dict[str, Any]], dict[str, str]]:
    document = parse_toml(read_text(path), path)
    with blaming(path):
        if strays := [key for key in document if key not in ("claim", "define")]:
            raise SatvisError(f"unknown key {strays[0]!r}. {_FORM}")
        entries = document.get("claim")
        if not (entries and type(entries) is list and all(type(one) is dict for one in entries)):
            raise SatvisError(f"no claims found. {_FORM}")
        return entries, _table(document, "define")


def _claim(entry: dict[str, Any], place: str, folder: Path, shared: dict[str, str]) -> Claim:
    _check_keys(entry)
    quantity = quantity_named(entry["quantity"]) if "quantity" in entry else None
    model = _model(entry.get("model", _DEFAULT_MODEL), folder)
    declared, own = _table(entry, "symbols"), _table(entry, "define")
    shared = {name: text for name, text in shared.items() if name not in (*declared, quantity)}
    scope = Scope(model, quantity, declared, shared | own)
    if quantity and scope.symbols.get(quantity) != STAND_INS[quantity]:
        raise SatvisError(f"{quantity} is the claim's quantity. Give your own another name.")
    with blaming("elements"):
        scope.adopt_elements(_table(entry, "elements"))
    for name in own:
        scope.define(name)
    left, right = _sides(entry, scope)
    with blaming("given"):
        given = tuple(_relations(entry.get("given", []), scope))
    with blaming("up_to"):
        up_to = _orders(entry.get("up_to", {}), scope)
    texts = tuple(entry[key] for key in ("left", "right", "formula") if key in entry)
    source = entry.get("source", "")
    claim = Claim(entry["id"], place, scope, quantity, texts, left, right, given, up_to, source)
    _check_names(claim)
    return claim


def _check_keys(entry: dict[str, Any]) -> None:
    for key, value in entry.items():
        if key not in _KEYS:
            raise SatvisError(
                f"unknown key {key!r}.{suggestion(key, _KEYS)} The keys are {', '.join(_KEYS)}."
            )
        if key in _TEXTS and not (isinstance(value, str) and value.strip()):
            raise SatvisError(f"{key} must be text in quotes, and not empty.")
    is_two_sided = "left" in entry or "right" in entry
    if is_two_sided and ("quantity" in entry or "formula" in entry):
        raise SatvisError("give either quantity and formula, or left and right.")
    for key in ("id", "left", "right") if is_two_sided else ("id", "formula"):
        if key not in entry:
            raise SatvisError(f'{key} is missing. Add the line {key} = "…".')


def _table(entry: dict[str, Any], key: str) -> dict[str, str]:
    table = entry.get(key, {})
    kinds = (str,) if key == "symbols" else (str, int, float)
    if type(table) is not dict or not all(type(value) in kinds for value in table.values()):
        example = 'x = "0..1"' if key == "symbols" else 'x = "2*a"'
        raise SatvisError(f"{key} must be a table of names and texts, such as {{ {example} }}.")
    return {name: str(value) for name, value in table.items()}


def _sides(entry: dict[str, Any], scope: Scope) -> tuple[Node, Node]:
    """A formula may be a whole equation, as it was copied."""
    if "formula" not in entry:
        with blaming("left"):
            left = scope.read_formula(entry["left"])
        with blaming("right"):
            return left, scope.read_formula(entry["right"])
    with blaming("formula"):
        sides, signs = scope.read(entry["formula"])
        if signs not in ([], ["="]):
            raise SatvisError("it must be one formula, or one equation.")
    if "quantity" not in entry:
        if not signs:
            raise SatvisError('quantity is missing. Add the line quantity = "…".')
        return sides[0], sides[1]
    if signs and scope.expression(sides[0]) != STAND_INS[entry["quantity"]]:
        raise SatvisError("formula: its left side is not the quantity. Give the right side only.")
    return trees.name(entry["quantity"]), sides[-1]


def _relations(given: Any, scope: Scope) -> Iterator[Relation]:
    texts = given if isinstance(given, list) else [given]
    if len(texts) > _MOST_CONDITIONS or not all(isinstance(text, str) for text in texts):
        raise SatvisError(
            f"it must be text in quotes, or a list of up to {_MOST_CONDITIONS} texts."
        )
    for text in texts:
        sides, signs = scope.read(text)
        if not signs:
            raise SatvisError('it must be an equation or an inequality, such as "e = 0".')
        yield from map(Relation, sides, signs, sides[1:])


def _orders(table: Any, scope: Scope) -> dict[sp.Symbol, int]:
    if type(table) is not dict or not all(
        type(order) is int and 0 <= order <= HIGHEST_ORDER for order in table.values()
    ):
        raise SatvisError(
            f"it must give whole powers from 0 to {HIGHEST_ORDER}, as {{ e = 2 }} does."
        )
    tied = (*SHORTHANDS, *MOVING, *STAND_INS.values(), sp.pi)
    free = [name for name, symbol in scope.symbols.items() if symbol not in tied]
    for name in table:
        if name not in free:
            raise SatvisError(
                f"{name[:50]!r} is not an element, a constant or a declared symbol."
                f"{suggestion(name, free)}"
            )
    return {scope.symbols[name]: order for name, order in table.items()}


def _check_names(claim: Claim) -> None:
    values = [claim.scope.expression(tree) for tree in claim.trees]
    # Taking an absent coefficient as zero would pass its terms unchecked.
    absent = [one for one in ZONALS if one not in claim.model.values]
    used = [one for one in absent if any(value.has(one) for value in values)]
    if used and any(one.uses_model for one in claim.quantities.values()):
        raise SatvisError(
            f"the model {claim.model.name!r} has no {used[0]}. "
            "Name a model that has, or leave the term out."
        )
    if claim.scope.has_own_elements and any(value.has(*MOVING, Mean, Diff) for value in values):
        raise SatvisError(
            "elements: the anomalies, mean and diff belong to satvis's own ellipse. "
            "Leave them out, or give your elements other names in [define]."
        )


def _model(name: str, folder: Path) -> ModelSpec:
    if name in BUILT_IN_MODELS:
        return read_model(name)
    if name in ("auto", "sgp4"):
        raise SatvisError(
            f"{name} has no derivation to check against. "
            f"Give a model file, or one of {', '.join(BUILT_IN_MODELS)}."
        )
    return read_model(str(folder / name))
