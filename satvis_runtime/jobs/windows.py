"""Line-of-sight windows: all at once, or streamed in batches."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple, Self, TypedDict, TypeVar, Unpack

from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import WindowOptions
from satvis_runtime.jobs.rows import Column, Rows
from satvis_runtime.jobs.statistics import TALLIED_PAIRS, PairStatistics, tally
from satvis_runtime.jobs.window_job import WindowJob, earlier_first, prepare
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName
from satvis_runtime.search.engine import Batch
from satvis_runtime.search.fragments import Fragments

T = TypeVar("T")

WINDOW_FORMATS = (*formats.TABLE_FORMATS, "ion", "czml")
_SORTED_PAIR_DAYS = 100_000  # up to here, a stream is gathered and put in order


class Window(NamedTuple):
    id_a: str
    name_a: str
    id_b: str
    name_b: str
    start: datetime
    stop: datetime
    duration_s: float
    start_clipped: bool
    stop_clipped: bool
    min_range_km: float | None = None
    max_range_km: float | None = None
    max_range_rate_km_s: float | None = None
    min_ray_height_km: float | None = None

    @property
    def duration(self) -> timedelta:
        return timedelta(seconds=self.duration_s)


class Summary(TypedDict):
    satellites: int
    pairs: int
    windows: int
    visible_s: float


class ExportOptions(TypedDict, total=False):
    ion_nodes: Mapping[str, int] | None
    ion_first_node: int | None
    ion_rate_bytes_s: int | None


class Windows(Rows[Window]):
    """Windows as columns. `start_s` and `stop_s` are SI seconds from the start of the span."""

    _row = Window
    _kind = "windows"

    id_a, name_a, id_b, name_b = Column(), Column(), Column(), Column()
    start, stop, duration_s = Column(), Column(), Column()
    start_clipped, stop_clipped = Column(), Column()
    min_range_km, max_range_km = Column(), Column()
    max_range_rate_km_s, min_ray_height_km = Column(), Column()

    def __init__(self, job: WindowJob, fragments: Fragments) -> None:
        super().__init__(job.table(fragments), job.settings)
        self._job = job
        self._fragments = fragments
        self.start_s: Floats = fragments.start_s
        self.stop_s: Floats = fragments.stop_s

    def summary(self) -> Summary:
        return _Held(self).summary()

    def pair_statistics(self) -> PairStatistics:
        return _Held(self).pair_statistics()

    def write(
        self, path: PathName | None, format: str | None = None, **options: Unpack[ExportOptions]
    ) -> None:
        """Write table, csv, json, parquet, ion or czml: by default, as the extension says."""
        _Held(self).write(path, format, **options)

    def _taken(self, some: slice | Bools) -> Self:
        return type(self)(self._job, self._fragments.take(some))


class WindowStream:
    """A search that has yet to run. Each use runs it, and holds only a few batches at a time."""

    def __init__(self, job: WindowJob) -> None:
        self._job = job
        self._watcher: Callable[[Fragments], object] | None = None

    def __iter__(self) -> Iterator[Windows]:
        return filter(len, self._map(lambda found: Windows(self._job, found)))

    def summary(self) -> Summary:
        job = self._job
        if job.client is not None and self._watcher is None:
            from satvis_runtime.jobs.cluster import gather_totals

            parts = list(gather_totals(job))
        else:
            parts = list(self._batches(lambda batch: batch.windows.totals()))
        return Summary(
            satellites=len(job.scene.satellites),
            pairs=job.pair_count,
            windows=sum(count for count, _ in parts),
            visible_s=round(sum(visible_s for _, visible_s in parts), 6),
        )

    def pair_statistics(self) -> PairStatistics:
        table = formats.joined(list(self._statistics()))
        return PairStatistics(table, self._job.settings)

    def write(
        self, path: PathName | None, format: str | None = None, **options: Unpack[ExportOptions]
    ) -> None:
        """As `Windows.write`. On a cluster, Parquet is a folder that the workers write."""
        from satvis_runtime.jobs.exports import write_windows

        write_windows(self, path, formats.choose(path, format, WINDOW_FORMATS), options)

    def _batches(self, finish: Callable[[Batch], T], **limits: int) -> Iterator[T]:
        if self._watcher is None:
            yield from self._job.run(finish, **limits)
            return
        for batch, result in self._job.run(lambda batch: (batch, finish(batch)), **limits):
            self._watcher(earlier_first(batch.windows))
            yield result

    def _map(self, finish: Callable[[Fragments], T]) -> Iterator[T]:
        """At least one batch, which may be empty, in the order that users get."""
        if self._job.pair_days <= _SORTED_PAIR_DAYS:
            return map(finish, self._gathered().in_parts(formats.PART_ROWS))
        return self._batches(lambda batch: finish(earlier_first(batch.windows)))

    def _gathered(self) -> Fragments:
        parts = list(self._batches(lambda batch: earlier_first(batch.windows)))
        return Fragments.concatenate(parts).sorted()

    def _statistics(self) -> Iterator[formats.Table]:
        job = self._job
        if job.pair_days <= _SORTED_PAIR_DAYS:
            return tally(job.scene, [Batch(self._gathered(), tuple(job.blocks), True, 0.0)])
        return tally(job.scene, self._batches(lambda batch: batch, most_pairs=TALLIED_PAIRS))


class _Held(WindowStream):
    """Windows already found, going out the way that a stream does."""

    def __init__(self, windows: Windows) -> None:
        super().__init__(replace(windows._job, client=None))
        self._fragments = windows._fragments

    def _batches(self, finish: Callable[[Batch], T], **limits: int) -> Iterator[T]:
        pairs, total = tuple(self._job.blocks), 0
        for part in self._fragments.in_parts(formats.PART_ROWS):
            total += len(part.a)
            yield finish(Batch(part, pairs, total == len(self._fragments.a), 0.0))


def find_windows(satellites: Iterable[Satellite], **options: Unpack[WindowOptions]) -> Windows:
    """Every window of every pair, by pair and then by time.

    The options are those of `satvis windows`, with underscores: `start`, `duration` or `stop`,
    `between`, `model`, `earth`, `grazing_km`, `criterion`, `min_range_km`, `max_range_km`,
    `sun_exclusion_deg`, `max_slew_deg_s`, `min_duration`, `details`, `backend` and `threads`.
    `client` takes a Dask client, and `progress=True` shows a bar.
    """
    stream = stream_windows(satellites, **options)
    return Windows(stream._job, stream._gathered())


def stream_windows(
    satellites: Iterable[Satellite], **options: Unpack[WindowOptions]
) -> WindowStream:
    """The search of `find_windows`, in bounded memory: iterate over it, write it or sum it up."""
    return WindowStream(prepare(satellites, options))
