"""What the readers produce: satellites, each with the orbit data that was given for it.

An instant (`*_ns`) counts TAI nanoseconds since 1970-01-01T00:00:00 TAI, so that the difference
of two is elapsed SI time. Orbits hold values as given; what they mean in kilometres depends on
the motion model and its body, which are chosen later.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from satvis_runtime.basics.arrays import Floats, Ints
from satvis_runtime.basics.span import Span

SizeKind: TypeAlias = Literal["a_km", "q_km", "mean_motion_rev_day", "altitude_km"]
PhaseKind: TypeAlias = Literal["mean_anomaly_deg", "true_anomaly_deg", "since_periapsis_s"]
# What two records must share to be one object. Only a catalogue number is trusted by itself.
Identity: TypeAlias = Literal["id", "id_and_name", "name_and_orbit"]


@dataclass(frozen=True, slots=True)
class Sgp4Elements:
    """One TLE or OMM element set."""

    epoch_ns: int
    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar_per_earth_radius: float


@dataclass(frozen=True, slots=True)
class KeplerElements:
    """Elements of any conic. Without an epoch (a Walker pattern) they hold at the span's start."""

    epoch_ns: int | None
    size_kind: SizeKind
    size: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    phase_kind: PhaseKind
    phase: float
    frame: str = "TEME"
    osculating: bool = False


@dataclass(frozen=True, slots=True)
class StateVector:
    epoch_ns: int
    position_km: tuple[float, ...]
    velocity_km_s: tuple[float, ...]  # empty only while a series of positions is being read
    frame: str = "TEME"


@dataclass(frozen=True, slots=True, eq=False)
class EphemerisSegment:
    """States to interpolate between, valid from `start_ns` to `stop_ns`."""

    times_ns: Ints
    states: Floats  # (samples, 6) in km and km/s, or (samples, 3) without velocities
    start_ns: int
    stop_ns: int
    frame: str
    centre: str  # in small letters; "" is the model's body
    source: str
    is_open: bool = False  # another file may carry it on, one step later


@dataclass(frozen=True, slots=True, eq=False)
class Ephemeris:
    segments: tuple[EphemerisSegment, ...]

    @property
    def epoch_ns(self) -> int:
        return min(segment.start_ns for segment in self.segments)


@dataclass(frozen=True, slots=True)
class GroundSite:
    """A point that turns with the body. The latitude is geodetic."""

    lat_deg: float
    lon_deg: float
    alt_km: float  # above the ellipsoid
    min_elevation_deg: float | None = None  # None leaves it to the job
    mask_deg: tuple[tuple[float, float], ...] = ()  # (azimuth, elevation), by azimuth in [0, 360)

    @property
    def epoch_ns(self) -> None:
        return None


Orbit: TypeAlias = Sgp4Elements | KeplerElements | StateVector | Ephemeris | GroundSite


@dataclass(frozen=True, slots=True)
class Satellite:
    """One object. Only `id` and `name` are public; get it from `load`, `walker` or `site`."""

    id: str
    name: str
    orbits: tuple[Orbit, ...]  # every set given for it; a run uses the one nearest its span
    source: str  # "file, line 12", for messages
    identity: Identity = "id"
    files: tuple[str, ...] = ()  # each that gave it, as named; in a zip also "all.zip/one.tle"
    radiation_m2_kg: float | None = None  # Cr·A/m
    drag_m2_kg: float | None = None  # Cd·A/m
    centre: str = ""  # if a table names the body, in small letters
    turn_ns: tuple[int, int] | None = None  # for one set of a history: when it is the nearest

    def used_ns(self, span: Span) -> tuple[int, int]:
        return self.turn_ns or (span.start_ns, span.stop_ns)

    def __repr__(self) -> str:
        return f"Satellite(id={self.id!r}, name={self.name!r})"


def is_site(satellite: Satellite) -> bool:
    """A site is a Satellite whose only orbit is a GroundSite."""
    return isinstance(satellite.orbits[0], GroundSite)
