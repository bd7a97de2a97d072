"""The pairs in view at an instant, as columns."""

from typing import Any, NamedTuple

from satvis_runtime.basics.errors import import_extra
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Table
from satvis_runtime.results.rows import Column, Rows


class Link(NamedTuple):
    id_a: str
    name_a: str
    id_b: str
    name_b: str
    range_km: float
    range_rate_km_s: float
    light_time_s: float


class Links(Rows[Link]):
    """Pairs in view. The range rate is positive while they part."""

    _row = Link
    _kind = "links"

    id_a, name_a, id_b, name_b = Column(), Column(), Column(), Column()
    range_km, range_rate_km_s, light_time_s = Column(), Column(), Column()

    def __init__(self, table: Table, survey: Survey) -> None:
        super().__init__(table, survey.settings)
        self._names_by_id = dict(zip(survey.ids.texts, survey.names.texts, strict=True))

    def to_networkx(self) -> Any:
        """A networkx.Graph: a node for each id, linked or not, and the measures on the edges."""
        graph = import_extra("networkx", "graph", "a graph").Graph(time=self.settings["start"])
        graph.add_nodes_from((one, {"name": name}) for one, name in self._names_by_id.items())
        measures = Link._fields[4:]
        graph.add_edges_from(
            (link.id_a, link.id_b, dict(zip(measures, link[4:], strict=True))) for link in self
        )
        return graph
