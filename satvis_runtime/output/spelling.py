# mypy: allow-untyped-decorators
"""Spells a table's rows. Each function takes the place in `lines`, and returns the next."""

import numpy as np

from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import copy_bytes
from satvis_runtime.output.lines import BLANK, CHOICE, EMPTY, MARK, OWN, SPILL, TIME, Spelling

_TRIPLES = np.frombuffer(b"".join(b"%03d" % one for one in range(1000)) + bytes(SPILL), np.uint8)
_POWERS = 10 ** np.arange(19, dtype=np.uint64)
_T, _Z, _COLON, _POINT, _MINUS = b"TZ:.-"
# Unsigned numbers are quicker to divide.
_SIXTY, _THOUSAND, _MILLION, _DAY = map(np.uint64, (60, 1000, 10**6, 24 * 60))


@inlined
def spell(work: Spelling) -> int:
    """Return the length of the lines."""
    at = 0
    for row in range(work.row_count):
        for column in range(work.column_count):
            kind, first, place = (
                work.kinds[column],
                work.first_text[column],
                column * work.row_count,
            )
            cell = work.cells[place + row]
            at = _text(work, at, first)
            if cell == EMPTY:
                at = _text(work, at, first + BLANK)
            elif kind == CHOICE:
                at = _text(work, at, first + OWN + cell)
            elif kind == TIME:
                at = _time(work, _text(work, at, first + MARK), first, np.uint64(cell))
                at = _text(work, at, first + MARK)
            else:
                at = _number(work, at, work.numbers[place + row], kind)
        at = _text(work, at, work.first_text[work.column_count])
    return at


@inlined
def _text(work: Spelling, at: int, text: int) -> int:
    first, end = work.text_starts[text], work.text_starts[text + 1]
    copy_bytes(work.lines, at, work.letters, first, SPILL)
    done = SPILL
    while first + done < end:
        copy_bytes(work.lines, at + done, work.letters, first + done, SPILL)
        done += SPILL
    return int(at + end - first)


@inlined
def _time(work: Spelling, at: int, first_text: int, time_us: np.uint64) -> int:
    seconds, fraction_us = time_us // _MILLION, time_us % _MILLION
    minutes = seconds // _SIXTY
    at = _text(work, at, first_text + OWN + np.int64(minutes // _DAY))
    at = _digits(work, _letter(work, at, _T), minutes % _DAY // _SIXTY, 2)
    at = _digits(work, _letter(work, at, _COLON), minutes % _SIXTY, 2)
    at = _digits(work, _letter(work, at, _COLON), seconds % _SIXTY, 2)
    at = _digits(work, _letter(work, at, _POINT), fraction_us // _THOUSAND, 3)
    return int(_letter(work, _digits(work, at, fraction_us % _THOUSAND, 3), _Z))


@inlined
def _number(work: Spelling, at: int, value: float, places: int) -> int:
    whole = np.uint64(abs(value))
    fraction = np.uint64(np.rint((abs(value) - whole) * _POWERS[places]))
    if fraction == _POWERS[places]:
        whole, fraction = whole + np.uint64(1), np.uint64(0)
    work.lines[at] = _MINUS
    at += int((value < 0) & (whole + fraction > 0))
    width = 1 + (whole >= _POWERS[1]) + (whole >= _POWERS[2]) + (whole >= _POWERS[3])
    while whole >= _POWERS[max(width, 4)]:
        width += 1
    at = _padded(work, at, whole, width)
    return _padded(work, _letter(work, at, _POINT), fraction, places) if places else at


@inlined
def _padded(work: Spelling, at: int, number: np.uint64, width: int) -> int:
    """With leading zeros."""
    end = at + width
    while width > 6:
        width -= 1
        work.lines[at + width] = _TRIPLES[3 * np.int64(number % _POWERS[1]) + 2]
        number //= _POWERS[1]
    high = max(width - 3, 0)
    # These spill over what follows, which is put back.
    kept = work.lines[at + 6]
    _digits(work, _digits(work, at, number // _THOUSAND, high), number % _THOUSAND, width - high)
    work.lines[at + 6] = kept
    return end


@inlined
def _digits(work: Spelling, at: int, number: np.uint64, count: int) -> int:
    """The last of its three digits. One more letter than three is copied."""
    copy_bytes(work.lines, at, _TRIPLES.ctypes, 3 * np.int64(number) + 3 - count, 4)
    return at + count


@inlined
def _letter(work: Spelling, at: int, letter: int) -> int:
    work.lines[at] = letter
    return at + 1
