"""Hands a table to the compiled code that spells its rows, byte for byte as `text` does."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Doubles, Words
from satvis_runtime.basics.native.program import Program
from satvis_runtime.basics.timescales import in_leap_second, utc_microseconds
from satvis_runtime.output.table import Column, Decimals, Table, Text, Times, filled, row_count
from satvis_runtime.output.text import DAY_US

Bytes: TypeAlias = NDArray[np.uint8]
Escape: TypeAlias = Callable[[Sequence[str]], list[bytes]]

CHOICE, TIME = -1, -2  # kinds of column. That of a number is its count of decimal places.
EMPTY = np.iinfo(np.int64).min
# Each column has these texts, and then its own: its choices, or its dates.
OPENING, BLANK, MARK, OWN = range(4)
SPILL = 16  # letters are copied this many at a time
_WIDEST = 40  # of a number or a time


class Spelling(NamedTuple):
    row_count: int
    column_count: int
    kinds: Words
    cells: Words  # (columns, rows): a choice, or microseconds from the first date, or EMPTY
    numbers: Doubles  # the same memory, for the columns of numbers
    first_text: Words  # of each column, and then the one that closes a line
    text_starts: Words
    letters: Bytes
    lines: Bytes


class _Texts(NamedTuple):
    letters: bytes
    lengths: Words

    @classmethod
    def of(cls, texts: Sequence[bytes]) -> "_Texts":
        return cls(b"".join(texts), np.array([len(text) for text in texts], dtype=np.int64))


_HERE = Path(__file__)
SPELL = Program(f"{__package__}.spelling:spell", Spelling, [_HERE, _HERE.with_name("spelling.py")])
_TRUTHS = _Texts.of([b"false", b"true"])


def compiled_lines(
    table: Table, openings: list[bytes], closing: bytes, escape: Escape, quote: bytes, blank: bytes
) -> Bytes | None:
    """None unless machine code is in use already, and for a leap second or a huge number."""
    if not Program.any_is_loaded or SPELL.obstacle():
        return None
    cells = np.empty((len(table), row_count(table)), dtype=np.int64)
    kinds, texts, first_text = [], [], [0]
    width = len(closing)
    for opening, column, own_cells in zip(openings, table.values(), cells, strict=True):
        column, empty = filled(column)
        if not (found := _fill(own_cells, column, escape)):
            return None
        if empty is not None:
            own_cells[empty] = EMPTY
        kind, own = found
        kinds.append(kind)
        texts += [_Texts.of([opening, blank, quote]), own]
        first_text.append(first_text[-1] + OWN + len(own.lengths))
        width += len(opening) + int(own.lengths.max(initial=0))
        width += len(blank) if kind == CHOICE else _WIDEST
    texts.append(_Texts(closing + bytes(SPILL), np.array([len(closing)])))
    work = Spelling(
        row_count=cells.shape[1],
        column_count=len(cells),
        kinds=np.array(kinds, dtype=np.int64),
        cells=cells,
        numbers=cells.view(np.float64),
        first_text=np.array(first_text, dtype=np.int64),
        text_starts=np.concatenate([[0], *(one.lengths for one in texts)]).cumsum(dtype=np.int64),
        letters=np.frombuffer(b"".join(one.letters for one in texts), np.uint8),
        lines=np.empty(cells.shape[1] * width + SPILL, dtype=np.uint8),
    )
    return work.lines[: SPELL(work)]


def _fill(cells: Words, column: Column, escape: Escape) -> tuple[int, _Texts] | None:
    """Return the column's kind, and its own texts."""
    if isinstance(column, Text):
        cells[:] = column.members
        return CHOICE, column.labels.form(_packer(escape))
    if isinstance(column, Times):
        if in_leap_second(column.tai_us).any():
            return None
        utc_us = utc_microseconds(column.tai_us)
        days = np.arange(utc_us.min() // DAY_US, utc_us.max() // DAY_US + 1)
        np.subtract(utc_us, days[0] * DAY_US, out=cells)
        dates = days.astype("datetime64[D]").astype("S10")
        return TIME, _Texts(dates.tobytes(), np.full(len(days), dates.itemsize))
    if not isinstance(column, Decimals) and column.dtype == bool:
        cells[:] = column
        return CHOICE, _TRUTHS
    values, places = column if isinstance(column, Decimals) else (column, 0)
    if max(-float(values.min()), float(values.max())) >= 2**53:
        return None
    np.add(values, 0.0, out=cells.view(np.float64))  # the bits of -0.0 would read as EMPTY
    return places, _Texts.of([])


@cache
def _packer(escape: Escape) -> Any:
    """Always the same function, by which the labels know the form that they have made."""
    return lambda texts: _Texts.of(escape(texts))
