"""The columns that `--details` adds."""

from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Table
from satvis_runtime.search.engine import Search
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.peaks import PEAK_SIGNS


def detail_columns(survey: Survey, search: Search, windows: Fragments) -> Table:
    peaks = zip(PEAK_SIGNS.items(), windows.peaks.T, strict=True)
    return {name: Decimals(sign * values, 6) for (name, sign), values in peaks}
