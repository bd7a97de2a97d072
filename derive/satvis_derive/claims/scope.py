"""What each name means in one claim, and so what its formulas are worth."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import cache

import sympy as sp

from satvis_derive.checking.domain import Range, range_between
from satvis_derive.claims.functions import ARITIES, FUNCTIONS
from satvis_derive.claims.quantities import ANGLES, ELEMENTS, POSITIONS, QUANTITIES
from satvis_derive.language import arithmetic
from satvis_derive.language.notations import read_relation
from satvis_derive.language.printed_cursor import Vocabulary
from satvis_derive.language.syntax import MAX_DEPTH, FormulaError, Node, UnknownWord
from satvis_derive.mechanics.anomalies import MOVING
from satvis_derive.mechanics.symbols import SHORTHANDS, zonal_coefficient
from satvis_derive.models.extra_potential import HIGHEST_DEGREE
from satvis_derive.models.model_file import ModelSpec
from satvis_runtime.basics.errors import SatvisError, suggestion

# A quantity stays one symbol until the claim is judged.
STAND_INS = {name: sp.Dummy(name, real=True) for name in QUANTITIES}
ZONALS = tuple(zonal_coefficient(degree) for degree in range(2, HIGHEST_DEGREE + 1))

_OWN_ELEMENTS = ("a", "e", "i")
_FIXED = (*_OWN_ELEMENTS, "raan", "argp", "M", "pi")
_ANGLES = (*ANGLES, "f", "E", "M", "u")
_ALIASES = {
    **{f"R_{index}": "Re" for index in ("oplus", "E", "eq", "Earth", "earth")},
    **dict.fromkeys(("a_e", "a_E", "r_e", "r_E", "r_oplus"), "Re"),
    **{f"mu_{index}": "mu" for index in ("oplus", "E", "e")},
    **{f"{name}_dot": f"{name}_rate" for name in ("a", "e", "i", "raan", "argp")},
    **{"Omega_dot": "raan_rate", "omega_dot": "argp_rate", "M_dot": "mean_anomaly_rate"},
}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")


class Scope:
    def __init__(
        self,
        model: ModelSpec,
        quantity: str | None,
        declared: Mapping[str, str],
        definitions: Mapping[str, str],
    ) -> None:
        self.model = model
        self.symbols = _built_in(model, quantity)
        self.ranges: dict[sp.Symbol, Range] = {}
        for name, text in declared.items():
            self._declare(name, text)
        for name in definitions:
            _check_name("define", name)
            if name in _FIXED or name in declared:
                mend = "Use `elements` for" if name in _OWN_ELEMENTS else "Choose another name for"
                raise SatvisError(f"define: {name} already has a meaning. {mend} your own.")
            self.symbols.pop(name, None)
        self._texts = definitions
        self.definitions: dict[str, Node] = {}  # those read so far
        self.elements: dict[str, Node] = {}  # the claim's own, as written
        self._own_elements: dict[sp.Symbol, sp.Expr] = {}
        self._reading: list[str] = []
        self._value_of = cache(lambda name: self._plain(self.definitions[name]))
        names = [*self.symbols, *definitions]
        functions = [name for name in FUNCTIONS if name not in names]
        own = (*declared, *definitions)
        angles = [name for name in _ANGLES if name not in definitions]
        self.vocabulary = Vocabulary(names, functions, ARITIES, _ALIASES, angles, own)

    def read(self, text: str) -> tuple[list[Node], list[str]]:
        """The sides of a relation and the signs between them, each checked against the limits."""
        try:
            sides, signs = read_relation(text, self.vocabulary)
        except UnknownWord as error:
            mend = " A name of your own goes in `symbols` or `[define]`."
            raise SatvisError(FormulaError(f"{error}{mend}", error.span).with_caret(text)) from None
        except FormulaError as error:
            raise SatvisError(error.with_caret(text)) from None
        for side in sides:
            for node in side.walk():
                if node.kind == "name" and node.text in self._texts:
                    self.define(node.text)
            with arithmetic.reading_limit():
                self.expression(side)
        return sides, signs

    def read_formula(self, text: str) -> Node:
        (tree, *others), _ = self.read(text)
        if others:
            raise SatvisError("it is a relation. Give one side only.")
        return tree

    def define(self, name: str) -> None:
        if name in self.definitions:
            return
        if name in self._reading or len(self._reading) >= MAX_DEPTH:
            raise SatvisError(
                f"{name} is defined through itself, or more than {MAX_DEPTH} deep. Write it out."
            )
        self._reading.append(name)
        try:
            self.definitions[name] = self.read_formula(self._texts[name])
        except SatvisError as error:
            raise SatvisError(f"define.{name}: {error}") from None
        self._reading.pop()

    def adopt_elements(self, texts: Mapping[str, str]) -> None:
        """The claim's a, e and i are these functions of ours. Its n, p and η follow from them."""
        own = {}
        for name, text in texts.items():
            if name not in _OWN_ELEMENTS:
                raise SatvisError(f"{name!r} is not one of {', '.join(_OWN_ELEMENTS)}.")
            self.elements[name] = self.read_formula(text)
            own[ELEMENTS[name]] = self.expression(self.elements[name])
        following = {one: value.xreplace(own) for one, value in SHORTHANDS.items()}
        self._own_elements = own | following if own else {}

    @property
    def has_own_elements(self) -> bool:
        return bool(self._own_elements)

    def expression(self, tree: Node) -> sp.Expr:
        return self._plain(tree).xreplace(self._own_elements)

    def names_in(self, trees: Iterable[Node]) -> list[str]:
        """In order of appearance, those within definitions included."""
        names = [node.text for tree in trees for node in tree.walk() if node.kind == "name"]
        names = list(dict.fromkeys(names))
        for name in names:  # which grows as definitions bring in more
            inner = self.definitions[name].walk() if name in self.definitions else ()
            names += dict.fromkeys(
                x.text for x in inner if x.kind == "name" and x.text not in names
            )
        return names

    def _plain(self, tree: Node) -> sp.Expr:
        used = (node.text for node in tree.walk() if node.text in self.definitions)
        names = {**self.symbols, **{name: self._value_of(name) for name in used}}
        return arithmetic.expression_of(tree, names, FUNCTIONS)

    def _declare(self, name: str, text: str) -> None:
        """A name that is known already keeps its meaning, and is narrowed to the range."""
        _check_name("symbols", name)
        limits = _range(name, text)
        if name == "pi":
            raise SatvisError("symbols: pi is a number. Choose another name.")
        if name not in self.symbols or self.symbols[name] in STAND_INS.values():
            sign = "positive" if limits.low > 0 else "nonnegative" if limits.low == 0 else "real"
            self.symbols[name] = sp.Symbol(name, **{sign: True})
        elif limits.low < 0 and self.symbols[name].is_nonnegative:
            raise SatvisError(f"symbols: satvis's {name} is never negative. Choose another name.")
        self.ranges[self.symbols[name]] = limits


