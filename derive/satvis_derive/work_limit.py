"""Stops algebra that runs away, which no limit on the size of its input can rule out."""

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class TooMuchWork(BaseException):
    """Not an Exception, which SymPy would catch in places and carry on."""


@contextmanager
def work_limit(calls: int) -> Iterator[None]:
    """Raise TooMuchWork once the block has made this many Python calls.

    Unlike an alarm, a count works in any thread and does not depend on the machine's load.
    """

    def count(frame: FrameType, _event: str, _argument: object) -> None:
        nonlocal calls
        calls -= 1
        # Python drops an exception from a generator that is being finalised.
        if calls < 0 and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            raise TooMuchWork

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(previous)
