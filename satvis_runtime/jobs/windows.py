"""Searches for line-of-sight windows: all at once, or streamed in batches."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar, Unpack

from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import WindowOptions
from satvis_runtime.jobs.preparing import prepare
from satvis_runtime.jobs.window_job import Part, WindowJob, earlier_first
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.exports import ExportOptions, check_export_options
from satvis_runtime.output.survey import Intervals
from satvis_runtime.output.table import Table
from satvis_runtime.results.statistics import TALLIED_PAIRS, Tally, statistics_of
from satvis_runtime.results.windows import Windows, WindowSource
from satvis_runtime.search.engine import Batch
from satvis_runtime.search.fragments import Fragments

T = TypeVar("T")

_SORTED_PAIR_DAYS = 100_000  # up to here, a stream is gathered and put in order


class WindowStream(WindowSource):
    """A search that has yet to run. Each use runs it, and holds only a few batches at a time."""

    def __init__(self, job: WindowJob) -> None:
        self._job = job
        self._survey = job.survey
        self._watcher: Callable[[Fragments], object] | None = None  # sees every batch go by

    def __iter__(self) -> Iterator[Windows]:
        return filter(len, self._map(lambda found: Windows(self._survey, found)))

    def write(
        self, path: PathName | None, format: str | None = None, **options: Unpack[ExportOptions]
    ) -> None:
        """As `Windows.write`. On a cluster, Parquet is a folder that the workers write."""
        format = formats.choose(path, format, formats.WINDOW_FORMATS)
        if format == "parquet" and self._job.client is not None and path is not None:
            from satvis_runtime.jobs.cluster import write_data_set

            check_export_options(options, format)
            write_data_set(self._job, path)
        else:
            super().write(path, format, **options)

    def _batches(
        self, finish: Callable[[Part, Batch], T], most_pairs: int | None = None
    ) -> Iterator[T]:
        def seen(part: Part, batch: Batch) -> tuple[Fragments | None, T]:
            return self._watcher and batch.windows, finish(part, batch)

        if self._job.client is None:
            results = self._job.run(seen, most_pairs)
        else:
            from satvis_runtime.jobs.cluster import gather_batches

            results = (seen(*found) for found in gather_batches(self._job))
        for windows, result in results:
            if self._watcher and windows:
                self._watcher(earlier_first(windows))
            yield result

    def _map(self, finish: Callable[[Intervals], T]) -> Iterator[T]:
        job = self._job
        if job.pair_days <= _SORTED_PAIR_DAYS:
            return map(finish, self._gathered().in_parts(formats.PART_ROWS))
        return self._batches(lambda part, batch: finish(job.intervals(part, batch)))

    def _gathered(self) -> Intervals:
        return Intervals.concatenate(list(self._batches(self._job.intervals))).sorted()

    def _totals(self) -> Iterable[tuple[int, float]]:
        if self._job.client is not None and self._watcher is None:
            from satvis_runtime.jobs.cluster import gather_totals

            return gather_totals(self._job)
        return self._batches(lambda _, batch: batch.windows.totals())

    def _statistics(self) -> Iterator[Table]:
        """Each group of pairs comes out once its last batch is in."""
        if self._job.pair_days <= _SORTED_PAIR_DAYS:
            yield from statistics_of(self._survey, self._gathered())
            return
        tallies: dict[int, Tally] = {}
        for part, batch in self._batches(lambda *found: found, TALLIED_PAIRS):
            group = id(batch.pairs)
            if group not in tallies:
                tallies[group] = Tally(batch.pairs)
            tallies[group].add(earlier_first(batch.windows))
            if batch.last:
                yield tallies.pop(group).table(self._survey, part.link)


def find_windows(satellites: Iterable[Satellite], **options: Unpack[WindowOptions]) -> Windows:
    """Every window of every pair, by pair and then by time.

    The options are those of `satvis windows`, with underscores: `start`, `duration` or `stop`,
    `between`, `model`, `max_range_km`, `details` and so on. `client` takes a Dask client, and
    `progress=True` shows a bar.
    """
    stream = stream_windows(satellites, **options)
    return Windows(stream._survey, stream._gathered())


def stream_windows(
    satellites: Iterable[Satellite], **options: Unpack[WindowOptions]
) -> WindowStream:
    """The search of `find_windows`, in bounded memory: iterate over it, write it or sum it up."""
    return WindowStream(prepare(satellites, options))
