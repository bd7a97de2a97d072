"""Screens a strip of pairs over a chunk of time, and solves the segments that stay undecided."""

import numpy as np

from satvis_runtime.arrays import Bools, Floats, Ints
from satvis_runtime.search import screens as layout
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.criteria import Condition, Criteria
from satvis_runtime.search.fragments import Fragments, join_touching
from satvis_runtime.search.numpy_sweep.halving import restrict
from satvis_runtime.search.numpy_sweep.roots import solve, solve_humps, time_at
from satvis_runtime.search.plan import Block
from satvis_runtime.search.screens import Screens
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, Tracks

# Sizes at which the arrays stay in cache, and each call is still long enough to let go of the GIL.
_TILE_CELLS = 500_000
_SCREEN_CELLS = 40_000
_SOLVE_CELLS = 6000
_GEOMETRY = np.arange(GEOMETRY_COMPONENTS)[:, None]


def sweep(tracks: Tracks, screens: Screens, criteria: Criteria, strip: Block) -> Fragments:
    """The strip's fragments in this chunk, by pair and then by time."""
    left = _side(screens.factors[:, 0], strip.rows)
    width = max(1, _TILE_CELLS // (len(strip.rows) * len(tracks.piece_count)))
    tiles = [
        _Tile(tracks, screens, criteria, strip._replace(columns=columns)).search(left)
        for columns in np.split(strip.columns, range(width, len(strip.columns), width))
    ]
    solved, hard = (Fragments.concatenate(parts) for parts in zip(*tiles, strict=True))
    screened = len(screens.factors)
    if len(hard.a):
        resolved = restrict(tracks, criteria, screens.conditions[:screened], hard, cut_first=True)
        solved = Fragments.concatenate([solved, resolved])
    fragments = join_touching(solved.sorted())
    if others := screens.conditions[screened:]:
        fragments = restrict(tracks, criteria, others, fragments)
    return fragments


def _side(factors: Floats, satellites: Ints) -> Floats:
    """(screens, segments, SIDE_SIZE, satellites)"""
    return np.ascontiguousarray(factors.take(satellites, axis=-1).swapaxes(1, 2))


class _Tile:
    def __init__(self, tracks: Tracks, screens: Screens, criteria: Criteria, pairs: Block) -> None:
        self.tracks = tracks
        self.screens = screens
        self.criteria = criteria
        self.pairs = pairs

    def search(self, left: Floats) -> tuple[Fragments, Fragments]:
        """Return the fragments found, and the segments that are too hard for this step."""
        rows, columns, triangular = self.pairs
        edges_s = self.tracks.edges_s
        possible, undecided = self._screen(left, _side(self.screens.factors[:, 1], columns))
        if triangular and columns[0] <= rows[-1]:
            possible &= rows[:, None] < columns

        # By pair and then by time, so that touching cells are neighbours.
        pair, segment = _split(np.flatnonzero(possible.transpose(1, 2, 0)), len(possible))
        row, column = _split(pair, len(columns))
        a, b = rows[row], columns[column]
        cell_at = np.empty(possible.size, dtype=np.int32)
        cell_at[segment * possible[0].size + pair] = np.arange(len(a))
        low, high, hard = np.zeros(len(a)), np.ones(len(a)), np.zeros(len(a), dtype=bool)
        for condition, factors, doubts in zip(
            self.screens.conditions, self.screens.factors, undecided, strict=False
        ):
            # Solved by segment, which keeps the pieces in cache.
            doubted = cell_at[np.flatnonzero(doubts & possible)].astype(np.intp)
            for solver in (solve, solve_humps):
                left_over = [doubted[:0]]
                for first in range(0, len(doubted), _SOLVE_CELLS):
                    cell = doubted[first : first + _SOLVE_CELLS]
                    margins = self._margins(condition, factors, a[cell], b[cell], segment[cell])
                    own_low, own_high, is_hard = solver(*margins, edges_s[1] - edges_s[0])
                    left_over.append(cell[is_hard])
                    own_low[is_hard], own_high[is_hard] = 0, 1
                    low[cell] = np.maximum(low[cell], own_low)
                    high[cell] = np.minimum(high[cell], own_high)
                doubted = np.concatenate(left_over)
            hard[doubted] = True

        whole = Fragments.of(a, b, edges_s[segment], edges_s[segment + 1])
        start_s, stop_s = (time_at(end, whole.start_s, whole.stop_s) for end in (low, high))
        seen = Fragments.of(a, b, start_s, stop_s).take(np.flatnonzero(~hard & (start_s < stop_s)))
        return join_touching(seen), whole.take(np.flatnonzero(hard))

    def _screen(self, left: Floats, right: Floats) -> tuple[Bools, Bools]:
        """Which cells (segments, rows, columns) may be in view, and each screen's doubts."""
        count, segments, _, rows = left.shape
        possible = np.ones((segments, rows, right.shape[-1]), dtype=bool)
        undecided = np.empty((count, *possible.shape), dtype=bool)
        step = max(1, _SCREEN_CELLS // possible[0].size)
        for screen in range(count):
            for first in range(0, segments, step):
                some = slice(first, first + step)
                own, other = left[screen, some], right[screen, some]
                start, middle, end, slack = _products(own).swapaxes(-1, -2) @ _products(other)
                # The parabola lies within its ends and two control points, middle ± swing.
                swing = np.abs(start - end)
                swing *= 0.25
                doubts = np.minimum(np.minimum(start, end), middle - swing) <= slack
                if count > 1:
                    waivers = own[:, layout.WAIVER, :, None], other[:, layout.WAIVER, None]
                    doubts &= waivers[0] <= -waivers[1]
                undecided[screen, some] = doubts
                swing += middle
                # Not negated in place: NumPy 2.4 gets that wrong for some strides.
                possible[some] &= np.maximum(np.maximum(start, end), swing, out=swing) >= -slack
        return possible, undecided

    def _margins(
        self, condition: Condition, factors: Floats, a: Ints, b: Ints, segment: Ints
    ) -> tuple[Floats, Floats]:
        """The margin (nodes, cells), and the error of the polynomial through it."""
        whole = segment * self.tracks.piece_count.shape[1]
        a, b = whole + a, whole + b
        components = self.tracks.pieces.shape[1]
        nodes = self.tracks.pieces.reshape(-1, NODE_COUNT)
        first, second = (nodes.take(side * components + _GEOMETRY, axis=0) for side in (a, b))
        values = self.criteria.margin(condition, first, second, None).T
        aliasing = factors[0, layout.ALIASING].ravel()
        band = (aliasing[a] + aliasing[b]).astype(float) ** 2
        return values, band


def _split(numbers: Ints, size: int) -> tuple[Ints, Ints]:
    """`divmod`, which NumPy does several times more slowly."""
    quotient = numbers // size
    return quotient, numbers - quotient * size


def _products(side: Floats) -> Floats:
    """(products, segments, FACTORS, satellites)"""
    segments, _, satellites = side.shape
    return side[:, : layout.WAIVER].reshape(segments, -1, layout.FACTORS, satellites).swapaxes(0, 1)
