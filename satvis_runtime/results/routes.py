"""The paths of least light time, as columns."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.output import formats
from satvis_runtime.output.answers import VIEWED_FORMATS, Course
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Labels, Table, Text, stored
from satvis_runtime.results.rows import Column, Rows
from satvis_runtime.search.fragments import pair_keys


class Route(NamedTuple):
    time: datetime
    id_from: str
    id_to: str
    hops: int | None
    length_km: float | None
    delay_ms: float | None
    path: str | None


class Routes(Rows[Route]):
    """By time, then by ends. The delay is one way. With no path, the last four are empty."""

    _row = Route
    _kind = "routes"

    time, id_from, id_to = Column(), Column(), Column()
    hops, length_km, delay_ms, path = Column(), Column(), Column(), Column()

    def __init__(self, survey: Survey, table: Table, paths: Sequence[tuple[int, ...]]) -> None:
        super().__init__(table, survey.settings)
        self._survey, self._paths = survey, paths

    @classmethod
    def of(
        cls,
        survey: Survey,
        ends: Sequence[tuple[int, int]],
        times_s: Floats,
        length_km: Floats,
        delay_ms: Floats,
        paths: Sequence[tuple[int, ...]],
    ) -> "Routes":
        distinct = [*dict.fromkeys(filter(None, paths)), ()]
        numbers = {path: number for number, path in enumerate(distinct)} | {(): -1}
        chosen = np.array([numbers[path] for path in paths], dtype=np.int32)
        texts = [" > ".join(survey.ids.texts[member] for member in path) for path in distinct]
        origins, destinations = np.tile(np.array(ends, dtype=np.int32).T, len(times_s))
        table: Table = {
            "time": survey.times(np.repeat(times_s, len(ends))),
            "id_from": Text(survey.ids, origins),
            "id_to": Text(survey.ids, destinations),
            "hops": np.array([len(path) - 1 for path in distinct])[chosen],
            "length_km": Decimals(length_km, 6),
            "delay_ms": Decimals(delay_ms, 6),
            "path": Text(Labels(texts), chosen),
        }
        return cls(survey, table, distinct)

    def write(self, path: PathName | None, format: str | None = None) -> None:
        """Write table, csv, json, parquet or html: by default, as the path's extension says."""
        if (format := formats.choose(path, format, VIEWED_FORMATS)) == "html":
            from satvis_runtime.output.viewer.page import write_viewer

            write_viewer(path, self._survey, courses=self._courses())
        else:
            super().write(path, format)

    def _courses(self) -> list[Course]:
        origins, destinations, paths, tai_us = (
            stored(self._table[name]) for name in ("id_from", "id_to", "path", "time")
        )
        times_s = (tai_us - self._survey.span.start_ns // 1000) / 1e6
        keys = pair_keys(origins, destinations)
        order = np.argsort(keys, kind="stable")
        each = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []
        return [
            Course(
                int(origins[rows[0]]),
                int(destinations[rows[0]]),
                times_s[rows],
                self.delay_ms[rows],
                [self._paths[number] for number in paths[rows].tolist()],
            )
            for rows in sorted(each, key=lambda rows: rows[0])
        ]
