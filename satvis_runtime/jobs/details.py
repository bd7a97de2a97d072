"""The columns that `--details` adds."""

from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Decimals, Table
from satvis_runtime.search.engine import Search
from satvis_runtime.search.fragments import Fragments


def detail_columns(survey: Survey, search: Search, windows: Fragments) -> Table:
    return {
        name: survey.times(values) if name.endswith("_time") else Decimals(values, 6)
        for name, values in search.detail_columns(windows.peaks).items()
    }
