"""Which objects and pairs a job is about."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.arrays import Bools, Ints
from satvis_runtime.basics.errors import SatvisError, blamed, notify
from satvis_runtime.inputs.between import Between
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.inputs.identity import merge
from satvis_runtime.inputs.patterns import Finder, listed
from satvis_runtime.inputs.satellites import Satellite, is_site
from satvis_runtime.search.plan import Block, all_pairs, pairs_between

PAIRS = ("all", "ground", "space")

Groups: TypeAlias = list[tuple[Ints, Ints]]  # the pairs with one end on each side of any group


class Wanted(NamedTuple):
    """The pairs of one kind of link."""

    betweens: Sequence[Between]  # a pair must fit every one that is not empty
    pairs: str | None = None  # one of PAIRS
    also: str | None = None  # another, which a pair must fit too
    place: str = ""  # of its rule, for messages


class Pairs(NamedTuple):
    """Pairs that are searched alike. On the ground, the rows of each block are sites."""

    blocks: list[Block]
    is_ground: bool
    wanted: int  # the place of what asked for them
    betweens: Sequence[Groups] = ()  # what each side of its betweens matched


def distinct(satellites: Iterable[Satellite]) -> list[Satellite]:
    """What `load` settled passes as it is. Lists that a caller joined are settled here."""
    given = listed(satellites)
    for one in given:
        if isinstance(one, list) and one and isinstance(one[0], Satellite):
            raise SatvisError(
                f"{one!r:.80} is a list within the list of satellites. load, walker and site each "
                "return a list: join them with +."
            )
        if not isinstance(one, Satellite):
            raise SatvisError(f"{one!r:.80} is not a Satellite. Pass it through load() first.")
    if not given:
        raise SatvisError("there are no satellites. Get some from load() or walker().")
    merged = merge(given)
    limits.check_count(len(merged))
    return merged


def select_pairs(
    everyone: list[Satellite], wanted: Sequence[Wanted]
) -> tuple[list[Satellite], list[Pairs]]:
    """The objects that are in some pair, and those pairs, by the objects' places in that list."""
    on_ground = np.array([is_site(one) for one in everyone])
    _refuse_unless_two(everyone, on_ground)
    finder = Finder.of(everyone) if any(any(one.betweens) for one in wanted) else None
    found, refusals = [], []
    for number, (betweens, pairs, also, place) in enumerate(wanted):
        matched = _matched(finder, betweens, place)
        groups = _groups(matched, len(everyone))
        kinds = {pairs, also} - {None} or {"ground" if on_ground.any() and not matched else "all"}
        space = _in_space(groups, on_ground) if "ground" not in kinds else []
        ground = _on_ground(groups, on_ground) if "space" not in kinds else []
        if not space and not ground:
            kind = next((one for one in PAIRS[1:] if one in kinds), "all")
            refusals.append((place, _no_pairs(everyone, groups, on_ground, kind)))
        found += [Pairs(space, False, number, matched), Pairs(ground, True, number, matched)]
    for place, refusal in refusals:
        if len(refusals) == len(wanted):
            with blamed(place):
                raise refusal
        notify(f"{place} is left out: {refusal}")
    _tell_of_site_pairs(everyone, found, on_ground)
    indices = [side for one in found for block in one.blocks for side in block[:2]]
    used = np.flatnonzero(np.bincount(np.concatenate(indices)))  # `unique` would import numpy.ma

    def renumbered(block: Block) -> Block:
        rows, columns = (used.searchsorted(side).astype(np.int32) for side in block[:2])
        return Block(rows, columns, block.triangular)

    def sides(groups: Groups) -> Groups:
        return [(places_of(one), places_of(two)) for one, two in groups]

    def places_of(side: Ints) -> Ints:
        return np.flatnonzero(np.isin(used, side))

    kept = [
        one._replace(blocks=[*map(renumbered, one.blocks)], betweens=[*map(sides, one.betweens)])
        for one in found
        if one.blocks
    ]
    return [everyone[index] for index in used], kept


