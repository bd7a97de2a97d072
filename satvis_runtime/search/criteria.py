"""What it takes for two satellites to count as in view of each other."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels import dispatch, margins
from satvis_kernels.numpy_kernels.visibility import horizon_squared
from satvis_runtime.basics.arrays import Floats


class Condition(NamedTuple):
    """One generated margin, and the limit that it is given."""

    name: str
    limit: float

    @property
    def number(self) -> int:
        return dispatch.NUMBERS[self.name]


@dataclass(frozen=True)
class Criteria:
    surface_km: float  # the body's equatorial radius
    radius_km: float  # of the blocking sphere: the surface, plus the grazing height
    stretch: float  # multiplies z, to make the blocking ellipsoid that sphere
    conditions: tuple[Condition, ...]  # the limb first

    @property
    def needs_velocity(self) -> bool:
        return any(condition.name in dispatch.NEED_VELOCITY for condition in self.conditions)

    @property
    def needs_sun(self) -> bool:
        return any(condition.name in dispatch.NEED_SUN for condition in self.conditions)

    def horizon_squared_km2(self, states: Floats) -> Floats:
        x, y, z = states[:3]
        return horizon_squared(x, y, z, self.radius_km, self.stretch)

    def with_horizon(self, states: Floats) -> Floats:
        """The components of a track. The horizon is at no distance from inside the body."""
        horizon_km = np.sqrt(np.maximum(self.horizon_squared_km2(states), 0.0))
        return np.concatenate([states[:3], horizon_km[None], states[3:]])

    def margin(self, condition: Condition, first: Floats, second: Floats, sun: Any) -> Floats:
        """`first` and `second` hold the components of a track along their first axis."""
        values: Floats = dispatch.margin(
            condition.number, first, second, sun, self.stretch, condition.limit
        )
        return values

    def ray_height_km(self, first: Floats, second: Floats) -> Floats:
        """How far above the surface the segment between the satellites is at its lowest."""
        x1, y1, z1 = first[:3]
        x2, y2, z2 = second[:3]
        with np.errstate(invalid="ignore"):  # at no range, either end will do
            along = margins.lowest_point(x1, y1, z1, x2, y2, z2, self.stretch)
        along = np.fmin(np.fmax(along, 0.0), 1.0)
        return margins.ray_height(x1, y1, z1, x2, y2, z2, self.stretch, along, self.surface_km)


def range_km(first: Floats, second: Floats) -> Floats:
    return margins.link_range(*first[:3], *second[:3])


def range_rate_km_s(first: Floats, second: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # docked craft have no direction between them
        rate = margins.range_rate(*first[:3], *first[-3:], *second[:3], *second[-3:])
    return np.where(np.isnan(rate), 0.0, rate)
