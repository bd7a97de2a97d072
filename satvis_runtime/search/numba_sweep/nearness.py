"""Hands segments to the compiled code that lists their near pairs."""

import numpy as np

from satvis_runtime.basics.arrays import Words
from satvis_runtime.search.nearness import ABSENT, Grid
from satvis_runtime.search.numba_sweep.loading import NEAR
from satvis_runtime.search.numba_sweep.work import FULL, Nearing

_SPARE = 16  # a vector may be read from the last stride on


def list_near(grid: Grid, segments: range, most: int) -> Words | None:
    """A `nearness.Lister`."""
    segment_count, count = grid.place.shape
    work = Nearing(
        segment_count=segment_count,
        track_count=count,
        first_segment=segments.start,
        end_segment=segments.stop,
        outlines=grid.outlines,
        slack_km=grid.slack_km,
        place=grid.place.astype(np.int32, copy=False),
        cube_km=grid.cube_km,
        width=count + _SPARE,
        strides=np.empty((6, count + _SPARE), dtype=np.float32),
        sorted=np.zeros((7, count + _SPARE), dtype=np.float32),
        cubes=np.empty(count, dtype=np.int32),
        order=np.empty(count, dtype=np.int32),
        starts=np.empty(ABSENT + 3, dtype=np.int32),
        capacity=most,
        cells=np.empty(most + 1, dtype=np.int64),
    )
    found = NEAR(work)
    return None if found == FULL else work.cells[:found].copy()
