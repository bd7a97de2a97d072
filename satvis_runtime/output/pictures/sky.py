"""The passes over each site, across its sky, with its mask."""

from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.patterns import Side
from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.ground import look_angles_deg

_MOST_SITES, _MOST_PASSES, _MOST_NAMED = 12, 20_000, 10
_POINTS = 120  # along each pass
_STEP_S = 600.0  # at most, where passes are long and few


class SkyPlot:
    def __init__(self, survey: Survey, site: Side | None = None) -> None:
        self._survey = survey
        self._fleet = survey.orbits_for("a sky plot").fleet
        self._limits_deg: dict[int, float] = {}  # for those with none of their own
        wanted = np.arange(survey.count) if site is None else survey.finder().matching(site)
        for kind in survey.kinds:
            if (limit_deg := kind.min_elevation_deg) is not None:
                rows = np.concatenate([block.rows for block in kind.blocks])
                for one in np.intersect1d(rows, wanted).tolist():
                    self._limits_deg[one] = min(limit_deg, self._limits_deg.get(one, 90))
        if not self._limits_deg and site is not None and not survey.on_ground[wanted].any():
            raise SatvisError(f"a sky plot is of a site, and {site!r:.80} is none. Name a site.")
        if not self._limits_deg:
            raise SatvisError("a sky plot is of a site, and no pair has one. Add one with --site.")
        if len(self._limits_deg) > _MOST_SITES:
            raise SatvisError(
                f"a sky plot shows at most {_MOST_SITES} sites, and there are "
                f"{len(self._limits_deg):,}. Name some, as --between SITE '*' does."
            )
        self._sites = sorted(self._limits_deg)
        self._parts: list[Fragments] = []

    def add(self, windows: Fragments) -> None:
        kept = np.isin(windows.a, self._sites) | np.isin(windows.b, self._sites)
        room = _MOST_PASSES + 1 - sum(len(part.a) for part in self._parts)
        self._parts.append(windows.take(np.flatnonzero(kept)[:room]))

    def figure(self) -> Any:
        from matplotlib.lines import Line2D

        passes, names = Fragments.concatenate(self._parts), shared.labels(self._survey)
        satellites = np.where(self._survey.on_ground[passes.a], passes.b, passes.a)
        named = np.unique(satellites).tolist()
        colours = {one: f"C{n}" for n, one in enumerate(named) if len(named) <= _MOST_NAMED}
        columns = min(3, len(self._sites))
        rows, size_in = -(-len(self._sites) // columns), 6.5 if columns == 1 else 4.2
        figure = shared.new_figure(columns * size_in, rows * size_in + 0.9)
        for number, site in enumerate(self._sites, 1):
            axes = figure.add_subplot(rows, columns, number, projection="polar")
            own = (passes.a == site) | (passes.b == site)
            self._draw_horizon(axes, site)
            inks = [colours.get(one, shared.IN_VIEW_COLOUR) for one in satellites[own].tolist()]
            self._draw_passes(axes, site, passes.take(own), inks)
            axes.set_title(f"{names[site]}: {own.sum():,} passes", parse_math=False)
        cut = f"; only the first {_MOST_PASSES:,} passes" * (len(passes.a) > _MOST_PASSES)
        figure.suptitle(f"{shared.span_text(self._survey)}. Dots mark the starts{cut}.", size=10)
        keys = [Line2D([], [], color=colour) for colour in colours.values()]
        texts = [names[one] for one in colours]
        legend = figure.legend(keys, texts, loc="outside lower center", ncols=4, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
        return figure

    def _draw_horizon(self, axes: Any, site: int) -> None:
        azimuth_deg = np.linspace(0, 360, 1441)
        sites = np.full(len(azimuth_deg), site)
        least_deg = self._fleet.sites.least_elevation_deg(
            sites, azimuth_deg, self._limits_deg[site]
        )
        rim_deg = min(0.0, least_deg.min())
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        axes.set_ylim(90, rim_deg)
        axes.set_xticks(np.radians(range(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.set_yticks([30, 60], ["30°", "60°"], size=8, color="0.4")
        axes.grid(color="0.88")
        axes.fill_between(np.radians(azimuth_deg), rim_deg, least_deg, color="0.8", linewidth=0)

    def _draw_passes(self, axes: Any, site: int, passes: Fragments, inks: list[str]) -> None:
        from matplotlib.collections import LineCollection

        if not inks:
            return
        tracks = self._tracks(site, passes)
        is_crowded = len(inks) > 100
        style = {"linewidth": 0.5 if is_crowded else 1.2, "alpha": 0.5 if is_crowded else 0.9}
        axes.add_collection(LineCollection(tracks, colors=inks, **style), autolim=False)
        axes.scatter(*tracks[:, 0].T, c=inks, s=3 if is_crowded else 14, clip_on=False, zorder=3)

    def _tracks(self, site: int, passes: Fragments) -> Floats:
        """(passes, points, 2): azimuth in radians, and elevation in degrees."""
        wanted = (passes.stop_s - passes.start_s).max() / _STEP_S
        count = int(max(_POINTS, min(wanted, _POINTS * _MOST_PASSES / len(passes.a))))
        times_s = np.linspace(passes.start_s, passes.stop_s, count, axis=1)
        ends = [
            self._fleet.states(members, times_s, velocity=False).reshape(3, -1)
            for members in (np.full_like(passes.a, site), passes.a + passes.b - site)
        ]
        sites = np.full(times_s.size, site)
        azimuth_deg, up_deg = look_angles_deg(self._fleet, sites, times_s.ravel(), *ends)
        return np.stack([np.radians(azimuth_deg), up_deg], axis=-1).reshape(-1, count, 2)
