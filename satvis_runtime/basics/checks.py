"""Checks on the options that users pass, with messages that name the flag too."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from satvis_runtime.basics.errors import SatvisError, suggestion

Time: TypeAlias = str | date | np.datetime64
Duration: TypeAlias = str | float | timedelta | np.timedelta64


def refuse_unknown(options: Mapping[str, Any], kind: type) -> None:
    for name in options:
        if name not in kind.__annotations__:
            raise TypeError(f"unknown option {name!r}.{suggestion(name, kind.__annotations__)}")


def chosen(options: Mapping[str, Any], name: str, choices: Sequence[str]) -> str:
    """The first choice is the default."""
    value: str = options.get(name) or choices[0]
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise SatvisError(f"{_label(name)} is {value!r}. Give one of {', '.join(choices)}.{hint}")
    return value


def whole_number(value: Any, name: str, lowest: int, highest: int) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or not lowest <= value <= highest:
        raise SatvisError(
            f"{_label(name)} is {value!r}. Give a whole number from {lowest} to {highest}."
        )
    return int(value)


def number(options: Mapping[str, Any], name: str, lowest: float, highest: float) -> float | None:
    value = options.get(name)
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not lowest <= float(value) <= highest
    ):
        raise SatvisError(
            f"{_label(name)} is {value!r}. Give a number from {lowest:g} to {highest:g}."
        )
    return float(value)


def _label(name: str) -> str:
    return f"{name} (--{name.replace('_', '-')})"
