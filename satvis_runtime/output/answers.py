"""Coverage and routes, as the plain data that the pictures and the viewer take."""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.inputs.grid import Grid
from satvis_runtime.output.formats import TABLE_FORMATS
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.fragments import Fragments

VIEWED_FORMATS = (*TABLE_FORMATS, "html")


class Cover(NamedTuple):
    survey: Survey
    members: Ints  # the subjects; each array below has an entry for each
    lat_deg: Floats
    lon_deg: Floats
    covered_fraction: Floats
    longest_gap_s: Floats
    mean_in_view: Floats
    intervals: Fragments | None  # `a` is the subject

    @property
    def grid(self) -> Grid | None:
        cell_deg = self.survey.settings["grid_deg"]
        return Grid.of(cell_deg) if cell_deg else None

    @property
    def meaning(self) -> str:
        count = self.survey.settings["at_least"]
        return f"at least {count} in view"

    def mean(self, values: Floats | Bools) -> float:
        """Over the subjects: by area, on a grid."""
        areas = np.cos(np.radians(self.lat_deg)) if self.grid else None
        return float(np.average(values, weights=areas))


class Course(NamedTuple):
    """The route between two ends, step by step."""

    origin: int
    destination: int
    times_s: Floats
    delay_ms: Floats  # NaN where there is no path
    paths: list[tuple[int, ...]]  # empty there
