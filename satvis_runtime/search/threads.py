"""Work on several threads, with results in the order of the tasks."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def mapper(threads: int) -> Iterator[Mapper]:
    """A stand-in for `map` that runs only a little ahead of its reader, so memory is bounded."""
    if threads == 1:
        yield map
        return
    with _pooled(threads, ahead=threads + 1) as run_all:
        yield run_all


def one_ahead(function: Callable[[Any], T], tasks: Iterable[Any]) -> Iterator[T]:
    """As `map`, one task at a time, but the next runs while the reader is busy with this result."""
    with _pooled(1, ahead=1) as run_all:
        yield from run_all(function, tasks)


@contextmanager
def _pooled(threads: int, ahead: int) -> Iterator[Mapper]:
    from concurrent.futures import Future, ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, thread_name_prefix="satvis")

    def run_all(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        pending: deque[Future[Any]] = deque()
        for task in tasks:
            pending.append(pool.submit(function, task))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        yield run_all
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # an interrupt does not wait for a strip
