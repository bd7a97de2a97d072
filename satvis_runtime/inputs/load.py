"""The one way in: from files and Python objects to satellites."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.basics.limits import MAX_NESTING, check_count
from satvis_runtime.inputs.decoding import check_encoding
from satvis_runtime.inputs.files import read_file
from satvis_runtime.inputs.identity import merge
from satvis_runtime.inputs.objects import from_elements, from_states, is_satrec, satrec_satellite
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.inputs.tle_lines import line_kind

__all__ = ["from_elements", "from_states", "load"]


def load(
    *sources: object,
    skip_invalid: bool = False,
    ignore_checksums: bool = False,
    encoding: str | None = None,
    eop: str | os.PathLike[str] | None = None,
) -> list[Satellite]:
    """Read satellites, one for each object, in the order in which they first appear.

    A source is a path, "-" for standard input, an open file, an `sgp4` Satrec, a Skyfield
    satellite, a Satellite, or an iterable of these. A file may be gzipped or a zip of
    several, and its format (TLE, OMM, OEM, SP3, STK, Starlink, GeoJSON, or a table of elements,
    states or sites) is told from its content.

    A broken record raises SatvisError, unless `skip_invalid`, which lists it in a warning.
    `ignore_checksums` accepts TLE lines with a wrong checksum. `encoding` names the code page of
    files that have no byte-order mark. `eop` is the Earth orientation for files timed in UT1.
    """
    if encoding is not None:
        check_encoding(encoding)
    report = Report(skip_invalid, ignore_checksums, earth_orientation(eop))
    satellites, has_read_any = [], False
    for source in _flatten(sources, 0):
        for satellite in _read(source, encoding, report):
            satellites.append(satellite)
            check_count(len(satellites))
            has_read_any |= satellite is not source
    if report.skipped and not has_read_any:
        place, cause = report.skipped[0]
        raise SatvisError(f"every record is broken. The first is at {place}: {cause}")
    report.tell()
    return merge(satellites)


def _flatten(sources: Iterable[object], depth: int) -> Iterator[object]:
    for source in sources:
        if isinstance(source, Satellite | str | os.PathLike) or hasattr(source, "read"):
            yield source
        elif hasattr(source, "columns") or isinstance(source, Mapping):
            raise SatvisError(
                f"cannot load a {type(source).__name__}. "
                "Pass its columns to from_elements or from_states."
            )
        elif is_satrec(source):
            yield source
        elif isinstance(source, Iterable) and not isinstance(source, bytes) and depth < MAX_NESTING:
            yield from _flatten(source, depth + 1)
        else:
            raise SatvisError(
                f"cannot load an object of type {type(source).__name__}. Give paths, open files "
                "(io.BytesIO for bytes), Satrec objects or Skyfield satellites."
            )


def _read(source: Any, encoding: str | None, report: Report) -> Iterator[Satellite]:
    if isinstance(source, Satellite):
        yield source
    elif isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise SatvisError("standard input is closed. Pipe the orbit data in, or name a file.")
        report.file, report.has_path = "standard input", False
        yield from read_file(getattr(sys.stdin, "buffer", sys.stdin), encoding, report)
    elif isinstance(source, str | os.PathLike):
        report.file, report.has_path = os.fsdecode(source), True
        with _open(report.file) as stream:
            yield from read_file(stream, encoding, report)
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        report.has_path = bool(name) and isinstance(name, str)
        report.file = str(name) if report.has_path else "the open file"
        yield from read_file(source, encoding, report)
    else:
        yield satrec_satellite(source, report)


def _open(name: str) -> IO[bytes]:
    path = Path(name)
    try:
        return path.open("rb")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    if "\n" in name or line_kind(name):
        raise SatvisError("text was given in place of a path. Wrap it in io.StringIO.")
    if "://" in name:
        raise SatvisError(f"{name}: satvis downloads nothing. Save the file, and give its path.")
    try:
        if path.is_dir():
            raise SatvisError(f"{name}: this is a folder. Name the files in it, like {path / '*'}.")
        hint = "" if path.exists() else suggestion(path.name, os.listdir(path.parent))  # noqa: PTH208
    except OSError:
        hint = ""
    raise SatvisError(f"{name}: {cause}.{hint}")
