"""The satellites of a job, moving over its span."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.basics.timescales import format_time
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.motion.fleet import Fleet


class Scene:
    def __init__(
        self,
        satellites: Sequence[Satellite],
        model: str,
        span: Span,
        backend: str = "auto",
        saved: Sequence[Any] = (),
    ) -> None:
        """The satellites' orbits must be chosen already. `saved` is from `Fleet.saved`."""
        self.satellites = satellites
        self.model = model
        self.span = span
        self.backend = backend
        self.fleet = Fleet(satellites, model, span, backend, saved)

    def __reduce__(self) -> tuple[Any, ...]:
        """Propagators do not pickle, so they are set up again, but nothing is integrated again."""
        saved = self.fleet.saved(np.arange(len(self.satellites)))
        return Scene, (self.satellites, self.model, self.span, self.backend, saved)

    def settings(self) -> dict[str, Any]:
        return {
            "start": format_time(self.span.start_ns),
            "stop": format_time(self.span.stop_ns),
            "model": self.model,
            "satellites": len(self.satellites),
            "satellites_by_model": self.fleet.methods,
            "body": self.fleet.body.body_name,
            "eop": self.span.eop.name,
        }

    def clipped(self, a: Ints, b: Ints, times_s: Floats, is_stop: bool) -> Bools:
        """Whether each edge is an end of the span, or of the data of one of the pair."""
        clipped: Bools = times_s == (self.span.duration_s if is_stop else 0.0)
        ends = self._data_ends[is_stop]
        if len(ends):
            is_partial = np.zeros(len(self.satellites), dtype=bool)
            is_partial[ends.real.astype(int)] = True
            for members in (a, b):
                own = np.flatnonzero(is_partial[members])
                clipped[own] |= np.isin(members[own] + 1j * times_s[own], ends)
        return clipped

    def ends_s(self, is_stop: bool) -> Floats:
        """Every time at which an edge can be clipped."""
        return np.append(self._data_ends[is_stop].imag, self.span.duration_s if is_stop else 0.0)

    @cached_property
    def _data_ends(self) -> list[Any]:
        """The starts, then the stops, as member + i·time. Where data goes on, neither counts."""
        ends: tuple[set[complex], set[complex]] = set(), set()
        for member, coverage_s in self.fleet.coverage_s.items():
            for side, times_s in zip(ends, coverage_s.T.tolist(), strict=True):
                side.update(complex(member, time_s) for time_s in times_s)
        return [np.array(list(ends[0] - ends[1])), np.array(list(ends[1] - ends[0]))]
