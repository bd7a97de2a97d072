"""The user's folder of things that take long to make."""

import contextlib
import hashlib
import os
import tempfile
from pathlib import Path

_DIGEST_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path | None:
    """The first usable one among the places to try. Code is loaded only from the user's own."""
    user = os.getuid() if hasattr(os, "getuid") else None
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    places = [
        os.environ.get("SATVIS_CACHE_DIR"),
        Path(home, "satvis"),
        Path(tempfile.gettempdir(), f"satvis-{user}"),
    ]
    for place in filter(None, places):
        with contextlib.suppress(OSError, RuntimeError):
            folder = Path(place).expanduser()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user in (None, folder.stat().st_uid) and os.access(folder, os.W_OK):
                return folder
    return None


def read_cached(name: str) -> bytes | None:
    """Damaged code would crash the process, so each file starts with its digest."""
    if folder := cache_folder():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(content).digest() == digest:
                return content
    return None


def write_cached(name: str, content: bytes) -> None:
    if folder := cache_folder():
        with contextlib.suppress(OSError):  # the next run then makes it again
            (folder / name).write_bytes(hashlib.sha256(content).digest() + content)
