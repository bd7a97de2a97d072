"""Hands a strip's parts to the compiled code. It leaves the rare, odd cells to NumPy."""

import threading
from pathlib import Path
from typing import Any

import numpy as np

import satvis_kernels
from satvis_runtime.basics.arrays import Indices
from satvis_runtime.basics.native.program import Program, first_obstacle
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.sieve import isolating
from satvis_runtime.search.sieve import work as sizes
from satvis_runtime.search.sieve.margins import SOURCES
from satvis_runtime.search.sieve.signs import CROSSED, Division, Parts, Signs
from satvis_runtime.search.sieve.surroundings import Feed
from satvis_runtime.search.sieve.tracing import machine_code
from satvis_runtime.search.sieve.work import BATCH, FULL, Cut, Scan
from satvis_runtime.search.tracks import aligned_empty

_HERE = Path(__file__).parent
_SOURCES = [
    *_HERE.glob("compiled_*.py"),
    *(_HERE / f"{name}.py" for name in ("margins", "signs", "tolerances", "work")),
    *(
        _HERE.parent / name
        for name in ("basis.py", "criteria.py", "tolerances.py", "numba_sweep/roots.py")
    ),
    Path(satvis_kernels.__file__).with_name("numba_kernels") / "margins.py",
]
_SCAN = Program(f"{__package__}.compiled_scan:scan", Scan, _SOURCES)
_DIVIDE = Program(f"{__package__}.compiled_division:divide", Cut, _SOURCES)
_QUEUE = sizes.QUEUE_CELLS + NODE_COUNT  # the last vector may reach beyond the cells
_VALUES = "whole_values", "values", "root_values"
_SIGNS_PER_PART = 8  # more than low orbits need; if not, the strip is searched again


def obstacle(announce: bool = False) -> str | None:
    """Load the compiled sieve, compiling it if need be, or say why it cannot run here."""
    announcement = "compiling the search for conditions, once for this machine"
    return first_obstacle([_SCAN, _DIVIDE], announcement if announce else None)


class _Scratch(threading.local):
    """Arrays that a thread reuses, since fresh memory costs a page fault for every 4 kB."""

    def __call__(self, name: str, size: int, dtype: type = np.float64) -> Any:
        if len(vars(self).get(name, ())) < size:
            vars(self)[name] = aligned_empty((size,), dtype)
            if size <= _QUEUE * NODE_COUNT:  # stray lanes are read, and denormals are slow
                vars(self)[name][:] = 0
        return vars(self)[name]


