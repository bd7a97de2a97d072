"""From a file's bytes to text: unpacking, encodings and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import MAX_FILE_BYTES, MAX_FILE_LINES
from satvis_runtime.inputs.report import Report

ZIP_MARK = b"PK\x03\x04"
_BYTE_ORDER_MARKS = {  # UTF-32 first, as one of its marks starts with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FILES = {
    ZIP_MARK: "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\x1f\x9d": "packed with compress (.Z). Unpack it, as gzip -d does",
    b"\xd0\xcf\x11\xe0": "an older or a locked Office document. Save the sheet as .xlsx or CSV",
    b"BZh9": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it, or use gzip",
    b"\x1f\x8b": "packed with gzip twice. Unpack it once",
}
# Bytes that Western text does not use, or a run of accents where it has single ones.
_NOT_WESTERN = "[\udc81\udc83\udc8d\udc8f\udc90\udc9d]|[\udcb0-\udcff]{3}"


class NotOrbitData(SatvisError):
    """A file of some other kind, which an archive may hold beside its data."""


@dataclass(slots=True)
class Allowance:
    """What a file has used of the limits. The files in an archive share one."""

    size: int = 0
    line_count: int = 0

    def spend(self, size: int, line_count: int = 0) -> None:
        self.size += size
        self.line_count += line_count
        if self.size > MAX_FILE_BYTES:
            raise SatvisError(
                f"larger than the limit of {MAX_FILE_BYTES // 2**20} MiB, unpacked. Split it."
            )
        if self.line_count > MAX_FILE_LINES:
            raise SatvisError(f"over the limit of {MAX_FILE_LINES:,} lines. Split it.")

    def read(self, stream: IO[Any] | io.BufferedIOBase) -> Any:
        chunks = []
        while chunk := stream.read(2**20):
            self.spend(len(chunk))
            chunks.append(chunk)
        return chunks[0][:0].join(chunks) if chunks else ""


def read_text(stream: IO[Any], encoding: str | None, report: Report) -> str:
    """Return all the text of an open file that may be gzipped, but is no archive."""
    allowance = Allowance()
    with naming(report.file):
        return as_text(read_content(stream, allowance), encoding, allowance, report)


def read_content(stream: IO[Any], allowance: Allowance) -> bytes | str:
    try:
        content: bytes | str = Allowance().read(stream)
    except SatvisError:
        raise
    except (OSError, EOFError, ValueError) as error:  # from a file that the caller opened
        raise SatvisError(f"cannot be read ({error}).") from None
    return gunzipped(content, allowance) if isinstance(content, bytes) else content


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put the file's name before any refusal."""
    try:
        yield
    except SatvisError as error:
        raise type(error)(f"{file}: {error}") from None


def gunzipped(content: bytes, allowance: Allowance) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    import gzip
    import zlib

    try:
        return allowance.read(gzip.GzipFile(fileobj=io.BytesIO(content))) or b""
    except (OSError, EOFError, zlib.error) as error:
        raise SatvisError(
            f"the gzip data is damaged or cut off ({error}). Fetch the file again."
        ) from None


def as_text(
    content: bytes | str, encoding: str | None, allowance: Allowance, report: Report
) -> str:
    """Return a file's text, with lines that end in a line feed."""
    if isinstance(content, bytes):
        _check_is_text(content)
        content = _decode(content, encoding, report)
    text = content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    if not text.isascii():
        # Joined files keep their byte-order marks, and web pages leave zero-width spaces.
        text = text.replace("\ufeff", "").replace("\u200b", "")
        for line_end in "\x85\u2028\u2029":
            text = text.replace(line_end, "\n")
    allowance.spend(0, text.count("\n"))
    return text


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise SatvisError(
            f"unknown encoding {encoding!r}. Use a name like utf-8, cp1252, cp1251 or gbk."
        ) from None


def _check_is_text(content: bytes) -> None:
    if content.startswith(b"%PDF"):
        raise NotOrbitData("this is a PDF. Copy its orbit data into a text file.")
    for signature, description in _OTHER_FILES.items():
        if content.startswith(signature):
            raise SatvisError(f"this is {description}.")
    if content[257:263] in (b"ustar\0", b"ustar "):
        raise SatvisError("this is a tar archive. Unpack it, or use zip.")


def _decode(content: bytes, encoding: str | None, report: Report) -> str:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, encoding) or _evident_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = content.count(b"\n", 0, start) + 1
        if encoding:
            raise SatvisError(
                f"line {line} is not valid {encoding}. The file is damaged, "
                "or --encoding must name another code page."
            ) from None
    escaped = content.decode("utf-8", "surrogateescape")
    # Numbers are the same in every code page, so only names and comments depend on this.
    if re.search(_NOT_WESTERN, escaped):
        report.undecoded_line = line
    else:
        report.note(
            "text that is not UTF-8 was read as Windows-1252; if names look wrong, give --encoding",
            report.place(line),
        )
    western = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
    }
    return escaped.translate(western)


def _evident_encoding(content: bytes) -> str | None:
    head = content[:200]
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) // 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        check_encoding(declared[1].decode())
        return declared[1].decode()
    return None
