"""Screens a strip of pairs over a chunk of time, and solves the segments that stay undecided."""

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints, Words
from satvis_runtime.search.basis import NODE_COUNT, TO_CHEBYSHEV
from satvis_runtime.search.fragments import Fragments, join_touching
from satvis_runtime.search.nearness import unpacked
from satvis_runtime.search.numpy_sweep.halving import restrict
from satvis_runtime.search.numpy_sweep.roots import solve, solve_humps
from satvis_runtime.search.plan import Block
from satvis_runtime.search.screens import (
    ALIASING,
    ELEVATION,
    FACTORS,
    SIDE_SIZE,
    SLACK,
    WAIVER,
    Screens,
)
from satvis_runtime.search.threads import Mapper
from satvis_runtime.search.tolerances import SMOOTH_TAIL
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, NORTH, Tracks

# Sizes at which the arrays stay in cache, and each call is still long enough to let go of the GIL.
_TILE_CELLS = 2_000_000
_SCREEN_CELLS = 200_000
_SOLVE_CELLS = 20_000
_FACTORED_SEGMENTS = 30_000
_INDEX_BITS = 32
_GEOMETRY = np.arange(GEOMETRY_COMPONENTS)[:, None]


class Sweep:
    """Of one chunk of time."""

    def __init__(self, tracks: Tracks, screens: Screens, run_all: Mapper) -> None:
        self.tracks, self.screens = tracks, screens
        segments, count = tracks.piece_count.shape
        shape = len(screens.each), 2, SIDE_SIZE, segments, count
        self.factors = np.empty(shape, dtype=np.float32)  # of each screen, left then right
        step = max(1, _FACTORED_SEGMENTS // count)
        list(run_all(self._factorise, [slice(at, at + step) for at in range(0, segments, step)]))

    def __call__(self, strip: Block) -> Fragments:
        """The strip's fragments, by pair and then by time."""
        left = _side(self.factors[:, 0], strip.rows)
        width = max(1, _TILE_CELLS // (len(strip.rows) * len(self.tracks.piece_count)))
        tiles = [
            _Tile(self, strip._replace(columns=columns)).search(left)
            for columns in np.split(strip.columns, range(width, len(strip.columns), width))
        ]
        solved, hard = (Fragments.concatenate(parts) for parts in zip(*tiles, strict=True))
        if len(hard.a):
            solved = Fragments.concatenate([solved, restrict(self.tracks, self.screens, hard)])
        return join_touching(solved.sorted())

    def within(self, _: Block, cells: Words) -> Fragments:
        """As a call, given the only cells of the strip that can be in view."""
        a, b, segment = unpacked(cells)
        hard = Fragments.of(a, b, self.tracks.edges_s[segment], self.tracks.edges_s[segment + 1])
        return join_touching(restrict(self.tracks, self.screens, hard).sorted())

    def _factorise(self, segments: slice) -> None:
        for screen, sides in zip(self.screens.each, self.factors[..., segments, :], strict=True):
            outlines = screen.outlines[:, segments]
            *slack, sides[:, WAIVER], sides[:, ALIASING] = self.screens.bounds(screen, outlines)
            for number, sampled in enumerate(self.screens.samples(screen, outlines)):
                side, factor = divmod(number, FACTORS)
                sides[side, factor : SLACK * FACTORS : FACTORS] = sampled
                sides[side, SLACK * FACTORS + factor] = slack[number]


def _side(factors: Floats, satellites: Ints) -> Floats:
    """(screens, segments, SIDE_SIZE, satellites)"""
    return np.ascontiguousarray(factors.take(satellites, axis=-1).swapaxes(1, 2))


class _Tile:
    def __init__(self, sweep: Sweep, pairs: Block) -> None:
        self.tracks, self.screens, self.factors = sweep.tracks, sweep.screens, sweep.factors
        self.pairs = pairs

    def search(self, left: Floats) -> tuple[Fragments, Fragments]:
        """Return the fragments found, and the segments that are too hard for this step."""
        rows, columns, triangular = self.pairs
        edges_s = self.tracks.edges_s
        possible, undecided = self._screen(left, _side(self.factors[:, 1], columns))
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
                if self.screens.may_waive:
                    waivers = own[:, WAIVER, :, None], other[:, WAIVER, None]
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
        shares = self.factors[number, 0, ALIASING].take(pieces)
        band = (shares[0] + shares[1]).astype(float) ** 2
        screen = self.screens.each[number]
        if screen.kind != ELEVATION:
            return self.screens.margin(screen, first, second, None).T, band
        segment, site = _split(pieces[0], self.tracks.piece_count.shape[1])
        axes = self.tracks.site_axes[segment, self.tracks.site_place[site], :NORTH].swapaxes(0, 1)
        with np.errstate(invalid="ignore"):  # a satellite that is too low has no band either
            values = self.screens.margin(screen, first, second, axes).T
        return values, band + SMOOTH_TAIL @ np.abs(TO_CHEBYSHEV[-2:] @ values)


def _split(numbers: Ints, size: int) -> tuple[Ints, Ints]:
    """`divmod`, which NumPy does several times more slowly."""
    quotient = numbers // size
    return quotient, numbers - quotient * size


def _products(side: Floats) -> Floats:
    """(products, segments, FACTORS, satellites)"""
    segments, _, satellites = side.shape
    return side[:, :WAIVER].reshape(segments, -1, FACTORS, satellites).swapaxes(0, 1)
