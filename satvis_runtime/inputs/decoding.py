"""From a file's bytes to text: unpacking, encodings and line ends."""

import codecs
import io
import re
from typing import IO, Any

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.basics.limits import MAX_FILE_BYTES, MAX_FILE_LINES
from satvis_runtime.inputs.report import Report

_BYTE_ORDER_MARKS = {  # UTF-32 first, as one of its marks starts with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document. Save the sheet as CSV",
    b"%PDF": "a PDF. Copy its orbit data into a text file",
    b"BZh9": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it, or use gzip",
    b"\x1f\x8b": "packed with gzip twice. Unpack it once",
}
# Bytes that Western text does not use, or a run of accents where it has single ones.
_NOT_WESTERN = "[\udc81\udc83\udc8d\udc8f\udc90\udc9d]|[\udcb0-\udcff]{3}"


def read_text(stream: IO[Any], encoding: str | None, report: Report) -> str:
    """Return all the text of an open file, with lines that end in a line feed."""
    report.undecoded_line = None
    try:
        content = _read_bounded(stream)
        if isinstance(content, bytes):
            content = _decode(_unpack(content), encoding, report)
    except SatvisError as error:
        raise SatvisError(f"{report.file}: {error}") from None
    except (OSError, EOFError, ValueError) as error:  # from a file that the caller opened
        raise SatvisError(f"{report.file}: cannot be read ({error}).") from None
    text: str = content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    if not text.isascii():
        # Joined files keep their byte-order marks, and web pages leave zero-width spaces.
        text = text.replace("\ufeff", "").replace("\u200b", "")
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    if text.count("\n") > MAX_FILE_LINES:
        raise SatvisError(f"{report.file}: over the limit of {MAX_FILE_LINES:,} lines. Split it.")
    return text


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise SatvisError(
            f"unknown encoding {encoding!r}. Use a name like utf-8, cp1252, cp1251 or gbk."
        ) from None


def _read_bounded(stream: IO[Any] | io.BufferedIOBase) -> Any:
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise SatvisError(
                f"larger than the limit of {MAX_FILE_BYTES // 2**20} MiB, unpacked. Split it."
            )
        chunks.append(chunk)
    return chunks[0][:0].join(chunks) if chunks else ""


def _unpack(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        try:
            content = _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(content))) or b""
        except (OSError, EOFError, zlib.error) as error:
            raise SatvisError(
                f"the gzip data is damaged or cut off ({error}). Fetch the file again."
            ) from None
    for signature, description in _OTHER_FILES.items():
        if content.startswith(signature):
            raise SatvisError(f"this is {description}.")
    if content[257:263] in (b"ustar\0", b"ustar "):
        raise SatvisError("this is a tar archive. Unpack it.")
    return content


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
