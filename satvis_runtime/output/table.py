"""Rows of results as named columns, ready for any format."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.timescales import utc_microseconds


class Labels:
    """One text for each satellite. Each form of them is made once, however many rows use it."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = texts
        self._forms: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.texts,)

    @cached_property
    def array(self) -> NDArray[np.object_]:
        return np.array(self.texts, dtype=object)

    def form(self, make: Callable[[Sequence[str]], Any]) -> Any:
        if make not in self._forms:
            self._forms[make] = make(self.texts)
        return self._forms[make]


class Text(NamedTuple):
    labels: Labels
    members: Ints


class Times(NamedTuple):
    tai_us: Ints


class Decimals(NamedTuple):
    values: Floats
    places: int  # in text


Column: TypeAlias = Text | Times | Decimals | Ints | Bools
Table: TypeAlias = dict[str, Column]


def stored(column: Column) -> NDArray[Any]:
    """The array that holds one entry for each row."""
    if isinstance(column, Text):
        return column.members
    return column if isinstance(column, np.ndarray) else column[0]


def like(column: Column, array: NDArray[Any]) -> Column:
    """A column of the same kind that stores another array."""
    if isinstance(column, Text):
        return Text(column.labels, array)
    if isinstance(column, Decimals):
        return Decimals(array, column.places)
    return Times(array) if isinstance(column, Times) else array


def as_array(column: Column) -> NDArray[Any]:
    if isinstance(column, Text):
        return column.labels.array[column.members]
    if isinstance(column, Times):
        return utc_microseconds(column.tai_us).view("datetime64[us]")
    return stored(column)


def row_count(table: Table) -> int:
    return len(stored(next(iter(table.values()))))


def take_rows(table: Table, some: slice | Bools) -> Table:
    return {name: like(column, stored(column)[some]) for name, column in table.items()}
