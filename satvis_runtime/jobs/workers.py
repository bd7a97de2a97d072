"""Talks to a Dask cluster, whose machines may lack satvis, have another, or vanish."""

import logging
import pickle
import types
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from satvis_runtime.basics.errors import SatvisError, import_extra, notify
from satvis_runtime.inputs.catalogue import some_of
from satvis_runtime.jobs.installation import fingerprint
from satvis_runtime.search.numba_sweep import loading

_CONNECT_S = 10
_PATIENCE_S = 2  # between looks at whether any worker is left


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client for the command line, where Dask's own log would repeat each of our messages."""
    distributed = import_extra("distributed", "cluster", "--scheduler")
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [log.level for log in logs]
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, TimeoutError) as error:
        raise SatvisError(
            f"no Dask scheduler answers at {address!r} ({error}). Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from None
    try:
        for log in logs:
            log.setLevel(logging.CRITICAL)
        yield client
    finally:
        with suppress(OSError, TimeoutError):
            client.close(timeout=_PATIENCE_S)
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)


def checked_backend(client: Any, backend: str, is_large: bool) -> str:
    """Refuse unfit workers, and let `auto` go by what they have."""
    if not hasattr(client, "nthreads"):
        raise SatvisError(f"client is {client!r:.80}. Give a distributed.Client.")
    wants_numba = backend == "numba" or (backend == "auto" and is_large)
    with explained_failures(client):
        if not client.nthreads():
            notify("the cluster has no workers yet. Waiting for one: start it with 'dask worker'.")
            client.wait_for_workers(1)
        answers = client.run(_by_value(_on_worker), fingerprint(), _packed(_obstacle, wants_numba))
    if unfit := {worker: fault for worker, (fault, _) in answers.items() if fault}:
        raise _unfit(unfit)
    obstacles = {worker: pickle.loads(result) for worker, (_, result) in answers.items()}
    slow = [
        f"{worker} ({obstacle.rstrip('.')})" for worker, obstacle in obstacles.items() if obstacle
    ]
    if slow and backend == "numba":
        raise SatvisError(
            f"not every worker can run the numba back end: {some_of(slow, 3)}. Install the extra "
            "'fast' there, or use --backend auto."
        )
    if slow:
        notify(f"using NumPy, since not every worker can use Numba: {some_of(slow, 3)}.")
    return "numba" if wants_numba and not slow else "numpy"


def submit(client: Any, priority: int, task: Callable[..., Any], *arguments: Any) -> Any:
    """As bytes, so that the scheduler needs no satvis, and a late worker is checked first."""
    packed = _packed(task, *arguments)
    return client.submit(
        _by_value(_on_worker), fingerprint(), packed, pure=False, priority=priority
    )


def result_of(client: Any, future: Any) -> Any:
    had_workers = True
    while True:
        with suppress(TimeoutError):
            fault, result = future.result(timeout=_PATIENCE_S)
            if fault:
                raise _unfit({"one that joined later": fault})
            return pickle.loads(result)
        has_workers = bool(client.nthreads())
        if had_workers and not has_workers:
            notify("the cluster has no worker left. Waiting for one: start it with 'dask worker'.")
        had_workers = has_workers


@contextmanager
def explained_failures(client: Any) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except SatvisError:
        raise
    except Exception as error:  # what Dask raises without its scheduler depends on the moment
        if client.status != "running" or isinstance(error, CancelledError | ConnectionError):
            raise SatvisError(
                "the connection to the Dask scheduler was lost. Start it again, and repeat the job."
            ) from None
        if not isinstance(error, KilledWorker | OSError):
            raise
        raise SatvisError(
            f"the cluster could not finish the job ({error}). Check that the scheduler runs, and "
            "that each worker has 1 GiB of memory for each of its threads."
        ) from None


def _unfit(faults: dict[str, str]) -> SatvisError:
    listed = some_of([f"{worker} {fault}" for worker, fault in faults.items()], 3)
    return SatvisError(
        f"not every worker would find the same windows: {listed}. Install the same versions as "
        "here on each worker, and restart it."
    )


def _packed(task: Callable[..., Any], *arguments: Any) -> bytes:
    return pickle.dumps((task, arguments))


def _obstacle(wants_numba: bool) -> str | None:
    return loading.obstacle() if wants_numba else None


def _by_value(function: Any) -> Any:
    """A copy that belongs to no module, which Dask therefore sends as code and not as a name."""
    copy = types.FunctionType(function.__code__, {"__name__": "__main__"}, "satvis")
    copy.__qualname__ = "<satvis>"
    return copy


def _on_worker(expected: dict[str, str], packed: bytes) -> tuple[str | None, bytes]:
    """What is wrong with this worker, or the task's result. It may use no global name."""
    import importlib.util
    import pickle

    if importlib.util.find_spec("satvis_runtime") is None:
        return "has no satvis", b""
    try:
        from satvis_runtime.jobs.installation import fingerprint

        found = fingerprint()
    except ImportError as error:
        return f"has another satvis, or lacks what it needs ({error})", b""
    for package, version in expected.items():
        if found.get(package) != version:
            return f"has another {package} ({found.get(package)}, not {version})", b""
    task, arguments = pickle.loads(packed)
    return None, pickle.dumps(task(*arguments))
