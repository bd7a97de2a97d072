"""Delimited text as spreadsheets save it, to tables: titles, rows, and the text around them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from satvis_runtime.basics.limits import MAX_CELLS, MAX_COLUMNS, check_count
from satvis_runtime.inputs.columns import Row, Table
from satvis_runtime.inputs.omm_tables import OMM_COLUMNS, is_omm_table, read_omm_table
from satvis_runtime.inputs.orbit_tables import ORBIT_COLUMNS, read_orbit_table
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.rows import missing_columns
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.site_tables import SITE_COLUMNS, has_places, read_site_table
from satvis_runtime.inputs.titles import read_title

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 1000
_ANY_COLUMNS = ORBIT_COLUMNS + OMM_COLUMNS + SITE_COLUMNS


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    delimiter: str
    titles: list[str]


def find_header(lines: list[str]) -> Header | None:
    """Return the line near the top with the most names of columns, if it has at least two."""
    best, best_count, budget = None, 1, 20 * MAX_COLUMNS
    for number, text in enumerate(lines[:HEADER_WITHIN_LINES], 1):
        for delimiter in DELIMITERS:
            if delimiter in text and (budget := budget - text.count(delimiter, 0, 10_000)) > 0:
                cells = next(
                    csv.reader([text[:10_000]], delimiter=delimiter, skipinitialspace=True)
                )
                titles = [title.strip() for title in cells[:MAX_COLUMNS]]
                count = len({read_title(title, _ANY_COLUMNS).column for title in titles} - {""})
                if count > best_count and (len(titles) > 3 or has_places(titles)):
                    best, best_count = Header(number, delimiter, titles), count
        if best and (best_count >= 7 or has_places(best.titles)):  # enough for an orbit or a site
            break
    return best


def read_tables(lines: list[str], header: Header, report: Report) -> Iterator[Satellite]:
    check_count(sum(header.delimiter in text for text in lines[header.line :]))
    columns = {read_title(title, ORBIT_COLUMNS).column for title in header.titles}
    rows_above = 0
    for table in _tables(lines, header, report):
        if is_omm_table(table.titles):
            yield from read_omm_table(table, report)
        elif missing_columns(columns) and has_places(table.titles, least=1):
            yield from read_site_table(table, report)
        else:
            yield from read_orbit_table(table, rows_above, report)
        rows_above += len(table.rows)


def split_rows(lines: list[str], above: int, delimiter: str, report: Report) -> Iterator[Row]:
    """The rows below the first `above` lines, less empty ones and rules. A comment is one cell."""
    if sum(text.count(delimiter) for text in lines) > MAX_CELLS:
        raise report.refusal(
            above + 1, f"the table has over {MAX_CELLS:,} cells, the limit. Remove unused columns."
        )
    body = ("\n" if _is_comment(text) else text + "\n" for text in lines[above:])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = above + 1
    try:
        for cells in reader:
            if not cells and not lines[line - 1]:
                line += 1
                continue
            cells = [cell.strip() for cell in cells]
            if len(cells) > MAX_COLUMNS and not any(cells[MAX_COLUMNS:]):
                del cells[MAX_COLUMNS:]
            if len(cells) > MAX_COLUMNS:
                raise report.refusal(
                    line, f"the row has over {MAX_COLUMNS:,} cells, the limit. Are line ends lost?"
                )
            if any(cell.strip("-:= ") for cell in cells):
                yield line, cells
            elif _is_comment(lines[line - 1]):
                yield line, [lines[line - 1]]
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise report.refusal(line, f"the row cannot be split ({error}). Is a quote open?") from None


def _tables(lines: list[str], header: Header, report: Report) -> Iterator[Table]:
    """A header that is repeated below text of its own starts a new table, as in a long report."""
    above = enumerate(lines[: header.line - 1], 1)
    captions = [(line, text) for line, text in above if not text.lower().startswith("sep=")]
    table = Table(header.line, header.titles, [], captions, header.delimiter)
    for line, cells in split_rows(lines, header.line, header.delimiter, report):
        if cells == header.titles:
            if captions := _take_text_below(table.rows):
                yield table
                table = Table(line, header.titles, [], captions, header.delimiter)
        elif len(cells) == 1 and _is_comment(cells[0]):
            report.count_ignored(line)
            if header.delimiter in cells[0]:
                report.note("ignored rows that start with #", report.place(line))
            table.captions.append((line, cells[0]))
        else:
            report.count_ignored(line, len(cells) == 1)
            table.rows.append((line, cells))
    table.captions += _take_text_below(table.rows)
    yield table


def _take_text_below(rows: list[Row]) -> list[tuple[int, str]]:
    texts = []
    while rows and not _has_data(rows[-1][1]):
        line, cells = rows.pop()
        texts.append((line, " ".join(cells)))
    return texts[::-1]


def _is_comment(text: str) -> bool:
    return text.startswith("#") and not text[1:2].isdigit()  # "#1" is a name


def _has_data(cells: list[str]) -> bool:
    if sum(map(bool, cells)) > 4 or "\n" in "".join(cells):  # an open quote swallows rows
        return True
    if any(re.match(r"[-+−NSEW]? ?\.?\d", cell) for cell in cells[1:]):
        return True
    return len(re.findall(r"\d[.,]\d", cells[0])) > 1  # a row with another separator
