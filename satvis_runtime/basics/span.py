"""The stretch of time that a run covers."""

from dataclasses import dataclass, field

from satvis_runtime.basics.earth_orientation import EarthOrientation


@dataclass(frozen=True, slots=True)
class Span:
    """Inside a run, time is SI seconds from `start_ns`. One instant is a span of no duration."""

    start_ns: int
    stop_ns: int
    eop: EarthOrientation = field(default_factory=EarthOrientation)

    @classmethod
    def lasting(cls, start_ns: int, duration_s: float) -> "Span":
        """For whole microseconds. An endless one stays finite, for `limits` to refuse."""
        return cls(start_ns, start_ns + round(min(duration_s, 1e15) * 1e6) * 1000)

    @property
    def duration_s(self) -> float:
        return self.seconds_to(self.stop_ns)

    def seconds_to(self, instant_ns: int) -> float:
        return (instant_ns - self.start_ns) / 10**9
