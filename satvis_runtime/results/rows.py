"""What every result is: columns, which iterate as objects and can be written or passed on."""

import copy
from collections.abc import Iterator
from datetime import UTC
from itertools import repeat
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Bools
from satvis_runtime.basics.errors import import_extra
from satvis_runtime.output import formats, terminal
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.table import Table, Times, as_array, filled, row_count, take_rows

Row = TypeVar("Row")
_ITERATED_ROWS = 10_000
_SHOWN_ROWS = 10


class Column:
    """Gives the column of its own name as a NumPy array. Times are datetime64, in UTC."""

    def __init__(self, needs: str = "with details=True") -> None:
        self._needs = needs

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, rows: "Rows[Any] | None", owner: type) -> NDArray[Any]:
        if rows is None:
            return self  # type: ignore[return-value]
        if self._name not in rows._table:
            raise AttributeError(f"{self._name} is found only {self._needs}")
        array = vars(rows)[self._name] = as_array(rows._table[self._name])
        return array


class Rows(Generic[Row]):
    _row: Any  # a named tuple; further columns become attributes, so that unpacking stays the same
    _kind: str  # what Parquet's metadata calls it

    def __init__(self, table: Table, settings: dict[str, Any]) -> None:
        self._table = table
        self.settings = settings

    def __len__(self) -> int:
        return row_count(self._table)

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), _ITERATED_ROWS):
            yield from self._objects(slice(first, first + _ITERATED_ROWS))

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Row: ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice | Bools) -> Self: ...
    def __getitem__(self, key: Any) -> Any:
        """One row, a column by its name, or the rows of a slice or a mask, in their order."""
        if isinstance(key, str):
            return as_array(self._table[key])
        if isinstance(key, int | np.integer):
            place = range(len(self))[key]
            return next(self._objects(slice(place, place + 1)))
        if isinstance(key, slice) and (key.step or 1) > 0:
            return self._taken(key)
        if np.asarray(key).dtype == bool:
            return self._taken(np.asarray(key))
        raise TypeError("index with a number, a column's name, a forward slice or a mask")

    def _taken(self, some: slice | Bools) -> Self:
        taken = copy.copy(self)
        for name in self._table:
            vars(taken).pop(name, None)  # the columns already made
        taken._table = take_rows(self._table, some)
        return taken

    def __repr__(self) -> str:
        shown = terminal.aligned([take_rows(self._table, slice(_SHOWN_ROWS))])
        return f"{''.join(shown)}{len(self)} rows"

    def to_arrow(self) -> Any:
        """A pyarrow.Table. `polars.from_arrow()` takes it from there."""
        from satvis_runtime.output.arrow import arrow_table, metadata_of

        return arrow_table(self._table, metadata_of(self._kind, self.settings))

    def to_pandas(self) -> Any:
        """A pandas.DataFrame: texts are categories, times are in UTC, `attrs` has the settings."""
        import_extra("pandas", "pandas", "to_pandas()")
        frame = self.to_arrow().to_pandas()
        frame.attrs = copy.deepcopy(self.settings)
        return frame

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def write(self, path: PathName | None, format: str | None = None) -> None:
        """Write table, csv, json or parquet: by default, as the path's extension says."""
        parts = formats.in_parts(self._table)
        formats.write_tables(parts, path, format, self._kind, self.settings)

    def _objects(self, some: slice) -> Iterator[Row]:
        columns = {name: _values(column) for name, column in take_rows(self._table, some).items()}
        fields = [columns.pop(name, repeat(None)) for name in self._row._fields]
        rows = map(self._row, *fields)
        if not columns:
            return rows
        further = (
            dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)
        )
        return map(_with_attributes, rows, further)


def _values(column: Any) -> list[Any]:
    column, empty = filled(column)
    values = as_array(column).tolist()
    if isinstance(column, Times):
        values = [time.replace(tzinfo=UTC) for time in values]
    for row in () if empty is None else np.flatnonzero(empty):
        values[row] = None
    return values  # type: ignore[no-any-return]


def _with_attributes(row: Row, attributes: dict[str, Any]) -> Row:
    # Only those that its class declares: a saved file's own columns must not hide its methods.
    vars(row).update(item for item in attributes.items() if getattr(row, item[0], 0) is None)
    return row
