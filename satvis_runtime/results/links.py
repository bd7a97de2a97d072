"""The pairs in view at an instant, or at each step of a series, as columns."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.errors import SatvisError, import_extra
from satvis_runtime.output.survey import LINK, Survey
from satvis_runtime.output.table import Table
from satvis_runtime.results.rows import Column, Rows

_LABELS = ("id_a", "name_a", "id_b", "name_b", "time")


class _LinkTuple(NamedTuple):
    id_a: str
    name_a: str
    id_b: str
    name_b: str
    range_km: float
    range_rate_km_s: float
    light_time_s: float


class Link(_LinkTuple):
    """A named tuple. The other columns are attributes, and None where a result lacks them."""

    time: datetime | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    doppler_hz: float | None = None
    link: str | None = None


class Links(Rows[Link]):
    """Pairs in view. The range rate is positive while they part."""

    _row = Link
    _kind = "links"

    id_a, name_a, id_b, name_b = Column(), Column(), Column(), Column()
    range_km, range_rate_km_s, light_time_s = Column(), Column(), Column()
    time = Column("in a series")
    azimuth_deg, elevation_deg = Column("with a ground site"), Column("with a ground site")
    doppler_hz = Column("with frequency_mhz")
    link = Column("with rules")

    def __init__(self, table: Table, survey: Survey) -> None:
        super().__init__(table, survey.settings)
        self._names_by_id = dict(zip(survey.ids.texts, survey.names.texts, strict=True))

    def to_networkx(self) -> Any:
        """A networkx.Graph: a node for each id, linked or not, and the measures on the edges.

        Under rules it is a MultiGraph, as a pair can fit several.
        """
        networkx, time = import_extra("networkx", "graph", "a graph"), self.settings["start"]
        if "time" in self._table and len(self):
            if len(np.unique(self.time)) > 1:
                raise SatvisError(
                    "a graph is of one instant, and this is a series. Choose one first, as in "
                    "links[links.time == links.time[0]]."
                )
            time = f"{self.time[0]}Z"
        graph = (networkx.MultiGraph if LINK in self._table else networkx.Graph)(time=time)
        graph.add_nodes_from((one, {"name": name}) for one, name in self._names_by_id.items())
        measures = [name for name in self._table if name not in _LABELS]
        for link in self:
            values = {name: getattr(link, name) for name in measures}
            given = {name: value for name, value in values.items() if value is not None}
            graph.add_edge(link.id_a, link.id_b, **given)
        return graph
