"""Isolates every root of any margin, by halving cells until each can be solved."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search.cells import BATCH_CELLS, Curves, cut_into_cells
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.ground import axes_curves
from satvis_runtime.search.numpy_sweep.roots import solve
from satvis_runtime.search.sampling import times_at
from satvis_runtime.search.screens import ELEVATION, Screen, Screens
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, Tracks

# A margin (nodes, parts), from each part's cell, its start, and the nodes' offsets from that.
Sampler = Callable[[Ints, Floats, Floats], Floats]
Parts = tuple[Ints, Floats, Floats]  # cell, start_s, stop_s

# A round of NumPy calls costs more than a few spare cells, so each makes three halvings at once.
_PARTS = 8
_CUTS = np.arange(_PARTS + 1) / _PARTS


def restrict(tracks: Tracks, screens: Screens, fragments: Fragments) -> Fragments:
    """The parts of the fragments in which no screened margin is negative. They are hard cells."""
    parts = [Fragments.none()]
    for cells in cut_into_cells(tracks, fragments, BATCH_CELLS // _PARTS):
        curves = cells.curves(tracks, components=GEOMETRY_COMPONENTS)
        cell, start_s, stop_s = _cut(np.arange(len(cells.owner)), cells.start_s, cells.stop_s)
        for screen in screens.each:
            if screen.kind == ELEVATION:  # unsmoothed, it holds for a satellite however low
                screen = screen._replace(limit=0.0)
                curves.append(axes_curves(tracks, cells.segment, fragments.a[cells.owner]))
            values_at = partial(_margin, screens, screen, curves)
            cell, start_s, stop_s = isolate(values_at, cell, start_s, stop_s)
        owner = cells.owner[cell]
        parts.append(Fragments.of(fragments.a[owner], fragments.b[owner], start_s, stop_s))
    return Fragments.concatenate(parts)


def _margin(
    screens: Screens, screen: Screen, curves: list[Curves], cell: Ints, *times_s: Floats
) -> Floats:
    first, second, *axes = (curve.take(cell).at(*times_s) for curve in curves)
    return screens.margin(screen, first, second, axes[0] if axes else None)


def isolate(values_at: Sampler, cell: Ints, start_s: Floats, stop_s: Floats) -> Parts:
    """The parts, in no order, of these parts of cells in which a margin is not negative."""
    if len(cell):
        found = _passing(values_at, cell, start_s, stop_s)
        cell, start_s, stop_s = map(np.concatenate, zip(*found, strict=True))
    return cell, start_s, stop_s


def _passing(values_at: Sampler, cell: Ints, start_s: Floats, stop_s: Floats) -> Iterator[Parts]:
    halvings = np.zeros(cell.max() + 1, dtype=np.intp)
    while True:
        length_s = stop_s - start_s
        values = values_at(cell, start_s, basis.NODES[:, None] * length_s)
        band = tolerances.TAIL_FACTOR * np.abs(basis.TO_CHEBYSHEV[-2:] @ values).sum(axis=0)
        low, high, hard = solve(values, band, length_s)

        # If halving ends here: two conditions that change at once must not both get the cell.
        low[hard], high[hard] = 0, values[:, hard].min(axis=0) >= 0
        hard &= (length_s >= tolerances.SHORTEST_S) & (halvings[cell] < tolerances.MOST_HALVINGS)
        rise_s, set_s = time_at(low, start_s, stop_s), time_at(high, start_s, stop_s)
        kept = ~hard & (rise_s < set_s)
        yield cell[kept], rise_s[kept], set_s[kept]
        if not hard.any():
            return

        halvings += (_PARTS - 1) * np.bincount(cell[hard], minlength=len(halvings))
        cell, start_s, stop_s = _cut(cell[hard], start_s[hard], stop_s[hard])


def _cut(cell: Ints, start_s: Floats, stop_s: Floats) -> Parts:
    cuts_s = times_at(_CUTS, start_s, stop_s)
    return np.repeat(cell, _PARTS), cuts_s[:, :-1].ravel(), cuts_s[:, 1:].ravel()


def time_at(fraction: Floats, start_s: Floats, stop_s: Floats) -> Floats:
    """Exactly the cell's end at 1, so that neighbouring cells touch."""
    return np.where(fraction < 1, start_s + fraction * (stop_s - start_s), stop_s)
