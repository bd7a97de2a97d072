"""How the other tools are called, each with a 60 s step.

A function sets its tool up, and returns the search to time and a reader of that search's result:
the windows of each pair of indices, as (start, stop) in seconds.
"""

import contextlib
from datetime import datetime
from itertools import combinations

import numpy as np

from benchmarks.workloads import EARTH_KM, Workload
from tests.references.brute_force import clearance_km
from tests.references.models import ZONALS

DAY_S, STEP_S = 86400.0, 60.0
MU_M3_S2 = 3.986004418e14


def lox_space(workload: Workload):
    import lox_space as lox

    start = lox.UTC(*datetime.fromisoformat(workload.start).timetuple()[:6]).to_scale("TAI")

    def orbit(a_km, e, *angles_deg):
        i, raan, argp, anomaly = (float(angle) * lox.rad for angle in np.radians(angles_deg))
        elements = lox.Keplerian(start, a_km * lox.km, e, i, raan, argp, mean_anomaly=anomaly)
        return lox.J2(elements.to_cartesian())

    if workload.tles:
        orbits = [lox.SGP4(list(lines)) for lines in workload.tles]
    else:
        orbits = [orbit(*row) for row in workload.elements.tolist()]
    fleet = [lox.Spacecraft(str(number), one) for number, one in enumerate(orbits)]
    scenario = lox.Scenario(start, start + lox.TimeDelta(DAY_S), spacecraft=fleet)

    def read(result):
        return {
            tuple(sorted(map(int, pair))): [
                [float(edge - start) for edge in (window.start(), window.end())] for window in found
            ]
            for pair, found in result.inter_satellite_intervals().items()
        }

    return lambda: lox.VisibilityAnalysis(scenario, inter_satellite=True).compute(), read


def orekit_zonal_positions_km(theory: str, starts, times_s):
    """Orekit's theory of J2 to J5. It finds its own mean elements for each state."""
    import orekit_jpype

    orekit_jpype.initVM()
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.errors import OrekitException
    from org.orekit.frames import FramesFactory
    from org.orekit.orbits import CartesianOrbit
    from org.orekit.propagation import analytical
    from org.orekit.time import AbsoluteDate
    from org.orekit.utils import PVCoordinates

    frame, start = FramesFactory.getGCRF(), AbsoluteDate.J2000_EPOCH
    kind = getattr(analytical, f"{theory.replace('-', '')}Propagator")
    # The last argument is Brouwer-Lyddane's drag, or Eckstein-Hechler's sixth zonal.
    field = (EARTH_KM * 1000, MU_M3_S2, *(-value for value in ZONALS.values()), 0.0)
    positions_km = np.full((3, *times_s.shape), np.nan)
    for row, state_m in enumerate((1000 * starts.T).tolist()):
        given = PVCoordinates(Vector3D(*state_m[:3]), Vector3D(*state_m[3:]))
        distinct_s, place = np.unique(times_s[row], return_inverse=True)
        with contextlib.suppress(OrekitException):
            moving = kind(CartesianOrbit(given, frame, start, MU_M3_S2), *field)
            found = [moving.getPosition(start.shiftedBy(one), frame) for one in distinct_s.tolist()]
            found_m = np.array([(one.getX(), one.getY(), one.getZ()) for one in found])
            positions_km[:, row] = found_m[place].T / 1000
    return positions_km


def orekit(workload: Workload):
    import orekit_jpype

    orekit_jpype.initVM()
    from org.orekit.bodies import OneAxisEllipsoid
    from org.orekit.frames import FramesFactory
    from org.orekit.orbits import KeplerianOrbit, PositionAngleType
    from org.orekit.propagation.analytical import KeplerianPropagator
    from org.orekit.propagation.events import EventsLogger, InterSatDirectViewDetector
    from org.orekit.propagation.events.handlers import ContinueOnEvent
    from org.orekit.time import AbsoluteDate

    frame, start = FramesFactory.getGCRF(), AbsoluteDate.J2000_EPOCH
    earth = OneAxisEllipsoid(EARTH_KM * 1000, 0.0, frame)

    def propagator(a_km, e, *angles_deg):
        i, raan, argp, anomaly = np.radians(angles_deg).tolist()
        setting = PositionAngleType.MEAN, frame, start, MU_M3_S2
        return KeplerianPropagator(KeplerianOrbit(a_km * 1000, e, i, argp, raan, anomaly, *setting))

    def pair_windows(one, two):
        own, log = propagator(*one), EventsLogger()
        detector = InterSatDirectViewDetector(earth, propagator(*two)).withMaxCheck(STEP_S)
        in_view = detector.g(own.getInitialState()) > 0
        own.addEventDetector(log.monitorDetector(detector.withHandler(ContinueOnEvent())))
        own.propagate(start.shiftedBy(DAY_S))
        return paired_edges(
            in_view, [one.getDate().durationFrom(start) for one in log.getLoggedEvents()]
        )

    return _each_pair(pair_windows, workload.elements.tolist()), dict


def skyfield(workload: Workload):
    from skyfield.api import EarthSatellite, load
    from skyfield.searchlib import find_discrete

    scale = load.timescale()
    start = scale.utc(*datetime.fromisoformat(workload.start).timetuple()[:6])

    def pair_windows(one, two):
        def in_view(time):
            return clearance_km(one.at(time).position.km, two.at(time).position.km) > 0

        in_view.step_days = STEP_S / DAY_S
        times, _ = find_discrete(start, start + 1, in_view)
        return paired_edges(in_view(start + np.zeros(1))[0], list((times - start) * DAY_S))

    return _each_pair(pair_windows, [EarthSatellite(*one, ts=scale) for one in workload.tles]), dict


def _each_pair(pair_windows, satellites):
    pairs = list(combinations(range(len(satellites)), 2))
    return lambda: {(a, b): pair_windows(satellites[a], satellites[b]) for a, b in pairs}


def paired_edges(in_view_at_start, crossings_s):
    edges_s = [0.0] * bool(in_view_at_start) + crossings_s
    return np.reshape(edges_s + [DAY_S] * (len(edges_s) % 2), (-1, 2))
