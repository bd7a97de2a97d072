"""Per-satellite factors, whose products tell at a glance that a pair is in or out of view."""

from typing import NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels.dispatch import SCREENS
from satvis_runtime.arrays import Singles
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.criteria import Condition, Criteria
from satvis_runtime.search.tolerances import SCREEN_ROUNDING

# A side holds four products of five factors: the margin at the segment's start, middle and end,
# then its slack. The satellite's shares of the waiver and of the aliasing follow.
FACTORS = 5
SLACK = 3
WAIVER = 4 * FACTORS
ALIASING = WAIVER + 1
SIDE_SIZE = ALIASING + 1


class Screens(NamedTuple):
    conditions: list[Condition]  # those that can matter in this chunk, the screened ones first
    factors: Singles  # (screened, left or right, SIDE_SIZE, T, N)


def build_screens(tracks: layout.Tracks, criteria: Criteria) -> Screens:
    corners = tracks.outlines[: layout.HALF_CHORD].reshape(3, -1, *tracks.piece_count.shape)
    reach_km = dict(criteria.conditions).get("max_range", layout.UNBOUNDED)
    screened = [condition for condition in criteria.conditions if condition.name in SCREENS]
    factors = np.empty((len(screened), 2, SIDE_SIZE, *corners.shape[2:]), dtype=np.float32)
    kept: list[Condition] = []
    for condition in screened:
        of_margin, of_bounds = SCREENS[condition.name]
        settings = criteria.stretch, condition.limit
        *slack, waiver, aliasing = of_bounds(
            *tracks.outlines[layout.HALF_CHORD :], *settings, reach_km, SCREEN_ROUNDING
        )
        if waiver.min() > 0:
            continue
        sides = factors[len(kept)]
        kept.append(condition)
        sides[:, WAIVER], sides[:, ALIASING] = waiver, aliasing
        samples = of_margin(*corners.swapaxes(0, 1), *settings)
        for number, (sampled, slackened) in enumerate(zip(samples, slack, strict=True)):
            side, factor = divmod(number, FACTORS)
            sides[side, factor : SLACK * FACTORS : FACTORS] = sampled
            sides[side, SLACK * FACTORS + factor] = slackened
    others = [condition for condition in criteria.conditions if condition not in screened]
    return Screens(kept + others, factors[: len(kept)])
