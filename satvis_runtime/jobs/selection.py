"""Which satellites and pairs a job is about."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import SatvisError, suggestion
from satvis_runtime.inputs.catalogue import merge
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.search.plan import Block, all_pairs, pairs_between


def distinct(satellites: Iterable[Satellite]) -> list[Satellite]:
    given = _listed(satellites)
    for one in given:
        if not isinstance(one, Satellite):
            raise SatvisError(f"{one!r:.80} is not a Satellite. Pass it through load() first.")
    if not given:
        raise SatvisError("there are no satellites. Get some from load() or walker().")
    merged = merge(given)
    limits.check_count(len(merged))
    return merged


def select_pairs(
    satellites: list[Satellite], between: list[tuple[str, str]]
) -> tuple[list[Satellite], list[Block]]:
    """The satellites that are in some pair, and those pairs."""
    if len(satellites) < 2:
        raise SatvisError(
            f"{satellites[0].source}: {satellites[0].name!r} is the only satellite, and a line of "
            "sight needs two. Add a file or a constellation."
        )
    if not between:
        return satellites, all_pairs(len(satellites))
    finder = Finder(satellites)
    groups = [(finder.matching(one), finder.matching(two)) for one, two in between]
    used = np.unique(np.concatenate([side for group in groups for side in group]))
    blocks = pairs_between(
        [(used.searchsorted(one), used.searchsorted(two)) for one, two in groups]
    )
    if not blocks:
        raise SatvisError(
            f"both sides of --between match only {satellites[used[0]].name!r}. Name a second "
            "satellite, or '*' for all the others."
        )
    return [satellites[index] for index in used], blocks


def pattern_pairs(between: Any) -> list[tuple[str, str]]:
    """One pair of patterns, or any number of them, as a list of pairs of texts."""
    groups = [] if between is None else _listed(between)
    if groups and len(_listed(groups[0])) == 1:
        groups = [groups]
    if any(len(_listed(group)) != 2 for group in groups):
        raise SatvisError(f"between is {between!r}. Give two patterns, or a list of such pairs.")
    return [(pattern_of(one), pattern_of(two)) for one, two in groups]


def pattern_of(given: object) -> str:
    return given.id if isinstance(given, Satellite) else str(given)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class Finder:
    """Looks satellites up by id, name or glob, in any case."""

    def __init__(self, satellites: Sequence[Satellite]) -> None:
        self._satellites = satellites
        self._by_label: dict[str, list[int]] = {}
        for index, satellite in enumerate(satellites):
            for label in {satellite.id.casefold(), satellite.name.casefold()}:
                self._by_label.setdefault(label, []).append(index)

    def matching(self, pattern: str) -> Ints:
        # As it stands first, since names such as "STARLINK-11072 [DTC]" look like globs.
        folded = pattern.strip().casefold()
        found = self._by_label.get(folded)
        if not found and folded.isdigit():
            found = self._by_label.get(folded.lstrip("0"))
        if not found:
            found = self._globbed(folded.replace("[", "[[]")) or self._globbed(folded)
        if not found:
            labels = (label for one in self._satellites for label in (one.id, one.name))
            starts = self._globbed(folded + "*")
            hint = f" Did you mean {pattern + '*'!r}?" if starts else suggestion(pattern, labels)
            raise SatvisError(f"no satellite's id or name matches {pattern!r}.{hint}")
        return np.unique(found)

    def single(self, pattern: str) -> int:
        found = self.matching(pattern)
        if len(found) > 1:
            ids = ", ".join(self._satellites[index].id for index in found[:3])
            raise SatvisError(
                f"{pattern!r} matches {len(found)} satellites, and one is needed. "
                f"Give its id, such as {ids}."
            )
        return int(found[0])

    def _globbed(self, pattern: str) -> list[int]:
        match = re.compile(fnmatch.translate(pattern)).match
        return [index for label, own in self._by_label.items() if match(label) for index in own]
