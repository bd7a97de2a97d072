"""A search for windows on a Dask cluster: gathered, summed up, or written by the workers."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from satvis_runtime.basics.errors import SatvisError
from satvis_runtime.jobs.spreading import WANTED_TILES, Tile, spread
from satvis_runtime.jobs.window_job import DAY_S, Part, Remarks, WindowJob
from satvis_runtime.output import formats
from satvis_runtime.output.destination import PathName, draft_beside, refusal
from satvis_runtime.output.exports import WINDOWS_KIND
from satvis_runtime.output.survey_record import record_of
from satvis_runtime.search.engine import Batch
from satvis_runtime.search.fragments import Fragments
from satvis_runtime.search.plan import sectors

# The tiles depend on the job alone, so that the rows and their order do too.
_FEWEST_PAIRS = 100
_MOST_PAIRS = 8_000_000
_MOST_GATHERED_PAIR_DAYS = 500_000  # these tiles' windows travel to the client in one piece
_PART_NAME = re.compile(r"part-\d+\.parquet")


def gather_batches(job: WindowJob) -> Iterator[tuple[Part, Batch]]:
    most_pairs = int(_MOST_GATHERED_PAIR_DAYS * DAY_S / job.scene.span.duration_s)
    for tile, windows in spread(job, _tiles(job, min(most_pairs, _MOST_PAIRS)), _windows):
        (part,) = tile.parts
        a, b = tile.members[windows.a], tile.members[windows.b]
        yield part, Batch(windows._replace(a=a, b=b), tuple(part.blocks), True, 0.0)


def gather_totals(job: WindowJob) -> Iterator[tuple[int, float]]:
    for _, totals in spread(job, _tiles(job, _MOST_PAIRS), _totals):
        yield from totals


def write_data_set(job: WindowJob, path: PathName) -> None:
    """The workers write a Parquet file for each tile into a draft folder, which is then renamed."""
    target = Path(path).resolve()
    if target.is_dir() and not all(_PART_NAME.fullmatch(one.name) for one in target.iterdir()):
        raise SatvisError(f"{path}: this folder holds other files. Choose another name.")
    draft, old = draft_beside(target), draft_beside(target)
    try:
        draft.mkdir()
        shared = str(draft), record_of(job.survey)
        tiles = (
            tile._replace(arguments=(number, *shared))
            for number, tile in enumerate(_tiles(job, _MOST_PAIRS))
        )
        for _ in spread(job, tiles, _write_part):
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


def _tiles(job: WindowJob, most_pairs: int) -> Iterator[Tile]:
    size = max(_FEWEST_PAIRS, min(job.survey.pair_count // WANTED_TILES, most_pairs))
    for part in job.parts:
        for sector in sectors(part.blocks, size):
            own = part._replace(blocks=sector.blocks)
            yield Tile([own], sector.members, own.pair_count * job.scene.span.duration_s)


def _windows(job: WindowJob, remarks: Remarks) -> Fragments:
    found = job.run_quietly(lambda _, batch: batch.windows, remarks)
    return Fragments.concatenate(list(found)).sorted()


def _totals(job: WindowJob, remarks: Remarks) -> list[tuple[int, float]]:
    return list(job.run_quietly(lambda _, batch: batch.windows.totals(), remarks))


def _write_part(job: WindowJob, remarks: Remarks, number: int, folder: str, record: str) -> None:
    if not Path(folder).is_dir():
        raise SatvisError(
            f"{Path(folder).parent}: a worker cannot see this folder. Write Parquet to a file "
            "system that all share, or choose CSV, which the client writes."
        )
    survey = job.survey
    tables = map(survey.table, job.run_quietly(job.intervals, remarks))
    path = Path(folder, f"part-{number:06}.parquet")
    formats.write_tables(tables, path, "parquet", WINDOWS_KIND, survey.settings, record)
