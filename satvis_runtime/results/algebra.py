"""Union, intersection and difference of windows, pair by pair. It knows only numbers.

All pairs' edges are laid on one line of whole microseconds, one pair after another, so that one
sort and a running count do the work. Microseconds are what files hold: a search less its own saved
windows leaves nothing.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from satvis_runtime.basics.arrays import Bools, Ints

Operation: TypeAlias = Literal["union", "intersection", "difference"]

# An edge is its place on the line, then three bits.
_IS_CLIPPED, _IS_STOP, _IS_SECOND = 1, 2, 4
_BITS = 3
_LINE_US = 2 ** (62 - _BITS)
_PART_WINDOWS = 20_000  # few enough to stay in cache


class Stretches(NamedTuple):
    """By ascending key. Times are microseconds from zero; those of one key may overlap."""

    key: Ints
    start_us: Ints
    stop_us: Ints
    start_clipped: Bools
    stop_clipped: Bools

    def part(self, first_key: int, end_key: int) -> "Stretches":
        some = slice(*self.key.searchsorted([first_key, end_key]))
        return Stretches._make(column[some] for column in self)


def combine(operation: Operation, first: Stretches, second: Stretches) -> Stretches:
    """An edge stays clipped unless a real rise or set at that instant is enough to explain it."""
    period_us = 1 + int(max(side.stop_us.max(initial=0) for side in (first, second)))
    parts = [
        _combined(operation, first.part(*keys), second.part(*keys), keys[0], period_us)
        for keys in _key_ranges(first.key, second.key, _LINE_US // period_us)
    ]
    return Stretches._make(map(np.concatenate, zip(*parts, strict=True))) if parts else first


def _key_ranges(first: Ints, second: Ints, widest: int) -> Iterator[tuple[int, int]]:
    while sides := [keys for keys in (first, second) if len(keys)]:
        low = int(min(keys[0] for keys in sides))
        ends = [int(keys[_PART_WINDOWS]) + 1 for keys in sides if len(keys) > _PART_WINDOWS]
        end = min([low + widest, *ends])
        yield low, end
        first, second = first[first.searchsorted(end) :], second[second.searchsorted(end) :]


def _combined(
    operation: Operation, first: Stretches, second: Stretches, first_key: int, period_us: int
) -> Stretches:
    coded = []
    for side, mark in ((first, 0), (second, _IS_SECOND)):
        origin_us = (side.key - first_key) * period_us
        coded.append((origin_us + side.start_us) << _BITS | mark | side.start_clipped)
        coded.append((origin_us + side.stop_us) << _BITS | mark | _IS_STOP | side.stop_clipped)
    edges = np.sort(np.concatenate(coded))
    places, codes = edges >> _BITS, (edges & (2**_BITS - 1)).astype(np.uint8)
    last = np.flatnonzero(np.diff(places, append=-1))  # of the edges at each place
    step = 1 - (codes & _IS_STOP).astype(np.int8)

    def after(counted: Ints | Bools) -> Ints:
        return np.cumsum(counted, dtype=np.int32)[last]

    inside, real, clipped = [], [], []
    for own in (codes < _IS_SECOND, codes >= _IS_SECOND):
        inside.append(after(step * own) > 0)
        changes = np.diff(inside[-1], prepend=False)
        has_mark = np.diff(after(own & (codes & _IS_CLIPPED > 0)), prepend=0) > 0
        real.append(changes & ~has_mark)
        clipped.append(changes & has_mark)
    if operation == "union":  # it may go on beyond any edge that is clipped
        result, is_clipped = inside[0] | inside[1], clipped[0] | clipped[1]
    else:
        result = inside[0] & (inside[1] if operation == "intersection" else ~inside[1])
        is_clipped = ~(real[0] | real[1])
    starts, stops = np.flatnonzero(np.diff(result, prepend=False)).reshape(-1, 2).T
    key, start_us = np.divmod(places[last[starts]], period_us)
    stop_us = places[last[stops]] - key * period_us
    return Stretches(key + first_key, start_us, stop_us, is_clipped[starts], is_clipped[stops])
