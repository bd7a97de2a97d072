"""JSON: an array of objects, a single object, one that wraps an array, or several in a row."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import MAX_JSON_CHARACTERS, MAX_NESTING
from satvis_runtime.inputs.decoding import NotOrbitData
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.geojson import check_crs, read_json_sites
from satvis_runtime.inputs.omm import read_omm
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.site_tables import has_places
from satvis_runtime.inputs.tle import read_tle
from satvis_runtime.inputs.tle_cells import lines_in_cells
from satvis_runtime.inputs.values import read_key

_SPACE = re.compile(r"\s*")
_OMM_KEY = re.compile(r"mean.?motion|bstar|ra.?of.?asc", re.IGNORECASE)
_TOO_DEEP = f"the JSON is nested deeper than the limit of {MAX_NESTING}. An OMM is a flat object."


class _Object(dict[str, Any]):
    """Keeps its pairs too, to show a key that is given twice."""

    __slots__ = ("pairs",)

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


_Item = tuple[int, _Object]
# Numbers stay text, as in Space-Track's dialect.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Object, strict=False
)


def read_json(text: str, start: int, report: Report) -> Iterator[Satellite]:
    """The first object tells what they all are."""
    items = _items(text, start, report)
    if not (first := next(items, None)):
        return iter(())
    items = chain([first], items)
    is_omm = "MEAN_MOTION" in map(_key, first[1])
    if not is_omm and lines_in_cells(_flat(first[1])):
        return read_tle(_tle_lines(items, report), report)
    if not is_omm and ({"geometry", "coordinates"} & {*first[1]} or has_places([*first[1]][:100])):
        return read_json_sites(items, report)
    # Outside an archive, --skip-invalid passes over such objects one by one.
    may_be_skipped = report.skip_invalid and len(report.files) == 1
    if not (is_omm or may_be_skipped or _OMM_KEY.search(text, start)):
        held = ", ".join(f"{key[:30]}: {value[:80]}" for key, value in _flat(first[1])[:3])
        raise NotOrbitData(
            f"{report.place(first[0])}: this is no OMM, TLE or site; it holds {{{held}}}. "
            "Give states or elements as a table, such as CSV."
        )
    return read_omm((_fields(item, line) for line, item in items), report)


def _items(text: str, start: int, report: Report) -> Iterator[_Item]:
    """Decode an item at a time, to know its line and to keep what precedes a fault."""
    position, line, in_array = start, text.count("\n", 0, start) + 1, False
    counted = start
    while True:
        space = _SPACE.match(text, position)
        position = space.end() if space else position
        line += text.count("\n", counted, position)
        counted = position
        mark = text[position : position + 1]
        if mark in ((",", "]") if in_array else (",", "[")):
            in_array ^= mark != ","
            position += 1
            report.count_ignored(line, text[position : position + 1] in (",", "[", "]"))
            continue
        if not in_array and mark != "{":
            report.ignore_all(line, text[position:])
            return
        try:
            item, length = _decode(text, position)
        except json.JSONDecodeError as error:
            report.reject(
                line + error.lineno - 1,
                f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')} near "
                f"{error.doc[max(error.pos - 20, 0) : error.pos + 20]!r}), "
                "and the rest of it cannot be read.",
            )
            return
        except SatvisError as error:
            raise report.refusal(line, error) from None
        if isinstance(item, _Object):
            yield from _unwrapped(item, line, text, slice(position, position + length), report)
        else:
            report.reject(line, "an item of the JSON array is not an object, as an OMM is.")
        position += length


def _decode(text: str, start: int) -> tuple[Any, int]:
    """From ever longer pieces of the text, so that no item can grow past the limit."""
    size = 2**12
    while True:
        try:
            item, length = _DECODER.raw_decode(text[start : start + size])
        except RecursionError:
            raise SatvisError(_TOO_DEEP) from None
        except json.JSONDecodeError as error:
            is_short = error.pos > size - 20 or error.msg.startswith("Unterminated")
            if start + size >= len(text) or not is_short:
                raise
            if size >= MAX_JSON_CHARACTERS:
                raise SatvisError(
                    f"one JSON object is over the limit of {MAX_JSON_CHARACTERS:,} characters. "
                    "Split it, or give its records as an array."
                ) from None
            size *= 8
        else:
            if _is_too_deep(item):
                raise SatvisError(_TOO_DEEP)
            return item, length


def _unwrapped(
    item: _Object, line: int, text: str, within: slice, report: Report
) -> Iterator[_Item]:
    """The records of a GeoJSON collection, or of a reply like {"count": 2, "data": [...]}."""
    lists = [v for v in item.values() if isinstance(v, list) and v and isinstance(v[0], _Object)]
    is_record = len(lists) != 1 or "geometry" in item or "MEAN_MOTION" in map(_key, item)
    if is_record or lines_in_cells(_flat(item)) or has_places([*item][:100]):
        if item.get("features") != []:
            yield line, item
        return
    try:
        check_crs(item)
    except SatvisError as error:
        raise report.refusal(line, error) from None
    # The decoder keeps no places, so a record is found by the mark that opens the first.
    first_key = json.dumps(next(iter(lists[0][0]), ""))
    opening = '"Feature"' if "features" in item else first_key
    pieces = text[within].split(opening, len(lists[0]) + 1)
    for index, record in enumerate(lists[0]):
        line += pieces[index].count("\n") if len(pieces) == len(lists[0]) + 1 else 0
        if isinstance(record, _Object):
            yield line, record
        else:
            report.reject(line, "an item of the JSON array is not an object, as the first is.")


def _flat(item: _Object) -> list[tuple[str, str]]:
    """The texts in an object, and one level down."""
    pairs = []
    for key, value in item.pairs:
        if isinstance(value, _Object):
            pairs += value.pairs
        else:
            pairs += [(key, one) for one in value] if isinstance(value, list) else [(key, value)]
    return [(key, value) for key, value in pairs if isinstance(value, str)]


def _tle_lines(items: Iterator[_Item], report: Report) -> Iterator[tuple[int, str]]:
    for line, item in items:
        if not (texts := lines_in_cells(_flat(item))):
            report.reject(line, "this object has no lines of a TLE, as the first has.")
        yield from ((line, text) for text in texts)


def _fields(item: _Object, line: int) -> Fields:
    record = Fields(line)
    for key, value in item.pairs:
        if isinstance(value, str):
            record.add(_key(key), value.strip(), line)
        else:
            kind = "object" if isinstance(value, _Object) else type(value).__name__
            record.add(_key(key), "" if value is None else f"<{kind}>", line)
    return record


@lru_cache(maxsize=256)
def _key(text: str) -> str:
    return read_key(text).upper()


def _is_too_deep(item: object) -> bool:
    level = [item]
    for _ in range(MAX_NESTING):
        level = [
            child
            for parent in level
            if isinstance(parent, list | _Object)
            for child in (parent if isinstance(parent, list) else (v for _, v in parent.pairs))
            if isinstance(child, list | _Object)
        ]
        if not level:
            return False
    return True
