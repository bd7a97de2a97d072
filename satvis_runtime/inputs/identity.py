"""From records to objects: which records are of the same object."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.inputs.catalogue import objects_have, some_of
from satvis_runtime.inputs.satellites import (
    Ephemeris,
    EphemerisSegment,
    KeplerElements,
    Orbit,
    Satellite,
    Sgp4Elements,
    is_site,
)

_APART_KM = 1000  # two predictions for one object differ by less
_FAST_KM_S = 11
_RECENT_SEGMENTS = 100  # how many to search for an overlap, which keeps merging linear
_ALIKE_DEG = 0.01  # one set, in two formats or issued again, differs by less


def merge(satellites: Iterable[Satellite]) -> list[Satellite]:
    """Return one satellite for each object, with ids that differ, in order of first appearance."""
    records = list(satellites)
    if len({record.id for record in records}) == len(records):
        return records
    groups = _group(records)
    _tell_of_aliases(groups)
    return _with_distinct_ids([_join(group) for group in groups])


def _group(records: list[Satellite]) -> list[list[Satellite]]:
    catalogued = {(record.id, record.name) for record in records if record.identity == "id"}
    cloned = _cloned_numbers(records)
    groups: list[list[Satellite]] = []
    by_key: dict[Hashable, list[Satellite]] = {}
    for record in records:
        key: Hashable = (record.id, record.name)
        if is_site(record):
            key = (record.id, record.name, record.orbits)
        elif record.identity == "name_and_orbit":
            key = (record.name, record.orbits)
        elif key in catalogued and record.id not in cloned:
            key = record.id
        group = by_key.get(key)
        if group is None or _is_elsewhere(record, group):
            group = by_key[key] = []
            groups.append(group)
        elif _is_from_pattern(record):
            raise SatvisError(
                f"{record.source} repeats the id {record.id!r} of {group[0].source}. "
                "Leave one out, or give each pattern its own prefix."
            )
        group.append(record)
    return groups


def _cloned_numbers(records: list[Satellite]) -> set[str]:
    """Numbers that have, at one epoch, other orbits under other names: copies, edited."""
    firsts: dict[tuple[str, int], tuple[str, Sgp4Elements]] = {}
    cloned = set()
    for record in records:
        for orbit in record.orbits:
            if isinstance(orbit, Sgp4Elements) and record.name != record.id:
                at = record.id, round(orbit.epoch_ns, -6)
                name, first = firsts.setdefault(at, (record.name, orbit))
                if name != record.name and not _are_alike(first, orbit):
                    cloned.add(record.id)
    return cloned


def _are_alike(one: Sgp4Elements, two: Sgp4Elements) -> bool:
    differences_deg = (
        one.i_deg - two.i_deg,
        one.raan_deg - two.raan_deg,
        one.argp_deg + one.mean_anomaly_deg - two.argp_deg - two.mean_anomaly_deg,
        one.e * ((one.argp_deg - two.argp_deg + 180) % 360 - 180),
        np.degrees(one.e - two.e),
        np.degrees(one.mean_motion_rev_day / two.mean_motion_rev_day - 1),
    )
    return all(abs((angle + 180) % 360 - 180) < _ALIKE_DEG for angle in differences_deg)


def _is_from_pattern(satellite: Satellite) -> bool:
    orbit = satellite.orbits[0]
    return isinstance(orbit, KeplerElements) and orbit.size_kind == "altitude_km"


def _segments(satellite: Satellite) -> list[EphemerisSegment]:
    return [s for orbit in satellite.orbits if isinstance(orbit, Ephemeris) for s in orbit.segments]


def _is_elsewhere(record: Satellite, group: list[Satellite]) -> bool:
    """Whether an ephemeris puts its object far from where the group does, at the same time.

    Tools write the same placeholder for name and id into the ephemerides of different objects.
    """
    for new in _segments(record)[:_RECENT_SEGMENTS]:
        recent = (old for other in group[-_RECENT_SEGMENTS:] for old in _segments(other))
        for old in islice(recent, _RECENT_SEGMENTS):
            common_ns = max(new.start_ns, old.start_ns)
            if common_ns < min(new.stop_ns, old.stop_ns):
                return (new.centre or "earth") != (old.centre or "earth") or _are_apart(
                    new, old, common_ns
                )
    return False


def _are_apart(first: EphemerisSegment, second: EphemerisSegment, instant_ns: int) -> bool:
    positions_km, slack_km = [], 0.0
    for segment in (first, second):
        nearest = [np.abs(segment.times_ns - instant_ns).argmin()]
        frame = segment.frame if segment.centre in ("earth", "") else "TEME"
        state = to_teme(frame, segment.times_ns[nearest], segment.states[nearest])[0]
        positions_km.append(state[:3])
        lag_s = abs(int(segment.times_ns[nearest[0]]) - instant_ns) / 1e9
        slack_km += (float(np.linalg.norm(state[3:])) if len(state) == 6 else _FAST_KM_S) * lag_s
    return float(np.linalg.norm(positions_km[0] - positions_km[1])) > _APART_KM + slack_km


def _join(group: list[Satellite]) -> Satellite:
    if len(group) == 1:
        return group[0]
    orbits: list[Orbit] = [
        orbit for record in group for orbit in record.orbits if not isinstance(orbit, Ephemeris)
    ]
    if segments := [segment for record in group for segment in _segments(record)]:
        orbits.append(Ephemeris(_carried_on(list(dict.fromkeys(segments)))))
    return replace(
        group[0],
        name=next((record.name for record in group if record.name != record.id), group[0].name),
        orbits=tuple(dict.fromkeys(orbits)),
        identity="id" if any(record.identity == "id" for record in group) else group[0].identity,
        files=tuple(dict.fromkeys(file for record in group for file in record.files)),
    )


def _carried_on(segments: list[EphemerisSegment]) -> tuple[EphemerisSegment, ...]:
    """Join each open segment to the one that starts a step after it, as daily SP3 files do."""
    by_start = {(one.start_ns, one.frame, one.states.shape[1]): one for one in segments}
    joined: dict[EphemerisSegment, EphemerisSegment | None] = {}
    for first in sorted((one for one in segments if one.is_open), key=lambda one: one.start_ns):
        chain = [first]
        while first not in joined and (last := chain[-1]).is_open:
            due_ns = 2 * last.stop_ns - int(last.times_ns[-2])
            following = by_start.get((due_ns, last.frame, last.states.shape[1]))
            if not following or following in joined:
                break
            chain.append(following)
        if len(chain) > 1:
            joined |= dict.fromkeys(chain)
            joined[first] = replace(
                first,
                times_ns=np.concatenate([one.times_ns for one in chain]),
                states=np.concatenate([one.states for one in chain]),
                stop_ns=chain[-1].stop_ns,
                is_open=chain[-1].is_open,
            )
    return tuple(filter(None, (joined.get(one, one) for one in segments)))


def _tell_of_aliases(groups: list[list[Satellite]]) -> None:
    aliases = []
    for group in groups:
        names = list(dict.fromkeys(record.name for record in group if record.name != record.id))
        if len(names) > 1:
            aliases.append(f"{group[0].id} ({some_of(names, 3)})")
    if aliases:
        notify(
            f"{objects_have(len(aliases))} several names. A catalogue number is one object, "
            f"under its first name: {some_of(aliases, 3)}."
        )


def _with_distinct_ids(satellites: list[Satellite]) -> list[Satellite]:
    owners = {satellite.id: satellite for satellite in reversed(satellites)}
    owners |= {
        satellite.id: satellite for satellite in satellites[::-1] if satellite.identity == "id"
    }
    repeats: Counter[str] = Counter()
    distinct, renamed = [], []
    for satellite in satellites:
        if owners[satellite.id] is not satellite:
            new_id = satellite.id
            while new_id in owners:
                repeats[satellite.id] += 1
                new_id = f"{satellite.id}#{repeats[satellite.id] + 1}"
            satellite = owners[new_id] = replace(satellite, id=new_id)
            renamed.append(f"{new_id} ({satellite.source})")
        distinct.append(satellite)
    if renamed:
        notify(
            "different objects share a name or an id, so the later ones have a number added "
            f"to their id: {some_of(renamed, 3)}."
        )
    return distinct
