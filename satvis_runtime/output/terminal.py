"""A table for people to read."""

import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np

from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.table import Column, Decimals, Labels, Table, Text, Times, filled
from satvis_runtime.output.text import decimal_fields, time_fields

_CLIPPED = Labels(["", "start", "stop", "both"])


def aligned(tables: Iterable[Table]) -> Iterator[str]:
    """Lines of text. Later tables keep the widths of the first, unless they need more."""
    widths: dict[str, int] = {}
    for table in map(_shortened, tables):
        columns = []
        for name, column in table.items():
            cells = _cells(column) if name in widths else [terminal_text(name), *_cells(column)]
            sizes = [_width(cell) for cell in cells]
            width = widths[name] = max(widths.get(name, 0), *sizes, 0)
            is_number = not isinstance(column, Text | Times)
            columns.append(
                [
                    " " * (width - size) + cell if is_number else cell + " " * (width - size)
                    for cell, size in zip(cells, sizes, strict=True)
                ]
            )
        yield "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _shortened(table: Table) -> Table:
    """Leave out names that only repeat the ids, and make one column of the two flags."""
    short = dict(table)
    for end in ("", "_a", "_b"):
        ids, names = table.get(f"id{end}"), table.get(f"name{end}")
        if (
            isinstance(ids, Text)
            and isinstance(names, Text)
            and names.labels.texts == ids.labels.texts
        ):
            del short[f"name{end}"]
    if "start_clipped" in table:
        start, stop = (np.asarray(short.pop(f"{edge}_clipped")) for edge in ("start", "stop"))
        short["clipped"] = Text(_CLIPPED, start + 2 * stop)
    return short


def _cells(column: Column) -> list[str]:
    column, empty = filled(column)
    if empty is not None:
        return np.where(empty, "", _cells(column)).tolist()  # type: ignore[no-any-return]
    if isinstance(column, Text):
        return [terminal_text(column.labels.texts[member]) for member in column.members.tolist()]
    if isinstance(column, Times):
        rounded = time_fields((column.tai_us + 500) // 1000 * 1000)
        return [f"{field[:23].decode()}Z" for field in rounded.tolist()]
    if isinstance(column, Decimals):
        fields = decimal_fields(column.values, column.places - 3)
    else:
        fields = decimal_fields(column.astype(np.int64), 0)
    return [field.decode() for field in fields.tolist()]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    shown = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in shown)
