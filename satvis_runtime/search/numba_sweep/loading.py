"""Keeps the compiled sweep between runs.

Numba's own cache would need Numba imported and initialised, which takes longer than searching a
million pairs. So the machine code is stored in the user's cache folder and loaded by LLVM alone.
"""

import contextlib
import ctypes
import hashlib
import importlib.util
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import satvis_kernels
from satvis_runtime.basics.errors import import_extra

_NAMES = ("sweep", "sort_by_pair")
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)
_DIGEST_BYTES = hashlib.sha256().digest_size

_lock = threading.Lock()
_loaded: dict[str, Callable[[bytes], int]] = {}
_owners: list[Any] = []  # the machine code lives as long as these do


def is_installed() -> bool:
    return importlib.util.find_spec("numba") is not None


def is_loaded() -> bool:
    return bool(_loaded)


def compiled_functions(announce: bool = False) -> dict[str, Callable[[bytes], int]]:
    with _lock:
        if not _loaded:
            _loaded.update({name: _ENTRY(at) for name, at in _addresses(announce).items()})
    return _loaded


def _addresses(announce: bool) -> dict[str, int]:
    if not is_installed():
        import_extra("numba", "fast", "the numba back end")
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    processor = {"cpu": llvm.get_host_cpu_name()}
    with contextlib.suppress(RuntimeError):  # some systems do not tell
        processor["features"] = llvm.get_host_cpu_features().flatten()
    machine = llvm.Target.from_default_triple().create_target_machine(
        **processor, opt=3, reloc="pic", codemodel="small", jit=True
    )
    fingerprint = _fingerprint(machine.triple, *processor.values(), str(llvm.llvm_version_info))
    folder = next(_cache_folders(), None)
    paths = {name: folder and folder / f"{name}-{fingerprint}.o" for name in _NAMES}

    objects = {name: _read(path) for name, path in paths.items()}
    if not all(objects.values()):
        import_extra("numba", "fast", "the numba back end")
        from satvis_runtime.search.numba_sweep.compiling import compile_sweep, object_code

        if announce:
            print("satvis: compiling the search, once for this machine", file=sys.stderr)
        functions = compile_sweep()
        objects = {name: object_code(name, functions[name], machine) for name in _NAMES}
        if not all(objects.values()):
            _owners.append(functions)
            return {name: function.address for name, function in functions.items()}
        for name, path in paths.items():
            _write(path, objects[name])

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    for code in objects.values():
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _owners.append(engine)
    return {name: engine.get_function_address(name) for name in _NAMES}


def _fingerprint(*platform: str) -> str:
    """Changes with the processor, and with any source that goes into the machine code."""
    search, kernels = Path(__file__).parents[1], Path(satvis_kernels.__file__).parent
    sources = [
        search.parent / "basics/arrays.py",
        *search.glob("*.py"),
        *search.glob("numba_sweep/*.py"),
    ]
    digest = hashlib.sha256(" ".join(platform).encode())
    for path in (*sorted(sources), *sorted(kernels.glob("numba_kernels/*.py"))):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:24]


def _cache_folders() -> Iterator[Path]:
    """The usable ones among the places to try. Code is loaded only from the user's own."""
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
                yield folder


def _read(path: Path | None) -> bytes | None:
    """A damaged file would crash the process, so each starts with its digest."""
    with contextlib.suppress(OSError):
        stored = path.read_bytes() if path else b""
        digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(code).digest() == digest:
            return code
    return None


def _write(path: Path | None, code: bytes | None) -> None:
    if path and code:
        with contextlib.suppress(OSError):  # the next run then compiles again
            path.write_bytes(hashlib.sha256(code).digest() + code)
