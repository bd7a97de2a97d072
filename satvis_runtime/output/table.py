"""Rows of results as named columns, ready for any format.

An empty cell is NaN among decimals, `NO_TIME` among times, and negative among texts and counts.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.timescales import utc_microseconds

NO_TIME = np.iinfo(np.int64).min  # which NumPy reads as NaT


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


def filled(column: Column) -> tuple[Column, Bools | None]:
    """The column with something harmless in its empty cells, and which those are, if any."""
    values = stored(column)
    if values.dtype == bool or not len(values):
        return column, None
    lowest = values.min()
    if isinstance(column, Decimals):
        empty = np.isnan(values) if np.isnan(lowest) else None
    elif isinstance(column, Times):
        empty = values == NO_TIME if lowest == NO_TIME else None
    else:
        empty = values < 0 if lowest < 0 else None
    if empty is None:
        return column, None
    return like(
        column, np.where(empty, 0 if empty.all() else values[empty.argmin()], values)
    ), empty


def blank(column: Column, count: int) -> Column:
    """Empty cells of the same kind."""
    mark = np.nan if isinstance(column, Decimals) else NO_TIME if isinstance(column, Times) else -1
    return like(column, np.full(count, mark, dtype=stored(column).dtype))


def as_array(column: Column) -> NDArray[Any]:
    """Empty cells become None, NaT, NaN or, among counts, masked."""
    column, empty = filled(column)
    array = _as_array(column)
    if empty is None:
        return array
    if isinstance(column, np.ndarray):
        return np.ma.masked_array(array, empty)
    array[empty] = None
    return array


def _as_array(column: Column) -> NDArray[Any]:
    if isinstance(column, Text):
        return column.labels.array[column.members]
    if isinstance(column, Times):
        return utc_microseconds(column.tai_us).view("datetime64[us]")
    return stored(column)


def row_count(table: Table) -> int:
    return len(stored(next(iter(table.values()))))


def take_rows(table: Table, some: slice | Bools | Ints) -> Table:
    return {name: like(column, stored(column)[some]) for name, column in table.items()}


def joined(tables: Sequence[Table]) -> Table:
    return {
        name: like(column, np.concatenate([stored(table[name]) for table in tables]))
        for name, column in tables[0].items()
    }
