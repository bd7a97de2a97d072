"""The links of a grid: to the two neighbours in a plane, and to one in each adjacent plane."""

from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.motion.planes import Plane, places_of, shells_of, turn_deg
from satvis_runtime.motion.scene import Scene
from satvis_runtime.search.fragments import pair_keys

# Where planes are half a slot apart, two matchings tie. That of the input's order then wins.
_NEARLY_AS_GOOD = 1.2
_NAMED = 20


class GridLinks(NamedTuple):
    members: Ints  # the satellites that have a place
    keys: Ints  # of the linked pairs, ascending
    groups: list[tuple[Ints, Ints]]  # each link has one end on each side of one of these


def grid_links(scene: Scene, satellites: Ints, ends: Ints) -> GridLinks:
    """The grid is laid at the start of the span, and kept."""
    places = places_of(scene.fleet, satellites)
    shells = shells_of(places)
    absent = np.setdiff1d(satellites, places.members)
    if absent.size:
        message = (
            "--topology grid is laid at the start of the span, where there is no position for "
            f"{some_of([label(scene.satellites[k]) for k in absent])}. Give a --start within "
            "their data."
        )
        if not shells:
            raise SatvisError(message)
        notify(message)
    if not shells:
        raise SatvisError(
            "--topology grid found no plane with three or more satellites spread around it. "
            "Use --topology all."
        )
    links, groups = [], []
    for shell in shells:
        for plane in shell:
            ring = plane.members[np.argsort(plane.along_deg)]
            links.append((ring, np.roll(ring, -1)))
            groups.append((plane.members, plane.members))
        for west, east in zip(shell, [*shell[1:], shell[0]], strict=True):
            # Across the seam of a polar star, satellites pass in opposite directions.
            if west is not east and (east.node_deg - west.node_deg) % 360 < 180:
                links.append(_matched(west, east))
                groups.append((west.members, east.members))
    one, two = map(np.concatenate, zip(*links, strict=True))
    members = np.unique(one)
    if left_out := [
        label(scene.satellites[k]) for k in np.setdiff1d(satellites, [*members, *ends])
    ]:
        notify(
            f"the grid has {len(members):,} satellites in {sum(map(len, shells)):,} planes. These "
            f"{len(left_out):,} are in no plane, and are left out: {some_of(left_out, _NAMED)}."
        )
    return GridLinks(
        members, np.unique(pair_keys(np.minimum(one, two), np.maximum(one, two))), groups
    )


def _matched(west: Plane, east: Plane) -> tuple[Ints, Ints]:
    """Each satellite's partner: as nearly abreast as can be, and none used twice."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    costs = turn_deg(west.along_deg[:, None], east.along_deg) ** 2
    rows, columns = min_weight_full_bipartite_matching(csr_array(costs + 1))  # 0 is no edge
    is_square = len(west.members) == len(east.members)
    if is_square and costs.trace() <= _NEARLY_AS_GOOD * costs[rows, columns].sum():
        return west.members, east.members
    return west.members[rows], east.members[columns]
