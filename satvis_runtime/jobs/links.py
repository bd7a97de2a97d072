"""The pairs in view at one instant, or at each step of a series."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np

from satvis_kernels.numpy_kernels.ground import doppler
from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.checks import Time, number, refuse_unknown
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.options import SeriesOptions, instant_of, scene_of, span_of, steps_of
from satvis_runtime.jobs.pairing import pairing_of
from satvis_runtime.output.survey import Kind, Survey
from satvis_runtime.output.table import Decimals, Table, joined, take_rows
from satvis_runtime.results.links import Links
from satvis_runtime.search.criteria import range_km, range_rate_km_s
from satvis_runtime.search.ground import least_elevation_deg, look_angles_deg
from satvis_runtime.search.plan import Block, strips_of
from satvis_runtime.search.tracks import HORIZON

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


class _Found(NamedTuple):
    a: Ints
    b: Ints
    time: Ints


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
        self.survey = Survey.of(self.scene, settings, pairs=pairing.blocks, kinds=pairing.kinds)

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

    def _parts(self, times_s: Floats) -> Iterator[tuple[Table, Ints]]:
        member, time, sampled = self.scene.fleet.sample(np.arange(self.survey.count), times_s)
        # Without data, an object is at the centre, where it sees nothing.
        states = np.zeros((6, self.survey.count, len(times_s)))
        states[:, member, time] = sampled
        for kind in self.survey.kinds:
            tracks = kind.criteria.with_horizon(states)
            for strip in strips_of(kind.blocks):
                found = self._in_view(kind, strip, tracks, times_s)
                yield self._table(kind, found, states, times_s), found.time

    def _in_view(self, kind: Kind, strip: Block, tracks: Floats, times_s: Floats) -> _Found:
        criteria = kind.criteria
        limb, *others = criteria.conditions
        first, second = tracks[:, strip.rows, None], tracks[:, None, strip.columns]
        paired = np.arange(len(strip.columns)) >= strip.first_partners()[:, None]
        clear = paired[..., None] & (second[HORIZON] > 0)
        if kind.min_elevation_deg is None:
            clear &= (first[HORIZON] > 0) & (criteria.margin(limb, first, second, None) >= 0)
        row, column, step = np.nonzero(clear)
        found = _Found(strip.rows[row], strip.columns[column], step)
        if kind.min_elevation_deg is not None:
            azimuth_deg, elevation_deg = self._look_angles_deg(found, tracks, times_s)
            fleet, default_deg = self.scene.fleet, kind.min_elevation_deg
            least_deg = least_elevation_deg(fleet, found.a, azimuth_deg, default_deg)
            found = _kept(found, elevation_deg >= least_deg)
        sun = None
        if criteria.needs_sun:
            from satvis_runtime.motion.sun import sun_km

            sun = sun_km(self.scene.span, times_s)
        for condition in others:
            a, b, time = found
            own_sun = None if sun is None else sun[:, time]
            margin = criteria.margin(condition, tracks[:, a, time], tracks[:, b, time], own_sun)
            found = _kept(found, margin >= 0)
        return found

    def _look_angles_deg(
        self, found: _Found, states: Floats, times_s: Floats
    ) -> tuple[Floats, Floats]:
        a, b, time = found
        ends = states[:3, a, time], states[:3, b, time]
        return look_angles_deg(self.scene.fleet, a, times_s[time], *ends)

    def _table(self, kind: Kind, found: _Found, states: Floats, times_s: Floats) -> Table:
        a, b, time = found
        first, second = states[:, a, time], states[:, b, time]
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
                else self._look_angles_deg(found, states, times_s)
            )
            table["azimuth_deg"] = Decimals(azimuth_deg, 6)
            table["elevation_deg"] = Decimals(elevation_deg, 6)
        if self._frequency_mhz:
            table["doppler_hz"] = Decimals(doppler(rate_km_s, self._frequency_mhz), 3)
        return table | self.survey.link_column(kind.link, len(a))


def _kept(found: _Found, keep: Bools) -> _Found:
    return _Found(*(column[keep] for column in found))
