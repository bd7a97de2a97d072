"""Screens a strip of pairs over a chunk of time, and solves the segments that stay undecided."""

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.search import screens as layout
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fragments import Fragments, join_touching
from satvis_runtime.search.numpy_sweep.halving import restrict
from satvis_runtime.search.numpy_sweep.roots import solve, solve_humps
from satvis_runtime.search.plan import Block
from satvis_runtime.search.screens import Screens
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, Tracks

# Sizes at which the arrays stay in cache, and each call is still long enough to let go of the GIL.
_TILE_CELLS = 500_000
_SCREEN_CELLS = 40_000
_SOLVE_CELLS = 6000
_INDEX_BITS = 32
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

        place = np.flatnonzero(possible & np.logical_or.reduce(undecided))
        segment, pair = _split(place, possible[0].size)
        a, b = self._satellites(pair)
        low, high, hard = np.zeros(len(a)), np.ones(len(a)), np.zeros(len(a), dtype=bool)
        whole = segment * self.tracks.piece_count.shape[1]
        pieces = np.array([whole + a, whole + b])
        for number, doubts in enumerate(undecided):
            self._narrow(number, np.flatnonzero(doubts.ravel()[place]), pieces, low, high, hard)

        seen = (low < high) & ~hard
        at_start, at_end = possible, possible.copy()
        at_start.ravel()[place], at_end.ravel()[place] = seen & (low == 0), seen & (high == 1)
        rises, sets = np.flatnonzero(seen & (low > 0)), np.flatnonzero(seen & (high < 1))
        # Where a segment starts otherwise than the last one ended, that is an edge too.
        jumps = np.concatenate([at_start[:1], at_start[1:] != at_end[:-1], at_end[-1:]])
        jump_segment, jump_pair = _split(np.flatnonzero(jumps), possible[0].size)
        found = self._paired_edges(
            np.concatenate([jump_pair, pair[rises], pair[sets]]),
            np.concatenate([jump_segment, segment[rises], segment[sets]]),
            np.concatenate([np.zeros(len(jump_pair)), low[rises], high[sets]]),
        )
        own = np.flatnonzero(hard)
        return found, Fragments.of(a[own], b[own], edges_s[segment[own]], edges_s[segment[own] + 1])

    def _satellites(self, pair: Ints) -> tuple[Ints, Ints]:
        row, column = _split(pair, len(self.pairs.columns))
        return self.pairs.rows[row], self.pairs.columns[column]

    def _paired_edges(self, pair: Ints, segment: Ints, fraction: Floats) -> Fragments:
        """Each pair's edges alternate. Those of one segment must come in order."""
        edges_s = self.tracks.edges_s
        # Sorting keys that end in their own index is several times faster than `argsort`.
        keys = (pair * len(edges_s) + segment) << _INDEX_BITS | np.arange(len(pair))
        order = np.sort(keys) & (2**_INDEX_BITS - 1)
        lengths_s = np.append(edges_s[1:] - edges_s[:-1], 0)
        times_s = (edges_s[segment] + fraction * lengths_s[segment])[order]
        return Fragments.of(*self._satellites(pair[order[::2]]), times_s[::2], times_s[1::2])

    def _narrow(
        self, number: int, doubted: Ints, pieces: Ints, low: Floats, high: Floats, hard: Bools
    ) -> None:
        """Narrow the doubted cells to where one screened margin is not negative."""
        length_s = self.tracks.edges_s[1] - self.tracks.edges_s[0]
        for solver in (solve, solve_humps):  # what is too hard for one goes to the next
            left_over = [doubted[:0]]
            for first in range(0, len(doubted), _SOLVE_CELLS):
                cell = doubted[first : first + _SOLVE_CELLS]
                margins = self._margins(number, pieces.take(cell, axis=1))
                own_low, own_high, is_hard = solver(*margins, length_s)
                left_over.append(cell[is_hard])
                own_low[is_hard], own_high[is_hard] = 0, 1
                low[cell] = np.maximum(low[cell], own_low)
                high[cell] = np.minimum(high[cell], own_high)
            doubted = np.concatenate(left_over)
        hard[doubted] = True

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

    def _margins(self, number: int, pieces: Ints) -> tuple[Floats, Floats]:
        """The margin (nodes, cells), and the error of the polynomial through it."""
        nodes = self.tracks.pieces.reshape(-1, NODE_COUNT)
        first, second = nodes.take(
            pieces[:, None] * self.tracks.pieces.shape[1] + _GEOMETRY, axis=0
        )
        values = self.criteria.margin(self.screens.conditions[number], first, second, None).T
        shares = self.screens.factors[number, 0, layout.ALIASING].take(pieces)
        return values, (shares[0] + shares[1]).astype(float) ** 2


def _split(numbers: Ints, size: int) -> tuple[Ints, Ints]:
    """`divmod`, which NumPy does several times more slowly."""
    quotient = numbers // size
    return quotient, numbers - quotient * size


def _products(side: Floats) -> Floats:
    """(products, segments, FACTORS, satellites)"""
    segments, _, satellites = side.shape
    return side[:, : layout.WAIVER].reshape(segments, -1, layout.FACTORS, satellites).swapaxes(0, 1)
