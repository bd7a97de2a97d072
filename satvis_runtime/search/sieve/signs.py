"""What a margin does over time, and how that divides the parts of a strip."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satvis_runtime.basics.arrays import Doubles, Floats, Indices, Ints
from satvis_runtime.search.cells import expand
from satvis_runtime.search.criteria import DOWN
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.sieve.tolerances import SNAP_S

Shorts: TypeAlias = NDArray[np.int16]

# A margin is not negative; negative; zero but for noise; not finite; too rough; or without data.
HOLDS, FAILS, TIED, UNDEFINED, ROUGH, ABSENT = SIGNS = range(6)
CROSSED = len(SIGNS)  # is met, beside those, where one changes within a part


class Signs(NamedTuple):
    """From each time on, its owner has that sign. Before the first, it holds. In any order."""

    owner: Indices  # a part, or a track
    time_s: Doubles
    sign: Shorts

    @classmethod
    def of(cls, owner: Ints, time_s: Floats, sign: Ints | int) -> "Signs":
        signs = np.full(len(owner), sign, dtype=np.int16)
        return cls(owner.astype(np.int32), np.asarray(time_s, dtype=np.float64), signs)

    @classmethod
    def concatenate(cls, found: Sequence["Signs"]) -> "Signs":
        none = cls.of(np.empty(0, dtype=int), np.empty(0), HOLDS)
        return cls._make(map(np.concatenate, zip(none, *found, strict=True)))


class Parts(NamedTuple):
    """Fragments on their way through a decision, by pair and then by time."""

    a: Indices
    b: Indices
    start_s: Doubles
    stop_s: Doubles
    check: Shorts  # the one that each waits for, or UP
    opened: Shorts  # the numbers of the causes of its edges
    closed: Shorts

    @classmethod
    def of(cls, fragments: Fragments, cause: int = 0) -> "Parts":
        a, b = (np.ascontiguousarray(side, dtype=np.int32) for side in fragments[:2])
        start_s, stop_s = (np.ascontiguousarray(edge, dtype=np.float64) for edge in fragments[2:4])
        opened, closed = np.full((2, len(a)), cause, dtype=np.int16)
        return cls(a, b, start_s, stop_s, np.zeros(len(a), dtype=np.int16), opened, closed)


class Division(NamedTuple):
    """How one check divides the parts that wait for it."""

    check: int
    signs: Signs
    owners: Indices | None  # each part's track, if the signs are those of tracks
    leads_to: Sequence[int]  # by sign
    cause: int


def divided(parts: Parts, division: Division) -> tuple[Parts, set[int]]:
    """Cut the parts where the sign changes, drop what is DOWN, and join what is left.

    Also return the signs that were met. A change within SNAP_S of a part's edge counts as on it:
    two margins with the same root would otherwise leave a sliver between them.
    """
    check, signs, owners, leads_to, cause = division
    keys = np.append(-1, signs.owner + 1j * signs.time_s)  # complex numbers sort by both parts
    order = np.argsort(keys, kind="stable")
    keys, sign = keys[order], np.append(HOLDS, signs.sign)[order]
    changes = np.append(True, (sign[1:] != sign[:-1]) | (keys.real[1:] != keys.real[:-1]))
    keys, sign = keys[changes], sign[changes]

    own = np.flatnonzero(parts.check == check)
    owner: Ints = own if owners is None else owners[own]
    snap_s = np.minimum(SNAP_S, (parts.stop_s - parts.start_s)[own] / 2)
    first, count = np.zeros(len(parts.a), dtype=np.intp), np.ones(len(parts.a), dtype=np.intp)
    first[own] = np.searchsorted(keys, owner + 1j * (parts.start_s[own] + snap_s), "right") - 1
    end = np.searchsorted(keys, owner + 1j * (parts.stop_s[own] - snap_s))
    count[own] = np.maximum(end - first[own], 1)

    parent, change = expand(first, count)
    a, b, start_s, stop_s, waits, opened, closed = (column[parent] for column in parts)
    later = np.flatnonzero(change > first[parent])
    start_s[later] = stop_s[later - 1] = keys.imag[change[later]]
    opened[later] = closed[later - 1] = cause
    own = np.flatnonzero(waits == check)
    owner = parent[own] if owners is None else owners[parent[own]]
    met = np.where(keys.real[change[own]] == owner, sign[change[own]], HOLDS)
    waits[own] = np.take(leads_to, met)
    crossed = (change[own] > first[parent[own]])[1:] & (met[1:] != met[:-1])
    kept = np.flatnonzero(waits != DOWN)
    found = Parts._make(column[kept] for column in (a, b, start_s, stop_s, waits, opened, closed))
    return _joined(found), {
        *np.flatnonzero(np.bincount(met)).tolist(),
        *[CROSSED] * bool(crossed.any()),
    }


def _joined(parts: Parts) -> Parts:
    a, b, start_s, stop_s, check, opened, closed = parts
    breaks = np.ones(len(a) + 1, dtype=bool)
    breaks[1:-1] = (start_s[1:] != stop_s[:-1]) | (check[1:] != check[:-1])
    breaks[1:-1] |= (a[1:] != a[:-1]) | (b[1:] != b[:-1])
    bounds = np.flatnonzero(breaks)
    first, last = bounds[:-1], bounds[1:] - 1
    return Parts(
        a[first], b[first], start_s[first], stop_s[last], check[first], opened[first], closed[last]
    )
