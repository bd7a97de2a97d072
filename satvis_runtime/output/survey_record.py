"""A survey's objects and pairs as JSON, so that a Parquet file knows those never in view too."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.table import Labels
from satvis_runtime.search.plan import Block


def record_of(survey: Survey) -> str:
    record = {
        "ids": list(survey.ids.texts),
        "names": list(survey.names.texts),
        "pairs": _listed(survey.pairs),
        "pairs_by_link": {name: _listed(own) for name, own in survey.pairs_by_link.items()},
        "doubt": survey.doubt,
    }
    return json.dumps(record, separators=(",", ":"))


def survey_of(text: str, span: Span, settings: dict[str, Any]) -> Survey:
    """A damaged record raises ValueError, LookupError, TypeError or AttributeError."""
    record = json.loads(text)
    ids, names = ([str(one) for one in record[key]] for key in ("ids", "names"))
    if len(set(ids)) != len(ids) or len(ids) != len(names):
        raise ValueError("its ids and names do not match")

    def blocks(listed: Any) -> list[Block]:
        return [
            Block(_members(rows, len(ids)), _members(columns, len(ids)), bool(triangular))
            for rows, columns, triangular in listed
        ]

    by_link = {name: blocks(own) for name, own in record["pairs_by_link"].items()}
    pairs, doubt = blocks(record["pairs"]), str(record["doubt"])
    return Survey(Labels(ids), Labels(names), span, settings, pairs, by_link, doubt=doubt)


def _listed(blocks: Sequence[Block]) -> list[Any]:
    return [[_runs(block.rows), _runs(block.columns), block.triangular] for block in blocks]


def _runs(members: Ints) -> Any:
    """[first, last] of each run of consecutive members."""
    bounds = np.flatnonzero(np.diff(members, prepend=-2, append=-2) != 1)
    return np.column_stack([members[bounds[:-1]], members[bounds[1:] - 1]]).tolist()


def _members(runs: Any, count: int) -> Ints:
    if not all(0 <= first <= last < count for first, last in runs):
        raise ValueError("a pair is of an unknown object")
    return np.concatenate([np.arange(first, last + 1, dtype=np.int32) for first, last in runs])
