"""A table's columns: which are understood, in what units, and the cells of each row."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.titles import TIMES, Title, Vocabulary, read_title
from satvis_runtime.inputs.values import shows_decimal_comma

Row = tuple[int, list[str]]  # its line, and its cells
_HEMISPHERES = ("deg N", "deg E")  # a letter after such an angle is its own cell's alone
_UNIT_IN_CELL = re.compile(r"[-+]?[\d.,]+ ?([a-z°][a-z/]*)", re.IGNORECASE)


@dataclass(slots=True)
class Table:
    line: int  # of the titles
    titles: list[str]
    rows: list[Row]
    captions: list[tuple[int, str]] = field(default_factory=list)  # the text above and below
    delimiter: str = ","


class Columns:
    """A unit may stand in the title, in a row of units below it, or in the first row's cell."""

    def __init__(self, table: Table, vocabulary: Vocabulary, report: Report) -> None:
        self.table, self._vocabulary, self._report = table, vocabulary, report
        self.units = {column.name: column.unit for column in vocabulary}
        self._all = [read_title(text, vocabulary) for text in table.titles]
        self._rows = table.rows
        if self._rows and self._take_units(*self._rows[0]):
            self._rows = self._rows[1:]
        for index, cell in enumerate(self._rows[0][1][: len(self._all)] if self._rows else []):
            title, found = self._all[index], _UNIT_IN_CELL.fullmatch(cell)
            is_open = (
                title.stem and not title.by and self.units.get(title.column) not in _HEMISPHERES
            )
            if found and is_open and (own := self._qualified(title, found[1])).by:
                self._all[index] = own._replace(frame=title.frame)
        self._places = self._choose()
        self.titles = {column: self._all[index] for column, index in self._places.items()}
        used = set(self._places.values())
        self.unknown = [text for at, text in enumerate(table.titles) if text and at not in used]

    def filled_rows(self, may_lack: Collection[str] = ()) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and its cells that are not empty. Those of `may_lack` need no mark."""
        width = len(self._all)
        needed = (at for at, one in enumerate(self._all) if one.text and one.column not in may_lack)
        least = max(needed, default=-1) + 1
        for line, cells in self._rows:
            if len(cells) < least or any(cells[width:]):
                cause = (
                    "Is it cut off?" if len(cells) < width else "Quote any value that holds one."
                )
                self._report.reject(
                    line,
                    f"the row has {len(cells)} cells and the header {width}, "
                    f"separated by {self.table.delimiter!r}. {cause}",
                )
            else:
                places = self._places.items()
                yield line, {key: cells[at] for key, at in places if at < len(cells) and cells[at]}

    def drop(self, column: str) -> str:
        """Leave a column out, and return its title."""
        del self._places[column]
        return self.titles.pop(column).text

    def has_decimal_comma(self, numeric: Collection[str]) -> bool:
        places = [at for column, at in self._places.items() if column in numeric]
        return any(
            at < len(cells) and "," in cells[at] and shows_decimal_comma(cells[at])
            for _, cells in self._rows
            for at in places
        )

    def _qualified(self, title: Title, qualifier: str) -> Title:
        return read_title(f"{title.stem} {qualifier}", self._vocabulary)._replace(text=title.text)

    def _take_units(self, line: int, cells: list[str]) -> bool:
        """Add a row of units to the titles, if this row is one."""
        given = {
            index: self._qualified(title, cell)
            for index, (title, cell) in enumerate(zip(self._all, cells, strict=False))
            if (self.units.get(title.column) or title.column in TIMES) and cell.strip("-")
        }
        is_number = (not one.column and re.search(r"\d", cells[at]) for at, one in given.items())
        if any(is_number) or not any(one.column for one in given.values()):
            return False
        for index, below in given.items():
            above = self._all[index]
            pairs = list(zip(above[4:], below[4:], strict=True))  # what qualifies them
            if not below.column or any(one and two and one != two for one, two in pairs):
                raise self._report.refusal(
                    line,
                    f"{cells[index][:40]!r} cannot be the unit of {above.text!r}. "
                    "Mend the title or the row of units.",
                )
            column = below.column if above.by is None and below.by else above.column
            merged = [one or two for one, two in pairs]
            self._all[index] = Title(above.text, column, above.stem, above.rank, *merged)  # type: ignore[arg-type]
        return True

    def _choose(self) -> dict[str, int]:
        places: dict[str, int] = {}
        for index, title in sorted(enumerate(self._all), key=lambda item: item[1].rank):
            if not title.column or (title.column in TIMES and "epoch" not in self.units):
                continue
            chosen = self._all[places.setdefault(title.column, index)]
            if places[title.column] != index and chosen.rank == title.rank:
                raise self._report.refusal(
                    self.table.line,
                    f"the column {title.column} appears twice, as {chosen.text!r} and "
                    f"{title.text!r}. Keep one.",
                )
        return places
