"""One input file, or each file that it packs, to satellites."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.decoding import (
    ZIP_MARK,
    Allowance,
    NotOrbitData,
    as_text,
    gunzipped,
    naming,
    read_content,
)
from satvis_runtime.inputs.formats import read_any
from satvis_runtime.inputs.report import Report
from satvis_runtime.inputs.satellites import Satellite

_EMPTY_ZIP_MARK = b"PK\x05\x06"
_PARQUET_MARK = b"PAR1\x15"
_SAVED_WINDOWS = re.compile(r'[\s\[{"]{0,20}id_a\b(?s:.){0,1000}\bid_b\b')
_CONVERT = "A search needs the orbits; 'satvis convert' and read_windows open saved windows."


def read_file(stream: IO[Any], encoding: str | None, report: Report) -> Iterator[Satellite]:
    report.ignored_count = 0
    allowance = Allowance()
    with naming(report.file):
        contents = [read_content(stream, allowance)]  # handed on, so that it is held only once
    yield from _read_content(contents.pop(), (report.file,), encoding, allowance, report)


def _read_content(
    content: bytes | str,
    files: tuple[str, ...],
    encoding: str | None,
    allowance: Allowance,
    report: Report,
) -> Iterator[Satellite]:
    """`files` names the content last, after the archives that it lies in."""
    report.file, report.files, report.undecoded_line = files[-1], files, None
    with naming(report.file):
        if isinstance(content, bytes) and len(files) > 1:
            content = gunzipped(content, allowance)
        if isinstance(content, bytes) and content.startswith(_PARQUET_MARK):
            raise NotOrbitData(f"this is Parquet, not orbit data. {_CONVERT}")
        is_zip = isinstance(content, bytes) and content.startswith((ZIP_MARK, _EMPTY_ZIP_MARK))
        text = "" if is_zip else as_text(content, encoding, allowance, report)
    if is_zip and isinstance(content, bytes):
        yield from _read_archive(content, files, encoding, allowance, report)
    else:
        del content
        for satellite in _read_text(text, report):
            yield satellite if satellite.files else replace(satellite, files=files)


def _read_archive(
    content: bytes,
    files: tuple[str, ...],
    encoding: str | None,
    allowance: Allowance,
    report: Report,
) -> Iterator[Satellite]:
    others, has_data = [], False
    report.has_path = True
    for name, member in _members(content, files, allowance):
        place = f"{files[-1]}/{name}"
        try:
            if member is None:
                report.note("ignored hidden sheets", place)
                continue
            yield from _read_content(member, (*files, place), encoding, allowance, report)
            has_data = True
        except NotOrbitData as error:
            others.append((place, str(error)))
    if not has_data:
        raise NotOrbitData(others[0][1] if others else f"{files[-1]}: there is nothing in it.")
    for place, _ in others:
        report.note("ignored files and sheets that hold no orbit data", place)


def _members(
    content: bytes, files: tuple[str, ...], allowance: Allowance
) -> Iterator[tuple[str, bytes | str | None]]:
    from satvis_runtime.inputs.archives import Archive
    from satvis_runtime.inputs.workbooks import WORKBOOK, sheets

    with naming(files[-1]):
        archive = Archive(content, allowance)
        if WORKBOOK in archive.names:
            yield from (sheet for sheet in sheets(archive, allowance) if sheet.text != "")
        elif archive.names & {"[Content_Types].xml", "META-INF/manifest.xml"}:
            raise NotOrbitData("this is an office document. Save its table as .xlsx or CSV.")
        elif len(files) > 1:
            raise SatvisError("this is a zip archive within another. Unpack the outer one.")
        else:
            yield from archive.files()


def _read_text(text: str, report: Report) -> Iterator[Satellite]:
    if _SAVED_WINDOWS.match(text):
        raise NotOrbitData(f"{report.file}: these are results, not orbit data. {_CONVERT}")
    skipped_before, found = len(report.skipped), False
    try:
        for satellite in read_any(text, report):
            if report.undecoded_line and not (satellite.id + satellite.name).isascii():
                raise SatvisError(f"{satellite.source}: the name cannot be read.")
            found = True
            yield satellite
    except SatvisError as error:
        if report.undecoded_line is None:
            raise
        raise type(error)(
            f"{error} Line {report.undecoded_line} is not UTF-8, and its code page cannot be told: "
            "name it with --encoding, like cp1251, gbk, cp932 or cp949."
        ) from None
    if not found and len(report.skipped) == skipped_before:
        raise SatvisError(f"{report.file}: the file holds no satellites. Was the query empty?")
