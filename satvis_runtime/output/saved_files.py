"""Opens a CSV, JSON or Parquet file of saved windows as an Arrow table, cells unchecked."""

import csv
import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.decoding import read_text
from satvis_runtime.inputs.report import Report
from satvis_runtime.output.arrow import FORMAT_VERSION
from satvis_runtime.output.exports import WINDOWS_KIND
from satvis_runtime.output.survey import FLAGS
from satvis_runtime.search.threads import core_count, mapper

NEEDED = ("id_a", "id_b", "start", "stop")
PIPED = Path("standard input")  # its name in messages
_OUR_HEADER = b"id_a,name_a,id_b,name_b,start,stop,"
_OUR_JSON = b'[\n{"id_a": '
_BLOCK_BYTES = 2**23
_LABELS = ("id_a", "name_a", "id_b", "name_b")
_LABEL = pa.dictionary(pa.int32(), pa.string())
_KINDS = dict.fromkeys(("start", "stop"), pa.timestamp("us", "UTC")) | {"duration_s": pa.float64()}
_KINDS |= dict.fromkeys(FLAGS, pa.bool_())
_SEPARATORS = ",;\t|"
_MEND = "Give a CSV, JSON or Parquet file of windows that 'satvis windows' wrote."


class Saved(NamedTuple):
    cells: Any  # a pyarrow.Table
    place: Callable[[int], str]  # of a row, for messages
    metadata: dict[bytes, bytes]
    is_csv: bool = False


def open_saved(path: Path) -> Saved:
    try:
        saved = _parquet(path) if path.is_dir() else _by_content(path)
    except OSError as error:
        raise SatvisError(f"{path}: {error.strerror or error}. {_MEND}") from None
    return _checked(path, saved)


def open_piped() -> Saved:
    if sys.stdin is None:
        raise SatvisError(f"{PIPED} is closed. Pipe the windows in, or name a file.")
    return _checked(PIPED, _any_text(PIPED, getattr(sys.stdin, "buffer", sys.stdin)))


def _checked(path: Path, saved: Saved) -> Saved:
    names = saved.cells.column_names
    if missing := [name for name in NEEDED if name not in names]:
        raise _not_windows(path, f"it has no column {missing[0]}")
    if len(set(names)) < len(names):
        raise SatvisError(f"{path}: two columns have the same name. Rename or remove one.")
    return saved


def _by_content(path: Path) -> Saved:
    with path.open("rb") as file:
        head = file.peek(4096)
        if head.startswith(b"PAR1"):
            return _parquet(path)
        # Our own files can be large, and Arrow is fast. What it cannot read gets a second look.
        quick = _our_csv if head.startswith(_OUR_HEADER) else _our_json
        if head.startswith((_OUR_HEADER, _OUR_JSON)) and file.seekable():
            for kinds in (_KINDS, {}):  # second 60 is too much for a timestamp
                with suppress(pa.ArrowException, ValueError, csv.Error):
                    cells = quick(path, kinds)
                    return Saved(
                        cells, lambda row: f"{path}, line {row + 2}", {}, quick is _our_csv
                    )
        return _any_text(path, file)


def _any_text(path: Path, file: IO[Any]) -> Saved:
    text = read_text(file, None, Report(file=str(path)))
    if text.startswith("PAR1"):
        raise SatvisError(f"{path}: Parquet is read only from a plain file. Save it as one.")
    return _any_json(path, text) if text.lstrip()[:1] in ("[", "{") else _any_csv(path, text)


def _parquet(path: Path) -> Saved:
    import pyarrow.parquet as pq

    files = sorted(path.glob("part-*.parquet")) if path.is_dir() else [path]
    if not files:
        raise _not_windows(path, "it is a folder with no part-*.parquet in it")
    try:
        metadata = pq.read_schema(files[0]).metadata or {}
        _check_format(path, metadata)
        cells = pa.concat_tables(pq.ParquetFile(file).read() for file in files)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise SatvisError(f"{path}: this Parquet is damaged ({error}). Write it again.") from None
    return Saved(cells, lambda row: f"{path}, row {row + 1}", metadata)


def _check_format(path: Path, metadata: dict[bytes, bytes]) -> None:
    version = metadata.get(b"satvis.format_version", b"1").decode()
    if not version.isdecimal() or len(version) > 9 or int(version) > FORMAT_VERSION:
        raise SatvisError(
            f"{path}: a newer satvis wrote this file, in format version {version[:20]}, and this "
            f"one reads up to version {FORMAT_VERSION}. Upgrade satvis."
        )
    if (kind := metadata.get(b"satvis.kind", WINDOWS_KIND.encode()).decode()) != WINDOWS_KIND:
        raise _not_windows(path, f"it holds {kind[:40]}")


