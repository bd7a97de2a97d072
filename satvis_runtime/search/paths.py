"""The shortest paths over some links, as their lengths change."""

from collections.abc import Iterator, Sequence

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints


class Network:
    """What does not relay has two nodes: one that paths leave, and one at which they arrive."""

    def __init__(self, a: Ints, b: Ints, relays: Bools) -> None:
        """Each link is given once, and serves both ways."""
        from scipy.sparse import csr_array

        count = len(relays)
        self._objects = np.append(np.arange(count), np.flatnonzero(~relays))
        self._arrivals = np.arange(count, dtype=np.int32)
        self._arrivals[~relays] = np.arange(count, len(self._objects))
        tails, heads = np.append(a, b), self._arrivals[np.append(b, a)]
        numbers = np.tile(np.arange(len(a), dtype=np.float64), 2)
        self._graph = csr_array((numbers, (tails, heads)), shape=(len(self._objects),) * 2)
        self._link_of_edge = self._graph.data.astype(np.intp)

    def shortest(
        self, lengths_km: Floats, ends: Sequence[tuple[int, int]]
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        """A link that is down is infinitely long. With no path: NaN, and no objects."""
        from scipy.sparse.csgraph import dijkstra

        self._graph.data = lengths_km[self._link_of_edge]
        rows = {origin: row for row, origin in enumerate(dict(ends))}
        totals_km, before = dijkstra(self._graph, indices=list(rows), return_predecessors=True)
        for origin, destination in ends:
            row, nodes = rows[origin], [self._arrivals[destination]]
            if np.isinf(total_km := totals_km[row, nodes[0]]):
                yield np.nan, ()
                continue
            while nodes[-1] != origin:
                nodes.append(before[row, nodes[-1]])
            yield total_km, tuple(self._objects[nodes[::-1]].tolist())
