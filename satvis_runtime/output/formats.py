"""Writes a stream of tables as text for people, CSV, JSON or Parquet."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from satvis_runtime.basics.arrays import Bools
from satvis_runtime.basics.errors import SatvisError, notify, suggestion
from satvis_runtime.output import terminal
from satvis_runtime.output.destination import PathName, is_standard_output, open_output
from satvis_runtime.output.escaping import csv_field
from satvis_runtime.output.table import (
    Column,
    Decimals,
    Table,
    Text,
    Times,
    filled,
    joined,
    row_count,
    take_rows,
)
from satvis_runtime.output.text import Part, decimal_fields, join_lines, time_fields

# Takes a function to apply to each table, on any thread, and yields the results in order.
Source: TypeAlias = Callable[[Callable[[Table], Any]], Iterable[Any]]

TABLE_FORMATS = ("table", "csv", "json", "parquet")
WINDOW_FORMATS = (*TABLE_FORMATS, "ion", "czml", "html")
PART_ROWS = 50_000
SHOWN_ROWS = 200
_WORTH_COMPILED_ROWS = 10_000
_EXTENSIONS = {"": "table", "txt": "table", "pq": "parquet", "ionrc": "ion"}


def choose(path: PathName | None, format: str | None, choices: Sequence[str]) -> str:
    """The format asked for, else that of the file's extension, else the first choice."""
    listed = ", ".join(choices)
    if format is not None:
        if format not in choices:
            raise SatvisError(
                f"the format {format!r} is not one of {listed}.{suggestion(format, choices)}"
            )
        return format
    extension = "" if path is None else Path(path).suffix[1:].lower()
    format = _EXTENSIONS.get(extension, extension) if extension else choices[0]
    if format not in choices and format in WINDOW_FORMATS:
        raise SatvisError(f"{path}: these rows cannot be written as {format}. Use one of {listed}.")
    if format not in choices:
        raise SatvisError(
            f"{path}: the extension does not name a format.{suggestion(extension, choices)} "
            f"Use one of {listed}, as the extension or with --format."
        )
    return format


def write(
    source: Source,
    path: PathName | None,
    format: str | None,
    kind: str,
    settings: Mapping[str, Any],
    survey: str | None = None,
) -> None:
    """The source must give a table, if only an empty one."""
    format = choose(path, format, TABLE_FORMATS)
    to_terminal = is_standard_output(path)
    if format == "parquet" and to_terminal and sys.stdout.isatty():
        raise SatvisError("Parquet is not text. Send it to a file, with -o FILE.parquet.")
    with open_output(path) as file:
        if format == "parquet":
            from satvis_runtime.output.arrow import arrow_table, metadata_of, write_parquet

            write_parquet(file, source(arrow_table), metadata_of(kind, settings, survey))
        elif format == "csv":
            _write_csv(file, source)
        elif format == "json":
            _write_json(file, source)
        elif to_terminal:
            _write_first_rows(file, source(lambda table: table))
        else:
            parts = (part for table in source(lambda table: table) for part in in_parts(table))
            file.writelines(map(_encoded, terminal.aligned(parts)))


def write_tables(
    tables: Iterable[Table],
    path: PathName | None,
    format: str | None,
    kind: str,
    settings: Mapping[str, Any],
    survey: str | None = None,
) -> None:
    write(lambda encode: map(encode, tables), path, format, kind, settings, survey)


def in_parts(table: Table) -> Iterator[Table]:
    for first in range(0, max(row_count(table), 1), PART_ROWS):
        yield take_rows(table, slice(first, first + PART_ROWS))


def _write_first_rows(file: IO[bytes], tables: Iterable[Table]) -> None:
    shown: list[Table] = []
    total = 0
    for table in tables:
        if total < SHOWN_ROWS:
            shown.append(take_rows(table, slice(SHOWN_ROWS - total)))
        total += row_count(table)
    text = "".join(terminal.aligned([joined(shown)]))
    file.write(text.encode(sys.stdout.encoding or "utf-8", errors="backslashreplace"))
    file.flush()
    if total > SHOWN_ROWS:
        notify(
            f"these are the first {SHOWN_ROWS} of {total:,} rows. For all of them, add "
            "-o FILE.csv, -o FILE.parquet or --format csv."
        )


def _write_csv(file: IO[bytes], source: Source) -> None:
    def encode(table: Table) -> tuple[list[str], list[Any]]:
        separators = [b"", *[b","] * (len(table) - 1)]
        return list(table), _lines(table, separators, b"\n", _csv_texts, quote=b"")

    for number, (names, blocks) in enumerate(source(encode)):
        if not number:
            file.write(b",".join(_csv_texts(names)) + b"\n")
        file.writelines(blocks)


def _write_json(file: IO[bytes], source: Source) -> None:
    def encode(table: Table) -> list[Any]:
        keys = [b", %s: " % name for name in _json_texts(list(table))]
        keys[0] = b",\n{" + keys[0][2:]
        return _lines(table, keys, b"}", _json_texts, quote=b'"')

    file.write(b"[")
    comma = 1  # the first object has none before it
    for blocks in source(encode):
        for block in filter(len, blocks):
            file.write(block[comma:])
            comma = 0
    file.write(b"\n]\n")


def _lines(
    table: Table, openings: list[bytes], closing: bytes, escape: Any, quote: bytes
) -> list[Any]:
    blocks, blank = [], b"null" if quote else b""
    for rows in in_parts(table):
        if row_count(rows) >= _WORTH_COMPILED_ROWS:
            from satvis_runtime.output.lines import compiled_lines

            lines = compiled_lines(rows, openings, closing, escape, quote, blank)
            if lines is not None:
                blocks.append(lines)
                continue
        parts: list[Part] = []
        pending = b""
        for opening, column in zip(openings, rows.values(), strict=True):
            column, empty = filled(column)
            part, mark = _part(column, escape), quote if isinstance(column, Times) else b""
            if empty is not None:
                part, mark = _with_blanks(part, mark, empty, blank), b""
            parts += [pending + opening + mark, part]
            pending = mark
        blocks.append(join_lines([*parts, pending + closing], row_count(rows)))
    return blocks


def _part(column: Column, escape: Any) -> Part:
    if isinstance(column, Text):
        return column.labels.form(escape), column.members
    if isinstance(column, Times):
        return time_fields(column.tai_us)
    if isinstance(column, Decimals):
        return decimal_fields(*column)
    if column.dtype == bool:
        return (b"false", b"true"), column.view(np.uint8)
    return decimal_fields(column.astype(np.int64), 0)


def _with_blanks(part: Any, mark: bytes, empty: Bools, blank: bytes) -> Part:
    if isinstance(part, tuple):
        return [*part[0], blank], np.where(empty, len(part[0]), part[1])
    return np.where(empty, blank, np.strings.add(np.strings.add(mark, part), mark))


def _csv_texts(texts: Sequence[str]) -> list[bytes]:
    return [_encoded(csv_field(text)) for text in texts]


def _json_texts(texts: Sequence[str]) -> list[bytes]:
    return [json.dumps(text).encode() for text in texts]


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
