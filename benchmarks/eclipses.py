"""Eclipse times from `--where 'not sat.sunlit'`, against Orekit's detector.

    python -m benchmarks.eclipses

Orekit moves the orbits and finds the events. It gets our Sun, as its own needs data files, and
takes it as a point. Needs orekit-jpype and Java.
"""

import numpy as np

import satvis_runtime as sv
from benchmarks.peers import DAY_S, MU_M3_S2
from benchmarks.workloads import EARTH_KM
from satvis_runtime.motion.sun import sun_km
from tests.runtime.scenes import START, edges, orbits

# The periapsis in km, e, and i, raan, argp and the mean anomaly in degrees
ORBITS = {
    "Low": (7000, 0.001, 50, 20, 0, 0),
    "Molniya": (6916, 0.74, 63.4, 160, 270, 40),
    "Geostationary": (42164, 0.0001, 0.1, 0, 0, 0),
}


def orekit_edges_s(orbit, span) -> list[float]:
    import orekit_jpype

    orekit_jpype.initVM()
    from jpype import JProxy
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.bodies import OneAxisEllipsoid
    from org.orekit.frames import FramesFactory
    from org.orekit.orbits import KeplerianOrbit, PositionAngleType
    from org.orekit.propagation.analytical import KeplerianPropagator
    from org.orekit.propagation.events import EclipseDetector, EventsLogger
    from org.orekit.propagation.events.handlers import ContinueOnEvent
    from org.orekit.time import AbsoluteDate
    from org.orekit.utils import ExtendedPositionProvider

    frame, start = FramesFactory.getGCRF(), AbsoluteDate()

    def sun(date, _):
        return Vector3D(*(1e3 * sun_km(span, np.array([date.durationFrom(start)]))[:, 0]))

    earth = OneAxisEllipsoid(EARTH_KM * 1e3, 0.0, frame)
    detector = EclipseDetector(JProxy(ExtendedPositionProvider, {"getPosition": sun}), 1.0, earth)
    detector = detector.withMaxCheck(120.0).withThreshold(1e-7).withHandler(ContinueOnEvent())
    periapsis_km, e, *angles_deg = orbit
    i, raan, argp, anomaly = np.radians(angles_deg).tolist()
    given = periapsis_km * 1e3 / (1 - e), e, i, argp, raan, anomaly, PositionAngleType.MEAN
    propagator = KeplerianPropagator(KeplerianOrbit(*given, frame, start, MU_M3_S2))
    log = EventsLogger()
    propagator.addEventDetector(log.monitorDetector(detector))
    propagator.propagate(start.shiftedBy(DAY_S))
    return [event.getDate().durationFrom(start) for event in log.getLoggedEvents()]


def main() -> None:
    print("| Orbit | Edges | Orekit's | Largest difference, ms |\n|---|--:|--:|--:|")
    for name, orbit in ORBITS.items():
        windows = sv.find_windows(
            orbits(orbit) + sv.site("Any", 0, 0),
            where="not sat.sunlit",
            min_elevation_deg=-90,
            model="two-body",
            start=START,
        )
        ours_s = [edge for edge in edges(windows).ravel() if 0 < edge < DAY_S]
        theirs_s = orekit_edges_s(orbit, windows._survey.scene.span)
        worst_s = max(abs(one - two) for one, two in zip(ours_s, theirs_s, strict=True))
        print(f"| {name} | {len(ours_s)} | {len(theirs_s)} | {1e3 * worst_s:.4f} |")


if __name__ == "__main__":
    main()
