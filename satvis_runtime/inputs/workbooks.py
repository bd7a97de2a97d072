"""The sheets of an .xlsx workbook, as the text of tables.

Libraries for workbooks fill in empty cells and repeat shared text without a bound, so a few
kilobytes can take gigabytes. This reads only values, and counts what it produces.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.parsers import expat

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import MAX_IGNORED, MAX_NESTING
from satvis_runtime.inputs.archives import Archive
from satvis_runtime.inputs.decoding import Allowance
from satvis_runtime.inputs.xml_parsing import feed

WORKBOOK = "xl/workbook.xml"
_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}  # built in
_LAST_ROW = 2**20
_MEND = "Save the sheet as CSV."


class _Element(NamedTuple):
    name: str
    attributes: dict[str, str]
    parents: tuple[str, ...]
    text: str  # within its <v> or <t> elements


class Sheet(NamedTuple):
    name: str
    text: str | None  # None if it is hidden


def sheets(archive: Archive, allowance: Allowance) -> Iterator[Sheet]:
    """A row is a line, so that messages give the row's number."""
    book = list(_elements(archive, WORKBOOK, "sheet", "workbookPr"))
    is_1904 = any(one.attributes.get("date1904") in ("1", "true") for one in book)
    targets = {
        one.attributes.get("Id"): posixpath.join("/xl", one.attributes.get("Target", ""))[1:]
        for one in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    has_strings = _STRINGS in archive.names
    strings = [one.text for one in _elements(archive, _STRINGS, "si")] if has_strings else []
    cells = _Cells(strings, _date_styles(archive), is_1904)
    for sheet in (one.attributes for one in book if one.name == "sheet"):
        if sheet.get("state", "visible") != "visible":
            yield Sheet(sheet.get("name", ""), None)
        else:
            part = targets.get(sheet.get("id"), "part for a sheet")
            lines = _lines(_elements(archive, part, "c", "row"), cells, allowance)
            yield Sheet(sheet.get("name", ""), "".join(lines))


class _Cells(NamedTuple):
    strings: list[str]
    date_styles: set[str]
    is_1904: bool

    def text(self, cell: _Element) -> str:
        kind = cell.attributes.get("t", "n")
        if cell.text and kind == "s":
            return self.strings[int(cell.text)]
        if cell.text and kind == "n" and cell.attributes.get("s", "0") in self.date_styles:
            return self._date(cell.text)
        return cell.text

    def _date(self, text: str) -> str:
        days = float(text)
        if not 0 <= days < 200_000:
            return text
        # Fifteen digits of a day count blur ten microseconds, and spreadsheets keep milliseconds.
        milliseconds = days * 86_400_000
        if abs(milliseconds - round(milliseconds)) < 0.01:
            milliseconds = round(milliseconds)
        origin = datetime(1904, 1, 1) if self.is_1904 else datetime(1899, 12, 30)
        moment = origin + timedelta(milliseconds=milliseconds)
        if days < 1:
            return moment.time().isoformat()
        return moment.isoformat().removesuffix("T00:00:00")


def _lines(elements: Iterator[_Element], cells: _Cells, allowance: Allowance) -> Iterator[str]:
    row: dict[int, str] = {}
    line_count = column = width = 0
    try:
        for element in elements:
            place = element.attributes.get("r", "")
            if element.name == "c":
                column = _column(place) if place else column + 1
                if text := cells.text(element):
                    allowance.spend(len(text))
                    row[column] = " ".join(text.splitlines())
                continue
            if row:
                width = max(width, *row)  # a row's last cells may be empty, and then are absent
                skipped = max(min(int(place or 0), _LAST_ROW) - line_count - 1, 0)
                allowance.spend(skipped + width, skipped + 1)
                line_count += skipped + 1
                yield "\n" * skipped + _line(row, width)
            row, column = {}, 0
    except SatvisError:
        raise
    except (ValueError, IndexError):
        raise SatvisError(f"a cell below row {line_count} is damaged. {_MEND}") from None


def _line(row: dict[int, str], width: int) -> str:
    texts = (row.get(column, "") for column in range(1, width + 1))
    quoted = ('"' + t.replace('"', '""') + '"' if '"' in t or "\t" in t else t for t in texts)
    return "\t".join(quoted) + "\n"


def _column(place: str) -> int:
    number = 0
    for letter in place.rstrip("0123456789")[:3]:
        number = 26 * number + int(letter, 36) - 9
    return max(number, 1)


def _date_styles(archive: Archive) -> set[str]:
    """A date is a count of days whose style shows it as one."""
    if _STYLES not in archive.names:
        return set()
    styles = list(_elements(archive, _STYLES, "numFmt", "xf"))
    formats = {str(number) for number in _DATE_FORMATS}
    for one in styles:
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", one.attributes.get("formatCode", "")[:255])
        if re.search("[dmyhs]", code, re.IGNORECASE) and not re.search(r"#|0\.0|^0", code):
            formats.add(one.attributes.get("numFmtId", ""))
    used = (one.attributes.get("numFmtId") for one in styles if "cellXfs" in one.parents)
    return {str(index) for index, number in enumerate(used) if number in formats}


def _elements(archive: Archive, part: str, *wanted: str) -> Iterator[_Element]:
    """The elements of those names, as each closes. Namespaces are dropped."""
    found: list[_Element] = []
    names: list[str] = []
    attributes: list[dict[str, str]] = []
    texts: list[str] = []
    idle = 0  # elements that hold no value, less an allowance for each that does

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal idle
        idle += 1
        if len(names) > MAX_NESTING or idle > MAX_IGNORED:
            raise SatvisError(f"{part} is far larger or deeper than its values need. {_MEND}")
        names.append(tag.rpartition(":")[2])
        attributes.append(given)

    def end(_: str) -> None:
        nonlocal idle
        name, given = names.pop(), attributes.pop()
        if name in wanted:
            plain = {key.rpartition(":")[2]: value for key, value in given.items()}
            found.append(_Element(name, plain, tuple(names), "".join(texts)))
            idle -= 10 * bool(texts)
            texts.clear()

    def gather(text: str) -> None:
        if names[-1] in ("v", "t") and "rPh" not in names:  # rPh spells out Japanese
            texts.append(text)

    def refuse_entities(*_: object) -> None:
        raise SatvisError(f"{part} has a DOCTYPE, which satvis does not expand. {_MEND}")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = gather, refuse_entities
    try:
        for _ in feed(parser, archive.read(part)):
            yield from found
            found.clear()
    except SatvisError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise SatvisError(f"{part} in the workbook is damaged ({error}). {_MEND}") from None
