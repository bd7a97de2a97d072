"""Adds users' conditions and light time to the criteria of one kind of pair."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Bools
from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.jobs.generated_conditions import Request, generated
from satvis_runtime.jobs.rules import Rule
from satvis_runtime.jobs.selection import Groups, Pairs
from satvis_runtime.motion.models import Model
from satvis_runtime.search.criteria import Check, Condition, Criteria, Requirement, Sides, Way
from satvis_runtime.search.sieve.margins import needs_of

_SLACK_KM = 0.1  # so that the condition itself makes the edge, and not the limit drawn from it


def with_conditions(
    criteria: Criteria, rule: Rule, limits: Mapping[str, Any], pairs: Pairs, body: Model
) -> tuple[Criteria, list[dict[str, Any]]]:
    """Also the clauses, as the generator describes them."""
    sides, ways = _orientation(pairs)
    light_time = "light_time" in limits
    common = ways if light_time else ("any",)
    requirements = [one._replace(way=way) for one in criteria.requirements for way in common]
    found: list[tuple[int, Requirement]] = []
    clauses: list[dict[str, Any]] = []
    for way in ways if rule.conditions else ():
        site = (1 if way == "forward" else 2) * pairs.is_ground
        given = rule.conditions, rule.definitions, site, "blocker" in limits, criteria.surface_km
        made = generated(Request(*given))
        clauses = made["clauses"]
        for number, clause in enumerate(clauses):
            is_alike = clause["is_symmetric"] and not light_time and not pairs.is_ground
            if clause["always"] or not _applies(clause, pairs) or (is_alike and way != ways[0]):
                continue
            checks = tuple(Check(*check) for check in clause["checks"])
            one = Requirement(clause["text"], checks, kernels=made["kernels"])
            _refuse_unless_known(body, one, clause["place"])
            found.append((number, one._replace(way="any" if is_alike else way)))
    requirements += [one for _, one in sorted(found, key=lambda numbered: numbered[0])]
    criteria = replace(criteria, requirements=tuple(requirements), sides=sides, ways=common)
    if light_time:
        return criteria, clauses
    return _within_reach(criteria, [one for one in clauses if _applies(one, pairs)]), clauses


def _applies(clause: Mapping[str, Any], pairs: Pairs) -> bool:
    return pairs.is_ground or not clause["is_of_ground"]


def _within_reach(criteria: Criteria, clauses: Sequence[Mapping[str, Any]]) -> Criteria:
    """A condition that bounds the range, as a link budget does, lets the sweep screen for it."""
    reaches_km = [one["reach_km"] + _SLACK_KM for one in clauses if one["reach_km"] is not None]
    limits = dict(criteria.conditions)
    if min(reaches_km, default=np.inf) >= limits.get("max_range", 1e12):
        return criteria
    limits["max_range"] = min(reaches_km)
    names = [name for name in ("limb", "max_range", "min_range") if name in limits]
    return replace(criteria, conditions=tuple(Condition(name, limits[name]) for name in names))


def _orientation(pairs: Pairs) -> tuple[Sides | None, tuple[Way, ...]]:
    """Which end of each pair is first, if that varies; and the ways round that occur."""
    if not pairs.betweens:
        return None, ("forward",) if pairs.is_ground else ("forward", "backward")
    sides = [side for groups in pairs.betweens for group in groups for side in group]
    count = 1 + max(int(side.max(initial=0)) for side in sides)
    is_on = np.zeros((count, len(sides)), dtype=bool)
    for column, side in zip(is_on.T, sides, strict=True):
        column[side] = True
    kinds, kind = np.unique(is_on, axis=0, return_inverse=True)
    kind = kind.ravel()
    forward = _first_ends(kinds, pairs.betweens)
    backward = forward.T & ~forward if pairs.is_ground else forward.T
    seen = set()
    for block in pairs.blocks:
        cells = np.ix_(np.unique(kind[block.rows]), np.unique(kind[block.columns]))
        seen |= set(zip(forward[cells].ravel(), backward[cells].ravel(), strict=True))
    names: tuple[Way, Way] = "forward", "backward"
    ways = tuple(way for way, occurs in zip(names, np.any([*seen], axis=0), strict=True) if occurs)
    return Sides(kind, forward, backward) if len(seen) > 1 else None, ways


def _first_ends(kinds: Bools, betweens: Sequence[Groups]) -> Bools:
    """Whether an end of one kind is first to one of another. If two disagree, the last wins."""
    ends = np.cumsum([2 * len(groups) for groups in betweens])
    each = [
        own[:, ::2] @ own[:, 1::2].T > 0 for own in np.split(kinds.astype(np.float32), ends[:-1], 1)
    ]
    agreed = np.all(each, axis=0)
    return np.where(agreed | agreed.T, agreed, each[-1])


def _refuse_unless_known(body: Model, requirement: Requirement, place: str) -> None:
    needs = set() if body.is_earth else needs_of(requirement)
    what = f"{place}: {requirement.cause!r:.80} needs"
    if needs & {"sun", "moon"}:
        raise SatvisError(
            f"{what} the Sun or the Moon, whose places are known only from the Earth, and the "
            f"model {body.name!r} is of another body. Leave that condition out."
        )
    if "meridian" in needs and body.rotation is None:
        raise SatvisError(
            f"{what} a longitude, and the model {body.name!r} does not say how its body turns. "
            "Add rotation_deg_day, prime_meridian_deg and prime_meridian_epoch to the model "
            "file's [body], and generate it again."
        )
