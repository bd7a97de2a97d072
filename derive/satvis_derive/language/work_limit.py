"""Stops algebra that runs away, which no limit on the size of its input can rule out."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType
from typing import Any


class TooMuchWork(BaseException):
    """Not an Exception, which SymPy would catch in places and carry on."""


@dataclass
class Allowance:
    """Lines that several blocks share, so that many bounded attempts are bounded together."""

    lines: int


@contextmanager
def work_limit(lines: int, shared: Allowance | None = None) -> Iterator[None]:
    """Raise TooMuchWork once the block has run this many lines of Python.

    Unlike an alarm, a count works in any thread and does not depend on the machine's load.
    A limit inside another spends from both.
    """
    allowed = lines = min(lines, shared.lines) if shared else lines

    def spend(more: int) -> None:
        nonlocal lines
        lines -= more

    def count(_frame: FrameType, event: str, _argument: object) -> Any:
        nonlocal lines
        if event == "line":
            lines -= 1
            if lines < 0:
                raise TooMuchWork
        return count

    count.spend = spend  # type: ignore[attr-defined]
    previous = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(previous)
        if shared:
            shared.lines -= allowed - lines
        if previous and hasattr(previous, "spend"):
            previous.spend(allowed - lines)
