"""What it takes for two satellites to count as in view of each other."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from satvis_kernels.numpy_kernels import margins
from satvis_kernels.numpy_kernels.visibility import horizon_squared
from satvis_runtime.basics.arrays import Bools, Floats, Ints

UP, DOWN = -1, -2  # where a decision ends
# A check of the user's own limit, of which form of it applies, or of where it is defined.
Role: TypeAlias = Literal["limit", "branch", "domain", "pole"]
Way: TypeAlias = Literal["any", "forward", "backward"]


class Condition(NamedTuple):
    """A margin that the sweep screens, and the limit that it is given."""

    name: str
    limit: float

    @property
    def cause(self) -> str:
        """What users call a limit on the range."""
        return f"{self.name}_km"


class Check(NamedTuple):
    """A margin's kernel, and where each outcome leads: UP, DOWN, or a later check's number."""

    kernel: str
    holds: int = UP
    fails: int = DOWN
    undefined: int = DOWN
    role: Role = "limit"


class Requirement(NamedTuple):
    """A decision that must end UP. It starts at its first check; with none, it is never met."""

    cause: str  # what users call it
    checks: tuple[Check, ...]
    limit: float = 0.0
    kernels: str = ""  # the text of their module, unless they are built in
    # Forward, it applies to the pairs in which `a` is first. Backward, to those in which `b` is.
    way: Way = "any"


class Sides(NamedTuple):
    """Which end of a pair is first. If both are, a requirement must hold both ways round."""

    kind: Ints  # of each member of the fleet
    forward: Bools  # by the kinds of a and b
    backward: Bools

    def applies(self, way: Way, a: Ints, b: Ints) -> Bools:
        return (self.forward if way == "forward" else self.backward)[self.kind[a], self.kind[b]]


@dataclass(frozen=True)
class Criteria:
    surface_km: float  # the body's equatorial radius
    radius_km: float  # of the blocking sphere: the surface, plus the grazing height
    stretch: float  # multiplies z, to make the blocking ellipsoid that sphere
    conditions: tuple[Condition, ...]  # the limb first
    requirements: tuple[Requirement, ...] = ()  # all that the sweep leaves to the sieve
    shadow: tuple[float, float] = (0.0, 1.0)  # the radius and stretch of what blocks sunlight
    sides: Sides | None = None  # None if every requirement applies to every pair
    ways: tuple[Way, ...] = ("any",)  # in which signals are sent; "any" without light time

    @property
    def is_sifted(self) -> bool:
        return bool(self.requirements) or self.light_time

    @property
    def light_time(self) -> bool:
        """Then the sieve searches the limb and the range too, and there is no sweep."""
        return self.ways != ("any",)

    def causes(self, is_ground: bool) -> list[str]:
        """What can open or close a window: nothing, the limb or the horizon, and the rest."""
        others = [one.cause for one in self.conditions[1:]]
        others += [one.cause for one in self.requirements]
        return ["", "elevation" if is_ground else "limb", *dict.fromkeys(others)]

    def of_members(self, members: Ints) -> "Criteria":
        """For a fleet of just these members."""
        sides = self.sides and self.sides._replace(kind=self.sides.kind[members])
        return replace(self, sides=sides)

    def horizon_squared_km2(self, states: Floats) -> Floats:
        x, y, z = states[:3]
        return horizon_squared(x, y, z, self.radius_km, self.stretch)

    def with_horizon(self, states: Floats) -> Floats:
        """The components of a track. The horizon is at no distance from inside the body."""
        horizon_km = np.sqrt(np.maximum(self.horizon_squared_km2(states), 0.0))
        return np.concatenate([states[:3], horizon_km[None], states[3:]])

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
