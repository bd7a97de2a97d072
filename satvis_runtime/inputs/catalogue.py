"""How messages name objects, and which of an object's orbits a run uses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import DAY_NS, format_time
from satvis_runtime.inputs.satellites import (
    Ephemeris,
    Orbit,
    Satellite,
)

_FAR_FROM_EPOCH_DAYS = 14


def label(satellite: Satellite) -> str:
    """How messages name a satellite."""
    return satellite.id if satellite.name == satellite.id else f"{satellite.name} ({satellite.id})"


def some_of(items: Sequence[str], count: int = 5) -> str:
    more = f" and {len(items) - count:,} more" if len(items) > count else ""
    return ", ".join(items[:count]) + more


def median_epoch_ns(satellites: Iterable[Satellite]) -> int | None:
    epochs_ns = [
        epoch_ns
        for satellite in satellites
        for orbit in satellite.orbits
        if (epoch_ns := orbit.epoch_ns) is not None
    ]
    if not epochs_ns:
        return None
    median_ns = sorted(epochs_ns)[(len(epochs_ns) - 1) // 2]  # `statistics` is slow to import
    # Up to a whole microsecond, so that the time can be printed and given back.
    return -(-median_ns // 1000) * 1000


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
            f"{objects_have(len(choices))} several element sets; "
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


def check_centre(centre: str, body_name: str, subject: str) -> None:
    """Refuse data that says it is about another body than the model's."""
    # The barycentre of Mars is within a metre of its centre; the Earth's is 4,700 km away.
    body = "mars" if centre.startswith("mars barycent") else centre
    if body != body_name.lower():
        mend = (
            "Leave out --model."
            if body == "earth"
            else f"Generate a model named {body!r} with 'satvis generate', and give --model."
        )
        raise SatvisError(
            f"{subject} is centred on {centre.upper()}, but the model's body is "
            f"{body_name.capitalize()}. {mend}"
        )


def check_centres(satellites: Iterable[Satellite], body_name: str) -> None:
    for satellite in satellites:
        if satellite.centre:
            check_centre(satellite.centre, body_name, f"{satellite.source}: {label(satellite)}")


def _is_history(satellite: Satellite) -> bool:
    return not any(isinstance(one, Ephemeris) or one.epoch_ns is None for one in satellite.orbits)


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
            f"{objects_have(len(far))} an epoch more than {_FAR_FROM_EPOCH_DAYS} days from part "
            f"of the span, up to {days:,.0f} days for {label(farthest)}. Predictions worsen with "
            "that distance: check the start time, or use elements from nearer the span."
        )


def _age_days(satellite: Satellite, span: Span) -> float:
    (orbit,), (start_ns, stop_ns) = satellite.orbits, satellite.used_ns(span)
    if isinstance(orbit, Ephemeris) or orbit.epoch_ns is None:
        return 0
    return max(stop_ns - orbit.epoch_ns, orbit.epoch_ns - start_ns) / DAY_NS


def objects_have(count: int) -> str:
    return "1 object has" if count == 1 else f"{count:,} objects have"
