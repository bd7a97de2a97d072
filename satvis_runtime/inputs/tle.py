"""Two-line element sets, with or without name lines, among any other text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import check_count
from satvis_runtime.inputs.element_sets import catalogued_satellite
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.tle_lines import Line, element_set, line_kind, split_line
from satvis_runtime.inputs.values import read_name

_NAME_COLUMNS, _LINE_COLUMNS = 24, 69
_JOINED = re.compile(r"2 .{50}[\d ]\d\.\d{8}[\d ]{4}\d\d(?=\S)")
_SET_WITHIN_LINES = 100_000
_NOT_A_NAME = re.compile(r"#(?!\d)|//|```|<|\W*$|.*:$|.{81}|(?:\S+\s+){4}.*[.!?]$")


@dataclass(slots=True)
class _Record:
    """The lines of one set, by their number in the file."""

    text_above: list[tuple[int, str]] = field(default_factory=list)
    lines: list[tuple[int, Line]] = field(default_factory=list)


def holds_tle(lines: list[str]) -> bool:
    return any(map(line_kind, lines[:_SET_WITHIN_LINES]))


def read_tle(numbered_lines: Iterable[tuple[int, str]], report: Report) -> Iterator[Satellite]:
    lines = [(number, text) for number, text in numbered_lines if text and not text.isspace()]
    check_count(sum(text.startswith("2 ") for _, text in lines))  # before the slow part
    *records, rest = _records(lines, report)
    states = Counter(line.checksum for record in records for _, line in record.lines)
    # With collapsed spaces a last digit may or may not be a checksum; the other lines tell which.
    has_checksums = states["right"] + states["wrong"] >= states["absent"] + states["unclear"]
    others_unnamed = len(records) > 1 and not any(record.text_above for record in records[1:])
    for record in records:
        name = _take_name(record, others_unnamed)
        for number, text in record.text_above:
            report.ignore(number, text)
        if all(_is_sound(*line, has_checksums, report) for line in record.lines):
            (first_number, first), (second_number, second) = record.lines
            try:
                catalogue_number, elements = element_set(first, second)
            except SatvisError as error:
                report.reject(second_number, error)
                continue
            if oddity := first.oddity or second.oddity:
                report.note(f"TLEs with {oddity}", report.place(first_number))
            yield catalogued_satellite(
                catalogue_number, name, elements, report.place(first_number), report.files
            )
    for number, text in rest.text_above:
        report.ignore(number, text)


def _records(lines: list[tuple[int, str]], report: Report) -> Iterator[_Record]:
    """Yield each pair of lines that parse, and last a record of only the text below them."""
    record = _Record()
    first: tuple[int, str] | None = None
    for number, text in chain(_unjoined(lines), [(0, "end")]):
        kind = line_kind(text)
        if first and kind == 2:
            for line_number, line_text in (first, (number, text)):
                try:
                    record.lines.append((line_number, split_line(line_text)))
                except SatvisError as error:
                    report.reject(line_number, error)
                    break
            else:
                yield record
            record, first = _Record(), None
            continue
        if first:
            report.reject(
                first[0],
                f"line 1 of a TLE is not followed by its line 2. Look at line {first[0] + 1}: "
                "is it damaged, or is the file cut off?",
            )
            record, first = _Record(), None
        if kind == 1:
            first = (number, text)
        elif kind == 2:
            report.reject(number, "line 2 of a TLE has no line 1 above it. Restore that line.")
            record = _Record()
        elif number:
            report.count_ignored(number, bool(record.text_above))
            record.text_above.append((number, text))
    yield record


def _unjoined(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Part a line 2 from the next file's first line, where files were joined with no line end."""
    for index, (number, text) in enumerate(lines):
        if len(text) > _LINE_COLUMNS and (found := _JOINED.match(text)):
            tail = text[found.end() :]
            following = line_kind(lines[index + 1][1]) if index + 1 < len(lines) else 0
            if following == 1 + line_kind(tail):
                yield from ((number, found[0]), (number, tail))
                continue
        yield number, text


def _take_name(record: _Record, others_unnamed: bool) -> str:
    """Remove the line above a set from its stray text, if that line is a name and not prose."""
    if not record.text_above:
        return ""
    number, text = record.text_above[-1]
    name = read_name(text)
    if name == "0" or name[:2] in ("0 ", "0\t"):
        name = name[1:].strip()
    elif _NOT_A_NAME.match(name):
        return ""
    elif others_unnamed:  # then this is more likely a title, unless it looks as catalogues' do
        is_adjacent = number + 1 == record.lines[0][0]
        if not (is_adjacent and name.isupper() and len(name) <= _NAME_COLUMNS):
            return ""
    record.text_above.pop()
    return name


def _is_sound(number: int, line: Line, has_checksums: bool, report: Report) -> bool:
    if line.checksum == "right":
        return True
    if line.checksum == "absent" or (line.checksum == "unclear" and not has_checksums):
        if has_checksums:
            report.note(
                "TLE lines lack the checksum that their neighbours have; is a digit lost?",
                report.place(number),
            )
    elif report.ignore_checksums:
        report.note("accepted TLE lines with a wrong checksum", report.place(number))
    else:
        report.reject(
            number,
            f"the checksum is {line.last_digit}, but the line's digits give {line.digit_sum}. "
            "Fetch the TLE again, or accept it with --ignore-checksums.",
        )
        return False
    return True
