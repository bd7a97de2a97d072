"""Coverage as a map of a grid, or as a timeline of its subjects."""

from typing import Any

import numpy as np

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.grid import Grid
from satvis_runtime.output.answers import Cover
from satvis_runtime.output.coastlines import CREDIT, coastlines_deg
from satvis_runtime.output.pictures import axes as shared

_GAP_COLOUR = "#f3d9c8"


def coverage_figure(cover: Cover) -> Any:
    return _map(cover, cover.grid) if cover.grid else _timeline(cover)


def _map(cover: Cover, grid: Grid) -> Any:
    layers = {"time covered, %": 100 * cover.covered_fraction}
    if cover.longest_gap_s.any():
        layers["longest gap, min"] = cover.longest_gap_s / 60
    else:  # the first would be all one colour, and so would the gaps
        layers = {"mean number in view": cover.mean_in_view}
    figure = shared.new_figure(10, 0.7 + 4.3 * len(layers))
    every_axes = figure.subplots(len(layers), squeeze=False)[:, 0]
    is_earth = cover.survey.orbits_for("a map").fleet.body.is_earth
    for axes, (name, values), colours in zip(
        every_axes, layers.items(), ("viridis", "magma_r"), strict=False
    ):
        image = grid.image(cover.lat_deg, cover.lon_deg, values)
        box = {"extent": (-180, 180, -90, 90), "origin": "lower", "interpolation": "none"}
        figure.colorbar(axes.imshow(image, cmap=colours, **box), label=name, shrink=0.9)
        if is_earth:
            _draw_coasts(axes)
        axes.set(xlim=(-180, 180), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
        axes.set(ylim=(-90, 90), ylabel="latitude, °")
    every_axes[-1].set_xlabel("longitude, °")
    share = _percent(cover.mean(cover.covered_fraction))
    title = f"Covered {share} of the time, by area, with {cover.meaning}"
    every_axes[0].set_title(f"{title}\n{shared.span_text(cover.survey)}", loc="left")
    if is_earth:
        figure.text(0.995, 0.005, CREDIT, ha="right", va="bottom", size=7, color="0.45")
    return figure


def _draw_coasts(axes: Any) -> None:
    from matplotlib.collections import LineCollection

    rings = [np.add(ring, [turn, 0]) for ring in coastlines_deg() for turn in (-360, 0, 360)]
    for colour, width in (("white", 1.3), ("0.1", 0.5)):  # so that they show on any ground
        axes.add_collection(LineCollection(rings, colors=colour, linewidths=width, alpha=0.7))


def _timeline(cover: Cover) -> Any:
    if (intervals := cover.intervals) is None:
        raise SatvisError("a timeline needs the times of cover. Pass intervals=True.")
    shown = np.sort(np.argsort(cover.covered_fraction, kind="stable")[: shared.MOST_BAR_ROWS])
    title = f"Covered, with {cover.meaning}"
    if len(shown) < len(cover.members):
        title += f": the {len(shown)} worst of {len(cover.members):,}"
    names = shared.labels(cover.survey)
    texts = [f"{names[cover.members[n]]}, {_percent(cover.covered_fraction[n])}" for n in shown]
    axes, unit_s = shared.bar_axes(cover.survey, texts, title)
    for row, member in enumerate(cover.members[shown]):
        own = intervals.take(intervals.a == member)
        shared.draw_bars(axes, row, own, unit_s, shared.IN_VIEW_COLOUR)
        # Here it is the short gap that must stay in sight, so it is drawn last.
        gaps = own._replace(
            start_s=np.append(0, own.stop_s),
            stop_s=np.append(own.start_s, cover.survey.span.duration_s),
        )
        is_real = gaps.stop_s > gaps.start_s
        gaps = gaps._replace(start_s=gaps.start_s[is_real], stop_s=gaps.stop_s[is_real])
        shared.draw_bars(axes, row, gaps, unit_s, _GAP_COLOUR)
    return axes.figure


def _percent(fraction: float) -> str:
    """Only what is never without cover reads as 100%."""
    return "100%" if fraction >= 1 else f"{min(100 * fraction, 99.99):.2f}%"
