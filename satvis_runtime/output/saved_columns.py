"""The cells of a saved file become checked columns. Arrow converts what it can, at once."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.dates import FIRST_YEAR, LAST_YEAR
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.timescales import from_posix_ns, parse_time
from satvis_runtime.output.escaping import from_csv_field
from satvis_runtime.output.saved_files import Saved
from satvis_runtime.output.table import NO_TIME, Column, Decimals, Labels, Text, Times

_DAY_US = 86_400 * 10**6
_CHUNK_ROWS = 50_000  # one odd cell sends only this many down the slow path
_FLAGS = {"true": True, "false": False, "1": True, "0": False}
_UNITS = ("_s", "_km", "_deg", "_hz")


def column_of(saved: Saved, name: str) -> Column:
    """A column whose kind its name or type tells. Any other is kept as text."""
    kind = saved.cells[name].type
    if name.endswith("_time") or pa.types.is_timestamp(kind):
        return Times(times_tai_us(saved, name))
    if name.endswith(_UNITS) or pa.types.is_floating(kind):
        return Decimals(numbers(saved, name), 6)
    return texts(saved, name)


def texts(saved: Saved, name: str) -> Text:
    """Labels come in the file's own order. An empty cell has no label."""
    column = saved.cells[name]
    if not pa.types.is_dictionary(column.type):
        try:
            column = pc.dictionary_encode(column.cast(pa.string()))
        except pa.ArrowException:
            raise SatvisError(
                f"{saved.place(0)}: {name} is not text. Remove that column."
            ) from None
    whole = column.combine_chunks() if column.num_chunks else pa.array([], column.type)
    found = [str(text) for text in whole.dictionary.to_pylist()]
    members = whole.indices.cast(pa.int32()).fill_null(-1).to_numpy()
    if "" in found:
        members = np.where(members == found.index(""), -1, members)
    return Text(Labels(list(map(from_csv_field, found)) if saved.is_csv else found), members)


def numbers(saved: Saved, name: str) -> Floats:
    def number(text: str) -> float:
        with suppress(ValueError):
            return float(text.replace(",", ".")) if text else math.nan
        raise SatvisError(f"{text[:40]!r} is not a number. Write it like 12.5.")

    def quickly(chunk: Any) -> Any:
        return chunk.cast(pa.float64()).to_numpy()

    values = _converted(saved, name, quickly, number, np.float64)
    require(saved, ~np.isinf(values), f"{name} is infinite. Mend or remove this row.")
    return values


def flags(saved: Saved, name: str) -> Bools:
    def flag(text: str) -> bool:
        if text.lower() not in _FLAGS:
            raise SatvisError(f"{text[:40]!r} is neither true nor false. Write one of those.")
        return _FLAGS[text.lower()]

    def quickly(chunk: Any) -> Any:
        return None if chunk.null_count else chunk.cast(pa.bool_()).to_numpy()

    return _converted(saved, name, quickly, flag, np.bool_)


def times_tai_us(saved: Saved, name: str) -> Ints:
    def time(text: str) -> int:
        return (parse_time(text) + 500) // 1000 if text else NO_TIME

    def quickly(chunk: Any) -> Any:
        if not (pa.types.is_timestamp(chunk.type) or pa.types.is_string(chunk.type)):
            return None
        if pa.types.is_string(chunk.type):
            chunk = pc.if_else(pc.equal(chunk, ""), None, chunk)
        posix_us = chunk.cast(pa.timestamp("us", "UTC")).cast(pa.int64())
        found = posix_us.fill_null(NO_TIME).to_numpy().copy()
        given = found != NO_TIME if chunk.null_count else slice(None)
        if chunk.null_count < len(chunk):
            found[given] = _from_posix_us(found[given])
        return found

    return _converted(saved, name, quickly, time, np.int64)


def require(saved: Saved, holds: Bools, problem: str) -> None:
    if not holds.all():
        raise SatvisError(f"{saved.place(int(holds.argmin()))}: {problem}")


def _from_posix_us(posix_us: Ints) -> Ints:
    days = posix_us // _DAY_US
    first, last = int(days.min()), int(days.max())
    if first < (FIRST_YEAR - 1970) * 365 or last > (LAST_YEAR - 1970) * 365:
        raise pa.ArrowInvalid("out of range")  # the slow path says where
    midnights_ns = range(first * _DAY_US * 1000, (last + 1) * _DAY_US * 1000, _DAY_US * 1000)
    offsets_us = np.array([(from_posix_ns(one) - one) // 1000 for one in midnights_ns])
    tai_us: Ints = posix_us + offsets_us[days - first]
    return tai_us


def _converted(
    saved: Saved, name: str, quickly: Callable[[Any], Any], slowly: Callable[[str], Any], kind: Any
) -> NDArray[Any]:
    column = saved.cells[name]
    values = np.empty(len(column), dtype=kind)
    for first in range(0, len(column), _CHUNK_ROWS):
        chunk, found = column.slice(first, _CHUNK_ROWS), None
        with suppress(pa.ArrowException):
            found = quickly(chunk)
        if found is not None:
            values[first : first + _CHUNK_ROWS] = found
            continue
        for row, cell in enumerate(_as_texts(chunk), first):
            try:
                values[row] = slowly(cell or "")
            except SatvisError as error:
                raise SatvisError(f"{saved.place(row)}: {name}: {error}") from None
    return values


def _as_texts(chunk: Any) -> list[str | None]:
    with suppress(pa.ArrowException):
        return list(chunk.cast(pa.string()).to_pylist())
    return [str(cell) for cell in chunk.to_pylist()]
