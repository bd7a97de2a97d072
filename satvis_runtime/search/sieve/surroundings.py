"""All that margins read in one chunk of time, and its values at any times within cells."""

import math
from typing import NamedTuple

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Bools, Doubles, Floats, Ints
from satvis_runtime.motion.sky import SKY_SMOOTH_S, sky_vector
from satvis_runtime.search import basis
from satvis_runtime.search.cells import Cells, Curves
from satvis_runtime.search.criteria import range_km
from satvis_runtime.search.sieve.margins import (
    FIRST,
    LATE_SKY,
    MOST_COMPONENTS,
    SECOND,
    SITE,
    SKY,
    SOURCES,
    Inputs,
    Margin,
)
from satvis_runtime.search.sieve.setting import Setting
from satvis_runtime.search.sieve.tolerances import LONGEST_DELAY
from satvis_runtime.search.tracks import Tracks, aligned_empty

POSITION = [0, 1, 2]


class Surroundings:
    def __init__(self, setting: Setting, tracks: Tracks, members: Ints) -> None:
        self.setting, self.tracks, self.members = setting, tracks, members
        self._nodes_s = tracks.edges_s[:-1, None] + np.diff(tracks.edges_s)[:, None] * basis.NODES
        shape = len(tracks.edges_s) - 1, MOST_COMPONENTS, basis.NODE_COUNT
        self.sky: Doubles = aligned_empty(shape, np.float64)
        for number, name in enumerate(SKY_SMOOTH_S):
            if name in setting.needs:
                self.sky[:, 3 * number : 3 * number + 3] = self._sky_nodes(name)
        whole = np.arange(tracks.first_piece.size).reshape(tracks.first_piece.shape)
        self.is_whole: Bools = (tracks.piece_count == 1) & (tracks.first_piece == whole)
        # A polynomial does not carry on past a joint in the motion, or the end of its data.
        self.is_jointed: Bools = np.isin(
            members, [*setting.fleet.knots_s, *setting.fleet.coverage_s]
        )
        is_site = np.isin(members, setting.fleet.sites.members) & setting.is_ground
        self.site_place = np.where(is_site, np.cumsum(is_site) - 1, -1).astype(np.int32)
        self.site_count = int(is_site.sum())
        self._site_table = self._site_nodes(members[is_site]) if setting.needs_sites else self.sky

    def table(self, source: int) -> Doubles:
        """(rows, components, nodes). The rows of sites run by segment, and then by place."""
        if source == SITE:
            return self._site_table
        return self.sky if source >= SKY else self.tracks.pieces

    def _site_nodes(self, sites: Ints) -> Doubles:
        times_s = np.broadcast_to(self._nodes_s.reshape(-1, 1), (self._nodes_s.size, len(sites)))
        values = self.setting.at_sites(sites, times_s).reshape(-1, *self._nodes_s.shape, len(sites))
        by_row = np.ascontiguousarray(values.transpose(1, 3, 0, 2), dtype=np.float64)
        return by_row.reshape(-1, *by_row.shape[2:])

    def _sky_nodes(self, name: str) -> Floats:
        edges_s, nodes_s = self.tracks.edges_s, self._nodes_s
        count = math.ceil((edges_s[-1] - edges_s[0]) / SKY_SMOOTH_S[name])
        panel = np.arange(len(nodes_s)) * count // len(nodes_s)
        bounds_s = edges_s[np.searchsorted(panel, np.arange(count + 1))]
        start_s, length_s = bounds_s[:-1, None], np.diff(bounds_s)[:, None]
        times_s = (start_s + length_s * basis.NODES).ravel()
        values = sky_vector(name, self.setting.fleet, self.setting.span, times_s).reshape(
            3, count, -1
        )
        weights = basis.interpolation_weights((nodes_s - start_s[panel]) / length_s[panel])
        nodes: Floats = np.einsum("ctk,tnk->tcn", values[:, panel], weights)
        return nodes


