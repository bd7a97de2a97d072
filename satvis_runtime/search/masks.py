"""Takes out of ground passes what the sites' masks hide. It serves both sweeps.

A mask has corners, so a pass is first cut where it crosses the upright plane through one. Between
two corners the height above the mask is smooth, and is searched like any margin.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from satvis_kernels.numpy_kernels import ground
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.motion.sites import Wedges
from satvis_runtime.search import basis, tolerances
from satvis_runtime.search.cells import Cells, cut_into_cells
from satvis_runtime.search.fragments import Fragments, join_touching
from satvis_runtime.search.ground import Horizons, angles_deg, axes_curves
from satvis_runtime.search.numpy_sweep.halving import Parts, isolate, time_at
from satvis_runtime.search.numpy_sweep.roots import solve
from satvis_runtime.search.tracks import HORIZON, NORTH, Tracks

# Wedges overlap by this angle, so that a cut on a corner leaves both parts inside their own.
_OVERLAP_RAD = 1e-10
_INSTANT_S = 1e-7  # a shorter remnant joins its neighbour


def above_masks(tracks: Tracks, horizons: Horizons, fragments: Fragments) -> Fragments:
    """The fragments must be above the lowest point of each horizon already."""
    masked = (horizons.lowest_deg < horizons.highest_deg)[horizons.places[fragments.a]]
    if not masked.any():
        return fragments
    own, parts = fragments.take(masked), [fragments.take(~masked)]
    for cells in cut_into_cells(tracks, own):
        sky = _Sky(tracks, horizons, cells, own.a[cells.owner])
        cell, start_s, stop_s = sky.unmasked()
        owner = cells.owner[cell]
        parts.append(Fragments.of(own.a[owner], own.b[owner], start_s, stop_s))
    return join_touching(Fragments.concatenate(parts).sorted())


class _Sky:
    """The paths of some cells across the skies of their sites."""

    def __init__(self, tracks: Tracks, horizons: Horizons, cells: Cells, site: Ints) -> None:
        self._cells = cells
        self._curves = (
            *cells.curves(tracks, components=HORIZON),
            axes_curves(tracks, cells.segment, site),
        )
        self._sites, self._members = horizons.sites, horizons.members[horizons.places[site]]

    def unmasked(self) -> Parts:
        cell, start_s, stop_s, azimuth_deg = map(np.concatenate, zip(*self._cut(), strict=True))
        wedges = self._sites.wedges(self._members[cell], azimuth_deg)
        values_at = partial(self._above_mask, cell, wedges)
        part, start_s, stop_s = isolate(values_at, np.arange(len(cell)), start_s, stop_s)
        return cell[part], start_s, stop_s

    def _cut(self) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Parts of the cells that each stay in one wedge, with an azimuth inside it."""
        cell: Ints = np.arange(len(self._members))
        start_s, stop_s = self._cells.start_s, self._cells.stop_s
        while len(cell):
            length_s = stop_s - start_s
            looking = self._looking(cell, start_s, np.append(basis.NODES, 0.5)[:, None] * length_s)
            azimuth_deg = angles_deg(looking[:3, -1], looking[3:, -1])[0]
            wedges = self._sites.wedges(self._members[cell], azimuth_deg)
            low, high = _within(looking[:, :-1], wedges, length_s)
            # As at the zenith, where all the planes meet.
            is_brief = length_s < tolerances.SHORTEST_S / 100
            low_s = np.where(
                is_brief | (low * length_s < _INSTANT_S), start_s, time_at(low, start_s, stop_s)
            )
            high_s = np.where(
                is_brief | ((1 - high) * length_s < _INSTANT_S),
                stop_s,
                time_at(high, start_s, stop_s),
            )
            found = low_s < high_s
            yield cell[found], low_s[found], high_s[found], azimuth_deg[found]

            start_s, stop_s = np.append(start_s, high_s), np.append(low_s, stop_s)
            left = start_s < stop_s
            cell, start_s, stop_s = np.tile(cell, 2)[left], start_s[left], stop_s[left]

    def _above_mask(
        self, cell: Ints, wedges: Wedges, part: Ints, start_s: Floats, offsets_s: Floats
    ) -> Floats:
        left_deg, right_deg, level_deg, slope = (column[part] for column in wedges)
        looking = self._looking(cell[part], start_s, offsets_s)
        level_deg = level_deg - tolerances.TIE_DEG
        top_deg = level_deg + np.maximum(slope * (right_deg - left_deg), 0)
        # The second counts only at the zenith, where rounding can put the azimuth anywhere.
        lines = (left_deg, level_deg, slope), (left_deg, top_deg, np.zeros_like(slope))
        sloped, level = (ground.above_slope(*[*looking, *line]) for line in lines)
        above: Floats = np.maximum(sloped, level)
        return above

    def _looking(self, cell: Ints, start_s: Floats, offsets_s: Floats) -> Floats:
        """(9, offsets, cells): the line of sight, up and north."""
        site, satellite, axes = (one.take(cell).at(start_s, offsets_s) for one in self._curves)
        return np.concatenate([satellite - site, axes[:3], axes[NORTH:]])


def _within(looking: Floats, wedges: Wedges, length_s: Floats) -> tuple[Floats, Floats]:
    """The fractions around each cell's middle that stay in its wedge: a half twice, if in doubt."""
    overlap_km = _OVERLAP_RAD * np.linalg.norm(looking[:3], axis=0)
    bounds = []
    for bearing_deg, side in ((wedges.left_deg, 1), (wedges.right_deg, -1)):
        inside_km = side * ground.clockwise(*[*looking, bearing_deg]) + overlap_km
        bounds.append(solve(inside_km, np.abs(basis.TO_CHEBYSHEV[-1] @ inside_km), length_s))
    lows, highs, hard = np.array(bounds).swapaxes(0, 1)
    low, high = lows.max(axis=0), highs.min(axis=0)
    in_doubt = hard.any(axis=0) | (low > 0.5) | (high < 0.5)
    return np.where(in_doubt, 0.5, low), np.where(in_doubt, 0.5, high)
