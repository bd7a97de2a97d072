"""What becomes of broken records and stray text, and the notices about them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from satvis_runtime.basics.earth_orientation import EarthOrientation
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.limits import MAX_IGNORED
from satvis_runtime.inputs.catalogue import some_of
from satvis_runtime.inputs.values import read_name

_SKIPPED_IN_FULL = 20
_MAX_SKIPPED = 100_000
# The epoch of a TLE's line 1, or the node and eccentricity of its line 2.
_TLE_FIELDS = re.compile(r"\d{5}\.\d{8}\s+[-+]?\.\d{8}|\d\.\d{4}\s+\d{7}\s+\d{1,3}\.\d{4}")


@dataclass
class Report:
    """Kept over one call of `load`, so that each cause gives one notice for all its files."""

    skip_invalid: bool = False
    ignore_checksums: bool = False
    eop: EarthOrientation = field(default_factory=EarthOrientation)
    file: str = ""  # the one being read
    files: tuple[str, ...] = ()  # the same, after the archives that it lies in
    has_path: bool = False  # a stream's `file` only describes it
    ignored_count: int = 0  # in it
    undecoded_line: int | None = None  # its first in a code page that cannot be told
    skipped: list[tuple[str, str]] = field(default_factory=list)
    notes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def place(self, line: int) -> str:
        return f"{self.file}, line {line}"

    def name_from_file(self) -> str:
        """For an object that its file does not name."""
        name = re.split(r"[/\\]", self.file)[-1].removesuffix(".gz") * self.has_path
        return read_name(name.rpartition(".")[0] or name) or "SAT-1"

    def refusal(self, line: int, cause: object) -> SatvisError:
        """The error for a fault of the whole file, which cannot be skipped."""
        return SatvisError(f"{self.place(line)}: {cause}")

    def reject(self, line: int, cause: object) -> None:
        """Stop at a broken record, or list it if the user chose to go on."""
        if self.ignored_count > MAX_IGNORED:  # on its way up as if it were a record's fault
            self.count_ignored(line)
        if not self.skip_invalid:
            raise self.refusal(line, f"{cause} (--skip-invalid goes on without it.)") from None
        if len(self.skipped) == _MAX_SKIPPED:
            raise self.refusal(line, f"{cause} Over {_MAX_SKIPPED:,} records are broken.") from None
        self.skipped.append((self.place(line), str(cause)))

    def note(self, cause: str, where: str) -> None:
        self.notes[cause].append(where)

    def ignore(self, line: int, text: str) -> None:
        """Pass over a line that is no part of the data, such as a title."""
        if not (text := text.strip()):
            return
        self.count_ignored(line)
        if text.startswith(("#", "//", "```")) or not any(map(str.isalnum, text)):
            return
        if _TLE_FIELDS.search(text):
            self.reject(
                line,
                "this looks like part of a TLE. A TLE line starts with 1 or 2, "
                "and one file holds one format.",
            )
        else:
            self.note("ignored text that is not orbit data", f"{self.place(line)} ({text[:40]!r})")

    def count_ignored(self, line: int, count: int = 1) -> None:
        self.ignored_count += count
        if self.ignored_count > MAX_IGNORED:
            raise self.refusal(
                line,
                f"over {MAX_IGNORED:,} lines or elements hold no orbit data, which is the limit. "
                "Remove them.",
            ) from None

    def ignore_all(self, first_line: int, text: str) -> None:
        for line, content in enumerate(text.split("\n"), first_line):
            self.ignore(line, content)

    def tell(self) -> None:
        for cause, places in self.notes.items():
            notify(f"{cause}: {some_of(places, 3)}.")
        if self.skipped:
            count = len(self.skipped)
            lines = [f"{place}: {cause}" for place, cause in self.skipped[:_SKIPPED_IN_FULL]]
            if rest := self.skipped[_SKIPPED_IN_FULL:]:
                lines.append("and " + "; ".join(place for place, _ in rest))
            heading = f"skipped {count:,} broken record{'s' * (count > 1)}:"
            notify("\n  ".join([heading, *lines]))