def quantity_named(name: str) -> str:
    if name not in QUANTITIES:
        raise SatvisError(
            f"unknown quantity {name!r}.{suggestion(name, QUANTITIES)} "
            "'satvis verify --list' names them all."
        )
    return name


def has_anomalies(model: ModelSpec) -> bool:
    """A model may have called a constant of its own M or f."""
    return not set(MOVING) & set(model.constants)


def _built_in(model: ModelSpec, quantity: str | None) -> dict[str, sp.Expr]:
    own = QUANTITIES[quantity].names if quantity else {**ELEMENTS, **POSITIONS}
    return {
        **ANGLES,
        **{one.name: one for one in MOVING if has_anomalies(model)},
        **STAND_INS,
        "n_bar": STAND_INS["mean_anomaly_rate"],
        **own,
        **{one.name: one for one in (*ZONALS, *model.values) if "a" in own},
        "pi": next((one for one in model.constants if one.name == "pi"), sp.pi),
    }


def _check_name(table: str, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise SatvisError(
            f"{table}: {name[:50]!r} is not a name, which is a letter and then letters, digits or "
            r"underscores. LaTeX's \bar a_0 is a0_bar, and \gamma' is gamma_prime."
        )


def _range(name: str, text: str) -> Range:
    def end(side: str) -> float:
        if side.strip() in ("inf", "-inf"):
            return float(side)
        value = complex(arithmetic.parse_formula(side, {}))
        return math.nan if value.imag else value.real

    try:
        low, high = map(end, text.split(".."))
    except ValueError:
        low = high = math.nan
    if not low < high:
        raise SatvisError(
            f"symbols: the range of {name} must run from a number to a larger one, "
            f'such as "0..1", "-pi..pi" or "1..inf", not {text[:50]!r}.'
        )
    return range_between(low, high)
