"""The objects of a saved file that does not list them, in the order of the search's input."""

import heapq

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.output.table import Text


def placed(column: Text, places: dict[str, int]) -> Ints:
    """The place of each row's text. New texts are added to `places`."""
    own = [places.setdefault(text, len(places)) for text in column.labels.texts]
    return np.array([*own, -1], dtype=np.int32)[column.members]


def input_order(a: Ints, b: Ints, count: int) -> Ints:
    """An order of the objects with each `a` before its `b` and, if it can be, the rows sorted."""
    changes = np.append(True, (a[1:] != a[:-1]) | (b[1:] != b[:-1]))[: len(a)]
    a, b = a[changes], b[changes]
    same = a[1:] == a[:-1]
    before, after = np.where(same, b[:-1], a[:-1]), np.where(same, b[1:], a[1:])
    for earlier, later in ((np.append(a, before), np.append(b, after)), (a, b)):
        if len(order := _sorted_by_edges(earlier, later, count)) == count:
            return np.array(order, dtype=np.intp)
    return np.arange(count)  # rows from several searches can contradict each other


def _sorted_by_edges(earlier: Ints, later: Ints, count: int) -> list[int]:
    """Objects in a circle, and those after it, are left out."""
    keys = np.sort(earlier.astype(np.int64) * count + later)
    earlier, later = np.divmod(keys[np.diff(keys, prepend=-1) != 0], max(count, 1))
    bounds = earlier.searchsorted(np.arange(count + 1))
    waiting = np.bincount(later, minlength=count)
    free, order = np.flatnonzero(waiting == 0).tolist(), []
    while free:
        order.append(one := heapq.heappop(free))
        own = later[bounds[one] : bounds[one + 1]]
        waiting[own] -= 1
        for follower in own[waiting[own] == 0].tolist():
            heapq.heappush(free, follower)
    return order
