"""New windows from old: what becomes of their objects, pairs, span, orbits and columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.inputs.between import Between, as_texts
from satvis_runtime.output.survey import FLAGS, LINK, Intervals, Survey
from satvis_runtime.output.table import Labels, Table, stored, take_rows
from satvis_runtime.results import pairs
from satvis_runtime.results.algebra import Operation, Stretches, combine
from satvis_runtime.search.bridging import joined_runs
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Block, pairs_between


class Held(NamedTuple):
    survey: Survey
    intervals: Intervals


def combined(operation: Operation, first: Held, second: Held) -> Held:
    one, two = first.survey, second.survey
    if _is_timeless(one):
        one = replace(one, span=two.span)
    elif _is_timeless(two):
        two = replace(two, span=one.span)
    known = {own_id: place for place, own_id in enumerate(one.ids.texts)}
    places = np.array([known.setdefault(own, len(known)) for own in two.ids.texts], dtype=np.int32)
    count = len(known)
    origin_ns = min(one.span.start_ns, two.span.start_ns)
    found = combine(
        operation,
        _stretches(first, count, origin_ns),
        _stretches(second, count, origin_ns, places),
    )

    survey = replace(one, pairs_by_link={}, doubt=one.doubt or two.doubt)
    if operation == "union" and count > one.count:
        added = [two.names.texts[place] for place in np.flatnonzero(places >= one.count).tolist()]
        names = Labels([*one.names.texts, *added])
        survey = replace(survey, ids=Labels(list(known)), names=names, scene=None)
    if (span := _span_of(operation, one.span, two.span)) != one.span:
        survey = replace(survey, span=span, scene=None)
    is_alike = one.ids.texts == two.ids.texts and pairs.are_same(one.pairs, two.pairs)
    if operation != "difference" and not is_alike:
        own, other = pairs.keys_in(one.pairs, count), pairs.keys_in(two.pairs, count, places)
        if operation == "union":
            keys = pairs.distinct_keys(np.append(own, other))
        else:
            keys = own[pairs.is_among(own, other)]
        survey = replace(survey, pairs=pairs.blocks_of(keys, count))
    shared = {name: value for name, value in one.settings.items() if _agrees(two, name, value)}
    survey = _restated(replace(survey, settings=shared), combined=operation)
    return Held(survey, _intervals(found, count, (span.start_ns - origin_ns) // 1000))


def gaps(held: Held) -> Held:
    survey = held.survey
    keys = pairs.keys_in(survey.pairs, survey.count)
    whole = (0, (survey.span.stop_ns - survey.span.start_ns) // 1000, True, True)
    spans = Stretches(keys, *(np.full(len(keys), value) for value in whole))
    found = combine("difference", spans, _stretches(held, survey.count, survey.span.start_ns))
    survey = _restated(replace(survey, pairs_by_link={}), combined="gaps")
    return Held(survey, _intervals(found, survey.count, 0))


def with_gaps_merged(held: Held, gap_s: float) -> Held:
    """Each rule's windows stay apart from another's."""
    kept = {name: one for name, one in held.intervals.columns.items() if name in (*FLAGS, LINK)}
    intervals = held.intervals._replace(columns=kept).sorted()
    a, b, start_s, stop_s = intervals.fragments[:4]
    is_new = (a[1:] != a[:-1]) | (b[1:] != b[:-1])
    if (links := intervals.links) is not None:
        is_new |= links[1:] != links[:-1]
    first, last = joined_runs(is_new, start_s, stop_s, gap_s)
    columns = take_rows(intervals.columns, first)
    columns["stop_clipped"] = stored(intervals.columns["stop_clipped"])[last]
    fragments = Fragments.of(a[first], b[first], start_s[first], stop_s[last])
    widest_s = max(gap_s, held.survey.settings.get("merge_gaps_s") or 0)
    return Held(_restated(held.survey, merge_gaps_s=widest_s), Intervals(fragments, columns))


def between(held: Held, sides: Between) -> Held:
    """Only the pairs that have one end on each side."""
    survey, count = held.survey, held.survey.count
    finder = survey.finder()
    asked = pairs_between([(finder.matching(one), finder.matching(two)) for one, two in sides])
    wanted = pairs.keys_in(asked, count)

    def narrowed(blocks: Sequence[Block]) -> list[Block]:
        return pairs.blocks_of(wanted[pairs.is_among(wanted, pairs.keys_in(blocks, count))], count)

    by_link = {name: narrowed(blocks) for name, blocks in survey.pairs_by_link.items()}
    survey = replace(survey, pairs=narrowed(survey.pairs), pairs_by_link=by_link)
    if not survey.pairs:
        raise SatvisError("these windows hold no pair that --between matches. Choose others.")
    kept = pairs.is_among(pairs.keys_of(*held.intervals.fragments[:2], count), wanted)
    return Held(_restated(survey, between=as_texts(sides)), held.intervals.take(kept))


def _is_timeless(survey: Survey) -> bool:
    """A CSV or JSON file with no rows has only a stand-in for its span."""
    return not survey.count and survey.span.duration_s <= 1e-6


def _agrees(survey: Survey, name: str, value: Any) -> bool:
    return name in survey.settings and survey.settings[name] == value


def _span_of(operation: Operation, one: Span, two: Span) -> Span:
    if operation == "union":
        return Span(min(one.start_ns, two.start_ns), max(one.stop_ns, two.stop_ns), one.eop)
    common = Span(max(one.start_ns, two.start_ns), min(one.stop_ns, two.stop_ns), one.eop)
    return common if operation == "intersection" and common.duration_s > 0 else one


def _restated(survey: Survey, **settings: Any) -> Survey:
    paired = np.zeros(survey.count, dtype=bool)
    for block in survey.pairs:
        paired[block.rows] = paired[block.columns] = True
    facts = {
        "start": format_time(survey.span.start_ns),
        "stop": format_time(survey.span.stop_ns),
        "satellites": int(paired.sum()),
        "pairs": survey.pair_count,
    }
    return replace(survey, settings=survey.settings | facts | settings)


def _stretches(held: Held, count: int, origin_ns: int, places: Ints | None = None) -> Stretches:
    a, b, *edges_s = held.intervals.fragments[:4]
    keys = (
        pairs.keys_of(a, b, count) if places is None else pairs.keys_of(places[a], places[b], count)
    )
    edges_us = (held.survey.times(edge_s).tai_us - origin_ns // 1000 for edge_s in edges_s)
    columns = [keys, *edges_us, *(stored(held.intervals.columns[flag]) for flag in FLAGS)]
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        columns = [column[order] for column in columns]
    return Stretches._make(columns)


def _intervals(found: Stretches, count: int, start_us: int) -> Intervals:
    a, b = (side.astype(np.int32) for side in np.divmod(found.key, max(count, 1)))
    edges_s = ((edge_us - start_us) / 1e6 for edge_us in (found.start_us, found.stop_us))
    flags: Table = {"start_clipped": found.start_clipped, "stop_clipped": found.stop_clipped}
    return Intervals(Fragments.of(a, b, *edges_s), flags)
