"""Spreads tiles of pairs over a Dask cluster. A tile shares nothing, so it can be run again."""

import re
import shutil
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs import workers
from satvis_runtime.jobs.window_job import DAY_S, Part, Remarks, WindowJob
from satvis_runtime.motion.fleet import is_folder
from satvis_runtime.motion.scene import Scene
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName, draft_beside, refusal
from satvis_runtime.output.exports import WINDOWS_KIND
from satvis_runtime.output.survey import Survey
from satvis_runtime.output.survey_record import record_of
from satvis_runtime.search.engine import Batch
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import Sector, sectors

T = TypeVar("T")

# The tiles depend on the job alone, so that the rows and their order do too.
_WANTED_TILES = 16
_FEWEST_PAIRS = 100
_MOST_PAIRS = 8_000_000
_MOST_GATHERED_PAIR_DAYS = 500_000  # these tiles' windows travel to the client in one piece
_PART_NAME = re.compile(r"part-\d+\.parquet")


@dataclass(frozen=True)
class _Tile:
    number: int
    satellites: list[Satellite]
    model: str
    saved: list[Any]  # what was integrated for them
    part: Part
    settings: dict[str, Any]
    links: list[str]


def gather_batches(job: WindowJob) -> Iterator[tuple[Part, Batch]]:
    most_pairs = int(_MOST_GATHERED_PAIR_DAYS * DAY_S / job.scene.span.duration_s)
    for part, sector, windows in results(job, min(most_pairs, _MOST_PAIRS), _windows):
        a, b = sector.members[windows.a], sector.members[windows.b]
        yield part, Batch(windows._replace(a=a, b=b), tuple(sector.blocks), True, 0.0)


def gather_totals(job: WindowJob) -> Iterator[tuple[int, float]]:
    for *_, totals in results(job, _MOST_PAIRS, _totals):
        yield from totals


def write_data_set(job: WindowJob, path: PathName) -> None:
    """The workers write a Parquet file for each tile into a draft folder, which is then renamed."""
    target = Path(path).resolve()
    if target.is_dir() and not all(_PART_NAME.fullmatch(one.name) for one in target.iterdir()):
        raise SatvisError(f"{path}: this folder holds other files. Choose another name.")
    draft, old = draft_beside(target), draft_beside(target)
    try:
        draft.mkdir()
        for _ in results(job, _MOST_PAIRS, _write_part, str(draft), record_of(job.survey)):
            pass
        for stray in draft.glob(".*"):  # from a worker that was killed
            stray.unlink()
        if target.exists():
            target.rename(old)
        draft.rename(target)
    except OSError as error:
        raise refusal(path, error) from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(old) if old.is_dir() else old.unlink(missing_ok=True)


def results(
    job: WindowJob, most_pairs: int, task: Callable[..., T], *arguments: Any
) -> Iterator[tuple[Part, Sector, T]]:
    """Each tile's result, in order. Only a few tiles are handed out ahead of the one awaited."""
    client, scene = job.client, job.scene
    model = str(Path(scene.model).resolve()) if is_folder(scene.model) else scene.model
    size = max(_FEWEST_PAIRS, min(job.survey.pair_count // _WANTED_TILES, most_pairs))
    waiting = enumerate((part, one) for part in job.parts for one in sectors(part.blocks, size))
    pending: deque[tuple[Part, Sector, Any]] = deque()
    remarks = Remarks(set(), set())

    def hand_out() -> None:
        room = 3 * max(1, sum(client.nthreads().values()))
        while len(pending) < room and (upcoming := next(waiting, None)):
            number, (part, sector) = upcoming
            satellites = [scene.satellites[member] for member in sector.members]
            search = replace(part.search, criteria=part.search.criteria.of_members(sector.members))
            own = part._replace(search=search, blocks=sector.own_blocks())
            links = list(job.survey.pairs_by_link)
            saved = scene.fleet.saved(sector.members)
            tile = _Tile(number, satellites, model, saved, own, job.survey.settings, links)
            future = workers.submit(client, -number, _run, task, tile, *arguments)
            pending.append((part, sector, future))

    try:
        with job.progress_bar() as advance:
            with workers.explained_failures(client):
                hand_out()
            while pending:
                with workers.explained_failures(client):
                    result, (rough, notices) = workers.result_of(client, pending[0][2])
                    part, sector, _ = pending.popleft()
                    hand_out()
                remarks.rough_members.update(sector.members[list(rough)].tolist())
                remarks.notices.update(notices)
                advance(sum(block.pair_count for block in sector.blocks) * scene.span.duration_s)
                yield part, sector, result
    finally:
        for *_, future in pending:
            future.release()
    job.tell(remarks)


def _run(task: Callable[..., T], tile: _Tile, *arguments: Any) -> tuple[T, Remarks]:
    """On a worker."""
    scene = Scene(tile.satellites, tile.model, tile.part.search.span, saved=tile.saved)
    survey = Survey.of(scene, tile.settings, pairs_by_link=dict.fromkeys(tile.links, ()))
    job = WindowJob(survey, scene, [tile.part], threads=1)
    remarks = Remarks(set(), set())
    batches = job.run_quietly(lambda _, batch: batch, remarks)
    return task(job, tile.number, batches, *arguments), remarks


def _windows(job: WindowJob, number: int, batches: Iterator[Batch]) -> Fragments:
    return Fragments.concatenate([batch.windows for batch in batches]).sorted()


def _totals(job: WindowJob, number: int, batches: Iterator[Batch]) -> list[tuple[int, float]]:
    return [batch.windows.totals() for batch in batches]


def _write_part(
    job: WindowJob, number: int, batches: Iterator[Batch], folder: str, record: str
) -> None:
    if not Path(folder).is_dir():
        raise SatvisError(
            f"{Path(folder).parent}: a worker cannot see this folder. Write Parquet to a file "
            "system that all share, or choose CSV, which the client writes."
        )
    survey = job.survey
    tables = (survey.table(job.intervals(job.parts[0], batch)) for batch in batches)
    path = Path(folder, f"part-{number:06}.parquet")
    formats.write_tables(tables, path, "parquet", WINDOWS_KIND, survey.settings, record)