def united(selected: Sequence[Pairs]) -> list[Block]:
    """Each pair once, however many kinds of link it is in."""
    blocks = [block for one in selected for block in one.blocks]
    if len({one.wanted for one in selected}) == 1:
        return blocks
    return pairs_between([(block.rows, block.columns) for block in blocks])


def _matched(finder: Finder | None, betweens: Sequence[Between], place: str) -> list[Groups]:
    """Only the last between can be a rule's."""
    found = []
    for number, between in enumerate(betweens, 1):
        with blamed(place if number == len(betweens) else ""):
            if finder and between:
                found.append([(finder.matching(one), finder.matching(two)) for one, two in between])
    return found


def _groups(matched: Sequence[Groups], count: int) -> Groups:
    groups, *others = matched or [[(np.arange(count), np.arange(count))]]
    for other in others:
        groups = [
            (np.intersect1d(one, first), np.intersect1d(two, second))
            for one, two in groups
            for sides in other
            for first, second in (sides, sides[::-1])
        ]
    return groups


def blocks_of(groups: Groups, on_ground: Bools, is_ground: bool) -> list[Block]:
    """The ground pairs among some groups, or those in space."""
    return (_on_ground if is_ground else _in_space)(groups, on_ground)


def _in_space(groups: Groups, on_ground: Bools) -> list[Block]:
    if len(groups) == 1 and not on_ground.any() and min(map(len, groups[0])) == len(on_ground):
        return all_pairs(len(on_ground))
    return pairs_between([(one[~on_ground[one]], two[~on_ground[two]]) for one, two in groups])


def _on_ground(groups: Groups, on_ground: Bools) -> list[Block]:
    if not on_ground.any():
        return []
    either_way = groups + [sides[::-1] for sides in groups]
    blocks = pairs_between([(one[on_ground[one]], two[~on_ground[two]]) for one, two in either_way])
    return [
        one if on_ground[one.rows[0]] else Block(one.columns, one.rows, False) for one in blocks
    ]


def _tell_of_site_pairs(everyone: list[Satellite], found: list[Pairs], on_ground: Bools) -> None:
    """Two lists of two are two pairs, so a list of two sites would otherwise vanish unseen."""
    groups = (group for one in found if one.blocks for own in one.betweens for group in own)
    matched = (np.append(*group) for group in groups)
    if idle := {one for members in matched if on_ground[members].all() for one in members.tolist()}:
        notify(
            "two sites never make a pair, so a --between with only sites on both sides is left "
            f"out: {some_of([label(everyone[one]) for one in sorted(idle)])}. Name satellites on "
            "one side; in Python, a list on each side needs any_of."
        )


def _refuse_unless_two(everyone: list[Satellite], on_ground: Bools) -> None:
    if on_ground.all():
        raise SatvisError(
            f"{everyone[0].source}: there are only ground sites, and two sites never make a pair. "
            "Add a file of satellites, or a constellation."
        )
    if len(everyone) < 2:
        raise SatvisError(
            f"{everyone[0].source}: {everyone[0].name!r} is the only satellite, and a line of "
            "sight needs two. Add a file, a constellation or a site."
        )


def _no_pairs(
    everyone: list[Satellite], groups: Groups, on_ground: Bools, pairs: str
) -> SatvisError:
    matched = np.unique(np.concatenate([side for group in groups for side in group]))
    if pairs == "ground" and not on_ground.any():
        return SatvisError("--pairs ground needs a site. Add a table of sites, or --site.")
    if len(matched) == 1:
        return SatvisError(
            f"both sides of --between match only {everyone[matched[0]].name!r}. Name a second "
            "satellite, or '*' for all the others."
        )
    if len(matched) and on_ground[matched].all():
        return SatvisError(
            "both sides of --between match only sites, and two sites never make a pair. Name "
            "satellites on one side. For a path from site to site, use 'satvis routes'."
        )
    if pairs == "all":
        return SatvisError("no pair fits both --between and the link's own. Widen one of them.")
    kind = "a site and a satellite" if pairs == "ground" else "two satellites"
    return SatvisError(
        f"--pairs {pairs} keeps the pairs of {kind}, and there is none. Use --pairs all."
    )
