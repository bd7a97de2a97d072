"""The pairs in view at one instant."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Unpack

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.checks import Time, refuse_unknown
from satvis_runtime.inputs.between import as_texts, sides_of
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.limits import criteria_of, limit_settings
from satvis_runtime.jobs.options import LinkOptions, instant_of, model_name, scene_of
from satvis_runtime.jobs.selection import distinct, select_pairs
from satvis_runtime.motion.fleet import body_of
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Table, joined
from satvis_runtime.results.links import Links
from satvis_runtime.search.criteria import range_km, range_rate_km_s
from satvis_runtime.search.plan import Block, strips_of
from satvis_runtime.search.tracks import ALL_COMPONENTS, HORIZON


def find_links(
    satellites: Iterable[Satellite],
    *,
    at: Time | None = None,
    **options: Unpack[LinkOptions],
) -> Links:
    """The pairs in view at one instant, under those options of `find_windows` that apply."""
    job = LinkJob(satellites, at, options)
    return Links(joined(list(job.tables())), job.survey)


class LinkJob:
    def __init__(
        self, satellites: Iterable[Satellite], at: Time | None, options: Mapping[str, Any]
    ) -> None:
        refuse_unknown(options, LinkOptions)
        model = model_name(options.get("model"))
        self._criteria = criteria_of(options, body_of(model))
        everyone = distinct(satellites)
        between = sides_of(options.get("between"))
        paired, self._blocks = select_pairs(everyone, between)
        span = instant_of(everyone, {**options, "at": at})
        self.scene = scene_of(paired, span, options)
        self.survey = Survey.of(
            self.scene, {"between": as_texts(between)} | limit_settings(options)
        )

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
            yield self.survey.labelled_pairs(np.minimum(a, b), np.maximum(a, b)) | {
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
