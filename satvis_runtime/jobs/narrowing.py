"""Narrows the pairs of a job that is ready to run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.jobs.selection import blocks_of
from satvis_runtime.jobs.window_job import WindowJob


def narrowed(job: WindowJob, groups: Sequence[tuple[Ints, Ints]]) -> WindowJob:
    """Keep the pairs that have one end on each side of some group."""
    parts = []
    for part in job.parts:
        shared = [
            (np.intersect1d(block.rows, one), np.intersect1d(block.columns, two))
            for block in part.blocks
            for sides in groups
            for one, two in (sides, sides[::-1])
        ]
        if blocks := blocks_of(shared, job.survey.on_ground, part.search.is_ground):
            parts.append(part._replace(blocks=blocks))
    return replace(job, parts=parts)
