"""Hands fragments to the compiled code that finds their extremes."""

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.numba_sweep.loading import PEAKS
from satvis_runtime.search.numba_sweep.work import (
    BLOCK_BITS,
    LISTED_CELLS,
    MEASURES,
    PRODUCTS,
    Peaking,
)
from satvis_runtime.search.peaks import LINK_NAMES
from satvis_runtime.search.tolerances import TIE_KM
from satvis_runtime.search.tracks import Tracks, aligned_empty


def link_peaks(tracks: Tracks, criteria: Criteria, fragments: Fragments) -> Floats:
    """As the NumPy function of this name."""
    segments, track_count = tracks.piece_count.shape
    count = len(fragments.a)
    peaks = np.empty((len(LINK_NAMES), count))
    settings, values, powers = (
        aligned_empty((len(MEASURES), size, NODE_COUNT), np.float64)
        for size in (5, PRODUCTS * NODE_COUNT, NODE_COUNT)
    )
    settings[:] = values[:] = np.nan  # in a spare lane, nothing then seems left to climb
    has_floor = not len(tracks.site_place) and not criteria.light_time
    PEAKS(
        Peaking(
            segment_count=segments,
            track_count=track_count,
            edges_s=tracks.edges_s,
            first_piece=tracks.first_piece,
            piece_count=tracks.piece_count,
            piece_bounds_s=tracks.piece_bounds_s,
            pieces=tracks.pieces,
            stretch=criteria.stretch,
            floor_km2=(criteria.radius_km + 10 * TIE_KM) ** 2 * has_floor,
            fragment_count=count,
            a=np.ascontiguousarray(fragments.a, dtype=np.int32),
            b=np.ascontiguousarray(fragments.b, dtype=np.int32),
            start_s=np.ascontiguousarray(fragments.start_s, dtype=np.float64),
            stop_s=np.ascontiguousarray(fragments.stop_s, dtype=np.float64),
            peaks=peaks,
            places=np.empty(((track_count >> BLOCK_BITS) + 1) * segments + 1, dtype=np.int32),
            order=np.empty(count, dtype=np.int32),
            listed=np.empty(3 * (LISTED_CELLS + segments), dtype=np.int64),
            lengths=np.zeros(len(MEASURES), dtype=np.int32),
            owners=np.empty((len(MEASURES), 3, NODE_COUNT), dtype=np.int32),
            settings=settings,
            values=values,
            powers=powers,
        )
    )
    return peaks.T
