"""The lines of TLEs where they stand in a table's cells or in JSON's fields."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.tables import HEADER_WITHIN_LINES, split_rows
from satvis_runtime.inputs.tle_lines import line_kind
from satvis_runtime.inputs.values import read_key

_NAMES = (
    "name",
    "objectname",
    "satname",
    "satellitename",
    "tleline0",
    "line0",
    "tle0",
    "satellite",
)
_OPEN_CELL = re.compile(r'([,;\t|]) ?"[^"]*$')
_IN_A_CELL = re.compile(
    r'([,;\t|]) ?"?(?:1 [\w ]{5}[UCS] |2 [\w ]{5} [\d ]{3}\.\d{4} [\d ]{3}\.\d{4} )'
)


def delimiter_of_tle_table(lines: list[str]) -> str | None:
    for text, following in pairwise([*lines[:HEADER_WITHIN_LINES], ""]):
        found = _IN_A_CELL.search(text, 1, 10_000)
        if not found and text.count('"') % 2 and line_kind(following):  # a cell of several lines
            found = _OPEN_CELL.search(text, 1, 10_000)
        if found and text[: found.start()].strip():
            return found[1]
    return None


def lines_in_table(lines: list[str], delimiter: str, report: Report) -> Iterator[tuple[int, str]]:
    """The last row above the first set holds the titles, if there are any."""
    titles: list[str] = []
    has_begun = False
    for line, cells in split_rows(lines, 0, delimiter, report):
        titled = zip(titles or ["name"], cells, strict=False)
        if texts := lines_in_cells([*titled, *(("", cell) for cell in cells[len(titles) or 1 :])]):
            has_begun = True
            yield from ((line, text) for text in texts)
        elif not has_begun and sum(map(bool, cells)) > 1:
            report.ignore(line - 1, " ".join(titles))
            titles = cells
        elif has_begun and sum(map(bool, cells)) > 1 and cells != titles:
            report.reject(line, "this row has no lines of a TLE, as those above have.")
        elif cells != titles and not cells[0].lower().startswith("sep="):
            report.ignore(line, " ".join(cells))


def lines_in_cells(cells: Iterable[tuple[str, str]]) -> list[str]:
    """From titles and their cells: the set's lines in order, after its name if it has one."""
    lines: list[str] = []
    names: dict[str, str] = {}
    for title, cell in cells:
        texts = cell.splitlines()[:4]
        if own := [text for text in texts if line_kind(text)]:
            lines += own
            names["satellite"] = names.get("satellite") or texts[0] * (texts[0] != own[0])
        else:
            names[read_key(title[:40]).replace("_", "")] = " ".join(texts).strip()
    name = next((names[key] for key in _NAMES if names.get(key)), "")
    named = [f"0 {name.removeprefix('0 ')}"] if name and lines else []
    return named + sorted(lines, key=line_kind)
