"""Saved windows, read back."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.checks import Duration, Time
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time, in_leap_second, parse_duration, parse_time
from satvis_runtime.output import saved_columns as columns
from satvis_runtime.output.destination import PathName
from satvis_runtime.output.saved_files import PIPED, Saved, open_piped, open_saved
from satvis_runtime.output.saved_objects import input_order, placed
from satvis_runtime.output.survey import FLAGS, LINK, Intervals, Survey
from satvis_runtime.output.survey_record import survey_of
from satvis_runtime.output.table import NO_TIME, Labels, Table, Text
from satvis_runtime.results import pairs
from satvis_runtime.results.windows import Windows
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Block, all_pairs

_CORE = ("id_a", "name_a", "id_b", "name_b", "start", "stop", "duration_s", *FLAGS)
_EDGE_US = 1000
_ROW = "Mend or remove this row."


def read_windows(
    path: PathName,
    *,
    start: Time | None = None,
    stop: Time | None = None,
    duration: Duration | None = None,
) -> Windows:
    """Open windows that were saved as CSV, JSON or Parquet, by pair and then by time.

    Parquet knows the span that was searched. For CSV and JSON, `start` and `stop` or `duration`
    can give it; otherwise it runs from the first window to the last. "-" is standard input.
    """
    if duration is not None:
        if start is None or stop is not None:
            raise SatvisError("a duration needs a start, and no stop. Give the start and one end.")
        given = Span.lasting(parse_time(start), parse_duration(duration))
        limits.check_span(given)
        stop = format_time(given.stop_ns)
    saved = open_piped() if path == "-" else open_saved(Path(path))
    path = PIPED if path == "-" else Path(path)
    ids = [columns.texts(saved, name) for name in ("id_a", "id_b")]
    columns.require(
        saved, np.minimum(*(one.members for one in ids)) >= 0, f"an id is missing. {_ROW}"
    )
    start_us, stop_us = _edges_us(saved)
    table: Table = {
        flag: columns.flags(saved, flag)
        if flag in saved.cells.column_names
        else np.zeros(len(start_us), bool)
        for flag in FLAGS
    }
    table |= {
        name: columns.column_of(saved, name)
        for name in saved.cells.column_names
        if name not in _CORE
    }

    settings, span, survey = _metadata(path, saved)
    doubts = []
    if span is not None and (start is not None or stop is not None):
        raise SatvisError(f"{path}: this file states its span. Leave out the start and the stop.")
    if span is None:
        span, is_known = _span_of(path, start_us, stop_us, table, start, stop)
        settings |= {"start": format_time(span.start_ns), "stop": format_time(span.stop_ns)}
        if not is_known:
            doubts.append(
                "its span, which is taken from the first window to the last (give start and stop)"
            )
    origin_us = span.start_ns // 1000
    is_within = (start_us >= origin_us) & (stop_us <= span.stop_ns // 1000)
    shown = f"{settings['start']} to {settings['stop']}"
    mend = _ROW if start is None and stop is None else "Give the whole span that was searched."
    columns.require(saved, is_within, f"this window is not within the span, {shown}. {mend}")

    if survey is None:
        survey, a, b = _survey_from_rows(saved, ids, span, settings)
        if settings.get("pairs") != survey.pair_count:
            doubts.append("which pairs were searched, so any that are never in view are left out")
        settings |= {"satellites": survey.count, "pairs": survey.pair_count}
        survey = replace(
            survey, doubt=f"{path} does not state {'; nor '.join(doubts)}." * bool(doubts)
        )
    else:
        places = {own_id: place for place, own_id in enumerate(survey.ids.texts)}
        a, b = (placed(one, places) for one in ids)
        columns.require(
            saved, np.maximum(a, b) < survey.count, f"an id is not of this search. {_ROW}"
        )
    columns.require(saved, a != b, f"both ends are the same object. {_ROW}")
    a, b = np.minimum(a, b), np.maximum(a, b)
    if LINK in table:
        survey, table[LINK] = _with_links(saved, survey, a, b)
    edges_s: list[Floats] = [(edge_us - origin_us) / 1e6 for edge_us in (start_us, stop_us)]
    return Windows(survey, _in_order(saved, Intervals(Fragments.of(a, b, *edges_s), table)))


def _edges_us(saved: Saved) -> tuple[Ints, Ints]:
    start_us, stop_us = (columns.times_tai_us(saved, name) for name in ("start", "stop"))
    columns.require(saved, np.minimum(start_us, stop_us) != NO_TIME, f"a time is missing. {_ROW}")
    if "duration_s" in saved.cells.column_names:
        lack_us = np.rint(columns.numbers(saved, "duration_s") * 1e6) - (stop_us - start_us)
        odd = np.flatnonzero(np.abs(lack_us) > 0)
        # A timestamp puts an instant of a leap second just before it. The duration knows better.
        for edge_us, sign in ((stop_us, 1), (start_us, -1)):
            shift_us = sign * lack_us[odd]
            leaps = in_leap_second(edge_us[odd] + 1) & (shift_us > 0) & (shift_us <= 10**6)
            edge_us[odd[leaps]] += shift_us[leaps].astype(np.int64)
            lack_us[odd[leaps]] = 0
        columns.require(
            saved,
            ~(np.abs(lack_us) > 2 * _EDGE_US),
            "duration_s is not the time from start to stop. If a spreadsheet rounded these, read "
            "the original file; if you edited them, remove the column duration_s.",
        )
    columns.require(saved, start_us < stop_us, f"the stop is not after the start. {_ROW}")
    return start_us, stop_us


def _metadata(path: Path, saved: Saved) -> tuple[dict[str, Any], Span | None, Survey | None]:
    if b"satvis.settings" not in saved.metadata:
        return {}, None, None
    try:
        settings = json.loads(saved.metadata[b"satvis.settings"])
        span = Span(parse_time(settings["start"]), parse_time(settings["stop"]))
        if settings.get("between"):
            settings["between"] = list(map(tuple, settings["between"]))
        record = saved.metadata.get(b"satvis.survey")
        return settings, span, (record and survey_of(record.decode(), span, settings)) or None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise SatvisError(f"{path}: its metadata is damaged ({error}). Write it again.") from None


def _span_of(
    path: Path, start_us: Ints, stop_us: Ints, flags: Any, start: Time | None, stop: Time | None
) -> tuple[Span, bool]:
    """And whether both ends are known: given, or shown by a window that they clip."""
    if not len(start_us) and (start is None or stop is None):
        start_ns = parse_time(start or stop or "2000-01-01")
        return Span(start_ns, start_ns + 1000), False
    ends_ns, is_known = [], True
    for given, edges_us, flag, pick in zip(
        (start, stop), (start_us, stop_us), FLAGS, (np.min, np.max), strict=True
    ):
        if given is None:
            ends_ns.append(int(pick(edges_us)) * 1000)
            is_known &= bool(flags[flag][edges_us == pick(edges_us)].any())
        else:
            ends_ns.append(-(-parse_time(given) // 1000) * 1000)
    span = Span(ends_ns[0], ends_ns[1])
    if span.duration_s <= 0:
        raise SatvisError(f"{path}: the span is empty. Give a start before the stop.")
    limits.check_span(span)
    return span, is_known


def _survey_from_rows(
    saved: Saved, ids: list[Text], span: Span, settings: dict[str, Any]
) -> tuple[Survey, Ints, Ints]:
    places: dict[str, int] = {}
    a, b = (placed(one, places) for one in ids)
    count, names = len(places), list(places)
    for members, column in ((b, "name_b"), (a, "name_a")):
        if column in saved.cells.column_names:
            found = columns.texts(saved, column)
            if len(found.labels.texts) == count == settings.get("satellites"):
                names = list(found.labels.texts)  # Parquet's dictionaries hold every object
            codes = np.full(count, -1)
            codes[members] = found.members
            names = [
                old if code < 0 else found.labels.texts[code]
                for old, code in zip(names, codes, strict=True)
            ]
    is_listed = len(ids[0].labels.texts) == count == settings.get("satellites")
    order = np.arange(count) if is_listed and (a < b).all() else input_order(a, b, count)
    ranks = np.argsort(order).astype(np.int32)
    a, b, texts = ranks[a], ranks[b], list(places)
    labels = [Labels([own[one] for one in order]) for own in (texts, names)]
    has_all = settings.get("pairs") == count * (count - 1) // 2 and is_listed
    blocks = all_pairs(count) if has_all else _blocks_of(a, b, count)
    return Survey(labels[0], labels[1], span, settings, blocks), a, b


def _blocks_of(a: Ints, b: Ints, count: int) -> list[Block]:
    return pairs.blocks_of(pairs.distinct_keys(pairs.keys_of(a, b, count)), count)


def _with_links(saved: Saved, survey: Survey, a: Ints, b: Ints) -> tuple[Survey, Text]:
    places = {name: place for place, name in enumerate(survey.pairs_by_link)}
    links = placed(columns.texts(saved, LINK), places)
    columns.require(saved, links >= 0, f"the link is missing. {_ROW}")
    by_link = {
        name: survey.pairs_by_link.get(name)
        or _blocks_of(a[links == place], b[links == place], survey.count)
        for name, place in places.items()
    }
    return replace(survey, pairs_by_link=by_link), Text(Labels(list(places)), links)


def _in_order(saved: Saved, intervals: Intervals) -> Intervals:
    order = intervals.order()
    intervals = intervals.take(order)
    a, b, start_s, stop_s = intervals.fragments[:4]
    overlaps = (start_s[1:] < stop_s[:-1]) & (a[1:] == a[:-1]) & (b[1:] == b[:-1])
    if (links := intervals.links) is not None:
        overlaps &= links[1:] == links[:-1]
    if overlaps.any():
        one, two = np.arange(intervals.size)[order][overlaps.argmax() :][:2].tolist()
        raise SatvisError(
            f"{saved.place(two)}: this window overlaps that of {saved.place(one)}. Remove one, or "
            "read the results of two searches apart and join them with |."
        )
    return intervals
