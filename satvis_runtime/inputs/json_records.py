"""OMMs in JSON: an array of objects, a single object, or several of either in a row."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache

from satvis_runtime.basics.limits import MAX_NESTING
from satvis_runtime.inputs.fields import Fields
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.values import read_key

_SPACE = re.compile(r"\s*")
_TOO_DEEP = f"the JSON is nested deeper than the limit of {MAX_NESTING}. An OMM is a flat object."


def json_records(text: str, start: int, report: Report) -> Iterator[Fields]:
    """Decode an item at a time, to know its line and to keep what precedes a fault."""
    # Numbers stay text, as in Space-Track's dialect; objects stay pairs, to show repeated keys.
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple, strict=False
    )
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
            continue
        if not in_array and mark != "{":
            report.ignore_all(line, text[position:])
            return
        try:
            item, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            cause = f"{error.msg.removesuffix(' at')}, column {error.colno}"
            report.reject(
                error.lineno,
                f"the JSON is damaged or cut off ({cause}), and the rest of it cannot be read.",
            )
            return
        except RecursionError:
            raise report.refusal(line, _TOO_DEEP) from None
        if _is_too_deep(item):
            raise report.refusal(line, _TOO_DEEP)
        if isinstance(item, tuple):
            yield _fields(item, line)
        else:
            report.reject(line, "an item of the JSON array is not an object, as an OMM is.")


def _fields(pairs: tuple[tuple[str, object], ...], line: int) -> Fields:
    record = Fields(line)
    for key, value in pairs:
        if isinstance(value, str):
            record.add(_key(key), value.strip(), line)
        else:
            record.add(_key(key), "" if value is None else f"<{type(value).__name__}>", line)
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
            if isinstance(parent, list | tuple)
            for child in (parent if isinstance(parent, list) else (value for _, value in parent))
            if isinstance(child, list | tuple)
        ]
        if not level:
            return False
    return True
