"""From records to objects: which records are the same object, and which orbit a run uses."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from statistics import median_low

import numpy as np

from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.frames import to_teme
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import DAY_NS, format_time
from satvis_runtime.inputs.satellites import (
    Ephemeris,
    EphemerisSegment,
    KeplerElements,
    Orbit,
    Satellite,
    is_site,
)

_FAR_FROM_EPOCH_DAYS = 14
_APART_KM = 1000  # two predictions for one object differ by less
_RECENT_SEGMENTS = 100  # how many to search for an overlap, which keeps merging linear


def label(satellite: Satellite) -> str:
    """How messages name a satellite."""
    return satellite.id if satellite.name == satellite.id else f"{satellite.name} ({satellite.id})"


def some_of(items: Sequence[str], count: int = 5) -> str:
    more = f" and {len(items) - count:,} more" if len(items) > count else ""
    return ", ".join(items[:count]) + more


def merge(satellites: Iterable[Satellite]) -> list[Satellite]:
    """Return one satellite for each object, with ids that differ, in order of first appearance."""
    records = list(satellites)
    if len({record.id for record in records}) == len(records):
        return records
    groups = _group(records)
    _tell_of_aliases(groups)
    return _with_distinct_ids([_join(group) for group in groups])


def median_epoch_ns(satellites: Iterable[Satellite]) -> int | None:
    epochs_ns = [
        epoch_ns
        for satellite in satellites
        for orbit in satellite.orbits
        if (epoch_ns := orbit.epoch_ns) is not None
    ]
    # Up to a whole microsecond, so that the time can be printed and given back.
    return -(-median_low(epochs_ns) // 1000) * 1000 if epochs_ns else None


def choose_orbits(
    satellites: Iterable[Satellite], span: Span, history: bool = False
) -> list[Satellite]:
    """Keep of each satellite's orbits the nearest to the span's middle; of equals, the last.

    With `history`, keep each element set that is the nearest at some time, in order of epoch.
    """
    chosen, choices = [], []
    for satellite in satellites:
        if len(satellite.orbits) > 1 and history and _is_history(satellite) and span.duration_s:
            orbits = tuple(turn.orbits[0] for turn in turns_of_sets(satellite, span))
            satellite = replace(satellite, orbits=orbits)
        elif len(satellite.orbits) > 1:
            orbit = min(reversed(satellite.orbits), key=lambda orbit: _distance_ns(orbit, span))
            if not (history and _is_history(satellite)):
                epoch = format_time(span.start_ns if orbit.epoch_ns is None else orbit.epoch_ns)
                choices.append(f"{epoch} of {len(satellite.orbits):,} for {label(satellite)}")
            satellite = replace(satellite, orbits=(orbit,))
        chosen.append(satellite)
    if choices:
        notify(
            f"{_objects_have(len(choices))} several element sets; "
            f"using the one whose epoch is nearest the span: {some_of(choices, 3)}."
            + " --history follows the nearest set through the span."
            * (not history)
        )
    _warn_of_age(chosen, span)
    return chosen


def turns_of_sets(satellite: Satellite, span: Span) -> list[Satellite]:
    """A satellite for each element set that has a turn as the nearest, in order of time."""
    by_epoch = {orbit.epoch_ns or 0: orbit for orbit in satellite.orbits}
    epochs_ns = sorted(by_epoch)
    middles_ns = [(one + two) // 2000 * 1000 for one, two in pairwise(epochs_ns)]
    edges_ns = [min(max(middle_ns, span.start_ns), span.stop_ns) for middle_ns in middles_ns]
    turns_ns = pairwise([span.start_ns, *edges_ns, span.stop_ns])
    return [
        replace(satellite, orbits=(by_epoch[epoch_ns],), turn_ns=turn_ns)
        for epoch_ns, turn_ns in zip(epochs_ns, turns_ns, strict=True)
        if turn_ns[0] < turn_ns[1]
    ]


def _is_history(satellite: Satellite) -> bool:
    return not any(isinstance(one, Ephemeris) or one.epoch_ns is None for one in satellite.orbits)


def _group(records: list[Satellite]) -> list[list[Satellite]]:
    catalogued = {(record.id, record.name) for record in records if record.identity == "id"}
    groups: list[list[Satellite]] = []
    by_key: dict[Hashable, list[Satellite]] = {}
    for record in records:
        key: Hashable = (record.id, record.name)
        if is_site(record):
            key = (record.id, record.name, record.orbits)
        elif record.identity == "name_and_orbit":
            key = (record.name, record.orbits)
        elif key in catalogued:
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
                return new.centre != old.centre or _are_apart(new, old, common_ns)
    return False


def _are_apart(first: EphemerisSegment, second: EphemerisSegment, instant_ns: int) -> bool:
    positions_km, slack_km = [], 0.0
    for segment in (first, second):
        nearest = [np.abs(segment.times_ns - instant_ns).argmin()]
        frame = segment.frame if segment.centre == "earth" else "TEME"
        state = to_teme(frame, segment.times_ns[nearest], segment.states[nearest])[0]
        positions_km.append(state[:3])
        lag_s = abs(int(segment.times_ns[nearest[0]]) - instant_ns) / 1e9
        slack_km += float(np.linalg.norm(state[3:])) * lag_s
    return float(np.linalg.norm(positions_km[0] - positions_km[1])) > _APART_KM + slack_km


def _join(group: list[Satellite]) -> Satellite:
    if len(group) == 1:
        return group[0]
    orbits: list[Orbit] = [
        orbit for record in group for orbit in record.orbits if not isinstance(orbit, Ephemeris)
    ]
    if segments := [segment for record in group for segment in _segments(record)]:
        orbits.append(Ephemeris(tuple(dict.fromkeys(segments))))
    return replace(
        group[0],
        name=next((record.name for record in group if record.name != record.id), group[0].name),
        orbits=tuple(dict.fromkeys(orbits)),
        identity="id" if any(record.identity == "id" for record in group) else group[0].identity,
        files=tuple(dict.fromkeys(file for record in group for file in record.files)),
    )


def _tell_of_aliases(groups: list[list[Satellite]]) -> None:
    aliases = []
    for group in groups:
        names = list(dict.fromkeys(record.name for record in group if record.name != record.id))
        if len(names) > 1:
            aliases.append(f"{group[0].id} ({some_of(names, 3)})")
    if aliases:
        notify(
            f"{_objects_have(len(aliases))} several names. A catalogue number is one object, "
            f"under its first name: {some_of(aliases, 3)}."
        )


def _with_distinct_ids(satellites: list[Satellite]) -> list[Satellite]:
    owners = {satellite.id: satellite for satellite in reversed(satellites)}
    owners |= {satellite.id: satellite for satellite in satellites if satellite.identity == "id"}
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


def _distance_ns(orbit: Orbit, span: Span) -> int:
    middle_ns = (span.start_ns + span.stop_ns) // 2
    if isinstance(orbit, Ephemeris):
        return min(max(s.start_ns - middle_ns, middle_ns - s.stop_ns, 0) for s in orbit.segments)
    return 0 if orbit.epoch_ns is None else abs(orbit.epoch_ns - middle_ns)


def _warn_of_age(satellites: list[Satellite], span: Span) -> None:
    far = []
    for satellite in satellites:
        turns = turns_of_sets(satellite, span) if len(satellite.orbits) > 1 else [satellite]
        if (days := max(_age_days(turn, span) for turn in turns)) > _FAR_FROM_EPOCH_DAYS:
            far.append((days, satellite))
    if far:
        days, farthest = max(far, key=lambda item: item[0])
        notify(
            f"{_objects_have(len(far))} an epoch more than {_FAR_FROM_EPOCH_DAYS} days from part "
            f"of the span, up to {days:,.0f} days for {label(farthest)}. Predictions worsen with "
            "that distance: check the start time, or use elements from nearer the span."
        )


def _age_days(satellite: Satellite, span: Span) -> float:
    (orbit,), (start_ns, stop_ns) = satellite.orbits, satellite.used_ns(span)
    if isinstance(orbit, Ephemeris) or orbit.epoch_ns is None:
        return 0
    return max(stop_ns - orbit.epoch_ns, orbit.epoch_ns - start_ns) / DAY_NS


def _objects_have(count: int) -> str:
    return "1 object has" if count == 1 else f"{count:,} objects have"
