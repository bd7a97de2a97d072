"""A search for windows, checked and ready to run here or on a cluster."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from satvis_kernels.numpy_kernels.dispatch import SCREENS
from satvis_runtime.basics.errors import notify
from satvis_runtime.basics.timescales import parse_duration
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs import options as checks
from satvis_runtime.jobs.scene import Scene, model_name
from satvis_runtime.jobs.selection import distinct, pattern_pairs, select_pairs
from satvis_runtime.motion.fleet import body_of
from satvis_runtime.output.table import Decimals, Table
from satvis_runtime.search.criteria import Criteria
from satvis_runtime.search.engine import Batch, Search
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.numba_sweep import loading
from satvis_runtime.search.peaks import PEAK_SIGNS
from satvis_runtime.search.plan import SECTOR_PAIRS, Block, sectors
from satvis_runtime.search.threads import core_count, mapper

T = TypeVar("T")

_DAY_S = 86400
_TICK_S = 1e-6  # of the times that are written
# Sizes in pair-days. NumPy searches about this many while the compiled code would load. Whether
# it is on disk plays no part, or the same command could round a microsecond differently next time.
_WORTH_COMPILING = 20_000
_UNSCREENED_COST = 10
_WORTH_THREADS = 500
_PAIRS_PER_FIT = 100  # searching this many takes as long as fitting one satellite


@dataclass(frozen=True)
class WindowJob:
    scene: Scene
    blocks: list[Block]
    search: Search
    threads: int
    settings: dict[str, Any]
    client: Any = None
    progress: bool = False

    @property
    def pair_count(self) -> int:
        return sum(block.pair_count for block in self.blocks)

    @property
    def pair_days(self) -> float:
        return self.pair_count * self.scene.span.duration_s / _DAY_S

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"client": None}

    def run(self, finish: Callable[[Batch], T], most_pairs: int | None = None) -> Iterator[T]:
        """Search, and yield what `finish` makes of each batch, in an order that never varies."""
        if self.client is not None:
            from satvis_runtime.jobs.cluster import gather_batches

            yield from map(finish, gather_batches(self))
            return
        rough: set[int] = set()
        yield from self.run_here(finish, most_pairs or SECTOR_PAIRS, rough)
        self.tell_of_rough_motion(rough)

    def run_here(
        self, finish: Callable[[Batch], T], most_pairs: int, rough: set[int]
    ) -> Iterator[T]:
        """Satellites that move too roughly for the promise are added to `rough`."""
        if self.search.backend == "numba":
            loading.compiled_functions(announce=self.progress)
        fitter = self.search.fitter(self.scene.fleet)

        def counted(batch: Batch) -> tuple[float, T]:
            return batch.pair_seconds, finish(batch)

        with self.progress_bar() as advance, mapper(self.threads) as run_all:
            for sector in sectors(self.blocks, most_pairs):
                for pair_seconds, result in self.search.run(fitter, sector, run_all, counted):
                    advance(pair_seconds)
                    yield result
        rough |= fitter.rough_members

    def tell_of_rough_motion(self, members: set[int]) -> None:
        if members:
            labels = [label(self.scene.satellites[member]) for member in sorted(members)]
            notify(
                "some positions are too noisy to follow to 0.1 m, so the shallowest windows of "
                f"these may be lost: {some_of(labels)}."
            )

    @contextmanager
    def progress_bar(self) -> Iterator[Callable[[float], object]]:
        """Yields a function that takes the pair-seconds just done."""
        if not self.progress or self.pair_days < _WORTH_THREADS:
            yield lambda _: None
            return
        from tqdm import tqdm

        layout = "{percentage:3.0f}% |{bar}| {elapsed}, {remaining} to go"
        total = self.pair_days * _DAY_S * (1 + 1e-9)  # rounding must not take it past the end
        with tqdm(total=total, bar_format=layout, delay=1, leave=False, file=sys.stderr) as bar:
            yield bar.update

    def table(self, windows: Fragments) -> Table:
        a, b, start_s, stop_s, peaks = windows
        start, stop = self.scene.times(start_s), self.scene.times(stop_s)
        table = self.scene.labelled_pairs(a, b)
        table |= {
            "start": start,
            "stop": stop,
            "duration_s": Decimals((stop.tai_us - start.tai_us) / 1e6, 6),
            "start_clipped": self.scene.clipped(a, b, start_s, is_stop=False),
            "stop_clipped": self.scene.clipped(a, b, stop_s, is_stop=True),
        }
        if self.search.details:
            for (name, sign), values in zip(PEAK_SIGNS.items(), peaks.T, strict=True):
                table[name] = Decimals(sign * values, 6)
        return table


def prepare(satellites: Iterable[Satellite], options: Mapping[str, Any]) -> WindowJob:
    checks.refuse_unknown(options, checks.WindowOptions)
    model = model_name(options.get("model"))
    criteria = checks.criteria_of(options, body_of(model))
    backend = checks.chosen(options, "backend", checks.BACKENDS)
    threads = options.get("threads")
    threads = core_count() if threads is None else checks.whole_number(threads, "threads", 1, 1024)
    min_duration_s = parse_duration(options.get("min_duration") or 0)

    everyone = distinct(satellites)
    between = pattern_pairs(options.get("between"))
    paired, blocks = select_pairs(everyone, between)
    start_ns = checks.start_of(everyone, options.get("start"))
    span = checks.span_of(start_ns, options.get("stop"), options.get("duration"), instant=False)
    scene = Scene(paired, model, span)

    days, pair_count = span.duration_s / _DAY_S, sum(block.pair_count for block in blocks)
    if backend == "auto":
        backend = _faster_backend(pair_count * days, criteria)
    if (pair_count + _PAIRS_PER_FIT * len(paired)) * days < _WORTH_THREADS:
        threads = 1
    details = bool(options.get("details"))
    shortest_s = max(min_duration_s, 2 * _TICK_S) - _TICK_S / 2
    search = Search(span, criteria, shortest_s, details, backend)
    settings = scene.settings() | link_settings(options, between)
    settings |= {"pairs": pair_count, "min_duration_s": min_duration_s, "backend": backend}
    client, progress = options.get("client"), bool(options.get("progress"))
    return WindowJob(scene, blocks, search, threads, settings, client, progress)


def link_settings(options: Mapping[str, Any], between: list[tuple[str, str]]) -> dict[str, Any]:
    """The link options as they took effect, fit for JSON."""
    limits = ("min_range_km", "max_range_km", "sun_exclusion_deg", "max_slew_deg_s")
    return {
        "between": between or None,
        "earth": checks.chosen(options, "earth", checks.EARTHS),
        "grazing_km": float(options.get("grazing_km") or 0),
        "criterion": checks.chosen(options, "criterion", checks.CRITERIA),
    } | {name: None if options.get(name) is None else float(options[name]) for name in limits}


def earlier_first(windows: Fragments) -> Fragments:
    """The search puts the longer side of a selection second; users get the input's order."""
    a, b = windows[:2]
    return windows._replace(a=np.minimum(a, b), b=np.maximum(a, b)) if (a > b).any() else windows


def _faster_backend(pair_days: float, criteria: Criteria) -> str:
    if any(condition.name not in SCREENS for condition in criteria.conditions):
        pair_days *= _UNSCREENED_COST
    is_worth_it = pair_days >= _WORTH_COMPILING and loading.is_installed()
    return "numba" if is_worth_it or loading.is_loaded() else "numpy"
