"""Which satellites and pairs a job is about."""

from collections.abc import Iterable

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.between import Between
from satvis_runtime.inputs.catalogue import merge
from satvis_runtime.inputs.patterns import Finder, listed
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.search.plan import Block, all_pairs, pairs_between


def distinct(satellites: Iterable[Satellite]) -> list[Satellite]:
    """What `load` settled passes as it is. Lists that a caller joined are settled here."""
    given = listed(satellites)
    for one in given:
        if not isinstance(one, Satellite):
            raise SatvisError(f"{one!r:.80} is not a Satellite. Pass it through load() first.")
    if not given:
        raise SatvisError("there are no satellites. Get some from load() or walker().")
    merged = merge(given)
    limits.check_count(len(merged))
    return merged


def select_pairs(
    satellites: list[Satellite], between: Between
) -> tuple[list[Satellite], list[Block]]:
    """The satellites that are in some pair, and those pairs."""
    if len(satellites) < 2:
        raise SatvisError(
            f"{satellites[0].source}: {satellites[0].name!r} is the only satellite, and a line of "
            "sight needs two. Add a file or a constellation."
        )
    if not between:
        return satellites, all_pairs(len(satellites))
    finder = Finder.of(satellites)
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
