"""Where output goes. A file appears under its name only once it is complete."""

import contextlib
import errno
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, TypeAlias

from satvis_runtime.basics.errors import SatvisError

PathName: TypeAlias = str | os.PathLike[str]


def is_standard_output(path: PathName | None) -> bool:
    return path is None or path == "-"


def write_text(path: PathName | None, text: str) -> None:
    if is_standard_output(path):
        sys.stdout.write(text)
        return
    with open_output(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def protect_inputs(inputs: Iterable[PathName | None], *outputs: PathName | None) -> None:
    """Refuse outputs that would replace an input, or each other."""
    targets = [Path(output) for output in outputs if output]
    if len({target.resolve() for target in targets}) < len(targets):
        raise SatvisError(f"{targets[0]}: two outputs name this file. Change one of them.")
    sources = [Path(source) for source in inputs if source and os.path.exists(source)]  # noqa: PTH110
    for target in filter(Path.is_file, targets):
        if any(map(target.samefile, sources)):
            raise SatvisError(
                f"{target}: this is an input, and would be lost. Choose another name."
            )


def draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.draft")


@contextlib.contextmanager
def open_output(path: PathName | None) -> Iterator[IO[bytes]]:
    if path is None or is_standard_output(path):
        with _standard_output() as file:
            yield file
        return
    try:
        with _replacing(Path(path)) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise refusal(path, error) from None


def refusal(path: PathName, error: OSError) -> SatvisError:
    mends = {
        errno.ENOENT: "Create its folder, or choose another.",
        errno.ENOSPC: "Free some space, or choose another disk.",
    }
    mend = mends.get(error.errno or 0, "Choose another place.")
    return SatvisError(f"{os.fspath(path)}: cannot write: {error.strerror or error}. {mend}")


@contextlib.contextmanager
def _standard_output() -> Iterator[IO[bytes]]:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:  # a notebook takes only text
        held = io.BytesIO()
        yield held
        sys.stdout.write(held.getvalue().decode())


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = draft_beside(target)
    try:
        nameless = _nameless_file(target.parent)
        with nameless or draft.open("xb") as file:
            yield file
            file.flush()
            if nameless:
                os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _nameless_file(folder: Path) -> IO[bytes] | None:
    """Where the system has them, since even a killed process then leaves nothing behind."""
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None
