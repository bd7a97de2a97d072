"""Windows as a contact plan for ION, in the commands of ionrc(5)."""

import math
import threading
from collections.abc import Iterable, Mapping
from itertools import count
from typing import IO, Any

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.checks import whole_number
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time, to_posix_ns, utc_microseconds
from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.survey import Intervals, Survey
from satvis_runtime.output.table import stored
from satvis_runtime.output.text import Fields, Part, decimal_fields, join_lines
from satvis_runtime.search.criteria import range_km

_LARGEST_NODE = 2**63 - 1
_LARGEST_RATE_BYTES_S = 2**32 - 1  # ionadmin keeps the low 32 bits of a larger one, in silence
_END_POSIX_S = 2**31  # and it reads a time from here on as 0
_CONTACTS_BY_DEFAULT = 6000  # this many are known to load, and 10,000 not to
_RANGE_STEP_S = 3600.0  # ION counts whole light seconds, and no orbit covers one in an hour
_LONGEST_COMMENT = 50  # ionadmin reads lines of 256 bytes


class ContactPlan:
    def __init__(
        self,
        survey: Survey,
        ion_nodes: Mapping[str, int] | None = None,
        ion_first_node: int = 1,
        ion_rate_bytes_s: int = 125_000,
    ) -> None:
        self._survey, self._scene = survey, survey.scene
        _check_span(survey.span)
        self._lock = threading.Lock()
        self._rate = whole_number(ion_rate_bytes_s, "ion_rate_bytes_s", 1, _LARGEST_RATE_BYTES_S)
        first = whole_number(ion_first_node, "ion_first_node", 1, _LARGEST_NODE // 2)
        self._nodes = _node_numbers(survey, ion_nodes or {}, first)
        self._node_texts = [b"%d" % node for node in self._nodes.tolist()]
        self._reach_s = np.zeros(len(self._nodes))  # light time from the centre, at its longest
        self._assumes_light_time = False
        if scene := survey.scene:
            times_s = _hourly(0.0, scene.span.duration_s)
            for members in np.array_split(np.arange(len(self._nodes)), len(times_s) // 25 + 1):
                member, _, states = scene.fleet.sample(members, times_s)
                np.maximum.at(self._reach_s, member, light_time(range_km(np.zeros(3), states)))

    def write(self, file: IO[bytes], parts: Iterable[tuple[Any, int, int]]) -> None:
        survey, span = self._survey, self._survey.span
        lines = [f"# Contact plan from {format_time(span.start_ns)} to {format_time(span.stop_ns)}"]
        for node, own_id, name in zip(
            self._nodes, survey.ids.texts, survey.names.texts, strict=True
        ):
            label = terminal_text(own_id if own_id == name else f"{own_id} {name}")
            lines.append(f"# node {node}: {label[:_LONGEST_COMMENT]}")
        file.write("".join(line + "\n" for line in lines).encode(errors="backslashreplace"))
        contacts = dropped = 0
        for text, kept, too_short in parts:
            file.write(text)
            contacts, dropped = contacts + 2 * kept, dropped + too_short
        if dropped:
            notify(f"windows that hold no whole second are not in the contact plan: {dropped:,}.")
        if contacts > _CONTACTS_BY_DEFAULT:
            notify(
                f"the plan has {contacts:,} contacts. ION's default working memory holds "
                f"{_CONTACTS_BY_DEFAULT:,}, and ionadmin aborts when it is full: raise wmSize in "
                "the node's ionconfig file."
            )
        if self._assumes_light_time:
            notify(
                "these windows have neither orbits nor the column max_range_km, so each range is "
                "given as 1 light second. Beyond 299,792 km that is too little: write the plan "
                "from the search, or from windows saved with --details."
            )

    def encode(self, intervals: Intervals) -> tuple[Any, int, int]:
        """The commands, how many windows they hold, and how many were too short for any."""
        windows = intervals.fragments
        start_us, stop_us = (
            utc_microseconds(self._survey.times(times_s).tai_us) for times_s in windows[2:4]
        )
        start, stop = -(-start_us // 10**6), stop_us // 10**6
        kept = np.flatnonzero(start < stop)
        dropped = len(start) - len(kept)
        windows = windows.take(kept)
        # A range from the lower number to the higher holds both ways.
        ascending = self._nodes[windows.a] < self._nodes[windows.b]
        lower = self._node_texts, np.where(ascending, windows.a, windows.b)
        higher = self._node_texts, np.where(ascending, windows.b, windows.a)
        times: list[Part] = [_time_fields(start[kept]), b" ", _time_fields(stop[kept]), b" "]
        rate = b" %d\n" % self._rate
        light_s = decimal_fields(self._light_seconds(intervals.take(kept)), 0)
        parts = [
            *(b"a contact ", *times, lower, b" ", higher, rate),
            *(b"a contact ", *times, higher, b" ", lower, rate),
            *(b"a range ", *times, lower, b" ", higher, b" ", light_s, b"\n"),
        ]
        return join_lines(parts, len(kept)), len(kept), dropped

    def _light_seconds(self, intervals: Intervals) -> Ints:
        """The longest light time in each window, rounded up."""
        windows = intervals.fragments
        seconds = np.ones(len(windows.a), dtype=np.int64)
        if self._scene is None:
            if "max_range_km" not in intervals.columns:
                self._assumes_light_time = True
                return seconds
            light_s = light_time(stored(intervals.columns["max_range_km"]))
            return np.fmax(seconds, np.ceil(light_s)).astype(np.int64)  # type: ignore[no-any-return]
        for far in np.flatnonzero(self._reach_s[windows.a] + self._reach_s[windows.b] > 0.9):
            times_s = _hourly(windows.start_s[far], windows.stop_s[far])
            with self._lock:  # a member is moved by one thread at a time
                pair = np.array([windows.a[far], windows.b[far]])
                states = self._scene.fleet.states(pair, np.array([times_s, times_s]), False)
            seconds[far] = max(1, math.ceil(light_time(range_km(*states.swapaxes(0, 1))).max()))
        return seconds


def _check_span(span: Span) -> None:
    if to_posix_ns(span.start_ns) < 0 or to_posix_ns(span.stop_ns) >= _END_POSIX_S * 10**9:
        raise SatvisError(
            "ION holds times from 1970 to 2038-01-19T03:14:07, and this span goes beyond them. "
            "Choose a span within those, or another format."
        )


def _hourly(start_s: float, stop_s: float) -> Floats:
    return np.linspace(start_s, stop_s, math.ceil((stop_s - start_s) / _RANGE_STEP_S) + 1)


def _node_numbers(survey: Survey, given: Mapping[str, int], first: int) -> Ints:
    finder = survey.finder()
    numbers = {
        finder.single(str(name)): whole_number(number, "ion_node", 1, _LARGEST_NODE)
        for name, number in given.items()
    }
    taken = set(numbers.values())
    if len(taken) < len(given):
        raise SatvisError("a node number, or a satellite, is given twice. Give each just once.")
    free = (number for number in count(first) if number not in taken)
    return np.array([numbers.get(member) or next(free) for member in range(survey.count)])


def _time_fields(posix_s: Ints) -> Fields:
    """Such as 2026/07/24-00:10:05."""
    fields = posix_s.astype("datetime64[s]").astype("S19")
    fields.view(np.uint8).reshape(-1, 19)[:, [4, 7, 10]] = list(b"//-")
    return fields
