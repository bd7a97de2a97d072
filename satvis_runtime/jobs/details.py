"""The columns that `--details` adds."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from satvis_runtime.output.survey import FLAGS, Survey
from satvis_runtime.output.table import Column, Decimals, Labels, Table, Text, blank, stored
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


def cause_columns(
    search: Search, windows: Fragments, causes: tuple[str, ...], flags: Table
) -> Table:
    """`causes` are the whole job's. An edge that is clipped has none."""
    places = np.array([causes.index(cause) for cause in search.causes], dtype=np.int32)
    found = zip(("opened_by", "closed_by"), FLAGS, search.cause_columns(windows.peaks), strict=True)
    return {
        name: Text(_labels(causes), np.where(stored(flags[flag]), -1, places[own]))
        for name, flag, own in found
    }


@lru_cache(maxsize=8)
def _labels(causes: tuple[str, ...]) -> Labels:
    return Labels(causes)
