"""Spreads tiles of a job over a Dask cluster. A tile shares nothing, so it can be run again."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from satvis_runtime.basics.arrays import Ints
from satvis_runtime.basics.span import Span
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs import workers
from satvis_runtime.jobs.window_job import Part, Remarks, WindowJob
from satvis_runtime.motion.fleet import is_folder
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output.survey import Survey
from satvis_runtime.search.plan import Sector

T = TypeVar("T")

WANTED_TILES = 16


class Tile(NamedTuple):
    parts: list[Part]
    members: Ints  # ascending; on a worker, the objects are numbered by their place here
    pair_seconds: float  # for the progress bar
    arguments: tuple[Any, ...] = ()  # for its task, after the job and the remarks


@dataclass(frozen=True)
class _Parcel:
    """All that a worker needs."""

    satellites: list[Satellite]
    model: str
    span: Span
    saved: list[Any]  # what was integrated for them
    parts: list[Part]
    settings: dict[str, Any]
    links: list[str]


def members_of(parts: Iterable[Part]) -> Ints:
    sides = [side for part in parts for block in part.blocks for side in block[:2]]
    return np.unique(np.concatenate(sides))


def spread(
    job: WindowJob, tiles: Iterable[Tile], task: Callable[..., T]
) -> Iterator[tuple[Tile, T]]:
    """Each tile's result, in order. Only a few tiles are handed out ahead of the one awaited."""
    client, waiting = job.client, enumerate(tiles)
    pending: deque[tuple[Tile, Any]] = deque()
    remarks = Remarks(set(), set())

    def hand_out() -> None:
        room = 3 * max(1, sum(client.nthreads().values()))
        while len(pending) < room and (upcoming := next(waiting, None)):
            number, tile = upcoming
            given = task, _parcel(job, tile), tile.arguments
            pending.append((tile, workers.submit(client, -number, _run, *given)))

    try:
        with job.progress_bar() as advance:
            with workers.explained_failures(client):
                hand_out()
            while pending:
                with workers.explained_failures(client):
                    result, (rough, notices) = workers.result_of(client, pending[0][1])
                    tile, _ = pending.popleft()
                    hand_out()
                remarks.rough_members.update(tile.members[list(rough)].tolist())
                remarks.notices.update(notices)
                advance(tile.pair_seconds)
                yield tile, result
    finally:
        for _, future in pending:
            future.release()
    job.tell(remarks)


def _parcel(job: WindowJob, tile: Tile) -> _Parcel:
    scene, members = job.scene, tile.members
    parts = [
        part._replace(
            search=replace(part.search, criteria=part.search.criteria.of_members(members)),
            blocks=Sector(members, part.blocks).own_blocks(),
        )
        for part in tile.parts
    ]
    return _Parcel(
        [scene.satellites[member] for member in members],
        str(Path(scene.model).resolve()) if is_folder(scene.model) else scene.model,
        scene.span,
        scene.fleet.saved(members),
        parts,
        job.survey.settings,
        list(job.survey.pairs_by_link),
    )


def _run(task: Callable[..., T], parcel: _Parcel, arguments: tuple[Any, ...]) -> tuple[T, Remarks]:
    """On a worker."""
    scene = Scene(parcel.satellites, parcel.model, parcel.span, saved=parcel.saved)
    survey = Survey.of(scene, parcel.settings, pairs_by_link=dict.fromkeys(parcel.links, ()))
    remarks = Remarks(set(), set())
    return task(WindowJob(survey, scene, parcel.parts, threads=1), remarks, *arguments), remarks
