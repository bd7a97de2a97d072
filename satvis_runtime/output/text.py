"""Whole columns become text at once, and are joined into lines."""

from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.timescales import in_leap_second, utc_microseconds

Fields: TypeAlias = NDArray[np.bytes_]
# The same text in every line, one text for each, or texts and which of them each line takes.
Part: TypeAlias = bytes | Fields | tuple[Sequence[bytes], Ints]

_WORTH_ARROW_ROWS = 20_000  # for fewer, importing pyarrow takes longer than it saves
DAY_US = 86_400_000_000
_TRIPLES = np.array([b"%03d" % number for number in range(1000)])


def time_fields(tai_us: Ints) -> Fields:
    """Such as 2008-05-22T12:22:25.412345Z, with second 60 in a leap second."""
    utc_us = utc_microseconds(tai_us)
    leaping = in_leap_second(tai_us)
    day, of_day_us = np.divmod(utc_us, DAY_US)
    seconds, fraction_us = np.divmod(of_day_us, 10**6)
    minutes, second = np.divmod(seconds.astype(np.int32), 60)
    hour, minute = np.divmod(minutes, 60)
    second[leaping], fraction_us[leaping] = 60, tai_us[leaping] % 10**6

    first_day = day.min() if len(day) else 0
    days = np.arange(first_day, day.max(initial=first_day) + 1).astype("datetime64[D]")
    dates = _letters(days.astype("S10")[day - first_day])
    clock = _digits(hour, 2), b":", _digits(minute, 2), b":", _digits(second, 2)
    return _fields(dates, b"T", *clock, b".", _digits(fraction_us, 6), b"Z")


def decimal_fields(values: Floats | Ints, places: int) -> Fields:
    size = np.abs(values)
    if len(size) and size.max() >= 1e18:
        return np.array([b"%.*f" % (places, value) for value in values.tolist()])
    whole = size.astype(np.int64)
    fraction = np.rint((size - whole) * 10**places).astype(np.int64)
    carry = fraction == 10**places
    whole += carry
    fraction[carry] = 0
    width = len(str(whole.max(initial=0)))
    digits = _digits(whole, width)
    for column in range(width - 1):
        digits[whole < 10 ** (width - 1 - column), column] = ord(" ")
    fields = np.strings.lstrip(
        _fields(digits, b".", _digits(fraction, places)) if places else _fields(digits)
    )
    negative = (values < 0) & ((whole > 0) | (fraction > 0))
    if negative.any():
        fields = np.strings.add(np.where(negative, b"-", b""), fields)
    return fields


def join_lines(parts: Sequence[Part], count: int) -> Any:
    """The parts of each of `count` lines, one line after another, as bytes or a buffer."""
    if count < _WORTH_ARROW_ROWS:
        columns = [_listed(part, count) for part in parts]
        return b"".join(chain.from_iterable(zip(*columns, strict=True)))
    from satvis_runtime.output.arrow import join_with_arrow

    return join_with_arrow(parts)


def _listed(part: Part, count: int) -> Any:
    if isinstance(part, bytes):
        return repeat(part, count)
    return map(part[0].__getitem__, part[1].tolist()) if isinstance(part, tuple) else part.tolist()


def _digits(numbers: Ints, width: int) -> NDArray[np.uint8]:
    """(rows, width) characters, with leading zeros."""
    groups = np.empty((len(numbers), -(-width // 3)), dtype=_TRIPLES.dtype)
    for group in range(groups.shape[1] - 1, 0, -1):
        higher = numbers // 1000
        groups[:, group] = _TRIPLES.take(numbers - 1000 * higher)
        numbers = higher
    groups[:, 0] = _TRIPLES.take(numbers)
    return groups.view(np.uint8)[:, -width:]


def _letters(fields: Fields) -> NDArray[np.uint8]:
    return fields.view(np.uint8).reshape(len(fields), fields.itemsize)


def _fields(first: NDArray[np.uint8], *rest: bytes | NDArray[np.uint8]) -> Fields:
    """Put blocks of characters side by side."""
    blocks = [
        first,
        *(np.frombuffer(one, np.uint8) if isinstance(one, bytes) else one for one in rest),
    ]
    rows = np.empty((len(first), sum(block.shape[-1] for block in blocks)), dtype=np.uint8)
    at = 0
    for block in blocks:
        rows[:, at : at + block.shape[-1]] = block
        at += block.shape[-1]
    return rows.view(f"S{at}").ravel()
