"""The spellings of `between`, as pairs of sides."""

import reprlib
from typing import Any, TypeAlias

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.patterns import AnyOf, any_of, is_list, listed, text_of

Between: TypeAlias = list[tuple[AnyOf, AnyOf]]


def sides_of(between: Any) -> Between:
    """Two sides, or any number of such pairs.

    Two bare lists are always pairs, never sides: their meaning must not turn on their length.
    """
    given = [] if between is None else listed(between)
    groups = [listed(one) if is_list(one) else one for one in given]
    if not all(map(is_list, groups)):
        groups = [groups]
    if any(len(group) != 2 for group in groups):
        raise SatvisError(
            f"between is {reprlib.repr(between):.200}. Give two sides, or a list of such pairs. "
            "For a list on each side, write (any_of(first_list), any_of(second_list))."
        )
    return [(any_of(one), any_of(two)) for one, two in groups]


def as_texts(between: Between) -> list[tuple[Any, ...]] | None:
    """Fit for JSON: each side is a text, or a list of them."""

    def texts(side: AnyOf) -> str | list[str]:
        return [*map(text_of, side.patterns)] if side.patterns[1:] else text_of(side.patterns[0])

    return [tuple(map(texts, pair)) for pair in between] or None
