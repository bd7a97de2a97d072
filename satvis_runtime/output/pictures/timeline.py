"""When pairs are in view: a row for each pair, or for each satellite if the pairs are too many."""

from typing import Any

import numpy as np

from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments, pair_keys
from satvis_runtime.search.plan import ordered_pairs

MOST_PAIR_ROWS = 100


def timeline(survey: Survey) -> "PairRows | SatelliteRows":
    return PairRows(survey) if survey.pair_count <= MOST_PAIR_ROWS else SatelliteRows(survey)


class PairRows:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._parts: list[Fragments] = []

    def add(self, windows: Fragments) -> None:
        self._parts.append(windows)

    def figure(self) -> Any:
        survey, windows = self._survey, Fragments.concatenate(self._parts)
        a, b = ordered_pairs(self._survey.pairs)
        figure = shared.new_figure(10, 1.2 + len(a) * (0.3 if len(a) <= 25 else 0.14))
        axes = figure.subplots()
        unit_s = shared.time_axis(axes, survey)
        rows = np.searchsorted(pair_keys(a, b), pair_keys(windows.a, windows.b))
        bars = np.column_stack([windows.start_s, windows.stop_s - windows.start_s]) / unit_s
        for row in range(len(a)):
            # The outline keeps a window of one second in sight.
            axes.broken_barh(
                bars[rows == row], (row - 0.33, 0.66), color=shared.IN_VIEW_COLOUR, linewidth=0.3
            )
        names = shared.labels(survey)
        texts = [f"{names[one]} – {names[two]}" for one, two in zip(a, b, strict=True)]
        shared.label_rows(axes.yaxis, texts, MOST_PAIR_ROWS)
        axes.set_ylim(len(a) - 0.5, -0.5)
        axes.grid(axis="x", color="0.88")
        axes.set_axisbelow(True)
        axes.set_title(f"Line-of-sight windows: {len(rows):,}", loc="left")
        return figure


class SatelliteRows:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        count = survey.count
        self._rows = shared.in_readable_order(survey, np.arange(count))
        self._cells = shared.cells_of(self._rows, count)
        self._changes = np.zeros((self._cells.max() + 1, shared.MOST_CELLS + 1), dtype=np.int64)

    def add(self, windows: Fragments) -> None:
        scale = shared.MOST_CELLS / self._survey.span.duration_s
        for times_s, change in ((windows.start_s, 1), (windows.stop_s, -1)):
            column = np.rint(times_s * scale).astype(np.intp)
            for members in (windows.a, windows.b):
                places = self._cells[members] * self._changes.shape[1] + column
                np.add.at(self._changes.ravel(), places, change)

    def figure(self) -> Any:
        partners = self._changes.cumsum(axis=1)[:, :-1] / np.bincount(self._cells)[:, None]
        figure = shared.new_figure(10, 7)
        axes = figure.subplots()
        end = self._survey.span.duration_s / shared.time_axis(axes, self._survey)
        # One satellite paired with all the others must not use up the whole scale.
        top = max(1.0, float(np.quantile(partners, 0.99)))
        image = axes.imshow(
            partners,
            aspect="auto",
            extent=(0, end, len(self._cells) - 0.5, -0.5),
            vmax=top,
            interpolation="none",
        )
        more = "max" if partners.max() > top else "neither"
        figure.colorbar(image, label="partners in view", extend=more)
        names = shared.labels(self._survey)
        shared.label_rows(axes.yaxis, [names[member] for member in self._rows])
        title = f"Partners in view of each of {len(self._rows):,} satellites"
        axes.set_title(title + shared.order_note(self._survey, len(self._rows)), loc="left")
        return figure
