"""For each subject, how much of the span it is covered, and when."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple, TypedDict

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import GroundSite
from satvis_runtime.output import formats
from satvis_runtime.output.answers import VIEWED_FORMATS, Cover
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Table, joined, stored
from satvis_runtime.results.census import Census
from satvis_runtime.results.rows import Column, Rows
from satvis_runtime.search.fragments import Fragments


class SubjectCoverage(NamedTuple):
    id: str
    name: str
    lat_deg: float | None
    lon_deg: float | None
    covered_fraction: float
    gaps: int
    longest_gap_s: float
    mean_gap_s: float
    mean_in_view: float
    min_in_view: int
    max_in_view: int


class CoveredInterval(NamedTuple):
    id: str
    name: str
    start: datetime
    stop: datetime
    duration_s: float
    start_clipped: bool
    stop_clipped: bool


class CoverageSummary(TypedDict):
    subjects: int
    covered_fraction: float
    always_covered_fraction: float
    longest_gap_s: float
    mean_in_view: float
    min_in_view: int
    max_in_view: int


class CoveredIntervals(Rows[CoveredInterval]):
    """When each subject is covered, by subject and then by time."""

    _row = CoveredInterval
    _kind = "covered intervals"

    id, name = Column(), Column()
    start, stop, duration_s = Column(), Column(), Column()
    start_clipped, stop_clipped = Column(), Column()


class Coverage(Rows[SubjectCoverage]):
    """A row for each subject. The ends of the span bound gaps. A satellite has no latitude."""

    _row = SubjectCoverage
    _kind = "coverage"

    id, name, lat_deg, lon_deg = Column(), Column(), Column(), Column()
    covered_fraction, gaps = Column(), Column()
    longest_gap_s, mean_gap_s = Column(), Column()
    mean_in_view, min_in_view, max_in_view = Column(), Column(), Column()

    def __init__(self, survey: Survey, table: Table, intervals: Fragments | None) -> None:
        super().__init__(table, survey.settings)
        self._survey, self._intervals = survey, intervals

    @classmethod
    def of(
        cls, survey: Survey, censuses: Iterable[tuple[Ints, Census]], has_intervals: bool
    ) -> "Coverage":
        tables, intervals = [], []
        for members, census in censuses:
            tables.append(_table(survey, members, census))
            intervals.append(intervals_of(members, census))
        kept = Fragments.concatenate(intervals) if has_intervals else None
        return cls(survey, joined(tables), kept)

    @property
    def intervals(self) -> CoveredIntervals:
        if (intervals := self._own_intervals()) is None:
            raise SatvisError("the times of cover were not kept. Pass intervals=True.")
        return CoveredIntervals(interval_table(self._survey, intervals), self.settings)

    def summary(self) -> CoverageSummary:
        """Totals over the subjects. On a grid, each cell is weighted by its area."""
        cover = self._cover()
        return CoverageSummary(
            subjects=len(self),
            covered_fraction=round(cover.mean(self.covered_fraction), 9),
            always_covered_fraction=round(cover.mean(self.gaps == 0), 9),
            longest_gap_s=float(self.longest_gap_s.max()),
            mean_in_view=round(cover.mean(self.mean_in_view), 6),
            min_in_view=int(self.min_in_view.min()),
            max_in_view=int(self.max_in_view.max()),
        )

    def write(self, path: PathName | None, format: str | None = None) -> None:
        """Write table, csv, json, parquet or html: by default, as the path's extension says."""
        if (format := formats.choose(path, format, VIEWED_FORMATS)) == "html":
            from satvis_runtime.output.viewer.page import write_viewer

            write_viewer(path, self._survey, cover=self._cover())
        else:
            super().write(path, format)

    def _own_intervals(self) -> Fragments | None:
        """Some rows may have been left out."""
        if self._intervals is None:
            return None
        return self._intervals.take(np.isin(self._intervals.a, stored(self._table["id"])))

    def _cover(self) -> Cover:
        if not len(self):
            raise SatvisError("there are no rows to sum up or draw. Choose some subjects.")
        members, intervals = stored(self._table["id"]), self._own_intervals()
        columns = self.lat_deg, self.lon_deg, self.covered_fraction, self.longest_gap_s
        return Cover(self._survey, members, *columns, self.mean_in_view, intervals)


def intervals_of(members: Ints, census: Census) -> Fragments:
    found = census.intervals()
    return found._replace(a=members[found.a], b=members[found.b])


def interval_table(survey: Survey, intervals: Fragments) -> Table:
    scene = survey.orbits_for("coverage")
    start, stop = survey.times(intervals.start_s), survey.times(intervals.stop_s)
    starts, stops = (survey.times(scene.ends_s(is_stop)).tai_us for is_stop in (False, True))
    return survey.labelled(intervals.a) | {
        "start": start,
        "stop": stop,
        "duration_s": Decimals((stop.tai_us - start.tai_us) / 1e6, 6),
        "start_clipped": np.isin(start.tai_us, starts),
        "stop_clipped": np.isin(stop.tai_us, stops),
    }


def _table(survey: Survey, members: Ints, census: Census) -> Table:
    span_us = round(survey.span.duration_s * 1e6)
    lat_deg, lon_deg = _places_deg(survey, members)
    return survey.labelled(members) | {
        "lat_deg": Decimals(lat_deg, 6),
        "lon_deg": Decimals(lon_deg, 6),
        "covered_fraction": Decimals(census.covered_us / span_us, 9),
        "gaps": census.gaps,
        "longest_gap_s": Decimals(census.longest_gap_us / 1e6, 6),
        "mean_gap_s": Decimals((span_us - census.covered_us) / census.gaps.clip(1) / 1e6, 6),
        "mean_in_view": Decimals(census.seen_us / span_us, 6),
        "min_in_view": census.least,
        "max_in_view": census.most,
    }


def _places_deg(survey: Survey, members: Ints) -> Floats:
    satellites = survey.orbits_for("coverage").satellites
    orbits = [satellites[member].orbits[0] for member in members.tolist()]
    nowhere = np.nan, np.nan
    places = [(o.lat_deg, o.lon_deg) if isinstance(o, GroundSite) else nowhere for o in orbits]
    return np.array(places).T
