"""The path of least light time between two ends, at each step."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, Literal, Unpack

import numpy as np

from satvis_kernels.numpy_kernels.margins import light_time
from satvis_runtime.basics.arrays import Bools, Floats, Ints
from satvis_runtime.basics.checks import Duration, chosen, refuse_unknown
from satvis_runtime.basics.errors import SatvisError, import_extra
from satvis_runtime.inputs.catalogue import label
from satvis_runtime.inputs.patterns import Finder, Side, listed
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.grid_topology import grid_links
from satvis_runtime.jobs.narrowing import narrowed
from satvis_runtime.jobs.options import SearchOptions, steps_of
from satvis_runtime.jobs.pairing import Pairing, pairing_of
from satvis_runtime.jobs.preparing import job_of
from satvis_runtime.jobs.slabs import slabs
from satvis_runtime.jobs.window_job import DAY_S, Remarks, WindowJob
from satvis_runtime.results.routes import Routes
from satvis_runtime.search.criteria import range_km
from satvis_runtime.search.fragments import Fragments, pair_keys, pairs_of_keys
from satvis_runtime.search.paths import Network

TOPOLOGIES = ("all", "grid")
_MOST_ROWS = 10_000_000
# Steps share one graph, of every link that any of them has, while few links come and go.
_SHARED_S, _MOST_SHARED_STEPS = 120.0, 256
_CACHED_LINKS = 8192  # measured at once, so that the temporaries stay in cache


class RouteOptions(SearchOptions, total=False):
    step: Duration | None
    topology: Literal["all", "grid"] | None


def find_routes(
    satellites: Iterable[Satellite], from_: Side, to: Side, **options: Unpack[RouteOptions]
) -> Routes:
    """The path of least light time at each `step`. Only satellites relay.

    There is a route from each object that `from_` matches to each that `to` does. Two lists are
    taken in turn, the first with the first. The other options are those of `find_windows`.
    """
    refuse_unknown(options, RouteOptions)
    import_extra("scipy", "graph", "routing")
    topology = chosen(options, "topology", TOPOLOGIES)
    given: Mapping[str, Any] = {**options, "pairs": options.get("pairs") or "all"}
    pairing = pairing_of(satellites, given)
    ends = _ends(pairing, listed(from_), listed(to))
    job = job_of(pairing, given)
    step_s, times_s = steps_of(job.scene.span, options.get("step"))
    if len(times_s) * len(ends) > _MOST_ROWS:
        raise SatvisError(
            f"{len(ends):,} routes at {len(times_s):,} steps make more than {_MOST_ROWS:,} rows. "
            "Lengthen --step, or name fewer ends."
        )
    found = _Router(job, ends, topology).routes(times_s)
    lengths_km, paths = zip(*found, strict=True)
    survey = replace(job.survey, settings=job.survey.settings | {"step_s": step_s})
    survey.settings["topology"] = topology
    length_km = np.array(lengths_km)
    return Routes.of(survey, ends, times_s, length_km, 1000 * light_time(length_km), paths)


def _ends(pairing: Pairing, origins: list[Side], destinations: list[Side]) -> list[tuple[int, int]]:
    if len(origins) == 1 or len(destinations) == 1:
        sides = list(product(origins, destinations))
    elif len(origins) == len(destinations):
        sides = list(zip(origins, destinations, strict=True))
    else:
        raise SatvisError(
            f"there are {len(origins)} of --from and {len(destinations)} of --to. Give as many of "
            "each, or a single one on either side."
        )
    finder = Finder.of(pairing.everyone)
    places = {one.id: place for place, one in enumerate(pairing.paired)}

    def matched(side: Side) -> Iterator[int]:
        for one in (pairing.everyone[index] for index in finder.matching(side)):
            if one.id not in places:
                raise SatvisError(
                    f"{label(one)} is an end of a route, and in no pair that may link. Widen "
                    "--between, --pairs or the rules."
                )
            yield places[one.id]

    pairs = (ends for one, two in sides for ends in product(matched(one), matched(two)))
    if ends := [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]:
        return ends
    raise SatvisError("--from and --to match no two different objects. Name another end.")


class _Router:
    def __init__(self, job: WindowJob, ends: list[tuple[int, int]], topology: str) -> None:
        self._ends, self._grid_keys = ends, None
        terminals = np.unique(ends)
        relays: Ints = np.flatnonzero(~job.survey.on_ground)
        groups = [(relays, relays)]
        if topology == "grid":
            relays, self._grid_keys, groups = grid_links(job.scene, relays, terminals)
        self._relays: Bools = np.isin(np.arange(job.survey.count), relays)
        outside = terminals[~self._relays[terminals]]
        self._job = narrowed(job, [*groups, (outside, np.union1d(relays, terminals))])

    def routes(self, times_s: Floats) -> Iterator[tuple[float, tuple[int, ...]]]:
        """By time, then in the order of the ends."""
        job, remarks = self._job, Remarks(set(), set())
        size = int(np.clip(_SHARED_S / times_s[1], 1, _MOST_SHARED_STEPS))
        with job.progress_bar() as advance:
            for start_s, stop_s, found in slabs(job, remarks):
                windows = Fragments.concatenate([Fragments.none(), *map(self._usable, found)])
                found.clear()
                is_last = stop_s == job.scene.span.duration_s
                own_s = times_s[(start_s <= times_s) & ((times_s < stop_s) | is_last)]
                for some_s, some in _divided(own_s, windows, size):
                    yield from self._over(some_s, some)
                    advance(job.pair_days * DAY_S * len(some_s) / len(times_s))
        job.tell(remarks)

    def _usable(self, windows: Fragments) -> Fragments:
        if self._grid_keys is None:
            return windows
        is_inner = self._relays[windows.a] & self._relays[windows.b]
        return windows.take(~is_inner | np.isin(_keys(windows), self._grid_keys))

    def _over(self, times_s: Floats, windows: Fragments) -> Iterator[tuple[float, tuple[int, ...]]]:
        keys, link = np.unique(_keys(windows), return_inverse=True)
        a, b = pairs_of_keys(keys)
        network = Network(a, b, self._relays)
        member, time, states = self._job.scene.fleet.sample(np.arange(len(self._relays)), times_s)
        places_km = np.zeros((len(times_s), 3, len(self._relays)))
        places_km[time, :, member] = states[:3].T
        lasts = (windows.start_s <= times_s[0]) & (times_s[-1] <= windows.stop_s)
        passing, passing_link = windows.take(~lasts), link[~lasts]
        in_doubt, lengths_km = np.setdiff1d(passing_link, link[lasts]), np.empty(len(keys))
        for time_s, place_km in zip(times_s.tolist(), places_km, strict=True):
            for first in range(0, len(keys), _CACHED_LINKS):
                own = slice(first, first + _CACHED_LINKS)
                lengths_km[own] = range_km(place_km.take(a[own], 1), place_km.take(b[own], 1))
            up = passing_link[(passing.start_s <= time_s) & (time_s <= passing.stop_s)]
            up_km = lengths_km[up]
            lengths_km[in_doubt] = np.inf
            lengths_km[up] = up_km
            yield from network.shortest(lengths_km, self._ends)


def _keys(windows: Fragments) -> Ints:
    return pair_keys(np.minimum(windows.a, windows.b), np.maximum(windows.a, windows.b))


def _divided(times_s: Floats, windows: Fragments, size: int) -> Iterator[tuple[Floats, Fragments]]:
    """Runs of at most `size` steps, each with the windows that touch it."""
    if not len(times_s):
        return
    windows = windows.take((windows.start_s <= times_s[-1]) & (times_s[0] <= windows.stop_s))
    if len(times_s) <= size:
        yield times_s, windows
        return
    for half_s in np.array_split(times_s, 2):
        yield from _divided(half_s, windows, size)
