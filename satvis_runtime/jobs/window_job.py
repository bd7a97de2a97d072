"""A search for windows, checked and ready to run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from satvis_runtime.basics.errors import notify
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.jobs.details import cause_columns, detail_columns
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import Table
from satvis_runtime.search.engine import Batch, Search
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Block, sectors
from satvis_runtime.search.threads import mapper

T = TypeVar("T")

DAY_S = 86400
WORTH_THREADS = 500  # pair-days


class Part(NamedTuple):
    """Pairs that share their criteria."""

    search: Search
    blocks: list[Block]
    link: int | None = None  # the place of its rule
    detail_names: tuple[str, ...] = ()  # of all the job's parts
    causes: tuple[str, ...] = ()  # likewise

    @property
    def pair_count(self) -> int:
        return sum(block.pair_count for block in self.blocks)


class Remarks(NamedTuple):
    rough_members: set[int]  # those that move too roughly for the promise
    notices: set[str]


@dataclass(frozen=True)
class WindowJob:
    survey: Survey
    scene: Scene
    parts: list[Part]
    threads: int
    client: Any = None
    progress: bool = False

    @property
    def pair_days(self) -> float:
        return sum(part.pair_count for part in self.parts) * self.scene.span.duration_s / DAY_S

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"client": None}

    def run(self, finish: Callable[[Part, Batch], T], most_pairs: int | None = None) -> Iterator[T]:
        """Search, and yield what `finish` makes of each batch, in an order that never varies."""
        remarks = Remarks(set(), set())
        yield from self.run_quietly(finish, remarks, most_pairs)
        self.tell(remarks)

    def run_quietly(
        self, finish: Callable[[Part, Batch], T], remarks: Remarks, most_pairs: int | None = None
    ) -> Iterator[T]:
        """What the user should be told is added to `remarks`."""

        def counted(part: Part, batch: Batch) -> tuple[float, T]:
            return batch.pair_seconds, finish(part, batch)

        with self.progress_bar() as advance, mapper(self.threads) as run_all:
            for part in self.parts:
                fitter, own = part.search.fitter(self.scene.fleet), partial(counted, part)
                for sector in sectors(part.blocks, most_pairs or part.search.sector_pairs):
                    for pair_seconds, result in part.search.run(fitter, sector, run_all, own):
                        advance(pair_seconds)
                        yield result
                remarks.rough_members.update(fitter.rough_members)
                remarks.notices.update(fitter.notices)

    def tell(self, remarks: Remarks) -> None:
        for notice in sorted(remarks.notices):
            notify(notice)
        if members := remarks.rough_members:
            labels = [label(self.scene.satellites[member]) for member in sorted(members)]
            notify(
                "some positions are too noisy to follow to 0.1 m, so the shallowest windows of "
                f"these may be lost: {some_of(labels)}."
            )

    @contextmanager
    def progress_bar(self) -> Iterator[Callable[[float], object]]:
        """Yields a function that takes the pair-seconds just done."""
        if not self.progress or self.pair_days < WORTH_THREADS:
            yield lambda _: None
            return
        from tqdm import tqdm

        layout = "{percentage:3.0f}% |{bar}| {elapsed}, {remaining} to go"
        total = self.pair_days * DAY_S * (1 + 1e-9)  # rounding must not take it past the end
        with tqdm(total=total, bar_format=layout, delay=1, leave=False, file=sys.stderr) as bar:
            yield bar.update

    def intervals(self, part: Part, batch: Batch) -> Intervals:
        a, b, start_s, stop_s = earlier_first(batch.windows)[:4]
        columns: Table = {
            "start_clipped": self.scene.clipped(a, b, start_s, is_stop=False),
            "stop_clipped": self.scene.clipped(a, b, stop_s, is_stop=True),
        }
        if part.search.details:
            columns |= detail_columns(self.survey, part.search, batch.windows, part.detail_names)
            columns |= cause_columns(part.search, batch.windows, part.causes, columns)
        columns |= self.survey.link_column(part.link, len(a))
        return Intervals(Fragments.of(a, b, start_s, stop_s), columns)


def earlier_first(windows: Fragments) -> Fragments:
    """The search puts the longer side of a selection second; users get the input's order."""
    a, b = windows[:2]
    return windows._replace(a=np.minimum(a, b), b=np.maximum(a, b)) if (a > b).any() else windows
