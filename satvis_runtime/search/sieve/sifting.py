"""Takes a strip's fragments through each requirement's checks, in one chunk of time."""

import threading

import numpy as np

from satvis_runtime.basics.arrays import Indices, Ints
from satvis_runtime.search.cells import cut_into_cells
from satvis_runtime.search.criteria import DOWN, UP, Requirement
from satvis_runtime.search.fragments import Fragments, join_touching
from satvis_runtime.search.plan import Block
from satvis_runtime.search.sieve import causes, isolating
from satvis_runtime.search.sieve.margins import FIRST, SECOND, SITE, Margin
from satvis_runtime.search.sieve.setting import Setting, Step
from satvis_runtime.search.sieve.signs import FAILS, HOLDS, SIGNS, Division, Parts, Signs, divided
from satvis_runtime.search.sieve.surroundings import Feed, Surroundings
from satvis_runtime.search.tracks import Tracks

_WHERE_PRESENT = [0 if sign == HOLDS else DOWN for sign in SIGNS]


class Sieve:
    """Several threads may use one at once."""

    def __init__(self, setting: Setting, tracks: Tracks, members: Ints, backend: str) -> None:
        self._setting, self._tracks, self._members = setting, tracks, members
        self._around = Surroundings(setting, tracks, members) if setting.decisions else None
        self._compiled = None
        if backend == "numba" and setting.decisions:
            from satvis_runtime.search.sieve.compiled import Compiled

            self._compiled = Compiled()
        self._divided = self._compiled.divided if self._compiled else divided
        self._lock = threading.Lock()
        self._of_tracks: dict[object, Signs] = {}

    def all_of(self, strip: Block) -> Fragments:
        """In place of the sweep: every pair, wherever both of its ends have tracks."""
        parts = Parts.of(self._throughout(*strip.pairs()))
        with self._lock:
            if "presence" not in self._of_tracks:
                self._of_tracks["presence"] = self._presence()
        for end in range(2):
            owners = (parts.a, parts.b)[end]
            division = Division(0, self._of_tracks["presence"], owners, _WHERE_PRESENT, 0)
            parts, _ = self._divided(parts, division)
        return Fragments.of(*parts[:4])

    def kept(self, fragments: Fragments, with_causes: bool) -> Fragments:
        """What meets every requirement. If asked, its peaks are for `causes.decoded`."""
        criteria = self._setting.criteria
        parts = Parts.of(fragments, causes.LIMB)
        for requirement, steps in self._setting.decisions:
            parts.check[:] = 0
            if criteria.sides and requirement.way != "any":
                a, b = self._members[parts.a], self._members[parts.b]
                parts.check[~criteria.sides.applies(requirement.way, a, b)] = UP
            for number, step in enumerate(steps):
                parts = self._checked(parts, requirement, number, step)
            if not steps:
                parts = Parts._make(column[parts.check == UP] for column in parts)
        if with_causes:
            return Fragments(*parts[:4], causes.encoded(self._tracks, criteria, parts))
        return Fragments.of(*parts[:4])

    def _checked(self, parts: Parts, requirement: Requirement, number: int, step: Step) -> Parts:
        if not (parts.check == number).any():
            return parts
        assert self._around
        backward = requirement.way == "backward"
        feed = Feed(step.margin, self._around, self._setting.is_ground and backward)
        ordered = parts._replace(a=parts.b, b=parts.a) if backward else parts
        ends = {FIRST, SECOND} & step.margin.sources
        if SITE in step.margin.sources:
            ends.add(SECOND if feed.site_is_second else FIRST)
        owners: Indices | None = None
        if len(ends) == 2 or feed.late_sources:
            signs = self._signs(feed, ordered, number)
        else:
            owners = ordered.b if SECOND in ends else ordered.a
            signs = self._signs_of_tracks(feed, self._setting.is_ground and owners is parts.a)
        cause = self._setting.causes.index(requirement.cause)
        parts, met = self._divided(parts, Division(number, signs, owners, step.leads_to, cause))
        self._setting.report(requirement, step.check, met)
        return parts

    def _signs(self, feed: Feed, parts: Parts, number: int) -> Signs:
        ceiling = isolating.noise_ceiling(feed, Fragments.of(*parts[:4]))
        if self._compiled and feed.margin.compiles:
            return self._compiled.signs_of(feed, parts, number, ceiling)
        own = np.flatnonzero(parts.check == number)
        return isolating.signs_of(feed, Fragments.of(*parts[:4]).take(own), own, ceiling)

    def _signs_of_tracks(self, feed: Feed, of_sites: bool) -> Signs:
        """A margin of one end is searched once for each track, whatever pairs it is in."""
        key: tuple[Margin, bool] = feed.margin, of_sites
        with self._lock:
            if key not in self._of_tracks:
                tracks = np.flatnonzero((feed.around.site_place >= 0) == of_sites)
                owner, time_s, sign = self._signs(
                    feed, Parts.of(self._throughout(tracks, tracks)), 0
                )
                order = np.lexsort((time_s, owner))
                self._of_tracks[key] = Signs.of(tracks[owner[order]], time_s[order], sign[order])
            return self._of_tracks[key]

    def _presence(self) -> Signs:
        everyone = np.arange(len(self._members))
        whole = self._throughout(everyone, everyone)
        found = [Signs.of(everyone, whole.start_s - 1, FAILS)]
        for cells in cut_into_cells(self._tracks, whole):
            cut = Fragments.of(cells.owner, cells.owner, cells.start_s, cells.stop_s)
            track, _, start_s, stop_s, _ = join_touching(cut)
            found += [Signs.of(track, start_s, HOLDS), Signs.of(track, stop_s, FAILS)]
        return Signs.concatenate(found)

    def _throughout(self, a: Ints, b: Ints) -> Fragments:
        return Fragments.of(
            a, b, *(np.full(len(a), edge) for edge in self._tracks.edges_s[[0, -1]])
        )
