"""When pairs are in view: a row for each pair, or for each satellite if the pairs are too many."""

from typing import Any

import numpy as np

from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments, pair_keys
from satvis_runtime.search.plan import ordered_pairs

_ANY_COLOUR = "#16405f"


def timeline(survey: Survey) -> "PairRows | SatelliteRows":
    shared.require_pairs(survey)
    return PairRows(survey) if survey.pair_count <= shared.MOST_BAR_ROWS else SatelliteRows(survey)


class PairRows:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._parts: list[Fragments] = []

    def add(self, windows: Fragments) -> None:
        self._parts.append(windows)

    def figure(self) -> Any:
        survey, windows = self._survey, Fragments.concatenate(self._parts)
        a, b = ordered_pairs(self._survey.pairs)
        names = shared.labels(survey)
        texts = [f"{names[one]} – {names[two]}" for one, two in zip(a, b, strict=True)]
        texts += ["any"] * (len(a) > 1)
        axes, unit_s = shared.bar_axes(survey, texts, f"Line-of-sight windows: {len(windows.a):,}")
        rows = np.searchsorted(pair_keys(a, b), pair_keys(windows.a, windows.b))
        for row in range(len(a)):
            shared.draw_bars(axes, row, windows.take(rows == row), unit_s, shared.IN_VIEW_COLOUR)
        if len(a) > 1:
            axes.axhline(len(a) - 0.5, color="0.6", linewidth=0.6)
            shared.draw_bars(axes, len(a), _any(windows), unit_s, _ANY_COLOUR)
        return axes.figure


def _any(windows: Fragments) -> Fragments:
    """When at least one is open."""
    if not len(windows.a):
        return windows
    start_s, stop_s = np.sort(windows.start_s), np.sort(windows.stop_s)
    is_gap = start_s[1:] > stop_s[:-1]
    start_s, stop_s = start_s[np.append(True, is_gap)], stop_s[np.append(is_gap, True)]
    return Fragments.of(windows.a[: len(start_s)], windows.b[: len(start_s)], start_s, stop_s)


class SatelliteRows:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        count = survey.count
        self._order = shared.in_readable_order(survey, np.arange(count))
        self._rows = self._order.members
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
        title = f"Partners in view of each of {len(self._rows):,} objects"
        axes.set_title(title + self._order.note, loc="left")
        shared.mark_planes(axes.axhline, self._order)
        return figure
