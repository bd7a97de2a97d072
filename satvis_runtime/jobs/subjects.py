"""Whose coverage is asked for, and which of their partners count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Bools, Ints
from satvis_runtime.basics.errors import SatvisError, notify
from satvis_runtime.inputs.between import Between
from satvis_runtime.inputs.catalogue import label, some_of
from satvis_runtime.inputs.grid import GRID
from satvis_runtime.inputs.patterns import Finder
from satvis_runtime.inputs.satellites import Satellite, is_site
from satvis_runtime.jobs.pairing import Pairing


class Subjects(NamedTuple):
    members: Ints  # ascending
    role: Ints  # of every object: those on the same sides of --between share one
    counts: Bools  # by the roles of a subject and of a partner

    def among(self, members: Ints) -> "Subjects":
        """As they are numbered in a job that has only these objects."""
        return Subjects(members.searchsorted(self.members), self.role[members], self.counts)


def subjects_of(pairing: Pairing, between: Between, has_grid: bool) -> Subjects:
    """The first ends of `between`; else the sites; else every satellite. With a grid, its cells."""
    everyone = pairing.everyone
    paired_ids = {one.id for one in pairing.paired}
    is_paired = np.array([one.id in paired_ids for one in everyone])
    sides = np.zeros((len(everyone), max(len(between), 1), 2), dtype=bool)
    if between:
        finder = Finder.of(everyone)
        for number, (first, second) in enumerate(between):
            sides[finder.matching(first), number, 0] = True
            sides[finder.matching(second), number, 1] = True
    else:
        on_ground = np.array([is_site(one) for one in everyone])
        sides[:, 0, 0] = on_ground if (on_ground & is_paired).any() else ~on_ground
        sides[:, 0, 1] = True
    is_subject: Bools = np.logical_or.reduce(sides[:, :, 0], axis=1)
    if has_grid:
        is_subject &= [one.files == (GRID,) and is_site(one) for one in everyone]
    if not (is_subject & is_paired).any():
        raise SatvisError(
            "no cell of the grid is the first end of a pair. To choose its satellites, write "
            f"--between {GRID} 'NAME*', and leave --pairs out."
        )
    _tell_of_unpaired([everyone[one] for one in np.flatnonzero(is_subject & ~is_paired)])
    roles, role = np.unique(sides[is_paired], axis=0, return_inverse=True)
    counts = roles[:, :, 0] @ roles[:, :, 1].T
    return Subjects(np.flatnonzero(is_subject[is_paired]), role.ravel(), counts)


def _tell_of_unpaired(subjects: Sequence[Satellite]) -> None:
    if subjects:
        names = some_of([label(one) for one in subjects])
        notify(f"these are in no pair, so they are never covered and have no row: {names}.")
