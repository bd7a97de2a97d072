"""How the other tools find ground passes, each with its own default step.

As in `peers`, a function returns the search to time and a reader of its result: the passes of each
(site, satellite), as (start, stop) in seconds. Sites are rows of latitude and longitude in degrees.
"""

from collections import defaultdict
from datetime import datetime

from benchmarks.peers import DAY_S, paired_edges
from benchmarks.workloads import Workload

ELEVATION_DEG = 10.0


def lox_space(workload: Workload, sites):
    """Its sites are in the cheap frame IAU_EARTH. In ITRF it is far slower."""
    import lox_space as lox

    start = lox.UTC(*datetime.fromisoformat(workload.start).timetuple()[:6]).to_scale("TAI")
    stations = [
        lox.GroundStation(
            f"s{number}",
            lox.EllipsoidLocation("IAU_EARTH", lon * lox.deg, lat * lox.deg, 0 * lox.km),
            min_elevation=ELEVATION_DEG * lox.deg,
        )
        for number, (lat, lon) in enumerate(sites.tolist())
    ]
    fleet = [lox.Spacecraft(str(n), lox.SGP4(list(two))) for n, two in enumerate(workload.tles)]
    stop = start + lox.TimeDelta(DAY_S)
    scenario = lox.Scenario(start, stop, spacecraft=fleet, ground_stations=stations)

    def read(result):
        return {
            (int(site[1:]), int(craft)): [
                [float(edge - start) for edge in (one.start(), one.end())] for one in found
            ]
            for (site, craft), found in result.ground_space_intervals().items()
        }

    return lambda: lox.VisibilityAnalysis(scenario).compute(), read


def brahe(workload: Workload, sites):
    import brahe as bh
    from astropy_iers_data import IERS_A_FILE

    bh.set_global_eop_provider(bh.FileEOPProvider.from_standard_file(IERS_A_FILE, True, "Hold"))
    day = datetime.fromisoformat(workload.start).timetuple()[:3]
    start = bh.Epoch(*day, 0, 0, 0.0, 0.0)
    places = [
        bh.PointLocation(lon, lat, 0.0).with_name(str(number))
        for number, (lat, lon) in enumerate(sites.tolist())
    ]
    fleet = [bh.SGPPropagator.from_tle(*two) for two in workload.tles]
    number_of = {int(first[2:7]): number for number, (first, _) in enumerate(workload.tles)}

    def read(result):
        found = defaultdict(list)
        for one in result:
            edges_s = [one.window_open - start, one.window_close - start]
            found[int(one.location_name), number_of[one.satellite_id]].append(edges_s)
        return found

    limit = bh.ElevationConstraint(ELEVATION_DEG)
    return lambda: bh.location_accesses(places, fleet, start, start + DAY_S, limit), read


def skyfield(workload: Workload, sites):
    from skyfield.api import EarthSatellite, load, wgs84

    scale = load.timescale()
    start = scale.utc(*datetime.fromisoformat(workload.start).timetuple()[:6])
    places = [wgs84.latlon(*site) for site in sites.tolist()]
    fleet = [EarthSatellite(*two, ts=scale) for two in workload.tles]

    def search():
        return {
            (site, craft): one.find_events(place, start, start + 1, ELEVATION_DEG)
            for site, place in enumerate(places)
            for craft, one in enumerate(fleet)
        }

    def read(result):
        found = {}
        for pair, (times, events) in result.items():
            if len(crossings := events[events != 1]):  # 1 is a culmination, and 2 a setting
                crossings_s = list(((times - start) * DAY_S)[events != 1])
                found[pair] = paired_edges(crossings[0] == 2, crossings_s)
        return found

    return search, read
