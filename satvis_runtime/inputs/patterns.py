"""Looks objects up by id, name, glob or input file."""

import fnmatch
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.inputs.satellites import Satellite

Pattern: TypeAlias = str | int | os.PathLike[str] | Satellite
_SHOWN_LETTERS = 80


@dataclass(frozen=True)
class AnyOf:
    patterns: tuple[Pattern, ...]

    def __repr__(self) -> str:
        return f"any_of({len(self.patterns)} patterns)"


Side: TypeAlias = Pattern | AnyOf | Iterable[Pattern]


def any_of(*patterns: Side) -> AnyOf:
    """One side of `between`: all that match any of these patterns, files or satellites.

    `between=(any_of(ours), any_of("TDRS*", "LUCH*"))` pairs each of ours with each relay.
    """
    flat: list[Pattern] = []
    for given in patterns:
        if isinstance(given, AnyOf):
            flat += given.patterns
        else:
            flat += listed(given)
    if not flat:
        raise SatvisError("one side of between is an empty list. Give a pattern or a satellite.")
    if any(is_list(one) or isinstance(one, AnyOf) for one in flat):
        return any_of(*flat)
    return AnyOf(tuple(flat))


def is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes)


def listed(given: Any) -> list[Any]:
    return list(given) if is_list(given) else [given]


def text_of(pattern: object) -> str:
    return pattern.id if isinstance(pattern, Satellite) else str(pattern)


class Finder:
    """Ids and names match in any case. Files and `Satellite` objects need the satellites."""

    def __init__(
        self, ids: Sequence[str], names: Sequence[str], satellites: Sequence[Satellite] = ()
    ) -> None:
        self._ids, self._names, self._satellites = ids, names, satellites
        self._by_label: dict[str, list[int]] = {}
        for index, (own_id, name) in enumerate(zip(ids, names, strict=True)):
            for label in {own_id.casefold(), name.casefold()}:
                self._by_label.setdefault(label, []).append(index)

    @classmethod
    def of(cls, satellites: Sequence[Satellite]) -> "Finder":
        return cls([one.id for one in satellites], [one.name for one in satellites], satellites)

    def matching(self, side: Side) -> Ints:
        return np.unique([index for one in any_of(side).patterns for index in self._found(one)])

    def single(self, pattern: Pattern) -> int:
        found = self.matching(pattern)
        if len(found) > 1:
            ids = ", ".join(self._ids[index] for index in found[:3])
            raise SatvisError(
                f"{text_of(pattern)!r} matches {len(found)} satellites, and one is needed. "
                f"Give its id, such as {ids}."
            )
        return int(found[0])

    def _found(self, given: Pattern) -> list[int]:
        # By its orbit, since an id can change when catalogues are joined.
        if isinstance(given, Satellite) and (own := self._by_orbit.get(id(given.orbits[0]))):
            return [index for index in own if self._names[index] == given.name] or own
        pattern = text_of(given)
        # As it stands first, since names such as "STARLINK-11072 [DTC]" look like globs.
        folded = pattern.strip().casefold()
        found = (
            self._by_label.get(folded)
            or (folded.isdigit() and self._by_label.get(folded.lstrip("0")))
            or self._globbed(folded.replace("[", "[[]"))
            or self._globbed(folded)
            or self._from_file(pattern)
        )
        if not found:
            raise self._refusal(pattern)
        return found

    def _globbed(self, pattern: str) -> list[int]:
        match = re.compile(fnmatch.translate(pattern)).match
        return [index for label, own in self._by_label.items() if match(label) for index in own]

    def _from_file(self, name: str) -> list[int]:
        """By any spelling of its path or, failing that, by its name alone."""
        path = os.path.abspath(name)  # noqa: PTH100 (resolving fails on some texts)
        files = [file for file in self._by_file if os.path.abspath(file) == path]  # noqa: PTH100
        if not files:
            files = [file for file in self._by_file if Path(file).name == name]
            if len({os.path.abspath(file) for file in files}) > 1:  # noqa: PTH100
                raise SatvisError(
                    f"several input files are named {name!r}. Give its path, like {files[0]}."
                )
        return [index for file in files for index in self._by_file[file]]

    def _refusal(self, pattern: str) -> SatvisError:
        shown = pattern if len(pattern) <= _SHOWN_LETTERS else pattern[:_SHOWN_LETTERS] + "…"
        if os.path.isfile(pattern):  # noqa: PTH113
            hint = " That file is not among the inputs: name it there too."
            hint = hint if self._satellites else " Saved windows do not know their input files."
        elif self._globbed(pattern.strip().casefold() + "*"):
            hint = f" Did you mean {shown + '*'!r}?"
        else:
            hint = suggestion(shown, [*self._ids, *self._names, *self._by_file])
        return SatvisError(f"no satellite's id or name matches {shown!r}.{hint}")

    @cached_property
    def _by_orbit(self) -> dict[int, list[int]]:
        places = defaultdict(list)
        for index, satellite in enumerate(self._satellites):
            for orbit in satellite.orbits:
                places[id(orbit)].append(index)
        return dict(places)

    @cached_property
    def _by_file(self) -> dict[str, list[int]]:
        places = defaultdict(list)
        for index, satellite in enumerate(self._satellites):
            for file in satellite.files:
                places[file].append(index)
        return dict(places)
