"""Divides a job so that memory stays bounded, however many pairs and days it has.

Pairs are grouped into sectors, which share nothing. A sector's satellites are fitted one chunk of
time after another, and each chunk is searched in strips of pairs, one strip to a thread. None of
this depends on the back end or on the number of threads, so neither does the order of the rows.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.search.fragments import pair_keys
from satvis_runtime.search.tolerances import PANEL_SEGMENTS, SEGMENT_S

STRIP_ROWS = 64
# A sector remembers 16 bytes for each open window between chunks. Smaller sectors would save
# memory, but each satellite is fitted once for every sector that it is in.
SECTOR_PAIRS = 60_000_000
# Within so short a range few windows are open, and a catalogue can be one sector.
SPARSE_RANGE_KM, SPARSE_SECTOR_PAIRS = 200.0, 2_000_000_000
_SECTOR_SATELLITES = 16_384
_CHUNK_PIECES = 440_000  # satellites × segments fitted at a time, 530 bytes each
_CHUNK_SEGMENTS = 2400


class Block(NamedTuple):
    """Each of `rows` paired with each of `columns` (if triangular, each later one). Both ascend."""

    rows: Ints
    columns: Ints
    triangular: bool

    @property
    def pair_count(self) -> int:
        return len(self.rows) * len(self.columns) - int(self.first_partners().sum())

    def first_partners(self) -> Ints:
        """For each row, the place in `columns` from which on it is paired."""
        if self.triangular:
            return np.searchsorted(self.columns, self.rows, side="right")
        return np.zeros(len(self.rows), dtype=np.intp)

    def holds(self, one: int, two: int) -> bool:
        sides = self.rows, self.columns
        return one != two and any(
            one in own and two in other for own, other in (sides, sides[::-1])
        )

    def pairs(self) -> tuple[Ints, Ints]:
        paired = np.arange(len(self.columns)) >= self.first_partners()[:, None]
        row, column = np.nonzero(paired)
        return self.rows[row], self.columns[column]


@dataclass(frozen=True)
class Sector:
    members: Ints  # ascending indices of its satellites
    blocks: list[Block]

    def strips(self) -> list[Block]:
        """Its pairs, a few rows at a time, as indices into `members`."""
        return strips_of(self.own_blocks())

    def own_blocks(self) -> list[Block]:
        """Its blocks, as indices into `members`."""
        place = self.members.searchsorted
        return [
            Block(place(rows).astype(np.int32), place(columns).astype(np.int32), triangular)
            for rows, columns, triangular in self.blocks
        ]

    def chunks(self, duration_s: float) -> list[Floats]:
        """The edges of the segments in each chunk of time."""
        segments = math.ceil(duration_s / SEGMENT_S)
        edges_s = np.linspace(0.0, duration_s, segments + 1)
        most = min(_CHUNK_SEGMENTS, _CHUNK_PIECES // len(self.members))
        size = PANEL_SEGMENTS * math.ceil(segments / math.ceil(segments / most) / PANEL_SEGMENTS)
        return [edges_s[first : first + size + 1] for first in range(0, segments, size)]


def strips_of(blocks: Sequence[Block]) -> list[Block]:
    strips = []
    for rows, columns, triangular in blocks:
        paired = rows[:-1] if triangular else rows
        for first in range(0, len(paired), STRIP_ROWS):
            partners = columns[first + 1 :] if triangular else columns
            strips.append(Block(paired[first : first + STRIP_ROWS], partners, triangular))
    return strips


def ordered_pairs(blocks: Sequence[Block]) -> tuple[Ints, Ints]:
    """Every pair, the earlier satellite first, in order."""
    one, two = map(np.concatenate, zip(*(block.pairs() for block in blocks), strict=True))
    a, b = np.minimum(one, two), np.maximum(one, two)
    order = np.argsort(pair_keys(a, b), kind="stable")
    return a[order], b[order]


def all_pairs(count: int) -> list[Block]:
    everyone = np.arange(count, dtype=np.int32)
    return [Block(everyone, everyone, triangular=True)]


def pairs_between(groups: Sequence[tuple[Ints, Ints]]) -> list[Block]:
    """Blocks that hold, once each, the pairs with one satellite from either side of a group."""
    sides_of: dict[int, list[int]] = defaultdict(list)
    for number, side in enumerate(side for group in groups for side in group):
        for satellite in side.tolist():
            sides_of[satellite].append(number)
    # Satellites that are on the same sides have the same partners.
    kinds: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for satellite in sorted(sides_of):
        kinds[tuple(sides_of[satellite])].append(satellite)
    members = [np.array(kind, dtype=np.int32) for kind in kinds.values()]
    kinds_on: dict[int, set[int]] = defaultdict(set)
    for kind, sides in enumerate(kinds):
        for number in sides:
            kinds_on[number].add(kind)

    blocks = []
    for kind, sides in enumerate(kinds):
        partners = set().union(*(kinds_on[number ^ 1] for number in sides))
        if kind in partners and len(members[kind]) > 1:
            blocks.append(Block(members[kind], members[kind], triangular=True))
        if later := [members[partner] for partner in partners if partner > kind]:
            # The search is vectorised across columns, so they get the longer side.
            rows, columns = sorted([members[kind], np.sort(np.concatenate(later))], key=len)
            blocks.append(Block(rows, columns, triangular=False))
    return blocks


def sectors(blocks: Sequence[Block], most_pairs: int) -> Iterator[Sector]:
    """Split large blocks, and gather small ones so that they share their fits."""
    gathered: list[Block] = []
    members: set[int] = set()
    pair_count = 0
    for block in (part for whole in blocks for part in _split(whole, most_pairs)):
        own = {*block.rows.tolist(), *block.columns.tolist()}
        crowded = len(members) + len(own - members) > _SECTOR_SATELLITES
        if gathered and (crowded or pair_count + block.pair_count > most_pairs):
            yield Sector(np.array(sorted(members), dtype=np.int32), gathered)
            gathered, members, pair_count = [], set(), 0
        gathered.append(block)
        members |= own
        pair_count += block.pair_count
    if gathered:
        yield Sector(np.array(sorted(members), dtype=np.int32), gathered)


def _split(block: Block, most_pairs: int) -> Iterator[Block]:
    side = math.isqrt(most_pairs)
    if block.triangular:
        if block.pair_count <= most_pairs:
            yield block
            return
        groups = _groups(block.rows, side)
        yield from (Block(group, group, triangular=True) for group in groups)
        yield from (Block(*two, triangular=False) for two in combinations(groups, 2))
    else:
        rows = _groups(block.rows, side)
        columns = _groups(block.columns, min(most_pairs // len(rows[0]), _SECTOR_SATELLITES // 2))
        yield from (Block(*two, triangular=False) for two in product(rows, columns))


def _groups(indices: Ints, most: int) -> list[Ints]:
    return np.array_split(indices, math.ceil(len(indices) / most))
