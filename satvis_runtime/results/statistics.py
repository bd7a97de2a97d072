"""For each pair: the number of windows, the share of time in view, and the longest gap."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import Decimals, Table
from satvis_runtime.results.rows import Column, Rows
from satvis_runtime.search.fragments import Fragments, pair_keys
from satvis_runtime.search.plan import Block, ordered_pairs

TALLIED_PAIRS = 16_000_000  # at one time: each takes 44 bytes


class _PairTuple(NamedTuple):
    id_a: str
    name_a: str
    id_b: str
    name_b: str
    windows: int
    visible_s: float
    visible_fraction: float
    longest_gap_s: float


class PairSummary(_PairTuple):
    link: str | None = None


class PairStatistics(Rows[PairSummary]):
    """One row for every pair, in view or not. A gap at either end of the span counts."""

    _row = PairSummary
    _kind = "pair statistics"

    id_a, name_a, id_b, name_b = Column(), Column(), Column(), Column()
    windows = Column()
    visible_s = Column()
    visible_fraction = Column()
    longest_gap_s = Column()
    link = Column("with rules")


def statistics_of(survey: Survey, intervals: Intervals) -> Iterator[Table]:
    """Of windows that are all at hand: one table, or one for each rule."""
    intervals = intervals.sorted()
    links = intervals.links
    for link, blocks in enumerate(survey.pairs_by_link.values() or [survey.pairs]):
        tally = Tally(blocks)
        tally.add(intervals.fragments.take(slice(None) if links is None else links == link))
        yield tally.table(survey, None if links is None else link)


class Tally:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.a, self.b = ordered_pairs(blocks) if blocks else Fragments.none()[:2]
        self.keys = pair_keys(self.a, self.b)
        self.windows = np.zeros(len(self.a), dtype=np.int32)
        self.visible_s, self.longest_gap_s, self.last_stop_s = np.zeros((3, len(self.a)))

    def add(self, windows: Fragments) -> None:
        if not len(windows.a):
            return
        keys = pair_keys(windows.a, windows.b)
        first = np.flatnonzero(np.diff(keys, prepend=-1))
        count = np.diff(first, append=len(keys))
        pair = np.searchsorted(self.keys, keys[first])
        before_s = np.roll(windows.stop_s, 1)
        before_s[first] = self.last_stop_s[pair]
        gaps_s = np.maximum.reduceat(windows.start_s - before_s, first)
        self.windows[pair] += count
        self.visible_s[pair] += np.add.reduceat(windows.stop_s - windows.start_s, first)
        self.longest_gap_s[pair] = np.maximum(self.longest_gap_s[pair], gaps_s)
        self.last_stop_s[pair] = windows.stop_s[first + count - 1]

    def table(self, survey: Survey, link: int | None) -> Table:
        span_s = survey.span.duration_s
        table: Table = survey.labelled_pairs(self.a, self.b) | {
            "windows": self.windows,
            "visible_s": Decimals(self.visible_s, 6),
            "visible_fraction": Decimals(self.visible_s / span_s, 9),
            "longest_gap_s": Decimals(np.maximum(self.longest_gap_s, span_s - self.last_stop_s), 6),
        }
        return table | survey.link_column(link, len(self.a))
