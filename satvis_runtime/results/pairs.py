"""Sets of pairs, held as blocks."""

from collections.abc import Sequence

import numpy as np

from satvis_runtime.basics.arrays import Bools, Ints
from satvis_runtime.search.plan import Block, ordered_pairs


def keys_of(a: Ints, b: Ints, count: int) -> Ints:
    """Numbers that order pairs of `count` objects, whichever end comes first."""
    return np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)


def distinct_keys(keys: Ints) -> Ints:
    keys = np.sort(keys[np.diff(keys, prepend=-1) != 0])  # `unique` hashes, which is far slower
    return keys.compress(np.diff(keys, prepend=-1) != 0)


def keys_in(blocks: Sequence[Block], count: int, places: Ints | None = None) -> Ints:
    """Ascending. `places` numbers the objects anew."""
    if not blocks:
        return np.empty(0, dtype=np.int64)
    a, b = ordered_pairs(blocks)
    return keys_of(a, b, count) if places is None else np.sort(keys_of(places[a], places[b], count))


def is_among(keys: Ints, ascending: Ints) -> Bools:
    if not len(ascending):
        return np.zeros(len(keys), dtype=bool)
    found: Bools = ascending.take(ascending.searchsorted(keys), mode="clip") == keys
    return found


def blocks_of(keys: Ints, count: int) -> list[Block]:
    """Blocks that hold just these pairs, whose keys ascend and differ."""
    if not len(keys):
        return []
    a, b = (side.astype(np.int32) for side in np.divmod(keys, count))
    rows, columns = (np.flatnonzero(np.bincount(side)).astype(np.int32) for side in (a, b))
    members = np.union1d(rows, columns)
    if len(keys) == len(members) * (len(members) - 1) // 2:
        return [Block(members, members, triangular=True)]
    if len(keys) == len(rows) * len(columns):
        return [Block(rows, columns, triangular=False)]
    partners = np.split(b, a.searchsorted(rows[1:]))
    return [Block(row, own, False) for row, own in zip(rows[:, None], partners, strict=True)]


def are_same(one: Sequence[Block], two: Sequence[Block]) -> bool:
    """A quick test, which may miss the same pairs in other blocks."""
    return len(one) == len(two) and all(
        np.array_equal(np.asarray(own[side]), np.asarray(other[side]))
        for own, other in zip(one, two, strict=True)
        for side in range(3)
    )
