"""Chooses between Picard's iteration in NumPy and its twin, which is compiled for each model."""

from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from satvis_runtime.basics.arrays import Doubles, Words
from satvis_runtime.basics.native.program import Program
from satvis_runtime.motion.models import Model
from satvis_runtime.motion.numerical import layout, picard
from satvis_runtime.motion.numerical.collocation import NODES, Iteration, Nodes, Trials
from satvis_runtime.motion.numerical.sky import Sky

_SCALAR_KERNELS = "numba_kernels.py"
_SOURCES = ("backends.py", "collocation.py", "compiled_picard.py", "layout.py", "sky.py")


class Work(NamedTuple):
    """What the compiled iteration is handed. Orbits run fastest in each array that has them."""

    orbits: int
    trials: Doubles  # the rows of `Trials`, one under another
    sky: Doubles  # (sky_row_count, sky_terms)
    sky_rows: Words
    sky_row_count: int
    sky_terms: int
    table: Doubles  # to work on: `layout.ROWS` and `sky_terms` more, of one step's nodes
    acceleration: Doubles
    edges: Doubles
    change: Doubles


def in_numpy(model: Model) -> Iteration:
    return partial(picard.iterate, model)


def compiled(model: Model) -> Iteration | None:
    """None without Numba, or without the folder's scalar kernels."""
    path = (model.folder / _SCALAR_KERNELS).resolve()
    if not path.is_file():
        return None
    settings = model.settings
    edges = len(settings["endings"]) + settings["kinks"]
    facts = bool(settings["degree"]), "velocity" in settings["uses"], edges
    program = _program(path, path.read_bytes(), facts)
    return None if program.obstacle() else partial(_run, program, edges)


@cache
def _program(path: Path, _content: bytes, facts: tuple[bool, bool, int]) -> Program:
    """A folder can be generated again while a process lives, hence its content in the key."""
    sources = [path, *map(Path(__file__).with_name, _SOURCES)]
    return Program(f"{__package__}.compiled_picard:picard", Work, sources, (str(path), *facts))


def _run(program: Program, edges: int, sky: Sky, trials: Trials) -> Nodes:
    count, (rows, terms) = len(trials.time_s), sky.series.shape
    results = np.empty((3, NODES, count)), np.empty((edges, NODES, count)), np.empty(count)
    given = np.ascontiguousarray(np.vstack(trials))
    table = np.zeros((layout.ROWS + terms, NODES))
    program(Work(count, given, sky.series, sky.rows, rows, terms, table, *results))
    return Nodes(*results)
