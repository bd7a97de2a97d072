"""A pair that fits two rules has windows under both. Outputs that name no rule need them joined."""

import numpy as np

from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import Decimals, Table, stored
from satvis_runtime.search.bridging import joined_runs
from satvis_runtime.search.fragments import Fragments, pair_keys


def may_overlap(survey: Survey) -> bool:
    blocks = (block for own in survey.pairs_by_link.values() for block in own)
    return sum(block.pair_count for block in blocks) > survey.pair_count


def united(intervals: Intervals) -> Intervals:
    """By pair and then by time. Of the columns, only the greatest range is kept."""
    if not intervals.size:
        return intervals
    a, b, start_s, stop_s = intervals.fragments[:4]
    keys = pair_keys(a, b)
    order = np.lexsort((start_s, keys))
    # With a pair's starts and stops each in order, none is open where a start follows a stop.
    keys, start_s, stop_s = keys[order], start_s[order], stop_s[np.lexsort((stop_s, keys))]
    first, last = joined_runs(keys[1:] != keys[:-1], start_s, stop_s, gap_s=0)
    columns: Table = {}
    if "max_range_km" in intervals.columns:
        ranges_km = stored(intervals.columns["max_range_km"])[order]
        columns["max_range_km"] = Decimals(np.fmax.reduceat(ranges_km, first), 6)
    own = order[first]
    return Intervals(Fragments.of(a[own], b[own], start_s[first], stop_s[last]), columns)