def _our_csv(path: Path, kinds: dict[str, Any]) -> Any:
    from pyarrow import csv as arrow_csv

    with path.open(encoding="utf-8", newline="") as file:
        names = next(csv.reader(file))
    kinds = {name: kinds.get(name, pa.string()) for name in names}
    kinds |= dict.fromkeys(_LABELS, _LABEL)
    cells = arrow_csv.read_csv(
        pa.input_stream(path, compression=None),
        read_options=arrow_csv.ReadOptions(block_size=_BLOCK_BYTES),
        parse_options=arrow_csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        convert_options=arrow_csv.ConvertOptions(column_types=kinds, null_values=[""]),
    )
    if any(chunk.dictionary.index("").as_py() >= 0 for chunk in cells["id_a"].chunks):
        raise ValueError("empty rows")
    return cells


def _our_json(path: Path, kinds: dict[str, Any]) -> Any:
    """With an object to a line, only the brackets and commas are in Arrow's way."""
    from pyarrow import json as arrow_json

    def blocks(file: IO[bytes]) -> Iterator[bytes]:
        while block := file.read(_BLOCK_BYTES) + file.readline():
            if not file.peek(1):  # type: ignore[attr-defined]
                if not block.rstrip().endswith(b"]"):
                    raise ValueError("cut short")
                block = block.rstrip()[:-1]
            if block:
                yield block

    def parsed(block: bytes) -> Any:
        letters = np.frombuffer(block, np.uint8).copy()
        ends = np.flatnonzero(letters == ord("\n")) - 1
        letters[ends[letters[ends] == ord(",")]] = ord(" ")
        cells = arrow_json.read_json(
            pa.BufferReader(letters),
            read_options=arrow_json.ReadOptions(use_threads=False, block_size=len(letters)),
            parse_options=arrow_json.ParseOptions(explicit_schema=schema),
        )
        columns = {name: cells[name] for name in (*first, *cells.column_names)}
        return pa.table(
            {
                name: one.dictionary_encode() if name in _LABELS else one
                for name, one in columns.items()
            }
        )

    with path.open("rb") as file, mapper(core_count()) as run_all:
        file.readline()
        first = json.loads(file.readline().rstrip(b",\n"))
        kinds = dict.fromkeys(_LABELS, pa.string()) | kinds
        schema = pa.schema((name, kinds[name]) for name in first if name in kinds)
        file.seek(len(b"[\n"))
        return pa.concat_tables(run_all(parsed, blocks(file)), promote_options="permissive")


def _any_json(path: Path, text: str) -> Saved:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise SatvisError(f"{path}: this JSON is damaged ({error}). Write it again.") from None
    if not isinstance(records, list) or not all(isinstance(one, dict) for one in records):
        raise _not_windows(path, "it is not an array of objects")
    names = dict.fromkeys(name for record in records for name in record) or NEEDED
    columns = {
        name: _texts(["" if one.get(name) is None else str(one[name]) for one in records])
        for name in names
    }
    return Saved(pa.table(columns), lambda row: f"{path}, object {row + 1}", {})


def _any_csv(path: Path, text: str) -> Saved:
    """As a spreadsheet saves it again: another separator, a title, empty rows."""
    lines = text.split("\n")
    first = next((at for at, line in enumerate(lines[:100]) if "id_a" in line.lower()), None)
    if first is None:
        raise _not_windows(path, "it has no column id_a")
    if lines[first].startswith("id_a  "):
        raise SatvisError(
            f"{path}: this is the table for reading, whose times are rounded. "
            "Write the windows again as CSV, JSON or Parquet, with --format or the extension."
        )
    separator = max(_SEPARATORS, key=lines[first].count)
    reader = csv.reader(
        io.StringIO("\n".join(lines[first:])), delimiter=separator, skipinitialspace=True
    )
    rows, numbers = [], []
    try:
        names = [name.strip().lower() for name in next(reader)]
        for row in reader:
            if not "".join(row).strip():
                continue
            if len(row) < len(names) - names.count("") or "".join(row[len(names) :]).strip():
                raise csv.Error(f"{len(row)} cells under {len(names)} columns")
            rows.append(row + [""] * (len(names) - len(row)))
            numbers.append(first + reader.line_num)
    except csv.Error as error:
        raise SatvisError(
            f"{path}, line {first + reader.line_num}: {error}. Mend or remove this line."
        ) from None
    named = [at for at, name in enumerate(names) if name]
    columns = [_texts([row[at].strip() for row in rows]) for at in named]
    cells = pa.table(columns, names=[names[at] for at in named])
    return Saved(cells, lambda row: f"{path}, line {numbers[row]}", {}, is_csv=True)


def _texts(texts: list[str]) -> Any:
    return pa.array([text.encode(errors="backslashreplace") for text in texts], pa.string())


def _not_windows(path: Path, why: str) -> SatvisError:
    return SatvisError(f"{path}: these are not saved windows, as {why}. {_MEND}")
