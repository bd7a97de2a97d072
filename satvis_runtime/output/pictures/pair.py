"""One pair's range, and its ray height or elevation, with its windows."""

from dataclasses import replace
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.criteria import Check, Requirement, range_km
from satvis_runtime.search.engine import Search
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.ground import look_angles_deg
from satvis_runtime.search.plan import Block, Sector, ordered_pairs

_STEP_S = 20.0
_FEWEST_POINTS, _MOST_POINTS = 1000, 50_000
_FALSE_COLOUR = "#d9541e"


class PairCurves:
    def __init__(
        self,
        survey: Survey,
        a: str | None = None,
        b: str | None = None,
        false_blockages: bool = False,
    ) -> None:
        self._survey = survey
        self._scene = survey.orbits_for("the picture of a pair")
        self._pair = _pair_of(survey, a, b)
        kinds = (one for one in survey.kinds for block in one.blocks if block.holds(*self._pair))
        self._kind = next(kinds)
        self._criteria = self._kind.criteria
        self._marks_blockages = false_blockages
        if false_blockages and self._kind.min_elevation_deg is not None:
            raise SatvisError(
                "false blockages are between two satellites, and this pair has a site. "
                "Leave that option out."
            )
        self._parts: list[Fragments] = []

    def add(self, windows: Fragments) -> None:
        self._parts.append(
            windows.take((windows.a == self._pair[0]) & (windows.b == self._pair[1]))
        )

    def figure(self) -> Any:
        survey = self._survey
        count = int(np.clip(survey.span.duration_s / _STEP_S, _FEWEST_POINTS, _MOST_POINTS))
        times_s = np.linspace(0, survey.span.duration_s, count)
        member, time, states = self._scene.fleet.sample(self._pair, times_s)
        ends = np.full((2, 6, count), np.nan)  # which breaks the curves where there is no data
        ends[np.searchsorted(self._pair, member), :, time] = states.T

        figure = shared.new_figure(10, 5.5)
        upper_axes, range_axes = figure.subplots(2, sharex=True)
        unit_s = shared.time_axis(range_axes, survey)
        windows = Fragments.concatenate(self._parts)
        in_view = np.column_stack([windows.start_s, windows.stop_s - windows.start_s])
        upper_name, clearance, limit_name, limit = self._clearance(times_s, ends)
        for axes, values, name in (
            (range_axes, range_km(ends[0], ends[1]), "range, km"),
            (upper_axes, clearance, upper_name),
        ):
            axes.plot(times_s / unit_s, values, color="0.15", linewidth=0.9)
            axes.set_ylabel(name)
            style = {"transform": axes.get_xaxis_transform(), "linewidth": 0.3}
            shade = axes.broken_barh(
                in_view / unit_s, (0, 1), color=shared.IN_VIEW_COLOUR, alpha=0.25, **style
            )
        (line,) = upper_axes.plot(times_s / unit_s, limit, "--", color="0.4", linewidth=0.8)
        keys = {"window": shade, limit_name: line}
        if self._marks_blockages:
            keys["clear, yet blocked by the sign of R"] = upper_axes.broken_barh(
                self._false_blockages() / unit_s, (0.95, 0.05), color=_FALSE_COLOUR, **style
            )
            upper_axes.margins(y=0.12)
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=3, frameon=False)
        names = shared.labels(survey)
        title = " – ".join(names[member] for member in self._pair)
        upper_axes.set_title(title, loc="left", parse_math=False)
        return figure

    def _clearance(self, times_s: Floats, ends: Floats) -> tuple[str, Floats, str, Floats]:
        """What must stay above a limit for the pair to be in view, and that limit."""
        criteria, fleet = self._criteria, self._scene.fleet
        if (default_deg := self._kind.min_elevation_deg) is None:
            limb_km = np.full(len(times_s), criteria.radius_km - criteria.surface_km)
            return "ray height, km", criteria.ray_height_km(ends[0], ends[1]), "limb", limb_km
        site = int(self._survey.on_ground[self._pair[1]])
        sites = np.full(len(times_s), self._pair[site])
        azimuth_deg, up_deg = look_angles_deg(fleet, sites, times_s, ends[site], ends[1 - site])
        least_deg = fleet.sites.least_elevation_deg(sites, np.nan_to_num(azimuth_deg), default_deg)
        return "elevation, °", up_deg, "limit and mask", least_deg

    def _false_blockages(self) -> Floats:
        """Start and length of each time when the segment is clear and R says it is not."""
        clear = self._edges_s()
        by_sign = self._edges_s(Requirement("criterion", (Check("beyond"),)))
        start_s, stop_s = np.sort(np.concatenate([clear, by_sign])).reshape(-1, 2).T
        real = stop_s - start_s > 1e-3  # the two searches agree on a shared edge only so far
        return np.column_stack([start_s[real], (stop_s - start_s)[real]])

    def _edges_s(self, *requirements: Requirement) -> Floats:
        limb = self._criteria.conditions[:1]
        criteria = replace(
            self._criteria, conditions=limb, requirements=requirements, ways=("any",)
        )
        search = Search(self._scene.span, criteria, 0.0, details=False, backend="numpy")
        sector = Sector(self._pair, [Block(self._pair[:1], self._pair[1:], triangular=False)])
        found = search.run(
            search.fitter(self._scene.fleet), sector, map, lambda batch: batch.windows
        )
        return np.concatenate([np.append(one.start_s, one.stop_s) for one in found])


def _pair_of(survey: Survey, a: str | None, b: str | None) -> Ints:
    if a is None or b is None:
        if a is not None or b is not None:
            raise SatvisError("only one satellite of the pair is named. Name both, or neither.")
        if survey.pair_count > 1:
            raise SatvisError(
                f"this picture is of one pair, and there are {survey.pair_count:,}. "
                "Name the two satellites, as --between A B does."
            )
        return np.concatenate(ordered_pairs(survey.pairs))
    finder = survey.finder()
    pair = np.sort([finder.single(a), finder.single(b)])
    if not any(block.holds(*pair) for block in survey.pairs):
        raise SatvisError(f"{a!r} and {b!r} are not a pair of this search. Choose two that are.")
    return pair
