"""Per-satellite factors, whose products tell at a glance that a pair is in or out of view."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels import ground, margins
from satvis_kernels.numpy_kernels import screens as kernels
from satvis_runtime.basics.arrays import Floats, Singles
from satvis_runtime.search import tracks as layout
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.ground import Horizons
from satvis_runtime.search.tolerances import SCREEN_ROUNDING

# A side holds four products of five factors: the margin at the segment's start, middle and end,
# then its slack. The satellite's shares of the waiver and of the aliasing follow.
FACTORS = 5
SLACK = 3
WAIVER = 4 * FACTORS
ALIASING = WAIVER + 1
SIDE_SIZE = ALIASING + 1

# The margins that have screens, and their numbers. The elevation's limit is the depth that
# smooths it.
SCREENED = ("limb", "max_range", "min_range", "elevation")
LIMB, MAX_RANGE, MIN_RANGE, ELEVATION = range(len(SCREENED))


class Screen(NamedTuple):
    kind: int
    limit: float
    outlines: Singles  # (OUTLINE_SIZE, T, N)


class Screens(NamedTuple):
    each: list[Screen]  # those that can matter in this chunk
    stretch: float
    reach_km: float  # the greatest range allowed

    @property
    def may_waive(self) -> bool:
        """The waivers compare a range with the limb."""
        return len(self.each) > 1 and self.each[0].kind != ELEVATION

    def bounds(self, screen: Screen, outlines: Singles) -> Any:
        """The factors of the slack, then the shares of the waiver and of the aliasing."""
        of_slack = getattr(kernels, f"{SCREENED[screen.kind]}_bounds")
        settings = self.stretch, screen.limit, self.reach_km, SCREEN_ROUNDING
        return of_slack(*outlines[layout.HALF_CHORD :], *settings)

    def samples(self, screen: Screen, outlines: Singles) -> Any:
        """The factors of the margin, each at the start, the middle and the end."""
        corners = outlines[: layout.HALF_CHORD].reshape(3, -1, *outlines.shape[1:])
        of_margin = getattr(kernels, f"{SCREENED[screen.kind]}_factors")
        return of_margin(*corners.swapaxes(0, 1), self.stretch, screen.limit)

    def margin(self, screen: Screen, first: Floats, second: Floats, axes: Any) -> Floats:
        """Each holds its components along its first axis. Only the elevation reads `axes`."""
        kernel: Callable[..., Floats]
        if screen.kind == LIMB:
            kernel, given = margins.limb, [*first[:4], *second[:4], self.stretch]
        elif screen.kind == ELEVATION:
            kernel, given = ground.elevation_margin, [*(second[:3] - first[:3]), *axes[:4]]
        else:
            kernel = margins.max_range if screen.kind == MAX_RANGE else margins.min_range
            given = [*first[:3], *second[:3]]
        return kernel(*[*given, screen.limit])


def choose_screens(tracks: layout.Tracks, criteria: Criteria, horizons: Horizons | None) -> Screens:
    """With `horizons`, the elevation takes the place of the limb."""
    limits: dict[str, float] = dict(criteria.conditions)
    each = [
        Screen(kind, limits[name], tracks.outlines)
        for kind, name in enumerate(SCREENED)
        if name in limits
    ]
    if horizons:
        elevation = Screen(ELEVATION, horizons.depth_km, horizons.outlines(tracks))
        each = [elevation, *(screen for screen in each if screen.kind != LIMB)]
    screens = Screens(each, criteria.stretch, limits.get("max_range", layout.UNBOUNDED))
    if not screens.may_waive:
        return screens
    # Leave out a margin that is waived even for the worst of outlines.
    worst = np.zeros(layout.OUTLINE_SIZE, dtype=np.float32)
    worst[layout.LOWEST_HORIZON] = tracks.outlines[layout.LOWEST_HORIZON].min()
    worst[layout.HIGHEST_HORIZON] = tracks.outlines[layout.HIGHEST_HORIZON].max()
    return screens._replace(each=[one for one in each if screens.bounds(one, worst)[-2] <= 0])
