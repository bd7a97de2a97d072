"""From objects and options to the kinds of link that a job looks for."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from satvis_runtime.basics.checks import chosen
from satvis_runtime.inputs.between import as_texts, sides_of
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.limits import criteria_of, least_elevation_deg, limit_settings
from satvis_runtime.jobs.options import model_name
from satvis_runtime.jobs.selection import PAIRS, Wanted, distinct, select_pairs, united
from satvis_runtime.motion.fleet import body_of
from satvis_runtime.output.survey import Kind
from satvis_runtime.search.plan import Block


class Pairing(NamedTuple):
    everyone: list[Satellite]
    paired: list[Satellite]  # those in some pair: blocks refer to them by their place
    blocks: list[Block]  # each pair once
    kinds: list[Kind]
    settings: dict[str, Any]


def pairing_of(satellites: Iterable[Satellite], options: Mapping[str, Any]) -> Pairing:
    body = body_of(model_name(options.get("model")))
    in_space = criteria_of(options, body)
    everyone = distinct(satellites)
    between = sides_of(options.get("between"))
    pairs = None if options.get("pairs") is None else chosen(options, "pairs", PAIRS)
    paired, selected = select_pairs(everyone, [Wanted([between], pairs)])
    elevation_deg = least_elevation_deg(options, any(one.is_ground for one in selected))
    kinds = [
        Kind(one.blocks, criteria_of(options, body, is_ground=True), elevation_deg)
        if one.is_ground
        else Kind(one.blocks, in_space, None)
        for one in selected
    ]
    settings = {"between": as_texts(between)} | limit_settings(options)
    return Pairing(everyone, paired, united(selected), kinds, settings)