class Compiled:
    def __init__(self) -> None:
        self._scratch = _Scratch()

    def signs_of(self, feed: Feed, parts: Parts, check: int, ceiling: float) -> Signs:
        """They last until this thread's next call. `a` is the first end of each part."""
        _code, address = machine_code(feed.margin)
        capacity = _SIGNS_PER_PART * len(parts.a) + 64 * BATCH
        while (
            count := _SCAN(work := self._scan(feed, parts, check, ceiling, address, capacity))
        ) == FULL:
            capacity *= 4
        signs = Signs(work.owner[:count], work.time_s[:count], work.sign[:count])
        if not work.tally[sizes.UNSOLVED_CELLS]:
            return signs
        unsolved = signs.sign == sizes.UNSOLVED
        part, (start_s, stop_s) = (
            signs.owner[unsolved][::2],
            signs.time_s[unsolved].reshape(-1, 2).T,
        )
        left = Fragments.of(parts.a[part], parts.b[part], start_s, stop_s)
        solved = Signs._make(column[~unsolved] for column in signs)
        return Signs.concatenate([solved, isolating.signs_of(feed, left, part, ceiling)])

    def divided(self, parts: Parts, division: Division) -> tuple[Parts, set[int]]:
        check, signs, tracks, leads_to, cause = division
        scratch, count = self._scratch, len(signs.owner)
        owner_count = len(parts.a)
        if tracks is not None:
            owner_count = max(int(tracks.max(initial=0)), int(signs.owner.max(initial=0))) + 1
        capacity = len(parts.a) + count + len(parts.a) * (tracks is not None) + 1
        while True:
            new = Parts._make(np.empty(capacity, dtype=column.dtype) for column in parts)
            met = np.zeros(1, dtype=np.int64)
            work = Cut(
                len(parts.a),
                *parts,
                check,
                cause,
                np.array(leads_to, dtype=np.int32),
                tracks is not None,
                parts.a if tracks is None else tracks,
                count,
                signs.owner,
                signs.time_s,
                signs.sign,
                owner_count,
                scratch("places", owner_count + 2, np.int32),
                scratch("sorted_s", count + 1),
                scratch("sorted_sign", count + 1, np.int16),
                capacity,
                *new,
                met,
            )
            if (kept := _DIVIDE(work)) != FULL:
                found = Parts._make(column[:kept] for column in new)
                return found, {sign for sign in range(CROSSED + 1) if met[0] >> sign & 1}
            capacity *= 4

    def _scan(
        self, feed: Feed, parts: Parts, check: int, ceiling: float, address: int, capacity: int
    ) -> Scan:
        scratch, around, tracks, count = (
            self._scratch,
            feed.around,
            feed.around.tracks,
            len(parts.a),
        )
        tables = [around.table(source) for source in SOURCES]
        components = [feed.components(source) for source in SOURCES]
        words = np.zeros((3, sizes.FIRST_ADDRESS + len(SOURCES) * BATCH), dtype=np.int64)
        values = [scratch(name, _QUEUE * NODE_COUNT) for name in _VALUES]
        words[:, 1] = [one.ctypes.data for one in values]
        inputs = scratch("inputs", BATCH * sizes.CELL_INPUTS)
        tile_count = 2 * tracks.piece_count.shape[1] // sizes.TILE_TRACKS + 1
        return Scan(
            segment_count=tracks.piece_count.shape[0],
            track_count=tracks.piece_count.shape[1],
            edges_s=tracks.edges_s,
            first_piece=tracks.first_piece,
            piece_count=tracks.piece_count,
            piece_bounds_s=tracks.piece_bounds_s,
            is_whole=around.is_whole,
            is_jointed=around.is_jointed,
            site_count=around.site_count,
            site_place=around.site_place,
            margin=address,
            tables=np.array([table.ctypes.data for table in tables], dtype=np.int64),
            row_bytes=np.array([table[0].nbytes for table in tables], dtype=np.int64),
            first_component=_indices(np.cumsum([0, *map(len, components)])),
            components=_indices([one for own in components for one in own]),
            late_sources=sum(1 << source for source in feed.late_sources),
            site_is_second=feed.site_is_second,
            ceiling=ceiling,
            may_polish=not (feed.margin.may_ripple or feed.late_sources),
            tail_terms=feed.margin.tail_terms,
            part_count=count,
            first=parts.a,
            second=parts.b,
            start_s=parts.start_s,
            stop_s=parts.stop_s,
            waits=parts.check,
            check=check,
            capacity=capacity,
            owner=scratch("owner", capacity, np.int32),
            time_s=scratch("time_s", capacity),
            sign=scratch("sign", capacity, np.int16),
            tally=np.zeros(len(sizes.TALLIES), dtype=np.int64),
            tile_count=tile_count,
            places=scratch("places", tile_count * len(tracks.edges_s) + 1, np.int32),
            slots=scratch("slots", sizes.SLOT_SIZE * count, np.int32),
            slots_s=scratch("slots_s", 2 * count),
            present=scratch("present", count + 1, np.int32),
            batch=scratch("batch", BATCH, np.int32),
            stack=scratch("stack", 3 * sizes.STACK_CELLS, np.int32),
            stack_s=scratch("stack_s", 2 * sizes.STACK_CELLS),
            queue=scratch("queue", 3 * _QUEUE, np.int32),
            queue_s=scratch("queue_s", 2 * _QUEUE),
            bands=scratch("bands", _QUEUE),
            whole_words=words[0],
            whole_values=values[0],
            words=words[1],
            values=values[1],
            inputs=inputs,
            inputs_address=inputs.ctypes.data,
            powers=scratch("powers", BATCH * NODE_COUNT),
            brackets=scratch("brackets", 3 * BATCH),
            roots=scratch("roots", 2 * BATCH, np.int32),
            roots_s=scratch("roots_s", 4 * BATCH),
            weights=scratch("weights", NODE_COUNT * NODE_COUNT),
            root_words=words[2],
            root_values=values[2],
        )


def _indices(values: Any) -> Indices:
    return np.array(values, dtype=np.int32)