class Feed(NamedTuple):
    """A margin, and how it is fed from the pairs of one search."""

    margin: Margin
    around: Surroundings
    site_is_second: bool

    @property
    def late_sources(self) -> set[int]:
        """Those that are taken on arrival."""
        late = {SECOND, LATE_SKY, SITE} if self.site_is_second else {SECOND, LATE_SKY}
        return late & self.margin.sources if self.around.setting.criteria.light_time else set()

    def components(self, source: int) -> list[int]:
        needed = POSITION if source in (FIRST, SECOND) and self.late_sources else []
        return sorted({*needed, *self.margin.components(source)})


class Sampler:
    """The inputs of a margin within some cells, whose `a` is the first end."""

    def __init__(self, feed: Feed, cells: Cells, first: Ints, second: Ints) -> None:
        self._feed, self._first, self._second = feed, first, second
        tracks = feed.around.tracks
        self._site = second if feed.site_is_second else first
        self._curves: dict[int, Curves] = {}
        for source in filter(feed.components, SOURCES):
            if source in (FIRST, SECOND):
                row = cells.piece_a if source == FIRST else cells.piece_b
                bounds_s = tracks.piece_bounds_s[row].T
            else:
                row, bounds_s = cells.segment, tracks.edges_s[[cells.segment, cells.segment + 1]]
            if source == SITE:
                row = row * feed.around.site_count + feed.around.site_place[self._site]
            values = feed.around.table(source)[row[:, None], feed.components(source)]
            self._curves[source] = Curves.of(values, *bounds_s)

    def inputs(self, cell: Ints, start_s: Floats, offsets_s: Floats) -> tuple[Inputs, Bools]:
        """Each is (offsets, cells). Also whether the receiver has data at each."""
        feed, late = self._feed, self._feed.late_sources
        curves = {source: curve.take(cell) for source, curve in self._curves.items()}
        values = {one: curves[one].at(start_s, offsets_s) for one in curves if one not in late}
        covered = np.ones(offsets_s.shape, dtype=bool)
        if late:
            delay_s: Floats = np.zeros(offsets_s.shape)
            for _ in range(2):
                reached_km = curves[SECOND].at(start_s, offsets_s + delay_s)
                with np.errstate(all="ignore"):  # far beyond its piece, which is mended below
                    delay_s = light_time(range_km(values[FIRST], reached_km))
                delay_s = np.fmin(delay_s, curves[SECOND].length_s)
            values |= {one: curves[one].at(start_s, offsets_s + delay_s) for one in late}
            far = np.flatnonzero(self._is_far(cell, curves[SECOND], start_s + offsets_s, delay_s))
            if len(far):
                covered[:, far] = self._mend(values, far, cell[far], (start_s + offsets_s)[:, far])
        inputs = {one: dict(zip(feed.components(one), values[one], strict=True)) for one in values}
        return inputs, covered

    def _is_far(self, cell: Ints, receiver: Curves, sent_s: Floats, delay_s: Floats) -> Bools:
        """Whether the signal arrives too late for the receiver's polynomial to be carried on."""
        beyond = (sent_s + delay_s).max(axis=0) > receiver.middle_s + receiver.length_s / 2
        too_long = delay_s.max(axis=0) > LONGEST_DELAY * receiver.length_s
        far: Bools = too_long | (beyond & self._feed.around.is_jointed[self._second[cell]])
        return far

    def _mend(self, values: dict[int, Floats], far: Ints, cell: Ints, sent_s: Floats) -> Bools:
        feed, around = self._feed, self._feed.around
        receivers = around.members[self._second[cell]]
        delay_s, states = around.setting.arrivals.of(receivers, sent_s, values[FIRST][..., far])
        for source in feed.late_sources:
            if source == SECOND:
                values[source][..., far] = states[feed.components(source)]
            elif delay_s.max() <= LONGEST_DELAY * self._curves[source].length_s[0]:
                values[source][..., far] = self._curves[source].take(cell).at(sent_s, delay_s)
            else:
                own = around.setting.afresh(source, feed.margin, receivers, sent_s + delay_s)
                values[source][..., far] = [own[one] for one in feed.components(source)]
        covered: Bools = ~np.isnan(states[0])
        return covered
