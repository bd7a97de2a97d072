"""Stretches of time in which pairs are in view, and how they are joined into windows."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints


class Fragments(NamedTuple):
    a: Ints
    b: Ints
    start_s: Floats
    stop_s: Floats
    peaks: Floats  # (fragments, quantities): see peaks.py. Each quantity is contiguous.

    @classmethod
    def of(cls, a: Ints, b: Ints, start_s: Floats, stop_s: Floats) -> "Fragments":
        return cls(a, b, start_s, stop_s, np.empty((len(a), 0)))

    @classmethod
    def none(cls, quantities: int = 0) -> "Fragments":
        indices, times_s = np.empty(0, dtype=np.int32), np.empty(0)
        return cls(indices, indices, times_s, times_s, np.empty((0, quantities)))

    @classmethod
    def concatenate(cls, parts: Sequence["Fragments"]) -> "Fragments":
        if len(parts) == 1:
            return parts[0]
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Ints | Bools | slice) -> "Fragments":
        a, b = self.a[chosen], self.b[chosen]
        start_s, stop_s = self.start_s[chosen], self.stop_s[chosen]
        if not self.peaks.shape[1]:  # indexing costs time even with nothing to copy
            return Fragments.of(a, b, start_s, stop_s)
        return Fragments(a, b, start_s, stop_s, np.array([one[chosen] for one in self.peaks.T]).T)

    def in_parts(self, size: int) -> Iterator["Fragments"]:
        """At least one part, if only an empty one."""
        for first in range(0, max(len(self.a), 1), size):
            yield self.take(slice(first, first + size))

    def totals(self) -> tuple[int, float]:
        """How many there are, and how long they last together."""
        return len(self.a), float((self.stop_s - self.start_s).sum())

    def sorted(self) -> "Fragments":
        """By pair, then by time."""
        # Complex numbers sort by real and then imaginary part, several times faster than lexsort.
        keys = np.empty(len(self.a), dtype=complex)
        keys.real, keys.imag = pair_keys(self.a, self.b), self.start_s
        return self.take(np.argsort(keys, kind="stable"))


def join_touching(fragments: Fragments) -> Fragments:
    """Make one fragment of each run that meets end to start. They must be in order."""
    a, b, start_s, stop_s, _ = fragments
    breaks = np.ones(len(a) + 1, dtype=bool)
    breaks[1:-1] = (start_s[1:] != stop_s[:-1]) | (b[1:] != b[:-1]) | (a[1:] != a[:-1])
    bounds = np.flatnonzero(breaks)
    first = bounds[:-1]
    return Fragments.of(a[first], b[first], start_s[first], stop_s[bounds[1:] - 1])


class Stitcher:
    """Holds the windows of one strip of pairs that are open from one chunk of time to the next."""

    def __init__(self, join_peaks: Callable[[Floats, Floats], Floats] = np.maximum) -> None:
        self._join_peaks = join_peaks
        self._open: Fragments | None = None

    @property
    def held(self) -> Fragments:
        return Fragments.none() if self._open is None else self._open

    def finished(self, chunk: Fragments, start_s: float, stop_s: float, last: bool) -> Fragments:
        """Take a chunk's sorted fragments, and return the windows that have ended."""
        if self._open is not None and len(self._open.a):
            chunk = _continue(self._open, chunk, start_s, self._join_peaks)
        self._open = None
        if last:
            return chunk
        still_open = chunk.stop_s == stop_s
        held = chunk.take(np.flatnonzero(still_open))
        self._open = held._replace(stop_s=np.broadcast_to(stop_s, len(held.a)))  # saves memory
        return chunk.take(np.flatnonzero(~still_open))


def _continue(
    earlier: Fragments,
    chunk: Fragments,
    start_s: float,
    join_peaks: Callable[[Floats, Floats], Floats],
) -> Fragments:
    heads = np.flatnonzero(chunk.start_s == start_s)
    earlier_keys = pair_keys(earlier.a, earlier.b)
    head_keys = pair_keys(chunk.a[heads], chunk.b[heads])
    continued: Ints | slice = slice(None)
    if not np.array_equal(earlier_keys, head_keys):  # an edge falls exactly between the chunks
        _, continued, matched = np.intersect1d(
            earlier_keys, head_keys, assume_unique=True, return_indices=True
        )
        heads = heads[matched]
    chunk.start_s[heads] = earlier.start_s[continued]
    if chunk.peaks.shape[1]:
        chunk.peaks[heads] = join_peaks(earlier.peaks[continued], chunk.peaks[heads])
    if len(heads) == len(earlier_keys):
        return chunk
    ended = earlier.take(np.delete(np.arange(len(earlier_keys)), continued))
    return Fragments.concatenate([ended, chunk]).sorted()


def pair_keys(a: Ints, b: Ints) -> Ints:
    return a.astype(np.int64) << 24 | b


def pairs_of_keys(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 24, keys & (2**24 - 1)
