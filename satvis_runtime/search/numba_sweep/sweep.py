"""Hands a strip of pairs to the compiled code."""

import threading
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Words
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.nearness import unpacked
from satvis_runtime.search.numba_sweep import work as sizes
from satvis_runtime.search.numba_sweep.loading import SCREEN, SORT, SWEEP
from satvis_runtime.search.numba_sweep.work import Sorting, Work
from satvis_runtime.search.plan import STRIP_ROWS, Block
from satvis_runtime.search.screens import SIDE_SIZE, Screens
from satvis_runtime.search.tracks import GEOMETRY_COMPONENTS, OUTLINE_SIZE, Tracks, aligned_empty

_SEGMENTS_PER_FRAGMENT = 8  # fewer than any low orbits need; if not, the strip is searched again


class Scratch(threading.local):
    """Arrays that a thread reuses, since fresh memory costs a page fault for every 4 kB."""

    def __call__(self, name: str, size: int, dtype: type = np.float64) -> Any:
        if len(vars(self).get(name, ())) < size:
            vars(self)[name] = aligned_empty((size,), dtype)
            if size <= sizes.TILE_COLUMNS**2:  # stray lanes are read, and denormals are slow
                vars(self)[name][:] = 0
        return vars(self)[name]


class Sweep:
    """Of one chunk of time."""

    def __init__(self, tracks: Tracks, screens: Screens, scratch: Scratch) -> None:
        self._tracks, self._screens, self._scratch = tracks, screens, scratch

    def __call__(self, strip: Block) -> Fragments:
        """The strip's fragments in this chunk, by pair and then by time."""
        pairs = len(strip.rows) * len(strip.columns)
        capacity = pairs * (len(self._tracks.edges_s) // _SEGMENTS_PER_FRAGMENT + 2)
        capacity += 3 * len(strip.rows) * sizes.TILE_COLUMNS  # which the sweep keeps in hand
        work, count = self._swept(strip, capacity)
        a, b = np.empty((2, count), dtype=np.int32)
        start_s, stop_s = np.empty((2, count))
        found = work.keys, work.start_s, work.stop_s
        places = self._scratch("places", pairs + 1, np.int32)
        sorting = Sorting(
            count,
            *found,
            work.row_count,
            work.column_count,
            work.rows,
            work.columns,
            places,
            a,
            b,
            start_s,
            stop_s,
        )
        SORT(sorting)
        return Fragments.of(a, b, start_s, stop_s)

    def within(self, strip: Block, cells: Words) -> Fragments:
        """As a call, given the only cells of the strip that can be in view."""
        work, count = self._swept(strip, len(cells) + 1, cells)
        a, b, _ = unpacked(cells[work.keys[:count]])
        return Fragments.of(a, b, work.start_s[:count].copy(), work.stop_s[:count].copy())

    def _swept(self, strip: Block, capacity: int, cells: Words | None = None) -> tuple[Work, int]:
        while (count := SWEEP(work := self._work(strip, capacity, cells))) == sizes.FULL:
            capacity *= 4
        return work, count

    def _work(self, strip: Block, capacity: int, cells: Words | None) -> Work:
        tracks, screens, scratch = self._tracks, self._screens, self._scratch
        rows, columns = (np.ascontiguousarray(side, dtype=np.int32) for side in strip[:2])
        tile, screened = len(rows) * sizes.TILE_COLUMNS, len(screens.each)
        words = sizes.TILE_WORDS
        return Work(
            segment_count=tracks.piece_count.shape[0],
            track_count=tracks.piece_count.shape[1],
            component_count=tracks.pieces.shape[1],
            edges_s=tracks.edges_s,
            first_piece=tracks.first_piece,
            piece_count=tracks.piece_count,
            piece_bounds_s=tracks.piece_bounds_s,
            pieces=tracks.pieces,
            outlines=tracks.outlines,
            site_count=tracks.site_axes.shape[1],
            site_place=tracks.site_place,
            site_axes=tracks.site_axes,
            ground_outlines=screens.each[0].outlines,
            screen_count=screened,
            kinds=np.array([one.kind for one in screens.each], dtype=np.int32),
            limits=np.array([one.limit for one in screens.each], dtype=np.float64),
            stretch=screens.stretch,
            reach_km=screens.reach_km,
            may_waive=screens.may_waive,
            row_count=len(rows),
            column_count=len(columns),
            rows=rows,
            columns=columns,
            first_partner=strip.first_partners().astype(np.int32),
            near_count=sizes.ALL if cells is None else len(cells),
            near_cells=np.empty(0, dtype=np.int64) if cells is None else cells,
            capacity=capacity,
            keys=scratch("keys", capacity, np.int32),
            start_s=scratch("start_s", capacity),
            stop_s=scratch("stop_s", capacity),
            screen=SCREEN.load(),
            cursor=scratch("cursor", 2, np.int64),
            factors=scratch("factors", SIDE_SIZE * 16, np.float32),
            outline=scratch("outline", OUTLINE_SIZE * 16, np.float32),
            left=scratch("left", screened * SIDE_SIZE * STRIP_ROWS, np.float32),
            right=scratch("right", screened * SIDE_SIZE * sizes.TILE_COLUMNS, np.float32),
            wanted=scratch("wanted", words, np.int64),
            possible=scratch("possible", words, np.int64),
            blocked=scratch("blocked", words, np.int64),
            undecided=scratch("undecided", screened * words, np.int64),
            pending=scratch("pending", words, np.int64),
            in_view=scratch("in_view", words, np.int64),
            since_s=scratch("since_s", tile),
            cell_pairs=scratch("cell_pairs", tile, np.int32),
            low_s=scratch("low_s", tile),
            high_s=scratch("high_s", tile),
            queue=scratch("queue", tile, np.int32),
            queued_pairs=scratch("queued_pairs", tile, np.int32),
            values=scratch("values", sizes.BATCH_CELLS * NODE_COUNT),
            bands=scratch("bands", sizes.BATCH_CELLS),
            lows=scratch("lows", sizes.BATCH_CELLS),
            highs=scratch("highs", sizes.BATCH_CELLS),
            powers=scratch("powers", sizes.BATCH_CELLS * NODE_COUNT),
            guesses=scratch("guesses", sizes.BATCH_CELLS),
            crossed=scratch("crossed", sizes.BATCH_CELLS, np.int64),
            doubted=scratch("doubted", sizes.BATCH_CELLS, np.int64),
            curves=scratch("curves", 3 * GEOMETRY_COMPONENTS * NODE_COUNT),
            stack=scratch("stack", 3 * sizes.STACK_DEPTH),
        )
