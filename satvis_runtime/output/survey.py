"""What a result is about, and its windows, as the plain data that every output takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.patterns import Finder
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output.table import Decimals, Labels, Table, Text, Times, joined, take_rows
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Block

FLAGS = ("start_clipped", "stop_clipped")
LINK = "link"  # the column that names each window's rule


class Kind(NamedTuple):
    """Pairs that share their criteria. On the ground, the rows of each block are sites."""

    blocks: list[Block]
    criteria: Criteria
    min_elevation_deg: float | None  # None in space
    link: int | None = None  # the place of its rule


@dataclass(frozen=True)
class Survey:
    """Which objects and pairs were looked at, and when. Rows refer to objects by their place."""

    ids: Labels
    names: Labels
    span: Span
    settings: dict[str, Any]
    pairs: Sequence[Block] = ()  # each once, in view or not
    pairs_by_link: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # under rules
    scene: Scene | None = None  # saved windows have no orbits
    kinds: Sequence[Kind] = ()  # with the scene: the limits, for the pictures
    doubt: str = ""  # what a file left unsaid of its span or its pairs

    @classmethod
    def of(cls, scene: Scene, settings: Mapping[str, Any], **more: Any) -> "Survey":
        ids = Labels([satellite.id for satellite in scene.satellites])
        names = Labels([satellite.name for satellite in scene.satellites])
        return cls(ids, names, scene.span, {**scene.settings(), **settings}, scene=scene, **more)

    @property
    def count(self) -> int:
        return len(self.ids.texts)

    @property
    def pair_count(self) -> int:
        return sum(block.pair_count for block in self.pairs)

    def orbits_for(self, purpose: str) -> Scene:
        if self.scene is None:
            raise SatvisError(
                f"{purpose} needs the orbits, which windows lack once they are saved, or combined "
                "across spans or catalogues. Make it from the search itself: 'satvis windows', "
                "or find_windows."
            )
        return self.scene

    @cached_property
    def on_ground(self) -> Bools:
        """Which objects are known to be sites."""
        sites = np.zeros(self.count, dtype=bool)
        if self.scene is not None:
            sites[self.scene.fleet.sites.members] = True
        return sites

    def finder(self) -> Finder:
        satellites = () if self.scene is None else self.scene.satellites
        return Finder(self.ids.texts, self.names.texts, satellites)

    def labelled(self, members: Ints, suffix: str = "") -> Table:
        return {f"id{suffix}": Text(self.ids, members), f"name{suffix}": Text(self.names, members)}

    def labelled_pairs(self, a: Ints, b: Ints) -> Table:
        return self.labelled(a, "_a") | self.labelled(b, "_b")

    def link_column(self, link: int | None, count: int) -> Table:
        if link is None:
            return {}
        return {LINK: Text(self._link_names, np.full(count, link, dtype=np.int32))}

    @cached_property
    def _link_names(self) -> Labels:
        return Labels(list(self.pairs_by_link))

    def times(self, times_s: Floats) -> Times:
        scaled = times_s * 1e6
        tai_us = np.rint(scaled, out=scaled).astype(np.int64)
        tai_us += self.span.start_ns // 1000
        return Times(tai_us)

    def table(self, intervals: "Intervals") -> Table:
        a, b, start_s, stop_s = intervals.fragments[:4]
        start, stop = self.times(start_s), self.times(stop_s)
        duration_s = Decimals((stop.tai_us - start.tai_us) / 1e6, 6)
        edges: Table = {"start": start, "stop": stop, "duration_s": duration_s}
        return self.labelled_pairs(a, b) | edges | intervals.columns


class Intervals(NamedTuple):
    """Windows, the earlier object of each pair first, with the flags and any further columns."""

    fragments: Fragments
    columns: Table

    @classmethod
    def concatenate(cls, parts: Sequence["Intervals"]) -> "Intervals":
        fragments, tables = zip(*parts, strict=True)
        return (
            parts[0] if len(parts) == 1 else cls(Fragments.concatenate(fragments), joined(tables))
        )

    @property
    def size(self) -> int:
        return len(self.fragments.a)

    @property
    def links(self) -> Ints | None:
        column = self.columns.get(LINK)
        return column.members if isinstance(column, Text) else None

    def take(self, chosen: Ints | Bools | slice) -> "Intervals":
        return Intervals(self.fragments.take(chosen), take_rows(self.columns, chosen))

    def in_parts(self, size: int) -> Iterator["Intervals"]:
        """At least one part, if only an empty one."""
        for first in range(0, max(self.size, 1), size):
            yield self.take(slice(first, first + size))

    def order(self, by_link: bool = True) -> Ints | slice:
        """By pair, then by rule, then by time."""
        a, b, start_s = self.fragments[:3]
        keys: Any = a.astype(np.int64) * (int(b.max(initial=0)) + 1) + b
        if by_link and (links := self.links) is not None:
            keys = keys * (int(links.max(initial=0)) + 1) + links
        if _is_in_order(keys, start_s):
            return slice(None)
        bits = len(keys).bit_length()
        if int(keys.max()).bit_length() + bits < 64:
            # Each pair's windows mostly come in order of time, and then this much faster sort does.
            order: Ints = np.sort(keys << bits | np.arange(len(keys))) & (2**bits - 1)
            if _is_in_order(keys[order], start_s[order]):
                return order
        return np.lexsort((start_s, keys))

    def sorted(self) -> "Intervals":
        return self.take(self.order())


def _is_in_order(keys: Ints, start_s: Floats) -> bool:
    steps = np.diff(keys)
    return bool(((steps > 0) | ((steps == 0) & (start_s[1:] >= start_s[:-1]))).all())
