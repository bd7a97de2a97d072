"""The options that the jobs take, and what they mean once checked."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from satvis_runtime.basics import limits
from satvis_runtime.basics.arrays import Floats
from satvis_runtime.basics.checks import Duration, Time
from satvis_runtime.basics.earth_orientation import earth_orientation
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time, parse_duration, parse_time
from satvis_runtime.inputs.catalogue import choose_orbits, median_epoch_ns
from satvis_runtime.inputs.patterns import Side
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.fleet import AUTOMATIC
from satvis_runtime.motion.scene import Scene

ModelName: TypeAlias = str | os.PathLike[str]

BACKENDS = ("auto", "numpy", "numba")

_MOST_STEPS = 50_000_000
_UNDATED_START = "2000-01-01"  # fixed, so that the same command always gives the same rows


class LinkOptions(TypedDict, total=False):
    """What decides whether a pair is in view. None always means the default."""

    between: tuple[Side, Side] | Sequence[tuple[Side, Side]] | None
    pairs: Literal["ground", "space", "all"] | None
    model: ModelName | None
    eop: str | os.PathLike[str] | None
    history: bool
    earth: Literal["sphere", "wgs84"] | None
    grazing_km: float | None
    criterion: Literal["segment", "paper"] | None
    min_elevation_deg: float | None
    min_range_km: float | None
    max_range_km: float | None
    sun_exclusion_deg: float | None
    max_slew_deg_s: float | None
    where: str | Sequence[str] | None
    rules: str | os.PathLike[str] | Mapping[str, Any] | None
    blocker: Literal["moon"] | None
    light_time: bool | None


class SeriesOptions(LinkOptions, total=False):
    start: Time | None
    stop: Time | None
    duration: Duration | None
    step: Duration | None
    frequency_mhz: float | None


class SearchOptions(LinkOptions, total=False):
    start: Time | None
    stop: Time | None
    duration: Duration | None
    merge_gaps: Duration | None
    min_duration: Duration | None
    backend: Literal["auto", "numpy", "numba"] | None
    threads: int | None
    progress: bool


class WindowOptions(SearchOptions, total=False):
    details: bool
    client: Any  # a distributed.Client


def model_name(model: ModelName | None) -> str:
    return AUTOMATIC if model is None else os.fspath(model)


def span_of(
    satellites: Sequence[Satellite], options: Mapping[str, Any], may_be_instant: bool = False
) -> Span:
    """From `start` and `stop` or `duration`, in whole microseconds, as the outputs hold them."""
    start_ns = _start_ns(satellites, options.get("start"), "start")
    stop, duration = options.get("stop"), options.get("duration")
    if stop is not None and duration is not None:
        raise SatvisError("both a stop and a duration are given. Give one of them.")
    if stop is None:
        duration_s = parse_duration("24h" if duration is None else duration)
        stop_ns = Span.lasting(start_ns, duration_s).stop_ns
    else:
        stop_ns = _whole_microseconds(parse_time(stop))
    if stop_ns < start_ns or (stop_ns == start_ns and not may_be_instant):
        raise SatvisError(
            f"the span from {format_time(start_ns)} to {format_time(stop_ns)} is empty. "
            "Give a stop after the start, or a duration above zero."
        )
    span = Span(start_ns, stop_ns, earth_orientation(options.get("eop")))
    limits.check_span(span)
    return span


def instant_of(satellites: Sequence[Satellite], options: Mapping[str, Any]) -> Span:
    at_ns = _start_ns(satellites, options.get("at"), "at")
    return Span(at_ns, at_ns, earth_orientation(options.get("eop")))


def steps_of(span: Span, step: Duration | None) -> tuple[float, Floats]:
    """The step (60 s by default), and the times: every step from the start, and the stop."""
    step_s = parse_duration("60s" if step is None else step)
    span_us = (span.stop_ns - span.start_ns) // 1000
    step_us = round(min(step_s, span.duration_s + 1) * 1e6)
    if step_us * _MOST_STEPS < max(span_us, 1):
        raise SatvisError(
            f"a step of {step_s:g} s is too short. Give one of a microsecond or more, that "
            f"makes at most {_MOST_STEPS:,} steps."
        )
    return step_s, np.append(np.arange(0, span_us, step_us), span_us) / 1e6


def scene_of(satellites: Sequence[Satellite], span: Span, options: Mapping[str, Any]) -> Scene:
    chosen = choose_orbits(satellites, span, bool(options.get("history")))
    return Scene(chosen, model_name(options.get("model")), span, options.get("backend") or "auto")


def _start_ns(satellites: Sequence[Satellite], start: Time | None, name: str) -> int:
    if start is not None:
        return _whole_microseconds(parse_time(start))
    epoch_ns = median_epoch_ns(satellites)
    why = "as the input has no epoch" if epoch_ns is None else "the median epoch of the input"
    start_ns = _whole_microseconds(parse_time(_UNDATED_START) if epoch_ns is None else epoch_ns)
    notify(f"no --{name} was given: using {format_time(start_ns)}, {why}.")
    return start_ns


def _whole_microseconds(instant_ns: int) -> int:
    return -(-instant_ns // 1000) * 1000  # upwards, so that data starting there is covered
