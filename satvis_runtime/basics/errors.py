"""How satvis refuses, and how it tells the user something without stopping."""

import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class SatvisError(ValueError):
    """Bad input or usage. The message names the place, the cause and the mend."""


class SatvisWarning(UserWarning):
    """A notice about a run that goes on. The command line prints these to standard error."""


def notify(message: str) -> None:
    warnings.warn(message, SatvisWarning, stacklevel=2)


@contextmanager
def blamed(place: str) -> Iterator[None]:
    """Put the place, if there is one, before any complaint."""
    try:
        yield
    except SatvisError as error:
        raise SatvisError(f"{place}: {error}" if place else str(error)) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the nearest choice, or "" if none is near."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SatvisError(
            f"{purpose} needs {module.partition('.')[0]} ({error}). "
            f"Install satvis-toolkit again with its extra {extra!r}: in a clone, "
            f'pip install ".[{extra}]"'
        ) from None
