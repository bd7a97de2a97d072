"""Per-satellite factors, whose products tell at a glance that a pair is in or out of view."""

from typing import Any, NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels.dispatch import SCREENS
from satvis_runtime.basics.arrays import Singles
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.criteria import Condition, Criteria
from satvis_runtime.search.threads import Mapper
from satvis_runtime.search.tolerances import SCREEN_ROUNDING

# A side holds four products of five factors: the margin at the segment's start, middle and end,
# then its slack. The satellite's shares of the waiver and of the aliasing follow.
FACTORS = 5
SLACK = 3
WAIVER = 4 * FACTORS
ALIASING = WAIVER + 1
SIDE_SIZE = ALIASING + 1

_BLOCK_SEGMENTS = 30_000


class Screens(NamedTuple):
    conditions: list[Condition]  # those that can matter in this chunk, the screened ones first
    factors: Singles  # (screened, left or right, SIDE_SIZE, T, N)


def build_screens(tracks: layout.Tracks, criteria: Criteria, run_all: Mapper) -> Screens:
    reach_km = dict(criteria.conditions).get("max_range", layout.UNBOUNDED)

    def bounds(condition: Condition, outlines: Singles) -> Any:
        settings = criteria.stretch, condition.limit, reach_km, SCREEN_ROUNDING
        return SCREENS[condition.name][1](*outlines[layout.HALF_CHORD :], *settings)

    screened = [condition for condition in criteria.conditions if condition.name in SCREENS]
    others = [condition for condition in criteria.conditions if condition not in screened]
    if len(screened) > 1:  # leave out a margin that is waived even for the worst of outlines
        worst = np.zeros(layout.OUTLINE_SIZE, dtype=np.float32)
        worst[layout.LOWEST_HORIZON] = tracks.outlines[layout.LOWEST_HORIZON].min()
        worst[layout.HIGHEST_HORIZON] = tracks.outlines[layout.HIGHEST_HORIZON].max()
        screened = [condition for condition in screened if bounds(condition, worst)[-2] <= 0]
    factors = np.empty((len(screened), 2, SIDE_SIZE, tracks.piece_count.size), dtype=np.float32)

    def fill(first: int) -> None:
        some = slice(first, first + _BLOCK_SEGMENTS)
        outlines = tracks.outlines.reshape(layout.OUTLINE_SIZE, -1)[:, some]
        corners = outlines[: layout.HALF_CHORD].reshape(3, layout.GEOMETRY_COMPONENTS, -1)
        for condition, sides in zip(screened, factors[..., some], strict=True):
            *slack, sides[:, WAIVER], sides[:, ALIASING] = bounds(condition, outlines)
            of_margin = SCREENS[condition.name][0]
            samples = of_margin(*corners.swapaxes(0, 1), criteria.stretch, condition.limit)
            for number, (sampled, slackened) in enumerate(zip(samples, slack, strict=True)):
                side, factor = divmod(number, FACTORS)
                sides[side, factor : SLACK * FACTORS : FACTORS] = sampled
                sides[side, SLACK * FACTORS + factor] = slackened

    list(run_all(fill, range(0, tracks.piece_count.size, _BLOCK_SEGMENTS)))
    return Screens(screened + others, factors.reshape(-1, 2, SIDE_SIZE, *tracks.piece_count.shape))
