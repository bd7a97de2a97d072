# mypy: allow-untyped-decorators
"""The screened margins, at the eight nodes of one cell."""

from typing import Any

from satvis_kernels.numba_kernels import ground, margins
from satvis_runtime.basics.native.compiling import inlined
from satvis_runtime.basics.native.lanes import load
from satvis_runtime.search.basis import NODE_COUNT
from satvis_runtime.search.numba_sweep.work import Work
from satvis_runtime.search.screens import ELEVATION, LIMB, MAX_RANGE
from satvis_runtime.search.tracks import AXES_SIZE


@inlined
def margin(kind: int, one: Any, two: Any, axes: Any, stretch: float, limit: float) -> Any:
    if kind == LIMB:
        return margins.limb(*(one + two + (stretch, limit)))
    if kind == ELEVATION:
        sight = two[0] - one[0], two[1] - one[1], two[2] - one[2]
        return ground.elevation_margin(*(sight + axes + (limit,)))
    if kind == MAX_RANGE:
        return margins.max_range(*(one[:3] + two[:3] + (limit,)))
    return margins.min_range(*(one[:3] + two[:3] + (limit,)))


@inlined
def four_at(values: Any, at: int) -> Any:
    """The first four components of a piece, or of a site's axes."""
    x, y = load(values, at), load(values, at + NODE_COUNT)
    return x, y, load(values, at + 2 * NODE_COUNT), load(values, at + 3 * NODE_COUNT)


@inlined
def axes_index(work: Work, segment: int, site: int) -> int:
    place: int = work.site_place[site]
    return (segment * work.site_count + place) * AXES_SIZE * NODE_COUNT
