"""Windows as a contact plan for ION, in the commands of ionrc(5)."""

import math
import threading
from collections.abc import Iterable, Mapping
from itertools import count
from typing import IO, Any

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.basics.timescales import format_time, utc_microseconds
from satvis_runtime.jobs.options import whole_number
from satvis_runtime.jobs.scene import Scene
from satvis_runtime.jobs.selection import Finder
from satvis_runtime.output.escaping import terminal_text
from satvis_runtime.output.text import Fields, Part, decimal_fields, join_lines
from satvis_runtime.search.criteria import range_km
from satvis_runtime.search.fragments import Fragments

_LARGEST_NODE = 2**63 - 1
_LARGEST_RATE_BYTES_S = 2**53
_RANGE_STEP_S = 3600.0  # ION counts whole light seconds, and no orbit covers one in an hour
_LONGEST_COMMENT = 50  # ionadmin reads lines of 256 bytes


class ContactPlan:
    def __init__(
        self,
        scene: Scene,
        ion_nodes: Mapping[str, int] | None = None,
        ion_first_node: int = 1,
        ion_rate_bytes_s: int = 125_000,
    ) -> None:
        self._scene = scene
        self._lock = threading.Lock()
        self._rate = whole_number(ion_rate_bytes_s, "ion_rate_bytes_s", 1, _LARGEST_RATE_BYTES_S)
        first = whole_number(ion_first_node, "ion_first_node", 1, _LARGEST_NODE // 2)
        self._nodes = _node_numbers(scene, ion_nodes or {}, first)
        self._node_texts = [b"%d" % node for node in self._nodes.tolist()]
        self._reach_s = np.zeros(len(self._nodes))  # light time from the centre, at its longest
        times_s = _hourly(0.0, scene.span.duration_s)
        for members in np.array_split(np.arange(len(self._nodes)), len(times_s) // 25 + 1):
            member, _, states = scene.fleet.sample(members, times_s)
            np.maximum.at(self._reach_s, member, light_time(range_km(np.zeros(3), states)))

    def write(self, file: IO[bytes], parts: Iterable[tuple[Any, int]]) -> None:
        span = self._scene.span
        lines = [f"# Contact plan from {format_time(span.start_ns)} to {format_time(span.stop_ns)}"]
        for node, one in zip(self._nodes.tolist(), self._scene.satellites, strict=True):
            label = terminal_text(one.id if one.id == one.name else f"{one.id} {one.name}")
            lines.append(f"# node {node}: {label[:_LONGEST_COMMENT]}")
        file.write("".join(line + "\n" for line in lines).encode(errors="backslashreplace"))
        dropped = 0
        for text, too_short in parts:
            file.write(text)
            dropped += too_short
        if dropped:
            notify(f"windows that hold no whole second are not in the contact plan: {dropped:,}.")

    def encode(self, windows: Fragments) -> tuple[Any, int]:
        """The commands, and how many windows were too short for any."""
        start_us, stop_us = (
            utc_microseconds(self._scene.times(times_s).tai_us) for times_s in windows[2:4]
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
        light_s = decimal_fields(self._light_seconds(windows), 0)
        parts = [
            *(b"a contact ", *times, lower, b" ", higher, rate),
            *(b"a contact ", *times, higher, b" ", lower, rate),
            *(b"a range ", *times, lower, b" ", higher, b" ", light_s, b"\n"),
        ]
        return join_lines(parts, len(kept)), dropped

    def _light_seconds(self, windows: Fragments) -> Ints:
        """The longest light time in each window, rounded up."""
        seconds = np.ones(len(windows.a), dtype=np.int64)
        for far in np.flatnonzero(self._reach_s[windows.a] + self._reach_s[windows.b] > 0.9):
            times_s = _hourly(windows.start_s[far], windows.stop_s[far])
            with self._lock:  # a member is moved by one thread at a time
                pair = np.array([windows.a[far], windows.b[far]])
                states = self._scene.fleet.states(pair, np.array([times_s, times_s]), False)
            seconds[far] = max(1, math.ceil(light_time(range_km(*states.swapaxes(0, 1))).max()))
        return seconds


def _hourly(start_s: float, stop_s: float) -> Floats:
    return np.linspace(start_s, stop_s, math.ceil((stop_s - start_s) / _RANGE_STEP_S) + 1)


def _node_numbers(scene: Scene, given: Mapping[str, int], first: int) -> Ints:
    finder = Finder(scene.satellites)
    numbers = {
        finder.single(str(name)): whole_number(number, "ion_node", 1, _LARGEST_NODE)
        for name, number in given.items()
    }
    taken = set(numbers.values())
    if len(taken) < len(given):
        raise SatvisError("a node number, or a satellite, is given twice. Give each just once.")
    free = (number for number in count(first) if number not in taken)
    return np.array([numbers.get(member) or next(free) for member in range(len(scene.satellites))])


def _time_fields(posix_s: Ints) -> Fields:
    """Such as 2026/07/24-00:10:05."""
    fields = posix_s.astype("datetime64[s]").astype("S19")
    fields.view(np.uint8).reshape(-1, 19)[:, [4, 7, 10]] = list(b"//-")
    return fields
