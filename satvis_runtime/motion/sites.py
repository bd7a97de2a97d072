"""Ground sites: points that turn with the body, each with its axes and its horizon."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels import ground
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.frames import rotation_to_teme, sidereal_rate_rad_s
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import GroundSite, Satellite
from satvis_runtime.motion.base import Motion
from satvis_runtime.motion.models import Model

_SHORTEST_DAY_S = 3600  # of a body whose sites one polynomial can follow for a segment
_QUARTERS_DEG = (0.0, 90.0, 180.0, 270.0)
_KEY_DEG = 512  # more than a turn, so that site * _KEY_DEG + azimuth sorts by site


class Wedges(NamedTuple):
    """Straight lines of masks, none wider than a right angle."""

    left_deg: Floats
    right_deg: Floats
    level_deg: Floats  # at the left
    slope: Floats


class Sites:
    """The sites among a fleet's members. Its methods take the fleet's own numbers."""

    def __init__(self, satellites: Sequence[Satellite], body: Model, span: Span) -> None:
        found = {
            member: orbit
            for member, satellite in enumerate(satellites)
            if isinstance(orbit := satellite.orbits[0], GroundSite)
        }
        self.members: Ints = np.array(list(found), dtype=np.int32)
        self._sites, self._body, self._span = list(found.values()), body, span
        if found:
            _refuse_unless_turning(body, satellites[self.members[0]])
            self.turning(np.array([0, span.duration_s]))  # tells now of dates beyond the data
        given = np.array([(one.lat_deg, one.lon_deg, one.alt_km) for one in self._sites])
        lat_deg, lon_deg, height = given.reshape(-1, 3).T
        fixed = ground.site(lat_deg, lon_deg, height, body.radius_km, body.flattening)
        self._fixed = np.array(fixed).T.reshape(-1, 3, 3)

    def fixed(self, members: Ints) -> Floats:
        """(members, 3, 3): the place in km, up and north, in the frame of the body."""
        return self._fixed[self._places(members)]

    def turning(self, times_s: Floats) -> Floats:
        """Matrices (..., 3, 3) that turn the frame of the body into that of the orbits."""
        if (spin := self._body.rotation) is None:
            times_ns = self._span.start_ns + np.rint(times_s * 1e9).astype(np.int64)
            return rotation_to_teme("ITRF", times_ns, self._span.eop)
        import erfa

        opening = spin.prime_meridian_rad - spin.rate_rad_s * self._span.seconds_to(spin.epoch_ns)
        turned: Floats = erfa.rz(-(opening % (2 * np.pi) + spin.rate_rad_s * times_s), np.eye(3))
        return turned

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        """As `Motion.states`."""
        place = self._turned(self.fixed(members)[:, :1], times_s)
        if not velocity:
            return place
        spin = self._body.rotation
        rate_rad_s = spin.rate_rad_s if spin else sidereal_rate_rad_s()
        return np.concatenate([place, np.cross([0, 0, rate_rad_s], place, axisb=0, axisc=0)])

    def axes(self, members: Ints, times_s: Floats) -> Floats:
        """(6, n, m): up, then north, of n members at (n, m) times."""
        return self._turned(self.fixed(members)[:, 1:], times_s)

    def limits_deg(self, members: Ints, default_deg: float) -> tuple[Floats, Floats]:
        """The lowest and the highest point of each horizon: its limit and its mask together."""
        own, lowest, highest = self._levels_deg[self._places(members)].T
        limit_deg = np.where(np.isnan(own), default_deg, own)
        return np.maximum(limit_deg, lowest), np.maximum(limit_deg, highest)

    def least_elevation_deg(self, members: Ints, azimuth_deg: Floats, default_deg: float) -> Floats:
        """The horizon of each member on its azimuth. `default_deg` is for those with no limit."""
        least_deg, highest_deg = self.limits_deg(members, default_deg)
        if (masked := least_deg < highest_deg).any():
            azimuth_deg = azimuth_deg[masked] % 360
            left_deg, _, level_deg, slope = self.wedges(members[masked], azimuth_deg)
            mask_deg = level_deg + slope * (azimuth_deg - left_deg)
            least_deg[masked] = np.maximum(least_deg[masked], mask_deg)
        return least_deg

    def wedges(self, members: Ints, azimuth_deg: Floats) -> Wedges:
        """The line of each member's mask that holds its azimuth, which is from 0 to 360."""
        keys, table = self._masks
        found = keys.searchsorted(self._places(members) * _KEY_DEG + azimuth_deg, "right") - 1
        return Wedges(*table[:, found])

    def _places(self, members: Ints) -> Ints:
        return self.members.searchsorted(members)

    def _turned(self, vectors: Floats, times_s: Floats) -> Floats:
        """(n, k, 3) vectors at (n, m) times, as (3k, n, m)."""
        if len(times_s) and not times_s.strides[0]:
            turned = vectors.swapaxes(0, 1)[:, None] @ self.turning(times_s[0]).transpose(1, 2, 0)
        else:
            distinct_s, which = np.unique(times_s, return_inverse=True)
            turning = self.turning(distinct_s)[which.reshape(times_s.shape)]
            turned = np.einsum("nmij,nkj->kinm", turning, vectors)
        return turned.reshape(3 * vectors.shape[1], *times_s.shape)

    @cached_property
    def _levels_deg(self) -> Floats:
        """For each site: its own limit or NaN, and the lowest and highest points of its mask."""
        rows = []
        for site in self._sites:
            mask_deg = [level for _, level in site.mask_deg] or [-90.0]
            rows.append((site.min_elevation_deg, min(mask_deg), max(mask_deg)))
        return np.array(rows, dtype=float).reshape(-1, 3)

    @cached_property
    def _masks(self) -> tuple[Floats, Floats]:
        masks = {place: _wedges(one) for place, one in enumerate(self._sites) if one.mask_deg}
        keys = np.concatenate([place * _KEY_DEG + one.left_deg for place, one in masks.items()])
        return keys, np.concatenate(list(masks.values()), axis=1)


