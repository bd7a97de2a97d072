"""Zip archives: the files in one, within the limits of a single file."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.decoding import Allowance

_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, NotImplementedError)
_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini")


class Archive:
    def __init__(self, content: bytes, allowance: Allowance) -> None:
        self._allowance = allowance
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE as error:
            raise _damaged(error) from None
        self.names = set(self._zip.namelist())

    def files(self) -> Iterator[tuple[str, bytes]]:
        """By name, as a shell would list them, and without what operating systems leave behind."""
        for member in sorted(self._zip.infolist(), key=lambda member: member.filename):
            path = PurePosixPath(member.filename)
            is_clutter = path.name.startswith(".") or any(part in _CLUTTER for part in path.parts)
            if not member.filename.endswith("/") and not is_clutter:
                yield member.filename, self._read(member)

    def read(self, name: str) -> bytes:
        if name not in self.names:
            raise _damaged(f"it has no {name[:80]}")
        return self._read(self._zip.getinfo(name))

    def _read(self, member: zipfile.ZipInfo) -> bytes:
        if member.flag_bits & 1:
            raise SatvisError(f"{member.filename} has a password. Unpack the archive.")
        # Python unpacks the other methods without a bound on their size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise SatvisError(f"{member.filename} is not packed by deflate. Unpack the archive.")
        try:
            with self._zip.open(member) as stream:
                return self._allowance.read(stream) or b""
        except SatvisError:
            raise
        except (*_DAMAGE, OverflowError) as error:
            raise _damaged(error) from None


def _damaged(cause: object) -> SatvisError:
    return SatvisError(
        f"the zip archive or workbook is damaged or cut off ({cause}). Fetch or save it again."
    )
