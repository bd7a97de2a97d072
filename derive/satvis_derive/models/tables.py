"""One table of a model file, with checked access to its keys."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from satvis_runtime.basics.errors import SatvisError, suggestion


class Table:
    """One TOML table, whose complaints name the file and the key."""

    def __init__(self, source: str, prefix: str, entries: dict[str, Any]) -> None:
        self.source, self.prefix, self.entries = source, prefix, entries

    def error(self, key: str, problem: str) -> SatvisError:
        return SatvisError(f"{self.source}: {self.prefix}{key}: {problem}")

    def allow(self, keys: Sequence[str]) -> "Table":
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

    def table(self, key: str) -> "Table":
        return Table(self.source, f"{self.prefix}{key}.", self.get(key, (dict,), "a table", {}))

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
