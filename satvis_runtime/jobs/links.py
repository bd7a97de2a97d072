"""The pairs in view at one instant."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import import_extra
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs import options as checks
from satvis_runtime.jobs.rows import Column, Rows
from satvis_runtime.jobs.scene import Scene, model_name
from satvis_runtime.jobs.selection import distinct, pattern_pairs, select_pairs
from satvis_runtime.jobs.window_job import link_settings
from satvis_runtime.motion.fleet import body_of
from satvis_runtime.output.formats import joined
from satvis_runtime.output.table import Decimals, Table
from satvis_runtime.search.criteria import range_km, range_rate_km_s
from satvis_runtime.search.plan import Block, strips_of
from satvis_runtime.search.tracks import ALL_COMPONENTS, HORIZON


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

    def __init__(self, job: "LinkJob") -> None:
        super().__init__(joined(list(job.tables())), job.settings)
        self._satellites = job.scene.satellites

    def to_networkx(self) -> Any:
        """A networkx.Graph: a node for each id, linked or not, and the measures on the edges."""
        graph = import_extra("networkx", "graph", "a graph").Graph(time=self.settings["start"])
        graph.add_nodes_from((one.id, {"name": one.name}) for one in self._satellites)
        measures = Link._fields[4:]
        graph.add_edges_from(
            (link.id_a, link.id_b, dict(zip(measures, link[4:], strict=True))) for link in self
        )
        return graph


def find_links(
    satellites: Iterable[Satellite],
    *,
    at: checks.Time | None = None,
    **options: Unpack[checks.LinkOptions],
) -> Links:
    """The pairs in view at one instant, under those options of `find_windows` that apply."""
    return Links(LinkJob(satellites, at, options))


class LinkJob:
    def __init__(
        self, satellites: Iterable[Satellite], at: checks.Time | None, options: Mapping[str, Any]
    ) -> None:
        checks.refuse_unknown(options, checks.LinkOptions)
        model = model_name(options.get("model"))
        self._criteria = checks.criteria_of(options, body_of(model))
        everyone = distinct(satellites)
        between = pattern_pairs(options.get("between"))
        paired, self._blocks = select_pairs(everyone, between)
        span = checks.span_of(checks.start_of(everyone, at, "at"), None, 0, instant=True)
        self.scene = Scene(paired, model, span)
        self.settings = self.scene.settings() | link_settings(options, between)

        now_s = np.zeros(1)
        member, _, states = self.scene.fleet.sample(np.arange(len(paired)), now_s)
        self._tracks = np.zeros((ALL_COMPONENTS, len(paired)))
        self._tracks[:, member] = self._criteria.with_horizon(states)
        self._sun_km = None
        if self._criteria.needs_sun:
            from satvis_runtime.motion.sun import sun_km

            self._sun_km = sun_km(span, now_s)

    def tables(self) -> Iterator[Table]:
        for strip in strips_of(self._blocks):
            a, b = self._in_view(strip)
            first, second = self._tracks[:, a], self._tracks[:, b]
            distance_km = range_km(first, second)
            yield self.scene.labelled_pairs(np.minimum(a, b), np.maximum(a, b)) | {
                "range_km": Decimals(distance_km, 6),
                "range_rate_km_s": Decimals(range_rate_km_s(first, second), 9),
                "light_time_s": Decimals(light_time(distance_km), 12),
            }

    def _in_view(self, strip: Block) -> tuple[Ints, Ints]:
        limb, *others = self._criteria.conditions
        first, second = self._tracks[:, strip.rows, None], self._tracks[:, None, strip.columns]
        clear = self._criteria.margin(limb, first, second, None) >= 0
        clear &= (first[HORIZON] > 0) & (second[HORIZON] > 0)
        clear &= np.arange(len(strip.columns)) >= strip.first_partners()[:, None]
        row, column = np.nonzero(clear)
        a, b = strip.rows[row], strip.columns[column]
        for condition in others:
            ends = self._tracks[:, a], self._tracks[:, b]
            passing = self._criteria.margin(condition, *ends, self._sun_km) >= 0
            a, b = a[passing], b[passing]
        return a, b
