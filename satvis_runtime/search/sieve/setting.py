"""A search's requirements with their margins loaded, and what to tell the user about them."""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.motion.fleet import Fleet
from satvis_runtime.motion.sky import SKY_SMOOTH_S, sky_vector
from satvis_runtime.search.criteria import Check, Criteria, Requirement, Way
from satvis_runtime.search.ground import eased_sine
from satvis_runtime.search.sieve import signs
from satvis_runtime.search.sieve.arrivals import Arrivals
from satvis_runtime.search.sieve.margins import SITE, Margin, margin_of

_MASK = "mask"  # in place of a kernel's name


class Step(NamedTuple):
    check: Check
    margin: Margin

    @property
    def leads_to(self) -> list[int]:
        """By sign. A tie holds, but a denominator that stays at zero has no sign."""
        _, holds, fails, undefined, role = self.check
        known = {signs.HOLDS: holds, signs.FAILS: fails}
        known[signs.TIED] = undefined if role == "pole" else holds
        return [known.get(sign, undefined) for sign in signs.SIGNS]


class Setting:
    def __init__(
        self,
        criteria: Criteria,
        fleet: Fleet,
        span: Span,
        notices: set[str],
        min_elevation_deg: float | None,
        is_swept: bool,
    ) -> None:
        """A `min_elevation_deg` makes it a search of ground pairs, whose `a` is the site."""
        self.criteria, self.fleet, self.span = criteria, fleet, span
        self.is_ground = min_elevation_deg is not None
        self.causes = criteria.causes(self.is_ground)
        self.arrivals = Arrivals(fleet, span, criteria)
        self._notices, self._min_elevation_deg = notices, min_elevation_deg or 0.0
        loaded = cache(self._margin)  # both ways round share their margins
        self.decisions = [
            (
                one,
                [Step(check, loaded(one.kernels, check.kernel, one.limit)) for check in one.checks],
            )
            for one in (*([] if is_swept else self._in_place_of_sweep()), *criteria.requirements)
        ]
        margins = [step.margin for _, steps in self.decisions for step in steps]
        self.needs = set().union(*(margin.needs for margin in margins))
        self.needs_sites = any(SITE in margin.sources for margin in margins)

    def at_sites(self, sites: Ints, times_s: Floats) -> Floats:
        """The (components, m, n) inputs of n sites at (m, n) times."""
        axes = self.fleet.sites.axes(sites, times_s.T).swapaxes(1, 2)
        lowest_deg, _ = self.fleet.sites.limits_deg(sites, self._min_elevation_deg)
        fixed = np.array([eased_sine(lowest_deg), sites])[:, None]
        return np.concatenate([axes, np.broadcast_to(fixed, (len(fixed), *times_s.shape))])

    def afresh(
        self, source: int, margin: Margin, sites: Ints, times_s: Floats
    ) -> dict[int, Floats]:
        """A margin's inputs from the sky or the sites, at (m, n) times, without any fit."""
        if source == SITE:
            return dict(enumerate(self.at_sites(sites, times_s)))
        found: dict[int, Floats] = {}
        for number in {component // 3 for component in margin.components(source)}:
            vector = sky_vector(list(SKY_SMOOTH_S)[number], self.fleet, self.span, times_s.ravel())
            found |= dict(enumerate(vector.reshape(3, *times_s.shape), 3 * number))
        return found

    def report(self, requirement: Requirement, check: Check, met: Collection[int]) -> None:
        """Turn the signs that a check met into notices."""
        what = f"the condition {requirement.cause!r}"
        if signs.UNDEFINED in met or (check.role == "domain" and signs.FAILS in met):
            self._notices.add(
                f"{what} is undefined at times, as at the root or logarithm of a negative number. "
                "There, the comparison counts as false."
            )
        if check.role == "pole" and (signs.CROSSED in met or signs.TIED in met):
            self._notices.add(
                f"{what} divides by zero at times. There, the comparison counts as false."
            )
        if check.role == "limit" and signs.TIED in met and requirement.kernels:
            self._notices.add(
                f"{what} stays exactly on its limit for some pairs. "
                "There, <= and >= hold, and < and > do not."
            )
        if signs.ROUGH in met:
            self._notices.add(
                f"{what} changes too fast to follow at times. "
                "There, the comparison counts as false, so windows may be lost."
            )

    def _margin(self, kernels: str, kernel: str, limit: float) -> Margin:
        if kernel == _MASK:
            from satvis_runtime.search.sieve.masks import MaskMargin

            return MaskMargin(self.fleet.sites, limit)
        constants = {
            "stretch": self.criteria.stretch,
            "shadow_km": self.criteria.shadow[0],
            "shadow_stretch": self.criteria.shadow[1],
            "equator_km": self.fleet.body.radius_km,
            "flattening": self.fleet.body.flattening,
        }
        return margin_of(Requirement("", (), limit, kernels), Check(kernel), constants)

    def _in_place_of_sweep(self) -> list[Requirement]:
        limb, *ranges = self.criteria.conditions
        cause, sites = self.causes[1], self.fleet.sites
        found = []
        for way in self.criteria.ways:
            if self.is_ground:
                has_masks = np.less(*sites.limits_deg(sites.members, self._min_elevation_deg)).any()
                checks = [Check("above_horizon", holds=1), Check(_MASK)]
                checks = checks if has_masks else [Check("above_horizon")]
                found.append(Requirement(cause, tuple(checks), _direction(way), way=way))
            else:
                found.append(Requirement(cause, (Check(limb.name),), limb.limit, way=way))
            found += [
                Requirement(one.cause, (Check(one.name),), one.limit, way=way) for one in ranges
            ]
        return found


def _direction(way: Way) -> float:
    return -1.0 if way == "backward" else 1.0
