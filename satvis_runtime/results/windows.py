"""Line-of-sight windows as columns, whether just found, read back or combined."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple, Self, TypedDict, TypeVar, Unpack

from satvis_runtime.basics.arrays import Bools, Floats
from satvis_runtime.basics.checks import Duration
from satvis_runtime.basics.errors import notify
from satvis_runtime.basics.timescales import parse_duration
from satvis_runtime.inputs.between import sides_of
from satvis_runtime.inputs.patterns import Side
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.exports import WINDOWS_KIND, ExportOptions, write_windows
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import Table, joined
from satvis_runtime.results import combining
from satvis_runtime.results.algebra import Operation
from satvis_runtime.results.rows import Column, Rows
from satvis_runtime.results.statistics import PairStatistics, statistics_of
from satvis_runtime.search.fragments import Fragments

T = TypeVar("T")
_ON_GROUND = "with details=True and a ground site"


class _WindowTuple(NamedTuple):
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


class Window(_WindowTuple):
    """A named tuple. The other columns are attributes, and None where a result lacks them."""

    min_range_time: datetime | None = None
    max_elevation_deg: float | None = None
    max_elevation_time: datetime | None = None
    start_azimuth_deg: float | None = None
    stop_azimuth_deg: float | None = None
    opened_by: str | None = None
    closed_by: str | None = None
    link: str | None = None

    @property
    def duration(self) -> timedelta:
        return timedelta(seconds=self.duration_s)


class Summary(TypedDict):
    satellites: int
    pairs: int
    windows: int
    visible_s: float


class WindowSource(ABC):
    """Windows that can be gone through in batches, whether held or yet to be found."""

    _survey: Survey

    def summary(self) -> Summary:
        parts = list(self._totals())
        return Summary(
            satellites=self._survey.settings.get("satellites", self._survey.count),
            pairs=self._survey.pair_count,
            windows=sum(count for count, _ in parts),
            visible_s=round(sum(visible_s for _, visible_s in parts), 6),
        )

    def pair_statistics(self) -> PairStatistics:
        return PairStatistics(joined(list(self._statistics())), self._survey.settings)

    def write(
        self, path: PathName | None, format: str | None = None, **options: Unpack[ExportOptions]
    ) -> None:
        """Write table, csv, json, parquet, ion, czml or html: by default, by the extension."""
        format = formats.choose(path, format, formats.WINDOW_FORMATS)
        write_windows(self._survey, self._map, path, format, options)

    @abstractmethod
    def _map(self, finish: Callable[[Intervals], T]) -> Iterator[T]:
        """At least one batch, which may be empty, in the order that users get."""

    @abstractmethod
    def _totals(self) -> Iterable[tuple[int, float]]: ...

    @abstractmethod
    def _statistics(self) -> Iterable[Table]: ...


class Windows(WindowSource, Rows[Window]):
    """Windows as columns. `start_s` and `stop_s` are SI seconds from the start of the span.

    Two sets combine pair by pair with `|`, `&` and `-`. Pairs are matched by their ids.
    """

    _row = Window
    _kind = WINDOWS_KIND

    id_a, name_a, id_b, name_b = Column(), Column(), Column(), Column()
    start, stop, duration_s = Column(), Column(), Column()
    start_clipped, stop_clipped = Column(), Column()
    min_range_km, max_range_km = Column(), Column()
    max_range_rate_km_s, min_ray_height_km = Column(), Column()
    min_range_time, opened_by, closed_by = Column(), Column(), Column()
    max_elevation_deg, max_elevation_time = Column(_ON_GROUND), Column(_ON_GROUND)
    start_azimuth_deg, stop_azimuth_deg = Column(_ON_GROUND), Column(_ON_GROUND)
    link = Column("with rules")

    def __init__(self, survey: Survey, intervals: Intervals) -> None:
        Rows.__init__(self, survey.table(intervals), survey.settings)
        self._survey = survey
        self._held = combining.Held(survey, intervals)
        self.start_s: Floats = intervals.fragments.start_s
        self.stop_s: Floats = intervals.fragments.stop_s

    def __or__(self, other: "Windows") -> "Windows":
        return self._combined("union", other)

    def __and__(self, other: "Windows") -> "Windows":
        return self._combined("intersection", other)

    def __sub__(self, other: "Windows") -> "Windows":
        return self._combined("difference", other)

    def gaps(self) -> "Windows":
        """The rest of the span, for every pair, also one that is never in view."""
        self._tell_of_doubt()
        return Windows(*combining.gaps(self._held))

    def merge_gaps(self, duration: Duration) -> "Windows":
        """Join each pair's windows that are at most this far apart. Details are dropped."""
        return Windows(*combining.with_gaps_merged(self._held, parse_duration(duration)))

    def between(self, first: Side, second: Side) -> "Windows":
        """The windows of the pairs that have one end on each side."""
        return Windows(*combining.between(self._held, sides_of([(first, second)])))

    @property
    def _fragments(self) -> Fragments:
        return self._held.intervals.fragments

    def _lasting(self, shortest_s: float) -> "Windows":
        shortest_s = max(shortest_s, self.settings.get("min_duration_s") or 0)
        survey = replace(self._survey, settings=self.settings | {"min_duration_s": shortest_s})
        return Windows(survey, self._held.intervals.take(self.duration_s >= shortest_s))

    def _combined(self, operation: Operation, other: object) -> "Windows":
        if not isinstance(other, Windows):
            return NotImplemented  # type: ignore[no-any-return]
        return Windows(*combining.combined(operation, self._held, other._held))

    def _taken(self, some: slice | Bools) -> Self:
        return type(self)(self._survey, self._held.intervals.take(some))

    def _map(self, finish: Callable[[Intervals], T]) -> Iterator[T]:
        return map(finish, self._held.intervals.in_parts(formats.PART_ROWS))

    def _totals(self) -> Iterable[tuple[int, float]]:
        return [self._fragments.totals()]

    def _statistics(self) -> Iterable[Table]:
        self._tell_of_doubt()
        return statistics_of(*self._held)

    def _tell_of_doubt(self) -> None:
        if self._survey.doubt:
            notify(self._survey.doubt)
