"""The delay of each route against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from satvis_runtime.output.answers import Course
from satvis_runtime.output.pictures import axes as shared
from satvis_runtime.output.survey import Survey

_MOST_NAMED = 10


def routes_figure(survey: Survey, courses: Sequence[Course]) -> Any:
    figure = shared.new_figure(10, 4.8)
    axes, names = figure.subplots(), shared.labels(survey)
    unit_s = shared.time_axis(axes, survey)
    lines, texts = [], []
    for course in courses:
        times = course.times_s / unit_s
        # The dots show a path that lasts for one step only.
        lines += axes.plot(times, course.delay_ms, ".-", linewidth=1, markersize=2)
        texts.append(f"{names[course.origin]} → {names[course.destination]}")
        if (lost := np.isnan(course.delay_ms)).any():
            texts[-1] += f" (no path at {lost.sum():,} of {len(lost):,} steps)"
    axes.set_ylabel("one-way delay, ms")
    axes.grid(color="0.9")
    axes.set_title(f"Least light time, with topology {survey.settings['topology']}", loc="left")
    if len(courses) <= _MOST_NAMED:
        legend = figure.legend(lines, texts, loc="outside lower center", ncols=2, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure
