"""From objects and options to the kinds of link that a job looks for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from satvis_runtime.basics.errors import SatvisError, blamed, notify
from satvis_runtime.inputs.between import as_texts, sides_of
from satvis_runtime.inputs.satellites import GroundSite, Satellite
from satvis_runtime.jobs.limits import checked_limits, criteria_of, limit_settings, stricter
from satvis_runtime.jobs.options import model_name
from satvis_runtime.jobs.rules import Rule, rules_of
from satvis_runtime.jobs.selection import Pairs, Wanted, distinct, select_pairs, united
from satvis_runtime.motion.fleet import body_of
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output.survey import Kind, Survey
from satvis_runtime.search.plan import Block


class Pairing(NamedTuple):
    everyone: list[Satellite]
    paired: list[Satellite]  # those in some pair: blocks refer to them by their place
    blocks: list[Block]  # each pair once
    kinds: list[Kind]
    settings: dict[str, Any]
    links: tuple[str, ...] = ()  # the names of the rules

    def survey(self, scene: Scene, settings: Mapping[str, Any]) -> Survey:
        by_link = {
            name: [block for kind in self.kinds if kind.link == link for block in kind.blocks]
            for link, name in enumerate(self.links)
        }
        return Survey.of(
            scene, settings, pairs=self.blocks, kinds=self.kinds, pairs_by_link=by_link
        )


def pairing_of(satellites: Iterable[Satellite], options: Mapping[str, Any]) -> Pairing:
    body = body_of(model_name(options.get("model")))
    common, rules = checked_limits(options), rules_of(options)
    criteria_of(common, body)  # so that no rule is blamed for the options
    everyone = distinct(satellites)
    between = sides_of(options.get("between"))
    wanted = [
        Wanted([between, rule.between], rule.limits.get("pairs"), common.get("pairs"), rule.place)
        for rule in rules
    ]
    paired, selected = select_pairs(everyone, wanted)
    _refuse_idle_elevation(common, selected)
    _tell_of_overruled_elevation([common, *(rule.limits for rule in rules)], paired)
    kinds: list[Kind] = []
    clauses: list[tuple[Mapping[str, Any], bool]] = []
    for pairs in selected:
        rule = rules[pairs.wanted]
        with blamed(rule.place):
            _refuse_idle_elevation(rule.limits, [p for p in selected if p.wanted == pairs.wanted])
            limits = stricter(rule.limits, common)
            criteria = criteria_of(limits, body, pairs.is_ground)
        if rule.conditions or "light_time" in limits:
            from satvis_runtime.jobs.conditions import with_conditions

            criteria, own = with_conditions(criteria, rule, limits, pairs, body)
            clauses += [(clause, pairs.is_ground) for clause in own]
        elevation_deg = limits.get("min_elevation_deg", 0.0) if pairs.is_ground else None
        link = pairs.wanted if rule.name else None
        kinds.append(Kind(pairs.blocks, criteria, elevation_deg, link))
    _tell_of_idle_clauses(clauses)
    settings = {"between": as_texts(between)} | limit_settings(common) | _settings(rules)
    links = tuple(rule.name for rule in rules if rule.name)
    return Pairing(everyone, paired, united(selected), kinds, settings, links)


def _settings(rules: Sequence[Rule]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if rules[0].name or rules[0].definitions:
        settings["define"] = {one.name: one.text for one in rules[0].definitions}
    if rules[0].name:
        settings["rules"] = [rule.settings() for rule in rules]
    elif rules[0].conditions:
        settings["where"] = [one.text for one in rules[0].conditions]
    return settings


def _refuse_idle_elevation(limits: Mapping[str, Any], selected: Sequence[Pairs]) -> None:
    if "min_elevation_deg" in limits and not any(one.is_ground for one in selected):
        raise SatvisError(
            "--min-elevation-deg limits the pairs of a site and a satellite, and there is none. "
            "Add a site, or leave it out."
        )


def _tell_of_overruled_elevation(
    limits: Sequence[Mapping[str, Any]], paired: Sequence[Satellite]
) -> None:
    given_deg = [own["min_elevation_deg"] for own in limits if "min_elevation_deg" in own]
    if not given_deg:
        return
    own_deg = [o.min_elevation_deg for s in paired if isinstance(o := s.orbits[0], GroundSite)]
    if own_deg and None not in own_deg and set(own_deg) != set(given_deg):
        notify(
            "the job's least elevation has no effect, as every site gives its own. To hold them "
            "all to a limit, write a condition such as 'site.elevation_deg > 15'."
        )


def _tell_of_idle_clauses(clauses: Sequence[tuple[Mapping[str, Any], bool]]) -> None:
    """Each comes with whether it was read for ground pairs."""
    named = [(f"{one['place']}: {one['text']!r:.200}", one, ground) for one, ground in clauses]
    on_ground = {what for what, _, is_ground in named if is_ground}
    for what, clause in {what: clause for what, clause, _ in named}.items():
        if clause["is_of_ground"] and what not in on_ground:
            raise SatvisError(
                f"{what} names site or sat, and there is no ground pair. "
                "Add a site, or write first and second."
            )
        if clause["always"] is not None:
            notify(f"{what} is {str(clause['always']).lower()} whatever the orbits do.")
