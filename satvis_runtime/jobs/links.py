"""The pairs in view at one instant, or at each step of a series."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Unpack

import numpy as np

from satvis_kernels.numpy_kernels.ground import doppler
from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.checks import Time, number, refuse_unknown
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import SeriesOptions, instant_of, scene_of, span_of, steps_of
from satvis_runtime.jobs.pairing import pairing_of
from satvis_runtime.output.survey import Kind
from satvis_runtime.output.table import Decimals, Table, joined, take_rows
from satvis_runtime.results.links import Links
from satvis_runtime.search.criteria import range_km, range_rate_km_s
from satvis_runtime.search.ground import look_angles_deg
from satvis_runtime.search.plan import strips_of
from satvis_runtime.search.sieve.instants import Found, Instants
from satvis_runtime.search.sieve.setting import Setting

_CELLS = 500_000  # pairs × instants that are looked at together
_SERIES = ("start", "stop", "duration", "step")


def find_links(
    satellites: Iterable[Satellite],
    *,
    at: Time | None = None,
    **options: Unpack[SeriesOptions],
) -> Links:
    """The pairs in view at one instant, under those options of `find_windows` that apply.

    With `start`, `duration` and `step` in place of `at`, a series with a column `time`.
    `frequency_mhz` adds `doppler_hz`.
    """
    job = LinkJob(satellites, at, options)
    return Links(joined(list(job.tables())), job.survey)


class LinkJob:
    def __init__(
        self, satellites: Iterable[Satellite], at: Time | None, options: Mapping[str, Any]
    ) -> None:
        refuse_unknown(options, SeriesOptions)
        self._frequency_mhz = number(options, "frequency_mhz", 1e-6, 1e12)
        self._is_series = any(options.get(name) is not None for name in _SERIES)
        if self._is_series and at is not None:
            raise SatvisError(
                "--at gives one instant, and --start, --duration and --step a series. Keep one."
            )
        pairing = pairing_of(satellites, options)
        settings = dict(pairing.settings)
        if self._is_series:
            span = span_of(pairing.everyone, options, may_be_instant=True)
            settings["step_s"], self._times_s = steps_of(span, options.get("step"))
        else:
            span, self._times_s = instant_of(pairing.everyone, {**options, "at": at}), np.zeros(1)
        if self._frequency_mhz:
            settings["frequency_mhz"] = self._frequency_mhz
        self.scene = scene_of(pairing.paired, span, options)
        self.survey = pairing.survey(self.scene, settings)
        self._notices: set[str] = set()
        given = self.scene.fleet, span, self._notices
        self._settings = [
            Setting(kind.criteria, *given, kind.min_elevation_deg, is_swept=False)
            for kind in pairing.kinds
        ]

    def tables(self) -> Iterator[Table]:
        """By time, then by pair."""
        size = max(1, _CELLS // max(self.survey.pair_count, 10 * self.survey.count))
        for times_s in np.split(self._times_s, range(size, len(self._times_s), size)):
            parts = self._parts(times_s)
            if len(times_s) == 1:
                yield from (table for table, _ in parts)
            else:
                tables, times = zip(*parts, strict=True)
                yield take_rows(joined(tables), np.argsort(np.concatenate(times), kind="stable"))
        for notice in sorted(self._notices):
            notify(notice)

    def _parts(self, times_s: Floats) -> Iterator[tuple[Table, Ints]]:
        member, time, sampled = self.scene.fleet.sample(np.arange(self.survey.count), times_s)
        states = np.full((6, self.survey.count, len(times_s)), np.nan)
        states[:, member, time] = sampled
        for kind, setting in zip(self.survey.kinds, self._settings, strict=True):
            instants = Instants(setting, states, times_s)
            for strip in strips_of(kind.blocks):
                found = instants.in_view(strip)
                yield self._table(kind, found, instants, times_s), found.time

    def _table(self, kind: Kind, found: Found, instants: Instants, times_s: Floats) -> Table:
        a, b, time = found
        first, second, first_s = instants.ends(found)
        distance_km, rate_km_s = range_km(first, second), range_rate_km_s(first, second)
        table = self.survey.labelled_pairs(np.minimum(a, b), np.maximum(a, b)) | {
            "range_km": Decimals(distance_km, 6),
            "range_rate_km_s": Decimals(rate_km_s, 9),
            "light_time_s": Decimals(light_time(distance_km), 12),
        }
        if self._is_series:
            table["time"] = self.survey.times(times_s[time])
        if any(one.min_elevation_deg is not None for one in self.survey.kinds):
            azimuth_deg, elevation_deg = (
                np.full((2, len(a)), np.nan)
                if kind.min_elevation_deg is None
                else look_angles_deg(self.scene.fleet, a, first_s, first, second)
            )
            table["azimuth_deg"] = Decimals(azimuth_deg, 6)
            table["elevation_deg"] = Decimals(elevation_deg, 6)
        if self._frequency_mhz:
            table["doppler_hz"] = Decimals(doppler(rate_km_s, self._frequency_mhz), 3)
        return table | self.survey.link_column(kind.link, len(a))
