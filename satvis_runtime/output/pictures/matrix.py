"""The share of time for which each pair is in view."""

from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import strips_of

_MOST_NUMBERED = 12  # cells along a side, up to which each shows its value


class Matrix:
    def __init__(self, survey: Survey) -> None:
        shared.require_pairs(survey)
        self._survey = survey
        count = survey.count
        sides: list[Ints] = [np.arange(count)] * 2
        if len(survey.pairs) == 1 and not survey.pairs[0].triangular:
            # Names read best down the longer side.
            sides = sorted(survey.pairs[0][1::-1], key=len, reverse=True)
        self._orders = [shared.in_readable_order(survey, side) for side in sides]
        self._rows, self._columns = (order.members for order in self._orders)
        self._cells = [shared.cells_of(side, count) for side in (self._rows, self._columns)]
        self._visible_s = np.zeros([cells.max() + 1 for cells in self._cells])

    def add(self, windows: Fragments) -> None:
        self._spread(self._visible_s, windows.a, windows.b, windows.stop_s - windows.start_s)

    def figure(self) -> Any:
        survey = self._survey
        pairs = np.zeros_like(self._visible_s)
        for strip in strips_of(self._survey.pairs):
            self._spread(pairs, *strip.pairs(), np.ones(strip.pair_count))
        percent = 100 * self._visible_s / np.ma.masked_equal(pairs, 0) / survey.span.duration_s

        height_in, width_in = np.clip(3 + 0.4 * np.array(percent.shape), 5, 8.5)
        figure = shared.new_figure(width_in + 1.2, height_in)
        axes = figure.subplots()
        axes.set_facecolor("0.9")  # where there is no pair
        extent = -0.5, len(self._columns) - 0.5, len(self._rows) - 0.5, -0.5
        # Most pairs of low orbits meet for a small share, and a linear scale would hide them.
        from matplotlib.colors import PowerNorm

        scale = PowerNorm(0.5, vmin=0, vmax=100)
        image = axes.imshow(percent, aspect="auto", extent=extent, norm=scale, interpolation="none")
        ticks = [0, 1, 5, 10, 25, 50, 75, 100]
        figure.colorbar(image, label="time in view, % of the span", ticks=ticks)
        names = shared.labels(survey)
        shared.label_rows(axes.yaxis, [names[member] for member in self._rows])
        shared.label_rows(axes.xaxis, [names[member] for member in self._columns], rotation=90)
        if max(percent.shape) <= _MOST_NUMBERED:
            for row, column in zip(*np.nonzero(pairs), strict=True):
                value = percent[row, column]
                ink = "black" if value > 40 else "white"
                axes.text(column, row, f"{value:.0f}", ha="center", va="center", color=ink)
        for draw_line, order in zip((axes.axhline, axes.axvline), self._orders, strict=True):
            shared.mark_planes(draw_line, order)
        note = max(order.note for order in self._orders)
        axes.set_title(f"Time in view of each pair{note}\n{shared.span_text(survey)}", loc="left")
        return figure

    def _spread(self, sums: Floats, a: Ints, b: Ints, values: Floats) -> None:
        for one, two in ((a, b), (b, a)):
            row, column = self._cells[0][one], self._cells[1][two]
            shown = (row >= 0) & (column >= 0)
            np.add.at(sums.ravel(), (row * sums.shape[1] + column)[shown], values[shown])