class SiteMotion(Motion):
    """The sites alone, numbered from 0."""

    def __init__(self, sites: Sites) -> None:
        super().__init__()
        self._sites = sites

    def states(self, members: Ints, times_s: Floats, velocity: bool) -> Floats:
        return self._sites.states(self._sites.members[members], times_s, velocity)


def _wedges(site: GroundSite) -> Wedges:
    given_deg, levels_deg = np.array(site.mask_deg).T
    added_deg = np.setdiff1d(_QUARTERS_DEG, given_deg)
    around_deg = np.concatenate([given_deg[-1:] - 360, given_deg, given_deg[:1] + 360])
    between_deg = np.interp(added_deg, around_deg, np.pad(levels_deg, 1, "wrap"))
    corners_deg, levels_deg = np.append(given_deg, added_deg), np.append(levels_deg, between_deg)
    order = np.argsort(corners_deg, kind="stable")
    left_deg, level_deg = corners_deg[order], levels_deg[order]
    right_deg, rise_deg = np.append(left_deg[1:], 360), np.roll(level_deg, -1) - level_deg
    wide = left_deg < right_deg  # two points on one azimuth make a wall
    slope = rise_deg[wide] / (right_deg - left_deg)[wide]
    return Wedges(left_deg[wide], right_deg[wide], level_deg[wide], slope)


def _refuse_unless_turning(body: Model, site: Satellite) -> None:
    where = f"{site.source}: {site.name!r} is a ground site, but the model {body.name}"
    if body.rotation is None and not body.is_earth:
        raise SatvisError(
            f"{where} does not say how {body.body_name} turns. Add rotation_deg_day, "
            "prime_meridian_deg and prime_meridian_epoch to the model file's [body], and "
            "generate it again."
        )
    if body.rotation and abs(body.rotation.rate_rad_s) * _SHORTEST_DAY_S > 2 * np.pi:
        raise SatvisError(
            f"{where} turns {body.body_name} in under an hour, which is too fast for sites. "
            "Check that rotation_deg_day is in degrees a day."
        )
