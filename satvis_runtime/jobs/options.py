"""The options that the jobs take, and what they mean once checked."""

import math
import os
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from numbers import Real
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.errors import SatvisError, notify, suggestion
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time, parse_duration, parse_time
from satvis_runtime.inputs.catalogue import median_epoch_ns
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.models import Model
from satvis_runtime.search.criteria import Condition, Criteria
from satvis_runtime.search.tolerances import TIE_KM

Time: TypeAlias = str | date | np.datetime64
Duration: TypeAlias = str | float | timedelta | np.timedelta64
ModelName: TypeAlias = str | os.PathLike[str]

EARTHS = ("sphere", "wgs84")
CRITERIA = ("segment", "paper")
BACKENDS = ("auto", "numpy", "numba")

_WGS84_RADIUS_KM = 6378.137
_WGS84_FLATTENING = 1 / 298.257223563
_UNDATED_START = "2000-01-01"  # fixed, so that the same command always gives the same rows
_FARTHEST_KM = 1e12  # its square must fit in float32


class LinkOptions(TypedDict, total=False):
    """What decides whether a pair is in view. None always means the default."""

    between: tuple[str, str] | Sequence[tuple[str, str]] | None
    model: ModelName | None
    earth: Literal["sphere", "wgs84"] | None
    grazing_km: float | None
    criterion: Literal["segment", "paper"] | None
    min_range_km: float | None
    max_range_km: float | None
    sun_exclusion_deg: float | None
    max_slew_deg_s: float | None


class WindowOptions(LinkOptions, total=False):
    start: Time | None
    stop: Time | None
    duration: Duration | None
    min_duration: Duration | None
    details: bool
    backend: Literal["auto", "numpy", "numba"] | None
    threads: int | None
    client: Any  # a distributed.Client
    progress: bool


def refuse_unknown(options: Mapping[str, Any], kind: type) -> None:
    for name in options:
        if name not in kind.__annotations__:
            raise TypeError(f"unknown option {name!r}.{suggestion(name, kind.__annotations__)}")


def chosen(options: Mapping[str, Any], name: str, choices: Sequence[str]) -> str:
    """The first choice is the default."""
    value: str = options.get(name) or choices[0]
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise SatvisError(f"{_label(name)} is {value!r}. Give one of {', '.join(choices)}.{hint}")
    return value


def start_of(satellites: Sequence[Satellite], start: Time | None, name: str = "start") -> int:
    """An instant in whole microseconds, which is what the outputs can hold."""
    if start is not None:
        return _whole_microseconds(parse_time(start))
    epoch_ns = median_epoch_ns(satellites)
    why = "as the input has no epoch" if epoch_ns is None else "the median epoch of the input"
    start_ns = _whole_microseconds(parse_time(_UNDATED_START) if epoch_ns is None else epoch_ns)
    notify(f"no --{name} was given: using {format_time(start_ns)}, {why}.")
    return start_ns


def span_of(start_ns: int, stop: Time | None, duration: Duration | None, instant: bool) -> Span:
    """`instant` allows a span of no duration."""
    if stop is not None and duration is not None:
        raise SatvisError("both a stop and a duration are given. Give one of them.")
    if stop is None:
        duration_s = parse_duration("24h" if duration is None else duration)
        span = Span(start_ns, start_ns + round(min(duration_s, 1e15) * 1e6) * 1000)
    else:
        span = Span(start_ns, _whole_microseconds(parse_time(stop)))
    if span.duration_s < 0 or (span.duration_s == 0 and not instant):
        raise SatvisError(
            f"the span from {format_time(span.start_ns)} to {format_time(span.stop_ns)} is empty. "
            "Give a stop after the start, or a duration above zero."
        )
    limits.check_span(span)
    return span


def criteria_of(options: Mapping[str, Any], body: Model) -> Criteria:
    equatorial_km = polar_km = body.radius_km
    if chosen(options, "earth", EARTHS) == "wgs84":
        _require_earth(body, "the WGS84 ellipsoid")
        equatorial_km, polar_km = _WGS84_RADIUS_KM, _WGS84_RADIUS_KM * (1 - _WGS84_FLATTENING)
    grazing_km = _number(options, "grazing_km", -math.floor(polar_km / 2), _FARTHEST_KM) or 0.0
    radius_km = equatorial_km + grazing_km - TIE_KM
    conditions = [Condition("limb", radius_km)]

    farthest_km = _number(options, "max_range_km", 0, _FARTHEST_KM)
    if farthest_km is not None:
        conditions.append(Condition("max_range", farthest_km + TIE_KM))
    if nearest_km := _number(options, "min_range_km", 0, _FARTHEST_KM):
        if farthest_km is not None and nearest_km >= farthest_km:
            raise SatvisError(
                f"the least range, {nearest_km:g} km, is not below the greatest, "
                f"{farthest_km:g} km. Swap them, or leave one out."
            )
        conditions.append(Condition("min_range", max(nearest_km - TIE_KM, TIE_KM)))
    if chosen(options, "criterion", CRITERIA) == "paper":
        conditions.append(Condition("beyond", radius_km))
    if angle_deg := _number(options, "sun_exclusion_deg", 0, 180):
        _require_earth(body, "Sun exclusion")
        conditions += [Condition("sun_at_first", angle_deg), Condition("sun_at_second", angle_deg)]
    if (rate_deg_s := _number(options, "max_slew_deg_s", 0, 1e9)) is not None:
        conditions.append(Condition("slew", rate_deg_s))
    stretch = (equatorial_km + grazing_km) / (polar_km + grazing_km)
    return Criteria(equatorial_km, radius_km, stretch, tuple(conditions))


def whole_number(value: Any, name: str, lowest: int, highest: int) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or not lowest <= value <= highest:
        raise SatvisError(
            f"{_label(name)} is {value!r}. Give a whole number from {lowest} to {highest}."
        )
    return int(value)


def _number(options: Mapping[str, Any], name: str, lowest: float, highest: float) -> float | None:
    value = options.get(name)
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not lowest <= float(value) <= highest
    ):
        raise SatvisError(
            f"{_label(name)} is {value!r}. Give a number from {lowest:g} to {highest:g}."
        )
    return float(value)


def _require_earth(body: Model, what: str) -> None:
    if not body.is_earth:
        raise SatvisError(
            f"{what} is for orbits of the Earth, and the model {body.name!r} is of another body. "
            "Leave that option out."
        )


def _label(name: str) -> str:
    return f"{name} (--{name.replace('_', '-')})"


def _whole_microseconds(instant_ns: int) -> int:
    return -(-instant_ns // 1000) * 1000  # upwards, so that data starting there is covered
