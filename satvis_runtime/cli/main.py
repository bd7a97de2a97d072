"""Picks the command, and turns errors, notices and signals into messages and exit statuses."""

import contextlib
import ctypes
import gc
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from satvis_runtime.basics.errors import SatvisError, SatvisWarning, suggestion
from satvis_runtime.output.escaping import terminal_text

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # as in malloc.h
_OWN_COMMANDS = {
    "windows": "find every line-of-sight window",
    "convert": "narrow saved windows, or write them in another form",
    "links": "list the pairs in view at one instant, or at each step",
    "coverage": "find how long each site or cell is covered, and its gaps",
    "routes": "find the paths of least delay through a constellation",
    "ephemeris": "tabulate positions and velocities",
}
# These need SymPy, so they join through entry points and load only when called.
_PLUGGED_COMMANDS = {
    "derive": "print the derivation, step by step",
    "verify": "check the paper's equations, or your own",
    "reproduce": "replay the paper's seven tables",
    "generate": "write kernels for the built-in models, or for yours",
}
_COMMANDS = _OWN_COMMANDS | _PLUGGED_COMMANDS
_HELP = "\n".join(
    [
        "usage: satvis COMMAND [options]\n",
        "When can satellites see each other, or the ground?\n",
        "commands:",
        *(f"  {name:<11}{purpose}" for name, purpose in _COMMANDS.items()),
        "\nexamples:",
        "  satvis windows oneweb.tle --start 2026-07-24 -o windows.csv",
        "  satvis windows --walker 53:1584/72/39@550 --summary",
        "  satvis windows --help",
    ]
)


def main(arguments: Sequence[str] | None = None) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("always", SatvisWarning)
        warnings.showwarning = _show_notice
        try:
            status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
            sys.stdout.flush()
        except SatvisError as error:
            return _refuse(str(error))
        except BrokenPipeError:
            _discard_output()
            return 0
        except OSError as error:
            if error.filename is None:
                _discard_output()
            return _refuse(f"{error.filename or 'standard output'}: {error.strerror or error}")
        except KeyboardInterrupt:
            print("satvis: interrupted", file=sys.stderr)
            return 130
        return status


def run() -> NoReturn:
    """The console script: `main`, with the settings that belong to a process of our own."""
    # Our threads already fill the cores, and a BLAS pool beside them only competes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(100_000)  # or imports alone set off a dozen collections
    _keep_freed_memory()
    status = main()
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    os._exit(status)  # all files are closed, and an interrupt should not wait for busy threads


def _keep_freed_memory() -> None:
    """Stop glibc handing each batch's arrays back to the system, only to fault them in again."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_TRIM_THRESHOLD, 128 * 2**20)
        tune(_MMAP_THRESHOLD, 32 * 2**20)


def _dispatch(arguments: list[str]) -> int:
    if not arguments:
        print(_HELP, file=sys.stderr)
        return 2
    command, *rest = arguments
    if command in ("-h", "--help"):
        print(_HELP)
        return 0
    if command == "--version":
        from importlib.metadata import version

        print("satvis", version("satvis-toolkit"))
        return 0
    command_main: Callable[[list[str]], int] = _load(command)
    return command_main(rest)


def _load(command: str) -> Any:
    if command in _OWN_COMMANDS:
        return importlib.import_module(f"satvis_runtime.cli.{command}").main
    from importlib.metadata import entry_points

    for entry in entry_points(group="satvis.commands", name=command):
        return entry.load()
    raise SatvisError(
        f"unknown command {command!r}.{suggestion(command, _COMMANDS)} See 'satvis --help'."
    )


def _refuse(message: str) -> int:
    _tell("error", message)
    return 2


def _show_notice(message: Warning | str, *_: Any, **__: Any) -> None:
    _tell("note", str(message))


def _tell(kind: str, message: str) -> None:
    lines = (terminal_text(line) for line in message.split("\n"))
    print(f"satvis: {kind}:", "\n".join(lines), file=sys.stderr)


def _discard_output() -> None:
    """Python flushes standard output once more at exit, and would complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
