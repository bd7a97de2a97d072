"""Spreads tiles of pairs over a Dask cluster. A tile shares nothing, so it can be run again."""

import pickle
import re
import shutil
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from satvis_runtime.basics.errors import SatvisError, import_extra, notify
from satvis_runtime.inputs.satellites import Satellite
from satvis_runtime.jobs.scene import Scene
from satvis_runtime.jobs.window_job import WindowJob, earlier_first
from satvis_runtime.motion.fleet import is_folder
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName, draft_beside, refusal
from satvis_runtime.search.engine import Batch, Search
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import SECTOR_PAIRS, Block, Sector, sectors

T = TypeVar("T")

# The tiles depend on the job alone, so that the rows and their order do too.
_WANTED_TILES = 16
_FEWEST_PAIRS = 100
_MOST_PAIRS = 8_000_000
_MOST_GATHERED_PAIR_DAYS = 500_000  # these tiles' windows travel to the client in one piece
_CONNECT_S = 10
_PART_NAME = re.compile(r"part-\d+\.parquet")


@dataclass(frozen=True)
class _Tile:
    number: int
    satellites: list[Satellite]
    model: str
    blocks: list[Block]
    search: Search
    settings: dict[str, Any]


def connect(address: str) -> Any:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        return distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, TimeoutError) as error:
        raise SatvisError(
            f"no Dask scheduler answers at {address!r} ({error}). Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from None


def gather_batches(job: WindowJob) -> Iterator[Batch]:
    most_pairs = int(_MOST_GATHERED_PAIR_DAYS * job.pair_count / job.pair_days)
    for sector, windows in _results(job, min(most_pairs, _MOST_PAIRS), _windows):
        a, b = sector.members[windows.a], sector.members[windows.b]
        yield Batch(windows._replace(a=a, b=b), tuple(sector.blocks), True, 0.0)


def gather_totals(job: WindowJob) -> Iterator[tuple[int, float]]:
    for _, totals in _results(job, _MOST_PAIRS, _totals):
        yield from totals


def write_data_set(job: WindowJob, path: PathName, kind: str) -> None:
    """The workers write a Parquet file for each tile into a draft folder, which is then renamed."""
    target = Path(path).resolve()
    if target.is_dir() and not all(_PART_NAME.fullmatch(one.name) for one in target.iterdir()):
        raise SatvisError(f"{path}: this folder holds other files. Choose another name.")
    draft, old = draft_beside(target), draft_beside(target)
    try:
        draft.mkdir()
        for _ in _results(job, _MOST_PAIRS, _write_part, str(draft), kind):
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


def _results(
    job: WindowJob, most_pairs: int, task: Callable[..., T], *arguments: Any
) -> Iterator[tuple[Sector, T]]:
    """Each tile's result, in order. Only a few tiles are handed out ahead of the one awaited."""
    client = job.client
    if not hasattr(client, "nthreads"):
        raise SatvisError(f"client is {client!r}. Give a distributed.Client.")
    from distributed import KilledWorker

    model = str(Path(job.scene.model).resolve()) if is_folder(job.scene.model) else job.scene.model
    size = max(_FEWEST_PAIRS, min(job.pair_count // _WANTED_TILES, most_pairs))
    waiting = enumerate(sectors(job.blocks, size))
    pending: deque[tuple[Sector, Any]] = deque()
    rough: set[int] = set()

    def hand_out() -> None:
        room = 3 * max(1, sum(client.nthreads().values()))
        while len(pending) < room and (upcoming := next(waiting, None)):
            number, sector = upcoming
            satellites = [job.scene.satellites[member] for member in sector.members]
            tile = _Tile(number, satellites, model, sector.own_blocks(), job.search, job.settings)
            # As bytes, which Dask passes on without looking through them.
            future = client.submit(
                _run, task, pickle.dumps(tile), *arguments, pure=False, priority=-number
            )
            pending.append((sector, future))

    try:
        if not client.nthreads():
            notify("the cluster has no workers yet. Waiting for one: start it with 'dask worker'.")
        hand_out()
        with job.progress_bar() as advance:
            while pending:
                result, own_rough = pending[0][1].result()
                sector, _ = pending.popleft()
                hand_out()
                rough.update(sector.members[list(own_rough)].tolist())
                advance(
                    sum(block.pair_count for block in sector.blocks) * job.scene.span.duration_s
                )
                yield sector, result
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise SatvisError(
            f"the cluster could not finish the job ({error}). Check that the scheduler runs, and "
            "that each worker has satvis and 1 GiB of memory for each of its threads."
        ) from None
    finally:
        for _, future in pending:
            future.release()
    job.tell_of_rough_motion(rough)


def _run(task: Callable[..., T], packed: bytes, *arguments: Any) -> tuple[T, set[int]]:
    """On a worker."""
    tile: _Tile = pickle.loads(packed)
    scene = Scene(tile.satellites, tile.model, tile.search.span)
    job = WindowJob(scene, tile.blocks, tile.search, threads=1, settings=tile.settings)
    rough: set[int] = set()
    batches = job.run_here(lambda batch: batch.windows, SECTOR_PAIRS, rough)
    return task(job, tile.number, batches, *arguments), rough


def _windows(job: WindowJob, number: int, batches: Iterator[Fragments]) -> Fragments:
    return Fragments.concatenate(list(batches)).sorted()


def _totals(job: WindowJob, number: int, batches: Iterator[Fragments]) -> list[tuple[int, float]]:
    return [batch.totals() for batch in batches]


def _write_part(
    job: WindowJob, number: int, batches: Iterator[Fragments], folder: str, kind: str
) -> None:
    if not Path(folder).is_dir():
        raise SatvisError(
            f"{Path(folder).parent}: a worker cannot see this folder. Write Parquet to a file "
            "system that all share, or choose CSV, which the client writes."
        )
    tables = (job.table(earlier_first(batch)) for batch in batches)
    path = Path(folder, f"part-{number:06}.parquet")
    formats.write(lambda encode: map(encode, tables), path, "parquet", kind, job.settings)
