"""Compares generated files with a folder, and replaces them there: all of them or none."""

import difflib
import glob
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from importlib.util import cache_from_source
from pathlib import Path

from satvis_derive.codegen.templating import BANNER
from satvis_runtime.basics.errors import SatvisError


def files_in(folder: Path) -> list[str]:
    """Relative paths of a folder's files, without Python's caches."""
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(path.as_posix() for path in found if "__pycache__" not in path.parts)


def has_banner(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return BANNER.removeprefix("# ").encode() in file.readline(2 * len(BANNER))


def differences(folder: Path, files: Mapping[str, str], orphans: Iterable[str]) -> list[str]:
    """One report for each stale, missing or orphaned file."""
    reports = []
    for name, text in files.items():
        path = folder / name
        if not path.is_file():
            reports.append(f"missing: {path}")
        elif (found := path.read_bytes()) != text.encode():
            old = found.decode(errors="replace").splitlines()
            diff = difflib.unified_diff(old, text.splitlines(), str(path), "fresh", lineterm="")
            reports.append("\n".join([f"stale: {path}", *diff]))
    return reports + [f"orphaned: {folder / name}" for name in orphans]


def write_files(folder: Path, files: Mapping[str, str], orphans: Iterable[str]) -> None:
    try:
        replace_files(folder, files, orphans)
    except OSError as error:
        raise SatvisError(
            f"{folder}: cannot write there: {error.strerror or error}. Nothing was changed. "
            "Give --out another folder."
        ) from None


def replace_files(folder: Path, files: Mapping[str, str], orphans: Iterable[str]) -> None:
    """Write everything aside first, then rename; put the old files back if a rename fails."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    changed = [name for name, text in files.items() if not _holds(folder / name, text)]
    try:
        # Beside the folder, so that a killed run leaves nothing in it.
        with tempfile.TemporaryDirectory(prefix=".satvis-", dir=_scratch_place(folder)) as scratch:
            drafts = {name: Path(scratch, f"new{number}") for number, name in enumerate(changed)}
            for name, draft in drafts.items():
                draft.write_bytes(files[name].encode())
            _swap(folder, drafts, list(orphans), Path(scratch))
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_bytes() == text.encode()


def _forget_compiled(path: Path) -> None:
    """Python would trust a cached copy of the same size that was written in the same second."""
    if path.suffix == ".py":
        beside = (path.parent / "__pycache__").glob(f"{glob.escape(path.stem)}.*")
        for cached in [*beside, Path(cache_from_source(str(path)))]:
            cached.unlink(missing_ok=True)


def _scratch_place(folder: Path) -> Path:
    parent = folder.resolve().parent
    usable = os.access(parent, os.W_OK) and parent.stat().st_dev == folder.stat().st_dev
    return parent if usable else folder


def _swap(folder: Path, drafts: Mapping[str, Path], orphans: list[str], scratch: Path) -> None:
    touched = []
    try:
        for number, name in enumerate([*drafts, *orphans]):
            path, backup = folder / name, scratch / f"old{number}"
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                shutil.copy2(path, backup)
            touched.append((path, backup))
            _forget_compiled(path)
            if name in drafts:
                drafts[name].replace(path)
            else:
                path.unlink()
    except BaseException:
        for path, backup in reversed(touched):
            if backup.exists():
                backup.replace(path)
            else:
                path.unlink(missing_ok=True)
        raise
