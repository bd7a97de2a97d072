"""The columns that `--details` adds."""

from collections.abc import Sequence

import numpy as np

from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Column, Decimals, Table, blank
from satvis_runtime.search.engine import Search
from satvis_runtime.search.fragments import Fragments


def detail_columns(
    survey: Survey, search: Search, windows: Fragments, names: Sequence[str]
) -> Table:
    """`names` are the whole job's. Those that this search does not give are left empty."""

    def column(name: str) -> Column:
        values = found.get(name, np.empty(0))
        made = survey.times(values) if name.endswith("_time") else Decimals(values, 6)
        return made if name in found else blank(made, len(windows.a))

    found = search.detail_columns(windows.peaks)
    return {name: column(name) for name in names}
