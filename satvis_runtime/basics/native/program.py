"""A compiled function, kept between runs.

Numba's own cache would need Numba imported and initialised, which takes longer than searching a
million pairs. So the machine code is stored in the user's cache folder and loaded by LLVM alone.
"""

import contextlib
import ctypes
import importlib.util
import os
import pickle
import platform
import struct
import sys
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Words
from satvis_runtime.basics.errors import SatvisError

SYMBOL = "satvis_entry"
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
# LLVM aborts the process on an object file that it cannot load. Elsewhere, Numba does the loading.
_TRIED_PLATFORMS = {("linux", "x86_64")}
_llvm_lock = threading.Lock()


class Recipe(NamedTuple):
    entry: str  # "module:name" of a Numba function, or of what makes one from `arguments`
    record: type
    arguments: tuple[Any, ...]


class Processor(NamedTuple):
    triple: str
    cpu: str
    features: str

    @classmethod
    def here(cls) -> "Processor":
        """Numba's own variables can name a plainer one."""
        import llvmlite.binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        cpu, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
        if cpu is None and features is None:
            with contextlib.suppress(RuntimeError):  # some systems do not tell
                features = llvm.get_host_cpu_features().flatten()
        return cls(llvm.get_process_triple(), cpu or llvm.get_host_cpu_name(), features or "")

    def machine(self) -> Any:
        import llvmlite.binding as llvm

        return llvm.Target.from_triple(self.triple).create_target_machine(
            self.cpu, self.features, opt=3, reloc="pic", codemodel="small", jit=True
        )


class Program:
    """A function of one record that returns an integer. It allocates nothing, and frees the GIL.

    `record` is a NamedTuple of int, float, and arrays whose hints give the exact type (`Doubles`,
    `Indices` …). The function sees each array as a flat pointer. It is compiled again when
    `arguments` or any of the files in `sources` change.
    """

    any_is_loaded = False  # then LLVM is too, and one more costs little

    def __init__(
        self, entry: str, record: type, sources: Iterable[Path], arguments: tuple[Any, ...] = ()
    ) -> None:
        self.recipe = Recipe(entry, record, arguments)
        self._sources = sources
        self._lock = threading.Lock()
        self._address = 0
        self._owner: Any = None  # the machine code lives as long as this does

    def __call__(self, record: tuple[Any, ...]) -> int:
        words = packed(record)
        return int(_SIGNATURE(self.load())(words.ctypes.data))

    @property
    def is_loaded(self) -> bool:
        return bool(self._address)

    def obstacle(self, announcement: str | None = None) -> str | None:
        """Load it, or say why it cannot run here."""
        try:
            self.load(announcement)
        except SatvisError as error:
            return str(error)
        return None

    def load(self, announcement: str | None = None) -> int:
        """Return its address. `announcement` is printed if it must be compiled first."""
        with self._lock:
            if not self._address:
                self._owner, self._address = self._loaded(announcement)
                Program.any_is_loaded = True
        return self._address

    def _loaded(self, announcement: str | None) -> tuple[Any, int]:
        from satvis_runtime.basics.native.cache import read_cached, write_cached

        _refuse_without_numba()
        try:
            code = None
            if (sys.platform, platform.machine()) in _TRIED_PLATFORMS:
                with _llvm_lock:
                    processor = Processor.here()
                code = read_cached(name := self._file_name(processor))
                if code is None:
                    _announce(announcement)
                    announcement = None
                    if code := compiled_apart(self.recipe, processor):
                        write_cached(name, code)
            if code:
                return _linked(code, processor)
            _announce(announcement)
            function = importlib.import_module(f"{__package__}.compiling").c_function(self.recipe)
        except (ImportError, OSError) as error:  # as when NumPy is too new for it
            raise SatvisError(f"Numba is installed, but does not load: {error}") from None
        return function, function.address

    def _file_name(self, processor: Processor) -> str:
        import hashlib

        import llvmlite

        entry, record, arguments = self.recipe
        facts = entry, record.__annotations__, arguments, processor, llvmlite.__version__
        digest = hashlib.sha256(repr(facts).encode())
        self._sources = sorted(self._sources)
        for path in (*sorted(Path(__file__).parent.glob("*.py")), *self._sources):
            digest.update(path.read_bytes())
        return f"{entry.rpartition(':')[2]}-{digest.hexdigest()[:24]}.o"


def first_obstacle(programs: Sequence[Program], announcement: str | None = None) -> str | None:
    """As `Program.obstacle`. Those that must be compiled are compiled side by side."""
    first, *others = programs
    threads = [threading.Thread(target=one.obstacle, daemon=True) for one in others]
    for thread in threads:
        thread.start()
    found = first.obstacle(announcement)
    for thread in threads:
        thread.join()
    return found or next(filter(None, map(Program.obstacle, others)), None)


def packed(record: tuple[Any, ...]) -> Words:
    """A record as compiled code reads it. It does not keep the record's arrays alive."""
    hints = type(record).__annotations__.values()
    codes = "".join("d" if hint is float else "q" for hint in hints)
    words = (value.ctypes.data if isinstance(value, np.ndarray) else value for value in record)
    return np.frombuffer(struct.pack(codes, *words), dtype=np.int64)


def compiled_apart(recipe: Recipe, processor: Processor) -> bytes | None:
    """The object file, or None if it takes Numba in this process to run it, or to say why not.

    It takes a process of its own, in which Numba is set to do as little as it can.
    """
    import subprocess

    environment = os.environ | {"NUMBA_OPT": "0", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [
        sys.executable or "",
        "-P",
        "-c",
        f"from {__package__}.compiling import serve; serve()",
    ]
    order = pickle.dumps((recipe, processor))
    try:
        done = subprocess.run(command, input=order, capture_output=True, env=environment)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 and done.stdout.startswith(b"\x7fELF") else None


def linked_ir(text: str, symbol: str) -> tuple[Any, int]:
    """Compile LLVM IR here. Return what keeps the code alive, and the address of `symbol`."""
    import llvmlite.binding as llvm

    with _llvm_lock:
        triple, cpu, features = Processor.here()
        # With its default code model, llvmlite picks a form that each platform can load.
        machine = llvm.Target.from_triple(triple).create_target_machine(cpu, features, 3, jit=True)
        module = llvm.parse_assembly(text)
        module.verify()
        optimise(module, machine)
        engine = llvm.create_mcjit_compiler(module, machine)
        engine.finalize_object()
        return engine, engine.get_function_address(symbol)


def optimise(module: Any, machine: Any) -> None:
    import llvmlite.binding as llvm

    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)


def _refuse_without_numba() -> None:
    if importlib.util.find_spec("numba") is None:
        raise SatvisError(
            "the numba back end needs numba. Install satvis-toolkit again with its extra 'fast': "
            'in a clone, pip install ".[fast]"'
        )
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0"):
        raise SatvisError("NUMBA_DISABLE_JIT is set, which turns the numba back end off.")


def _announce(announcement: str | None) -> None:
    if announcement:
        print(f"satvis: {announcement}", file=sys.stderr)


def _linked(code: bytes, processor: Processor) -> tuple[Any, int]:
    import llvmlite.binding as llvm

    with _llvm_lock:
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), processor.machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return engine, engine.get_function_address(SYMBOL)
