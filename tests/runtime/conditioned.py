"""Checks a search under conditions against brute force."""

import numpy as np

import satvis_runtime as sv
from satvis_runtime.basics.frames import rotation_to_teme
from satvis_runtime.inputs.satellites import is_site
from satvis_runtime.motion.sun import instants_ns, moon_km, sun_km
from tests.references import brute_force, passes, quantities
from tests.runtime.scenes import START, edges

LIGHT_KM_S = 299792.458
PER_DEG = 100.0  # depth, so that a tenth of a metre stands for a millionth of a degree


class World:
    """The ends of links at any times, from the run's own motion."""

    def __init__(self, scene):
        self._scene, self._fleet = scene, scene.fleet.prolonged(10)
        # A series stands in for the Sun and the Moon, which are slow to compute.
        knots_s = (1 - np.cos(np.linspace(0, np.pi, 12))) * (scene.span.duration_s / 2 + 5)
        self._series = [
            [np.polynomial.Chebyshev.fit(knots_s, axis, 9) for axis in place(scene.span, knots_s)]
            for place in (sun_km, moon_km)
        ]

    def end(self, member, times_s):
        _, time, found = self._fleet.sample(np.array([member]), times_s)
        states = np.full((6, len(times_s)), np.nan)
        states[:, time] = found
        span = self._scene.span
        axes = rotation_to_teme("ITRF", instants_ns(span, times_s), span.eop).T
        sky = [np.array([axis(times_s) for axis in body]) for body in self._series]
        on_ground = is_site(self._scene.satellites[member])
        return quantities.End(states[:3], states[3:], *sky, axes[2], axes[0], on_ground)

    def link(self, first, second, times_s, light_time=False):
        sender, receiver = self.end(first, times_s), self.end(second, times_s)
        for _ in range(3 * light_time):
            delay_s = np.nan_to_num(quantities.norm(receiver.r - sender.r)) / LIGHT_KM_S
            receiver = self.end(second, times_s + delay_s)
        return quantities.Link(sender, receiver)

    def in_sight(self, link, first, second):
        """The depth above the limb or the horizon."""
        if not link.site.is_site:
            return link.ray_height_km
        place = self._scene.satellites[second if link.second.is_site else first].orbits[0]
        horizon_deg = passes.horizon_deg(place, link.site.azimuth_deg, 0)
        return PER_DEG * (link.site.elevation_deg - horizon_deg)


def checked(satellites, depth, firsts=None, step_s=4.0, duration="3h", **options):
    """Search, assert the promise for every pair, and return the windows.

    `depth` of a link is positive where it is up. `firsts` are the places of the ends that are
    first; a pair with two of them, or none, is checked both ways round.
    """
    windows = sv.find_windows(satellites, **{"start": START, "duration": duration, **options})
    survey = windows._survey
    world, (a, b) = World(survey.scene), windows._fragments[:2]
    for block in survey.pairs:
        for pair in np.sort(block.pairs(), axis=0).T.tolist():
            ways = [way for way in (pair, pair[::-1]) if way[0] in (firsts or ())]

            def depth_at(times_s, ways=ways or (pair, pair[::-1])):
                depths = []
                for way in ways:
                    with np.errstate(all="ignore"):
                        link = world.link(*way, times_s, options.get("light_time", False))
                        depths += [depth(link), world.in_sight(link, *way)]
                return np.nan_to_num(np.min(depths, axis=0), nan=-1)

            own = edges(windows)[(a == pair[0]) & (b == pair[1])]
            brute_force.check_pair(depth_at, *own.T, survey.span.duration_s, step_s)
    return windows
